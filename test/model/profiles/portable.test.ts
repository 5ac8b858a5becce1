import { readFileSync } from "node:fs";
import ini from "ini";
import { expect, test } from "vitest";
import { CHECKOUT, Sandbox } from "#support/sandbox.ts";

const EXPORT = readFileSync(`${CHECKOUT}/fixtures/stored/export-v1.ini`, "utf8");
const IMPORT = "gitguard profile import in.ini";

test.for([
  ["as exported", EXPORT],
  ["with a byte-order mark and CRLF", `\ufeff${EXPORT.replaceAll("\n", "\r\n")}`],
  ["as UTF-16", Buffer.from(`\ufeff${EXPORT}`, "utf16le")],
  ["as big-endian UTF-16 with no mark", Buffer.from(EXPORT, "utf16le").swap16()],
  ["in other letter case", EXPORT.replace(/^\[?[a-z-]+/gm, (word) => word.toUpperCase())],
  [
    "with extra spaces",
    EXPORT.replace(/^/gm, " \t")
      .replace(/$/gm, "\u00a0 ")
      .replace("[profile ", "[ profile  ")
      .replace(".com]", ".com ]"),
  ],
  ["with repeated keys and no brackets", EXPORT.replaceAll("[]", "")],
])("a file %s imports, and exports the same", ([, content]) => {
  const box = new Sandbox().write("in.ini", content);
  box.sh(`${IMPORT} --yes`);
  const profilesIn = (text) => text.slice(text.indexOf("[profile"));
  expect(profilesIn(box.run("gitguard profile export").stdout)).toBe(profilesIn(EXPORT));
  expect(box.repo("C# projects/r").sh("git config user.name")).toBe("Zoë O'Neil");
});

test("the ini package reads an export, and hand-added secrets stay out of it", () => {
  const box = new Sandbox();
  box.sh("gitguard profile add corp 'a\\b;c' --email c@x --remote https://me:SECRET@h/acme/");
  box.append(".config/gitguard/profiles/corp.gitconfig", "[github]\ntoken = SECRET\n");
  const { stdout, stderr } = box.run("gitguard profile export");
  expect({ ...ini.parse(stdout)["profile corp"] }).toEqual({
    name: "Ada Park",
    email: "c@x",
    dir: ["~/a\\b;c"],
    remote: ["h/acme"],
  });
  expect(stderr).toContain("goes without: github.token");
});

test("import previews, needs --yes off a terminal, and is one change", () => {
  const box = new Sandbox().write("in.ini", `${EXPORT}[profile b]\nemail = b@x\n`);
  const before = box.snapshot();
  expect(box.run(IMPORT)).toMatchObject({
    code: 2,
    stdout: expect.stringContaining("+\temail = b@x"),
    stderr: expect.stringContaining("--yes"),
  });
  expect(box.snapshot()).toEqual(before);
  expect(box.sh("gitguard profile import - --yes < in.ini >/dev/null; gitguard profile list --names")).toBe(
    "acme.com\nb",
  );
  box.sh(`${IMPORT}; gitguard undo`);
  expect(box.snapshot()).toEqual(before);
});

test("arbitrary Git keys are named and left out", () => {
  const box = new Sandbox().write("in.ini", "[profile a]\nemail = a@x\ncore.sshCommand = evil\n[core]\npager = evil\n");
  expect(box.json("profile import in.ini --yes").findings).toMatchObject([
    { id: "import-ignored", line: 3 },
    { id: "import-ignored", line: 5 },
  ]);
  expect(box.read(".gitconfig") + box.read(".config/gitguard/profiles/a.gitconfig")).not.toContain("evil");
});

test.for([
  ['[profile a]\nemail = a@x\nname = "A\\n[core]"', "in.ini:3: the name holds a line break"],
  ["[profile ../x]", "in.ini:1:"],
  ["[profile a]\nname = A", "has no email"],
  ["[profile a]\nemail = a@x\ndir = C:/work", 'in.ini:3: "C:/work" is not a full path'],
  ["version = 2", "Upgrade"],
  [Buffer.from("[profile a]\nname = Zo\xeb", "latin1"), "in.ini:2: this line is not UTF-8"],
  ["", "no [profile <name>] section"],
])("%j is refused with its place", ([content, cause]) => {
  const box = new Sandbox().write("in.ini", content);
  const before = box.snapshot();
  expect(box.run(`${IMPORT} --yes`)).toMatchObject({ code: 2, stderr: expect.stringContaining(cause) });
  expect(box.snapshot()).toEqual(before);
});
