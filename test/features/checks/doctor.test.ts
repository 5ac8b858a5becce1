import { expect, test } from "vitest";
import { HOME_CONFIG, Sandbox } from "#support/sandbox.ts";

const include = (condition, path = "w.inc") => `[includeIf "${condition}"]\n\tpath = ${path}\n`;
const WORK = "[user]\n\temail = work@x\n";

test.for([
  ["a missing slash", { ".gitconfig": HOME_CONFIG + include("gitdir:~/work") }, "include-missing-slash"],
  ["a wrong case", { ".gitconfig": HOME_CONFIG + include("gitdir:~/WORK/") }, "include-case"],
  [
    "a variable in a path",
    { ".gitconfig": HOME_CONFIG + include("gitdir:~/work/", "$HOME/w.inc") },
    "include-file-missing",
  ],
  [
    "an overridden include",
    {
      ".gitconfig": include("gitdir:~/", "wide.inc") + include("gitdir:~/work/") + HOME_CONFIG,
      "wide.inc": "[user]\nemail = wide@x",
    },
    "include-overridden",
  ],
  [
    "an include in the XDG file",
    { ".config/git/config": include("gitdir:~/work/", "../../w.inc") },
    "include-overridden",
  ],
  [
    "risky tracking",
    { ".gitconfig": `${HOME_CONFIG}${include("gitdir:~/work/")}[push]\ndefault = upstream\n` },
    "tracking-risky",
  ],
  [
    "a UTF-16 file that hides two more faults",
    { ".gitconfig": Buffer.from(`\ufeff${include("gitdir:~/work")}${HOME_CONFIG}`, "utf16le") },
    "config-encoding",
  ],
])("%s is fixed, with the hooks and branches, as one change", ([, files, id]) => {
  const box = new Sandbox().clone().write("w.inc", WORK);
  box.sh("git checkout -qb x origin/dev");
  for (const [name, content] of Object.entries(files)) box.write(name, content);
  const before = box.snapshot();
  const { code, findings } = box.json("doctor");
  expect([code, findings[0].id]).toEqual([1, id]);
  expect(box.run("gitguard doctor --fix")).toMatchObject({ code: 2, stderr: expect.stringContaining("--yes") });
  expect(box.run("gitguard doctor --fix --dry-run").stdout).toContain("+++ ");
  expect(box.snapshot()).toEqual(before);

  box.sh("gitguard doctor --fix --yes");
  expect(box.json("doctor")).toMatchObject({ code: 0, findings: [] });
  expect(box.sh("git config user.email")).toBe("work@x");
  box.sh("gitguard undo");
  expect(box.snapshot()).toEqual(before);
});

test("--yes leaves what has more than one answer", () => {
  const box = new Sandbox(HOME_CONFIG + include("gitdir:~/work/")).write("w.inc", WORK).repo("work/r");
  box.sh("git config user.email local@x");
  expect(box.json("doctor --fix --yes")).toMatchObject({ code: 1, findings: [{ id: "identity-local-override" }] });
});

test.for([
  ["chmod -x .git/hooks/pre-push", "hook-not-executable"],
  ["echo '#!/bin/sh' > .git/hooks/pre-push", "hook-replaced"],
  ["rm -r .git/gitguard", "hook-script-missing"],
  ["mkdir .git/elsewhere; git config core.hooksPath .git/elsewhere", "hook-shadowed"],
])("after `%s` it reports %s, and fixes it", ([script, id]) => {
  const box = new Sandbox().clone();
  box.sh(`
    gitguard install-hook
    gitguard doctor
    ${script}`);
  expect(box.findingIds("doctor")).toEqual([id]);
  expect(box.run("gitguard doctor --fix --yes; git push origin main:other").stderr).toContain("push blocked");
});

test("the worst comes first", () => {
  const box = new Sandbox("[user]\nuseConfigOnly\n[include]\npath = optional\n").repo("r");
  expect(box.json("doctor").findings.map(({ severity }) => severity)).toEqual(["error", "error", "warning", "info"]);
  expect(box.run("gitguard doctor").stdout).toMatchInlineSnapshot(`
    "(no name) <no email>

    error  identity-unset
      user.email is not set, so Git refuses to commit.
      Set it:  gitguard setup

    error  identity-unset
      user.name is not set, so Git refuses to commit.
      Set it:  gitguard setup

    warning  hook-missing
      The pre-push, post-checkout and pre-commit guards are not installed.
      Run:  gitguard install-hook

    info  include-file-missing  ~/.gitconfig:4
      ~/optional does not exist, so Git skips it in silence.

    3 problems. To fix 1 of them:  gitguard doctor --fix
    "
  `);
});

test("a read-only file holds up only its own repair", () => {
  const box = new Sandbox(null)
    .write(".gitconfig", HOME_CONFIG + include("gitdir:~/work"), 0o444)
    .write("w.inc", WORK)
    .repo("work/r");
  expect(box.run("gitguard doctor --fix --yes")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('[includeIf "gitdir:~/work/"]'),
  });
  expect(box.findingIds("doctor")).toEqual(["include-missing-slash"]);
});
