import { dirname } from "node:path";
import { describe, expect, test } from "vitest";
import { HOOK_NAMES } from "#features/hooks/names.ts";
import { expectGuarded, hookFaults, onTopic } from "#support/guarded.ts";
import { said, tryRemedies } from "#support/remedies.ts";
import { git, needsGit, needsOlderGit, needsTool, offered, PACKAGE, Sandbox, toolPath } from "#support/sandbox.ts";

const HOOK = "work/r/.git/hooks/pre-push";

describe("an existing hook", () => {
  const SH =
    'set -eu\n. "$(dirname "$0")/helper"\n{ echo "$(basename "$0") $1 $HELPED"; cat; } > ~/seen\n[ ! -e ~/veto ]';
  const NODE = `#!${process.execPath}
    const fs = require("fs"), path = require("path"), [, self, remote] = process.argv;
    const helped = fs.readFileSync(path.join(path.dirname(self), "helper"), "utf8").slice(7).trim();
    fs.writeFileSync(process.env.HOME + "/seen", [path.basename(self), remote, helped].join(" ") + "\\n" + fs.readFileSync(0));
    process.exit(fs.existsSync(process.env.HOME + "/veto") ? 1 : 0);`;

  test.for([
    ["in sh", (box) => box.write(HOOK, `#!/bin/sh -e\n${SH}`, 0o750)],
    ["in bash", (box) => box.write(HOOK, `#!/usr/bin/env bash\n[[ $BASH_SOURCE == "$0" ]] || exit 0\n${SH}\n`, 0o755)],
    ["with no #! line", (box) => box.write(HOOK, SH, 0o755)],
    ["in another language", (box) => box.write(HOOK, NODE, 0o755)],
    [
      "that starts in sh, and hands itself to node",
      (box) => box.write(HOOK, NODE.replace(/.*/, `#!/bin/sh\n':' //; exec node "$0" "$@"`), 0o755),
    ],
    [
      "that is a symlink to a tracked script",
      (box) =>
        box.write("work/r/team.sh", `#!/bin/sh\n${SH}`, 0o755).sh(`
            git add team.sh
            git commit -qm team
            ln -s ../../team.sh .git/hooks/pre-push`),
    ],
  ])("%s keeps its name, folder, arguments, input and veto, and is restored", ([, create]) => {
    const box = onTopic().write("work/r/.git/hooks/helper", "HELPED=yes\n");
    create(box);
    const original = box.snapshot("work/r/.git/hooks");
    box.sh("gitguard install-hook");
    expect(box.json("install-hook").changes).toEqual([]);
    expect(box.sh("git status --porcelain")).toBe("");
    expectGuarded(box);

    box.sh("git push -q origin $(seq -f HEAD:refs/tags/t%g 900)");
    const [first, ...input] = box.read("seen").trimEnd().split("\n");
    expect([first, input.length]).toEqual(["pre-push origin yes", 900]);
    box.sh("git push -q origin main");
    expect(box.read("seen")).toBe("pre-push origin yes\n");
    expect(box.run("touch ~/veto; GITGUARD_SKIP=1 git push -q origin HEAD:vetoed").code).toBe(1);

    box.sh("gitguard uninstall-hook");
    expect(box.snapshot("work/r/.git/hooks")).toEqual(original);
    expect(box.sh("ls .git")).not.toContain("gitguard");
  });

  test("that was moved finds a later sibling after install-hook is run again", () => {
    const box = onTopic().write(HOOK, NODE, 0o755);
    box.sh(`
      gitguard install-hook
      echo HELPED=late > .git/hooks/helper
      gitguard install-hook
      git push -q origin br-x`);
    expect(box.read("seen")).toMatch(/^pre-push origin late/);
  });

  test("that other hooks are symlinks to gives each its own name", () => {
    const script = `#!${process.execPath}\nrequire("fs").appendFileSync(process.env.HOME + "/seen", require("path").basename(process.argv[1]) + " ")`;
    const box = onTopic().write("work/r/.git/hooks/pre-commit", script, 0o755);
    box.sh("ln -s pre-commit .git/hooks/post-commit; ln -s pre-commit .git/hooks/pre-push");
    const original = box.snapshot("work/r/.git/hooks");
    box.sh(`
      gitguard install-hook
      git commit -q --allow-empty -m x
      git push -q origin br-x
      gitguard uninstall-hook`);
    expect(box.read("seen")).toBe("pre-commit post-commit pre-push ");
    expect(box.snapshot("work/r/.git/hooks")).toEqual(original);
    expect(box.exists("work/r/.git/hooks.gitguard")).toBe(false);
  });

  test("that was switched off stays off", () => {
    const box = onTopic().write(HOOK, "#!/bin/sh\nexit 1\n", 0o644);
    box.sh(`
      gitguard install-hook
      git push -q origin br-x
      gitguard uninstall-hook`);
    expect(box.mode(HOOK)).toBe(0o644);
  });

  test("lines appended to our own hook run with the input, and outlive us", () => {
    const box = onTopic();
    box.sh(`
      gitguard install-hook
      echo 'cat > ~/seen' >> .git/hooks/pre-push
      git push -q origin br-x
      gitguard uninstall-hook`);
    expect(box.read("seen")).toContain("refs/heads/br-x");
    expect(box.read(HOOK)).toBe("#!/bin/sh\ncat > ~/seen\n");
  });
});

test.for([
  [
    "a line above it reads the input",
    `perl -pi -e 'print qq(while read -r line; do :; done\\n) if $. == 2' .git/hooks/pre-push`,
    "hook-replaced",
  ],
  ["a line above it exits", `perl -pi -e 'print qq(exit 0\\n) if $. == 2' .git/hooks/pre-push`, "hook-replaced"],
  [
    "its script is cut short",
    "head -n 20 .git/gitguard/pre-push.sh >~/part; cp ~/part .git/gitguard/pre-push.sh",
    "hook-script-missing",
  ],
])("a guard is not called on when %s, and install-hook repairs that", ([, damage, finding]) => {
  const box = onTopic();
  box.sh(`gitguard install-hook; ${damage}`);
  expect(hookFaults(box)).toEqual([finding]);
  box.sh("gitguard install-hook");
  expectGuarded(box);
});

test("install-hook says what it installed", () => {
  expect(onTopic().sh("gitguard install-hook")).toMatchInlineSnapshot(`
    "~/work/r is now guarded.
      pre-push       blocks a push to the wrong branch, or under the wrong email
      post-checkout  warns when a new branch tracks one of another name
      pre-commit     blocks a commit under the wrong email"
  `);
});

describe("the scripts", () => {
  test("are clean under shellcheck", (context) => {
    needsTool(context, "shellcheck");
    const box = onTopic().write("work/r/.git/hooks/pre-commit", "#!/usr/bin/perl\n", 0o755);
    box.sh("gitguard install-hook");
    expect(
      box.run(`shellcheck .git/gitguard/*.sh ${HOOK_NAMES.map((name) => `.git/hooks/${name}`).join(" ")}`),
    ).toMatchObject({ code: 0, stdout: "" });
  });

  test.for(["dash", "bash", "busybox"])("work in %s", (shell, context) => {
    needsTool(context, shell);
    const box = onTopic();
    box.sh(`
      gitguard profile add corp ~/work --email home@example.com
      gitguard install-hook
      ln -s ${toolPath(shell)} ~/sh`);
    for (const name of HOOK_NAMES)
      box.write(
        `work/r/.git/hooks/${name}`,
        box.read(`work/r/.git/hooks/${name}`).replaceAll("/bin/sh", box.path("sh")),
      );
    expectGuarded(box);
    expect(
      box.nodeStarts("git checkout -q main; git commit -q --allow-empty -m x; git push -q origin HEAD"),
    ).toMatchObject({ code: 0, stderr: "", starts: 0 });
    expect(box.run("git checkout -qb y origin/dev").stderr).toContain("tracks origin/dev");
    expect(box.run("git -c user.email=x@x commit --allow-empty -m x").stderr).toContain("commit blocked");
  });

  const barePath = (box) => {
    box.sh(`mkdir ~/bare; ln -s ${toolPath("git")} ~/bare/git`);
    box.env.PATH = box.path("bare");
  };

  test("work with nothing but Git on PATH", () => {
    const box = onTopic();
    box.sh("gitguard install-hook");
    barePath(box);
    expect(box.run("git push origin br-x:dev").stderr).toContain("Push it under its own name");
  });

  test("with Node removed, ordinary work passes and a mismatch is still blocked", () => {
    const box = onTopic();
    const place = box.path("it's here");
    box.sh(
      `
      mkdir "$P"
      ln "$NODE" "$P/node" || cp "$NODE" "$P/node"
      cp -R "$CLI" "$P/cli"
      "$P/node" "$P/cli/bin/gitguard.js" install-hook
      rm "$P/node"`,
      { env: { P: place, NODE: process.execPath, CLI: PACKAGE } },
    );
    expect(hookFaults(box)).toEqual(["hook-node-missing"]);
    expectGuarded(box, { doctor: false });

    const { PATH } = box.env;
    barePath(box);
    for (const refspec of ["br-x:dev", "HEAD:dev", "br-x^0:dev", "@:dev"]) {
      expect(box.run(`git push origin ${refspec}`)).toMatchObject({
        code: 1,
        stderr: expect.stringMatching(/br-x would update dev.*gitguard install-hook/s),
      });
    }
    expect(box.run("git checkout -q main; git commit -q --allow-empty -m x; git push -q")).toMatchObject({
      code: 0,
      stderr: "",
    });
    box.sh("git push -q origin br-x; GITGUARD_SKIP=1 git push -q origin br-x:dev");
    box.env.PATH = PATH;
    box.sh("gitguard install-hook");
    expect(hookFaults(box)).toEqual([]);
  });
});

test("linked worktrees, submodules and a moved repository are guarded", () => {
  const box = onTopic();
  box.sh(`
    git checkout -q main
    git worktree add -q ~/wt br-x
    git -c protocol.file.allow=always submodule -q add ~/origin.git mod`);
  box.cd("wt").sh("gitguard install-hook");
  expectGuarded(box);
  box.sh("mv ~/work ~/moved");
  expectGuarded(box.cd("moved/r"));
  box.cd("moved/r/mod").sh(`
    git checkout -qb br-x
    git commit -q --allow-empty -m x
    gitguard install-hook`);
  expectGuarded(box);
});

describe("core.hooksPath", () => {
  const tracked = (box) =>
    box.write("work/r/.githooks/pre-push", "#!/bin/sh\ncat > ~/seen\n", 0o755).sh(`
        git add .
        git commit -qm hooks
        git config core.hooksPath .githooks`);
  const common = (box) =>
    box.write("hooks/pre-push", "#!/bin/sh\ncat > ~/seen\n", 0o755).sh("git config --global core.hooksPath '~/hooks'");
  const linked = (box) =>
    box.write("work/r/.githooks/pre-push", "#!/bin/sh\ncat > ~/seen\n", 0o755).sh(`
        git add .
        git commit -qm hooks
        rm -r .git/hooks
        ln -s ../.githooks .git/hooks`);

  test.for([
    ["tracked", tracked, "core.hooksPath", "--shared"],
    ["common", common, "core.hooksPath", "--global"],
    ["symlinked", linked, "symlink", "--shared"],
  ])("a %s folder is edited only when asked", ([, setUp, cause, flag], context) => {
    needsOlderGit(context, "configHooks");
    const box = onTopic();
    setUp(box);
    const before = box.snapshot();
    const { code, stderr } = box.run("gitguard install-hook");
    expect([code, stderr]).toEqual([2, expect.stringContaining(cause)]);
    expect(box.snapshot()).toEqual(before);
    expect(/gitguard install-hook.*/.exec(stderr)[0]).toBe(`gitguard install-hook ${flag}`);
    box.sh(`gitguard install-hook ${flag}; gitguard uninstall-hook ${flag}`);
    expect(box.snapshot()).toEqual(before);
    box.sh(`gitguard install-hook ${flag}; git push -q origin br-x`);
    expectGuarded(box);
    expect(box.read("seen")).toContain("br-x");
  });

  test("a folder that the global config names is common, even if it lies in this work tree", (context) => {
    needsOlderGit(context, "configHooks");
    const { stderr } = onTopic().run("git config --global core.hooksPath ~/work/r/hooks; gitguard install-hook");
    expect(offered(stderr, "Guard them all")).toBe("gitguard install-hook --global");
  });

  test("the command that works comes first", (context) => {
    needsOlderGit(context, "configHooks");
    const [inTree, outside] = [onTopic(), onTopic()];
    tracked(inTree);
    common(outside);
    expect(tryRemedies(inTree, "gitguard install-hook", "nothing was installed")).toMatchInlineSnapshot(`
      "gitguard: nothing was installed: core.hooksPath (~/work/r/.git/config:6) sends Git to ~/work/r/.githooks, which is in the work tree, and may be shared with your team.
        Add the guards there:  gitguard install-hook --shared
        See the lines first:   gitguard install-hook --shared --dry-run"
    `);
    expect(tryRemedies(outside, "gitguard doctor", "hook-missing")).toMatchInlineSnapshot(`
      "Ada Park <home@example.com>

      warning  hook-missing
        The pre-push, post-checkout and pre-commit guards are not installed.
        Run:  gitguard install-hook --global

      1 problem.
      Try a real commit and push, changing nothing:  gitguard doctor --verify"
    `);
  });

  test("a team's hook in another language is never moved, so a fresh clone still runs it", () => {
    const box = onTopic();
    const hook = (call) =>
      `#!/usr/bin/env node\nconst { spawnSync } = require("child_process");\n${call}\nconsole.log("ran");\n`;
    box.write("work/r/.githooks/pre-commit", hook(""), 0o755);
    box.sh(`
      git config core.hooksPath .githooks
      git add .
      git commit -qm hooks`);
    const before = box.snapshot();
    expect(said(box, "gitguard install-hook --shared")).toMatchInlineSnapshot(`
      "gitguard: nothing was installed: ~/work/r/.githooks/pre-commit is no executable shell script, so the guard cannot go into it.
        It is not moved aside, because a fresh clone would then lack it.
        Make it run "gitguard hook pre-commit" with its own arguments and input, and stop if that fails. Then try again."
    `);
    expect(box.snapshot()).toEqual(before);

    box.write("work/r/.githooks/pre-commit", hook('spawnSync("gitguard", ["hook", "pre-commit"]);'));
    box.sh(`
      gitguard install-hook --shared
      git add .
      git commit -qm guards
      git clone -qc core.hooksPath=.githooks . ~/fresh`);
    expect(hookFaults(box)).toEqual([]);
    expect(box.cd("fresh").run("git commit -q --allow-empty -m x")).toMatchObject({ code: 0, stderr: "ran\n" });
  });

  test("doctor --fix writes nothing into the work tree", () => {
    const box = onTopic();
    box.run("git config --global core.hooksPath ./hooks; gitguard doctor --fix --yes");
    expect(box.sh("git status --porcelain")).toBe("");
  });

  test("a worktree that lacks the folder is told so", (context) => {
    needsOlderGit(context, "configHooks");
    const box = onTopic();
    box.sh(`
      git config core.hooksPath .githooks
      gitguard install-hook --shared
      git worktree add -q ~/wt`);
    expect(tryRemedies(box.cd("wt"), "gitguard doctor", "hook-shadowed")).toMatchInlineSnapshot(`
      "Ada Park <home@example.com>

      warning  path-missing  ~/work/r/.git/config:6
        core.hookspath is .githooks, but ~/wt/.githooks does not exist. Git needs that for running any hook. Put it back there.

      warning  hook-shadowed  ~/work/r/.git/config:6
        The pre-push, post-checkout and pre-commit guards will not run: core.hooksPath (~/work/r/.git/config:6) sends Git to ~/wt/.githooks, which does not exist here.
        Run:  gitguard install-hook --shared

      2 problems."
    `);
  });

  test("committed lines are the team's: they hold no local path, and go only under --shared", () => {
    const box = onTopic();
    tracked(box);
    box.sh(`
      gitguard install-hook --shared
      git add .
      git commit -qm guard`);
    expect(box.sh("cat .githooks/*")).not.toMatch(new RegExp(`HOME|${dirname(PACKAGE)}`));
    box.sh(offered(box.run("gitguard uninstall-hook").stderr, "Remove them anyway"));
    expect(box.sh("git diff --stat HEAD~1")).toBe("");
  });

  test.for([
    ["tracked", tracked],
    ["common", common],
  ])("beside a %s folder, a newer Git runs the guard from config", ([, setUp], context) => {
    needsGit(context, "configHooks");
    const box = onTopic();
    setUp(box);
    const before = box.snapshot();
    box.sh("gitguard install-hook; gitguard uninstall-hook");
    expect(box.snapshot()).toEqual(before);
    expect(
      box.sh(`
      gitguard install-hook >/dev/null
      git push -q origin br-x
      git status --porcelain`),
    ).toBe("");
    expectGuarded(box);
    expect(box.read("seen")).toContain("br-x");
    box.sh("git config hook.gitguard-pre-push.enabled false");
    expect(hookFaults(box)).toEqual(["hook-disabled"]);
  });

  test("with hooks turned off, success is reported only if the guard runs", () => {
    const box = onTopic();
    const installed = box.run("git config core.hooksPath /dev/null; gitguard install-hook").code === 0;
    expect([installed, box.run("git push origin br-x:dev").code === 1]).toEqual([
      git.has("configHooks"),
      git.has("configHooks"),
    ]);
  });
});

describe("--global", () => {
  const cloneAndBranch = (box) =>
    box.cd(".").sh(`
      git clone -q ~/origin.git new
      cd new
      git checkout -qb br-x
      git commit -q --allow-empty -m x`);

  test("covers new clones, leaves them Git's stock files, and never sets core.hooksPath", () => {
    const box = new Sandbox().clone();
    const before = box.snapshot();
    box.sh("gitguard install-hook --global; gitguard uninstall-hook --global");
    expect(box.snapshot()).toEqual(before);
    box.sh("gitguard install-hook --global");
    cloneAndBranch(box);
    expectGuarded(box.cd("new"));
    expect(box.exists("new/.git/info/exclude")).toBe(true);
    expect(box.run("git config core.hooksPath").code).toBe(1);
    expect(box.json("install-hook").changes).toEqual([]);
  });

  test("keeps an existing template", () => {
    const box = new Sandbox().clone().write("template/hooks/pre-push", "#!/bin/sh\ncat > ~/seen\n", 0o755);
    box.sh("git config --global init.templateDir '~/template'; gitguard install-hook --global");
    cloneAndBranch(box);
    expectGuarded(box.cd("new"));
    expect(box.sh("git push -q origin br-x; cat ~/seen")).toContain("br-x");
  });

  test("beside a repository's own guard, a block is printed once", () => {
    const box = onTopic();
    box.sh("gitguard install-hook; gitguard install-hook --global");
    expectGuarded(box);
  });

  test("hook.pre-push.enabled does not switch a hook file off", () => {
    const box = onTopic();
    box.sh("gitguard install-hook; git config hook.pre-push.enabled false");
    expectGuarded(box);
  });

  test("on a newer Git, covers existing repositories too", (context) => {
    needsGit(context, "configHooks");
    const box = onTopic();
    box.sh("gitguard install-hook --global");
    expectGuarded(box);
    expect(box.sh("gitguard uninstall-hook")).toContain("still run here");
  });
});
