import { expect, test } from "vitest";
import { said } from "#support/remedies.ts";
import { COMMIT, underWork, WORK } from "#support/scenes.ts";

test("it removes the local email, and audit still knows the commits made under it", () => {
  const box = underWork(`git config user.email old@x; ${COMMIT} fix --no-verify`);
  expect(said(box, "gitguard unset-email")).toMatchInlineSnapshot(`
    "Removed user.email. The next commit is by Ada Park <work@example.com>.
      Bring it back:  gitguard undo"
  `);
  expect(box.json("audit origin/main..").commits).toMatchObject([{ author: "old@x" }]);
  expect(said(box, "gitguard unset-email")).toBe("This repository's own config does not set user.email.");
});

test("a partner's name goes with their email, which is not recorded as yours", () => {
  const box = underWork("git config user.name Sam; git config user.email sam@x");
  const before = box.snapshot();
  expect(said(box, "gitguard unset-email")).toContain(`The next commit is by Ada Park <${WORK}>.`);
  expect(box.read("work/r/.git/config")).not.toContain("sam@x");
  box.sh("gitguard undo --yes");
  expect(box.snapshot()).toEqual(before);
});

test("it takes only a key that sets an email", () => {
  expect(underWork().run("gitguard unset-email remote.origin.url").code).toBe(2);
});

test("an empty local email is not offered as the right one", () => {
  expect(underWork("git config user.email ''").findingIds("whoami")).toEqual(["identity-malformed"]);
});
