import { expect, test } from "vitest";
import { Sandbox } from "#support/sandbox.ts";

const IMPORT = "profile import in.ini --yes";
const withLines = (lines: string): Sandbox => new Sandbox().write("in.ini", `[profile a]\nemail = a@x\n${lines}\n`);

test("# and ; inside a value belong to it", () => {
  const box = withLines("dir=~/C#/work\nname = A;B#C");
  expect(box.findingIds(IMPORT)).not.toContain("import-ignored");
  expect(box.repo("C#/work/r").sh("git config user.name")).toBe("A;B#C");
  expect(box.repo("C/r").sh("git config user.name")).toBe("Ada Park");
});

test("after a space they start a comment, and a warning names the line unless the value is quoted", () => {
  const box = withLines('dir = ~/team #1\nname = "A #1" ; mine');
  const ignored = box.json(IMPORT).findings.filter(({ id }) => id === "import-ignored");
  expect(ignored).toMatchObject([{ line: 3, message: expect.stringContaining('"~/team"') }]);
  expect(box.repo("team/r").sh("git config user.name")).toBe("A #1");
});

test("a profile's name is not cut short", () => {
  const box = new Sandbox().write("in.ini", "[profile c#]\nemail = a@x\n");
  expect(box.run(`gitguard ${IMPORT}`)).toMatchObject({ code: 2, stderr: expect.stringContaining('in.ini:1: "c#"') });
});

test.for(["C#", "a #b ;c", "a\\#b", "a=b #c", '"a" #b', "'a' ;b'", "a "])("an export of %j round-trips", (text) => {
  const box = new Sandbox();
  box.sh('gitguard profile add a "$HOME/$TEXT" --email a@x --name "$TEXT"', { env: { TEXT: text } });
  const exported = box.run("gitguard profile export").stdout;
  const other = new Sandbox().write("in.ini", exported);
  expect(other.findingIds(IMPORT)).toEqual([]);
  expect(other.run("gitguard profile export").stdout).toBe(exported);
});
