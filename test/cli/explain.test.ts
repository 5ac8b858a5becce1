import { expect, test } from "vitest";
import { HOME_CONFIG, Sandbox } from "#support/sandbox.ts";

const layered = () =>
  new Sandbox(
    `${HOME_CONFIG}[includeIf "gitdir:~/work/"]\n\tpath = w.inc\n[includeIf "onbranch:release"]\n\tpath = w.inc\n`,
  )
    .write("w.inc", "[user]\n\temail = work@example.com\n")
    .repo("work/r");

test("a key's entries come in Git's order, with every include and its reason", () => {
  expect(layered().json("explain User.Email")).toEqual({
    code: 0,
    schemaVersion: 1,
    findings: [],
    entries: [
      { key: "user.email", value: "home@example.com", scope: "global", file: "$HOME/.gitconfig", line: 3, via: [] },
      {
        key: "user.email",
        value: "work@example.com",
        scope: "global",
        file: "$HOME/w.inc",
        line: 2,
        via: [{ condition: "gitdir:~/work/", file: "$HOME/.gitconfig", line: 5 }],
      },
    ],
    includes: [
      {
        condition: "gitdir:~/work/",
        file: "$HOME/.gitconfig",
        line: 5,
        path: "$HOME/w.inc",
        matched: true,
        reason: "~/work/r/.git matches",
      },
      {
        condition: "onbranch:release",
        file: "$HOME/.gitconfig",
        line: 7,
        path: "$HOME/w.inc",
        matched: false,
        reason: "the branch main does not match",
      },
    ],
  });
});

test("with no key, the entries are Git's", () => {
  const box = layered();
  expect(
    box
      .json("explain")
      .entries.map(({ key, value }) => `${key}=${value}`)
      .join("\n"),
  ).toBe(box.sh("git config --list"));
});

test("whoami --explain lists each include, and --short is one line", () => {
  const box = layered();
  expect(box.sh("gitguard whoami --explain")).toMatchInlineSnapshot(`
    "Ada Park <work@example.com>

      user.email  work@example.com   ~/w.inc:2
                  via includeIf "gitdir:~/work/"   ~/.gitconfig:5
                  overrides home@example.com   global   ~/.gitconfig:3
      user.name   Ada Park   ~/.gitconfig:2

    Includes, in the order that Git reads them:
      matched      includeIf "gitdir:~/work/" -> ~/w.inc   ~/.gitconfig:5
                   ~/work/r/.git matches
      not matched  includeIf "onbranch:release" -> ~/w.inc   ~/.gitconfig:7
                   the branch main does not match"
  `);
  expect(box.run("gitguard whoami --short").stdout).toBe("work@example.com\n");
});

test("secrets are hidden everywhere unless --reveal is given", () => {
  const box = new Sandbox(
    `${HOME_CONFIG}[url "https://SECRET1@h/"]\ninsteadOf = x\n[http "https://h"]\nextraHeader = Authorization: Bearer SECRET2\n[github]\ntoken = SECRET3\n[includeIf "hasconfig:remote.*.url:y"]\npath = x\n[github]\npassword = SECRET5\n`,
  ).repo("r");
  box.sh("git remote add origin https://ada:SECRET4@h/r.git");
  for (const command of [
    "explain",
    "explain --json",
    "whoami --explain",
    "explain github.token",
    "tracking off --global --dry-run",
    "tracking off --global --dry-run --json",
  ]) {
    expect(box.sh(`gitguard ${command}`)).not.toContain("SECRET");
  }
  expect(new Set(box.sh("gitguard explain --reveal").match(/SECRET\d/g)).size).toBe(5);
});

test("control characters and invalid UTF-8 never reach the terminal", () => {
  const box = new Sandbox(Buffer.from('[user]\nname = "A\x1b[2J\\nB\xc2\x9b\xe9"\nemail = a@x\n', "latin1"));
  expect(box.sh("gitguard explain user.name")).toContain("A\\x1b[2J\\nB\\xc2\\x9b\\xe9");
  expect(box.sh("gitguard whoami --json")).toContain("A\\u001b[2JB\\u009b\ufffd");
});

test("100,000 branch sections are read whole", () => {
  const box = new Sandbox().repo("r");
  box.append(
    "r/.git/config",
    Array.from({ length: 100_000 }, (_, i) => `[branch "b${i}"]\n\tremote = origin\n\tmerge = refs/heads/b${i}\n`).join(
      "",
    ),
  );
  expect(box.json("explain branch.b99999.merge").entries).toMatchObject([{ value: "refs/heads/b99999" }]);
});
