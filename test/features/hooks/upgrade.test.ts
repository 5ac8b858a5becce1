import { isDeepStrictEqual } from "node:util";
import { describe, expect, test } from "vitest";
import { systemOf } from "#core/base/system.ts";
import { applyChange, planChange } from "#core/changes/apply.ts";
import { attach } from "#features/hooks/hook-files.ts";
import { stableLauncher } from "#features/hooks/stable-paths.ts";
import { expectGuarded, hookFaults, installReleased, onTopic } from "#support/guarded.ts";
import { memoryMachine } from "#support/memory.ts";
import { said, tryRemedies } from "#support/remedies.ts";
import { PACKAGE, toolPath } from "#support/sandbox.ts";
import { COMMIT, WRONG } from "#support/scenes.ts";

/** Released hooks are outdated only once a script has changed. */
function needsOutdated({ skip }, version) {
  const [released, fresh] = [installReleased(onTopic(), version), onTopic()];
  fresh.sh("gitguard install-hook");
  const isSame = isDeepStrictEqual(...[released, fresh].map((box) => box.snapshot("work/r/.git/gitguard")));
  skip(isSame, "these are still today's scripts");
}

describe.for([1, 2, 3, 4])("released hooks of version %i", (version) => {
  test("keep working", () => {
    const box = installReleased(onTopic(), version);
    box.sh("gitguard profile add work ~/work --email work@x");
    expectGuarded(box, { doctor: false });
    expect(box.run("git checkout -qb y origin/dev").stderr).toContain("tracks origin/dev");
    expect(box.run(`git -c user.email=home@example.com commit --allow-empty -m x`)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("commit blocked"),
    });
    expect(box.run(`${WRONG} wrong; git push origin y`).stderr).toContain("push blocked: 1 commit by home");
    expect(box.nodeStarts(`git checkout -q main; ${COMMIT} x; git push -q`)).toMatchObject({
      code: 0,
      stderr: "",
      starts: 0,
    });
  });

  test("are reported", (context) => {
    needsOutdated(context, version);
    const text = tryRemedies(installReleased(onTopic(), version), "gitguard doctor", "hook-outdated");
    // Version 4 differs only in the script that its hook starts.
    expect(version === 4 ? text.replace("gitguard/pre-push.sh", "hooks/pre-push") : text).toMatchInlineSnapshot(`
      "Ada Park <home@example.com>

      warning  hook-outdated  ~/work/r/.git/hooks/pre-push
        The guards were installed by another release of gitguard. They run, but without its fixes.
        Run:  gitguard install-hook

      1 problem. To fix it:  gitguard doctor --fix"
    `);
  });

  test.for(["doctor --fix --yes", "scan --install-hooks"])(
    "are refreshed by `%s`, as a new install would write them",
    (command, context) => {
      needsOutdated(context, version);
      const [box, fresh] = [installReleased(onTopic(), version), onTopic()];
      expect(box.json("scan").repositories).toMatchObject([{ guard: "on", findings: [{ id: "hook-outdated" }] }]);
      box.sh(`gitguard ${command}`);
      fresh.sh("gitguard install-hook");
      for (const folder of ["work/r/.git/hooks", "work/r/.git/gitguard"])
        expect(box.snapshot(folder)).toEqual(fresh.snapshot(folder));
    },
  );

  test("are refreshed in the template for new clones", (context) => {
    needsOutdated(context, version);
    const box = installReleased(onTopic(), version, "template").cd(".");
    box.sh("git config --global init.templateDir ~/template");
    expect(hookFaults(box)).toEqual(["hook-outdated"]);
    box.sh("gitguard doctor --fix --yes; git clone -q origin.git new");
    expect(hookFaults(box.cd("new"))).toEqual([]);
  });

  test("are refreshed inside the user's own hook, whose lines stay", () => {
    const box = installReleased(onTopic(), version);
    const [block] = /# >>>.*# <<<.*?\n/s.exec(box.read("work/r/.git/hooks/pre-commit"));
    box.write("work/r/.git/hooks/pre-commit", `#!/bin/sh\n${block}echo "ran \${gitguard_script-alone}"\n`);
    expect(box.run(`gitguard install-hook >/dev/null; ${COMMIT} x`)).toMatchObject({ code: 0, stderr: "ran alone\n" });
    expect(box.exists("work/r/.git/hooks.gitguard")).toBe(false);
  });

  test("that broke a hook which hands itself to node are taken out of it", () => {
    const box = installReleased(onTopic(), version);
    const [block] = /# >>>.*# <<<.*?\n/s.exec(box.read("work/r/.git/hooks/pre-commit"));
    box.write("work/r/.git/hooks/pre-commit", `#!/bin/sh\n${block}':' //; exec node "$0" "$@"\nconsole.log("ran")\n`);
    expect(box.run(`gitguard doctor --fix --yes; ${COMMIT} x`)).toMatchObject({ code: 0, stderr: "ran\n" });
  });
});

test("a released hook that runs a moved one goes on doing so when it is refreshed", () => {
  const box = onTopic().write("work/r/.git/hooks/pre-commit", "#!/usr/bin/env node\nconsole.log('ran')\n", 0o755);
  box.sh("gitguard install-hook");
  box.write("work/r/.git/hooks/pre-commit", box.read("work/r/.git/hooks/pre-commit").replace(/^unset .*\n/gm, ""));
  expect(hookFaults(box)).toEqual(["hook-outdated"]);
  expect(box.run(`gitguard install-hook >/dev/null; ${COMMIT} x`)).toMatchObject({ code: 0, stderr: "ran\n" });
  expect(hookFaults(box)).toEqual([]);
});

test("lines that a team committed with an earlier release serve a newcomer as they are", () => {
  const box = onTopic();
  box.sh("git config core.hooksPath .githooks; gitguard install-hook --shared");
  for (const name of ["pre-push", "pre-commit", "post-checkout"])
    box.write(`work/r/.githooks/${name}`, box.read(`work/r/.githooks/${name}`).replace(/^unset .*\n/gm, ""));
  box.sh(`
    git add .
    git commit -qm guards
    rm -r .git/gitguard
    gitguard install-hook`);
  expect(box.sh("git status --porcelain")).toBe("");
  expectGuarded(box);
});

describe("when Node does not start", () => {
  test.for([
    ["a broken NODE_OPTIONS", "export NODE_OPTIONS='--require /nowhere'"],
    [
      "a shim that exits 1",
      `perl -pi -e 's|^GITGUARD_NODE=.*|GITGUARD_NODE=/gone|; s|last_file /[^ ]*node |last_file /gone |' .git/gitguard/*; PATH=~/shim:$PATH`,
    ],
  ])("with %s, the last resort applies", ([, script]) => {
    const box = onTopic().write("shim/node", "#!/bin/sh\nexit 1\n", 0o755);
    box.sh("gitguard install-hook; git branch -u origin/dev");
    expect(box.run(`${script}; git push -q origin br-x`)).toMatchObject({
      code: 0,
      stderr: expect.stringMatching(/^gitguard: only the branch names/),
    });
    expect(box.run(`${script}; git push -q origin br-x:dev`)).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/^gitguard: push blocked/),
    });
  });

  test("it says so", () => {
    const box = onTopic();
    box.sh("gitguard install-hook");
    expect(said(box, "NODE_OPTIONS=--nope git push -q origin br-x:dev")).toMatchInlineSnapshot(`
      "gitguard: push blocked: br-x would update dev
        To let it through once, start it with: git -c gitguard.skip=true push
        Node could not be started. It may be gone, or NODE_OPTIONS may be broken.
        Once it runs, "gitguard install-hook" repairs the guards,
        and "gitguard uninstall" removes them."
    `);
  });

  test("`gitguard hook` itself still exits 1 for a block", () => {
    const box = onTopic();
    const [tip, base] = box.sh("git rev-parse HEAD main").split("\n");
    expect(
      box.run("gitguard hook pre-push origin url", { input: `refs/heads/br-x ${tip} refs/heads/dev ${base}\n` }),
    ).toMatchObject({ code: 1, stdout: "" });
  });
});

describe("an upgrade of Node or gitguard", () => {
  test.for([
    ["Homebrew", "/brew/Cellar/node/22.1.0", "/brew/opt/node", "bin/node"],
    [
      "pnpm",
      "/pnpm/global/5/.pnpm/@gitguard+cli@0.1.0/node_modules/@gitguard/cli",
      "/pnpm/global/5/node_modules/@gitguard/cli",
      "bin/gitguard.js",
    ],
    ["a link on PATH", "/opt/node-v22/22.1.0", "/usr/local", "bin/node"],
  ])("under %s, the stable path is recorded", ([, versioned, stable, file]) => {
    const files = { [`${versioned}/${file}`]: "", [stable.replace(/[^/]*$/, "x")]: "" };
    const machine = memoryMachine(files, { links: { [stable]: versioned }, env: { PATH: "/usr/local/bin" } });
    expect(stableLauncher(machine, { node: `${versioned}/${file}`, entry: "/x" }).node).toBe(`${stable}/${file}`);
  });

  test("under nvm, which has none, the next version is found", () => {
    const box = onTopic();
    box.sh(`
      v=~/.nvm/versions/node/v20.1.0
      mkdir -p $v/bin $v/lib ~/bare
      ln "${process.execPath}" $v/bin/node || cp "${process.execPath}" $v/bin/node
      cp -R ${PACKAGE} $v/lib/cli
      $v/bin/node $v/lib/cli/bin/gitguard.js install-hook
      mv $v \${v%v20*}v22.3.0
      ln -s ${toolPath("git")} ~/bare/git`);
    expect(box.run("git push origin br-x:dev", { env: { PATH: box.path("bare") } }).stderr).toContain(
      "Push it under its own name",
    );
  });
});

test("on Windows, an existing pre-push.exe keeps running", () => {
  const box = onTopic().write("work/r/.git/hooks/pre-push.exe", "#!/bin/sh\ncat > ~/seen\n", 0o755);
  const change = {
    command: null,
    build: (plan) => attach(plan, box.path("work/r/.git/hooks/pre-push"), "pre-push", { scripts: "beside" }),
  };
  applyChange(change, planChange({ ...box.machine(), system: systemOf("win32") }, change));
  expect(box.sh("git push -q origin br-x; cat ~/seen")).toContain("refs/heads/br-x");
});
