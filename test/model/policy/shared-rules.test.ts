import { symlinkSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { installReleased } from "#support/guarded.ts";
import { said, tryRemedies } from "#support/remedies.ts";
import { Sandbox } from "#support/sandbox.ts";
import { COMMIT, CORP, TEAM_RULES, underTeamRules, underWork } from "#support/scenes.ts";
import { SILENT } from "#support/team.ts";

const FILE = "work/r/.gitguard";
const rules = (...lines) => `[gitguard]\n${lines.map((line) => `\t${line}\n`).join("")}`;
const guarded = () => new Sandbox().clone().prepare("gitguard install-hook");

describe("each protection in .gitguard blocks, and names its line", () => {
  test.for([
    ["noDirectCommit = main", ":", `${COMMIT} fix`],
    ["noDirectPush = main", `${COMMIT} fix`, "git push"],
    ["protect = d**", ":", "git push origin :dev"],
    ["protectTag = build-*", "git push -q origin HEAD:refs/tags/build-1", "git push origin :refs/tags/build-1"],
  ])("%s", ([line, before, command]) => {
    const box = underTeamRules(rules(line)).prepare(before);
    expect(tryRemedies(box, command, "blocked")).toContain("~/work/r/.gitguard:2");
  });
});

describe("the file is untrusted", () => {
  test.for(["protect = ^main", "protect =", "allow = *:origin/**", "allowOverwrite = **", "skip = true"])(
    "%s does not unprotect main",
    (line) => {
      const box = underTeamRules(rules(line));
      expect(said(box, "git push --force origin HEAD~:main")).toContain("push blocked");
      expect(box.findingIds("doctor")).toEqual(["shared-rule-ignored"]);
    },
  );

  test("its pattern does not widen the user's own", () => {
    const box = underTeamRules(rules("emailPattern = *"));
    box.sh("git config --global gitguard.emailPattern '*@corp.example'");
    expect(said(box, `${COMMIT} fix`)).toContain("requires *@corp.example");
  });

  test("its pattern does not lift a profile", () => {
    const box = underWork("git config user.email home@example.com").write(FILE, rules("emailPattern = home@*"));
    expect(said(box, `${COMMIT} fix`)).toContain("the profile work expects work@example.com");
  });

  test("it includes nothing and runs nothing, and doctor names those lines", () => {
    const box = guarded().write("more", TEAM_RULES);
    box.write(FILE, "[include]\n\tpath = ~/more\n[core]\n\tfsmonitor = touch ~/ran\n");
    expect(box.run(`${COMMIT} fix`)).toEqual(SILENT);
    expect(said(box, "gitguard doctor")).toMatchInlineSnapshot(`
      "Ada Park <home@example.com>

      warning  shared-rule-ignored  ~/work/r/.gitguard:2
        include.path is ignored: the only keys for this file are gitguard.emailPattern, gitguard.protect, gitguard.noDirectPush, gitguard.noDirectCommit, gitguard.protectTag.

      warning  shared-rule-ignored  ~/work/r/.gitguard:4
        core.fsmonitor is ignored: the only keys for this file are gitguard.emailPattern, gitguard.protect, gitguard.noDirectPush, gitguard.noDirectCommit, gitguard.protectTag.

      2 problems."
    `);
    expect(box.exists("ran")).toBe(false);
  });

  test("it is not followed as a symlink, to read or to write", () => {
    const box = guarded().write("more", TEAM_RULES);
    symlinkSync(box.path("more"), box.path(FILE));
    expect(box.run(`${COMMIT} fix`)).toMatchObject({ code: 0, stderr: expect.stringContaining("it is a symlink") });
    expect(box.run("gitguard protect dev --shared").code).toBe(2);
    expect(box.read("more")).toBe(TEAM_RULES);
  });

  test("it may be 8 KiB, and no larger", () => {
    const box = guarded().write(FILE, TEAM_RULES.padEnd(8192, "#"));
    expect(box.run(`${COMMIT} fix`).code).toBe(1);
    box.append(FILE, "#");
    expect(box.run(`${COMMIT} fix`)).toMatchObject({ code: 0, stderr: expect.stringContaining("larger than 8 KiB") });
  });

  // With a matcher that backtracks or expands these, the test would never end.
  test("patterns that would be slow are matched without backtracking, or ignored", () => {
    const stars = `${"*a".repeat(40)}b`;
    const slow = [`noDirectCommit = ${stars}`, `emailPattern = ${stars}@x`, "emailPattern = *@x"];
    const huge = [`protect = ${"{a,b}".repeat(60)}`, "protect = {1..999999999}", `protect = ${"a**".repeat(60)}`];
    const box = guarded().write(FILE, rules(...slow, ...huge));
    box.sh(`git switch -qc ${"a".repeat(200)}`);
    box.sh(`git config user.email ${"a".repeat(200)}@x`);
    expect(box.run(`${COMMIT} fix`)).toEqual(SILENT);
    expect(box.json("whoami").findings.map(({ line }) => line)).toEqual([5, 6, 7]);
  });
});

test("a file that does not parse gives one warning, and stops no work", () => {
  const box = guarded().write(FILE, `${TEAM_RULES}[oops\n`);
  expect(said(box, `${COMMIT} fix`)).toMatchInlineSnapshot(`
    "gitguard: warning: no rule in .gitguard applies, because that file cannot be read
      ~/work/r/.gitguard:3: expected "]" to close the section header, found the end of the line."
  `);
  expect(box.run(`${COMMIT} more`)).toEqual(SILENT);
  expect(box.run("git push -q")).toEqual(SILENT);
  expect(said(box, "gitguard doctor")).toMatchInlineSnapshot(`
    "Ada Park <home@example.com>

    warning  shared-rules-unreadable  ~/work/r/.gitguard:3
      No rule in .gitguard applies: expected "]" to close the section header, found the end of the line. Correct the file, and commit it.

    1 problem."
  `);
});

test.for([
  ["a BOM", `\ufeff${TEAM_RULES}`],
  ["CRLF", TEAM_RULES.replaceAll("\n", "\r\n")],
  ["other letter case", TEAM_RULES.toUpperCase()],
  ["no last line end", TEAM_RULES.trimEnd()],
])("%s changes nothing", ([, text]) => {
  const box = guarded().write(FILE, text);
  expect(said(box, `${COMMIT} fix`)).toContain("(~/work/r/.gitguard:2) requires");
  box.sh(`git config user.email ${CORP}`);
  expect(box.run(`${COMMIT} fix`)).toEqual(SILENT);
});

test("an ordinary commit and push under it start no Node", () => {
  const box = underTeamRules(`${TEAM_RULES}\tnoDirectPush = main\n\tnoDirectCommit = main\n`).prepare(`
    git config user.email ${CORP}
    git switch -qc topic
    ${COMMIT} first`);
  expect(box.nodeStarts(`${COMMIT} second; git push -q origin topic`)).toEqual({ ...SILENT, starts: 0 });
});

test("an edit and a checkout take effect at once", () => {
  const box = underTeamRules().prepare(`
    git switch -qc before-the-rules HEAD~
    ${COMMIT} passes`);
  box.sh("git switch -q main");
  expect(box.run(`${COMMIT} fix`).code).toBe(1);
  box.write(FILE, rules("emailPattern = *@example.com"));
  expect(box.run(`${COMMIT} fix`).code).toBe(0);
  box.write(FILE, rules("emailPattern = *@example.org"));
  expect(box.run(`${COMMIT} fix`).code).toBe(1);
});

test("the hooks of an earlier release obey it", () => {
  const box = installReleased(new Sandbox().clone(), 3).write(FILE, rules("emailPattern = *@example.com"));
  expect(box.run(`${COMMIT} fix`)).toEqual(SILENT);
  box.write(FILE, TEAM_RULES);
  expect(box.run(`${COMMIT} fix`).code).toBe(1);
});

test("protect --shared writes it, and undo and --remove take that back", () => {
  const box = guarded();
  expect(said(box, "gitguard protect 'release/**' --shared")).toMatchInlineSnapshot(`
    "The branch release/** is now protected against rewriting and deleting by .gitguard.
    Commit .gitguard, so that the rest of the team gets that change."
  `);
  box.sh("gitguard protect main --against push --shared");
  expect(box.read(FILE)).toBe(rules("protect = release/**", "noDirectPush = main"));
  expect(said(box, "gitguard protect main --against push --shared")).toContain("already");
  expect(said(box, "gitguard protect")).toContain("release/**   ~/work/r/.gitguard:2");
  box.sh("gitguard protect 'release/**' --shared --remove");
  expect(box.read(FILE)).toBe(rules("noDirectPush = main"));
  for (let i = 0; i < 3; i++) box.sh("gitguard undo --yes");
  expect(box.exists(FILE)).toBe(false);
});

test("a protection that the user asks for outlasts the team's line", () => {
  const box = underTeamRules(rules("protect = dev"));
  box.sh("gitguard protect dev");
  box.sh("rm .gitguard");
  expect(said(box, "git push origin :dev")).toContain("dev is protected (~/work/r/.git/config");
});
