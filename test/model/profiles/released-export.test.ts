import { expect, test } from "vitest";
import { CHECKOUT, Sandbox } from "#support/sandbox.ts";

const IMPORT = `profile import ${CHECKOUT}/fixtures/stored/export-v1-owner.ini --yes`;
const nextAuthor = (box) => box.sh("git var GIT_AUTHOR_IDENT").replace(/>.*/, ">");

test("an export of 0.4 is taken whole by its owner", () => {
  const box = new Sandbox().repo("corp/app");
  expect(box.findingIds(IMPORT)).not.toContain("import-other-person");
  expect(nextAuthor(box)).toBe("Ada Park <ada@corp.example>");
});

test("a colleague is told whose it is, and can take it as themselves", () => {
  const box = new Sandbox("[user]\n\tname = Sam Roy\n\temail = sam@home.example\n").repo("corp/app");
  expect(box.run(`gitguard ${IMPORT}`)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("belong to Ada Park <home@example.com>"),
  });
  box.sh(`gitguard ${IMPORT} --email sam@corp.example`);
  expect(nextAuthor(box)).toBe("Sam Roy <sam@corp.example>");
});
