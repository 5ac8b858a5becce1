import { describe, expect, test } from "vitest";
import { installReleased, onTopic } from "#support/guarded.ts";
import { said } from "#support/remedies.ts";
import { COMMIT } from "#support/scenes.ts";

/** Each is loaded into every Node that starts, and strikes only in a guard. */
const FAULTS = {
  "throws a TypeError": 'Object.defineProperty(process, "ppid", { get: () => null.pid });',
  "cannot load its code": 'require("vm").Script = undefined;',
  "is killed": 'process.kill(process.pid, "SIGKILL");',
};

/** main has lost a commit that the remote has, and a new setting makes the next commit need a verdict. */
function withFault(fault, box = onTopic()) {
  if (!box.exists("work/r/.git/gitguard")) box.sh("gitguard install-hook");
  box.sh(`git checkout -q main
    ${COMMIT} published
    git push -q
    git reset -q --hard HEAD~
    git config user.email new@example.com`);
  box.write("fault.cjs", `if (process.argv.includes("hook")) { ${FAULTS[fault]} }`);
  box.env.NODE_OPTIONS = `--require ${box.path("fault.cjs")}`;
  return box;
}

describe.for(Object.keys(FAULTS))("a guard that %s", (fault) => {
  test.for([
    ["push", "-qf"],
    ["commit", "-q --allow-empty -m x"],
  ])("blocks the %s, as a bug of ours, and says how to get past it", ([action, flags]) => {
    const box = withFault(fault);
    const tips = () => [box.remoteRefs().main, box.sh("git rev-parse HEAD")];
    const before = tips();
    const { code, stderr } = box.run(`git ${action} ${flags}`);
    expect([code, tips()]).toEqual([1, before]);
    expect(stderr).toMatch(/blocked, because its guard crashed.*This is a bug in gitguard.*GITGUARD_DEBUG=1/s);
    expect(stderr).not.toMatch(/could not be started|^ +at /m);

    box.sh(`${/start it with: (.*)/.exec(stderr)[1]} ${flags}`);
    expect(tips()).not.toEqual(before);
  });

  test("never fails a checkout", () => {
    expect(withFault(fault).run("git checkout -qb y origin/dev").code).toBe(0);
  });
});

test("what a crash prints", () => {
  expect(said(withFault("throws a TypeError"), "git push -qf")).toMatchInlineSnapshot(`
    "gitguard: push blocked, because its guard crashed: Cannot read properties of null (reading 'pid')
      This is a bug in gitguard. Please report it, with the command that you ran.
      For a stack trace to put in the report, run it again with GITGUARD_DEBUG=1 in the environment.
      To let it through once, start it with: git -c gitguard.skip=true push"
  `);
  expect(said(withFault("is killed"), "git push -qf")).toMatchInlineSnapshot(`
    "gitguard: push blocked, because its guard crashed
      This is a bug in gitguard. Please report it, with the command that you ran.
      If its package was damaged, installing it again is the fix.
      For a stack trace to put in the report, run it again with GITGUARD_DEBUG=1 in the environment.
      To let it through once, start it with: git -c gitguard.skip=true push"
  `);
});

test.for(["throws a TypeError", "cannot load its code"])("GITGUARD_DEBUG=1 shows where a guard %s", (fault) => {
  expect(withFault(fault).run("GITGUARD_DEBUG=1 git push -qf").stderr).toMatch(/^ +at (runGuard|loadBundle) /m);
});

test.for([1, 2, 3])("under the hooks of release %i, an exception blocks too", (version) => {
  const box = withFault("throws a TypeError", installReleased(onTopic(), version));
  expect(box.run("git push -qf")).toMatchObject({ code: 1, stderr: expect.stringContaining("its guard crashed") });
});

test("under a hook manager, an exception blocks, and git -c gets past it", () => {
  const box = withFault("throws a TypeError");
  box.write("work/r/.git/hooks/pre-push", '#!/bin/sh\ngitguard hook pre-push "$@"\n');
  expect(box.run("git push -qf").code).toBe(1);
  expect(box.run("git -c gitguard.skip=true push -qf")).toMatchObject({ code: 0, stderr: "" });
});
