import { describe, expect, test } from "vitest";
import { installReleased } from "#support/guarded.ts";
import { said, tryRemedies } from "#support/remedies.ts";
import { needsGit, Sandbox } from "#support/sandbox.ts";
import { COMMIT } from "#support/scenes.ts";

const SILENT = { code: 0, stdout: "", stderr: "" };

/** A clone of a remote whose default branch is `name`, beside dev. */
function cloneOf(name, flags = "") {
  const box = new Sandbox().clone();
  box.prepare(`git -C ~/origin.git branch -M main ${name}; git clone -q ${flags} ~/origin.git ~/work/c`);
  box.cd("work/c").prepare("gitguard install-hook");
  return box;
}

describe("a branch that the remote has deleted", () => {
  const merged = (push) =>
    `git checkout -qb f; ${COMMIT} mine; git push -q ${push} origin f; git -C ~/origin.git branch -qD f`;

  test.for([
    ["not yet fetched", "-u", ":"],
    ["pruned", "-u", "git fetch -q --prune"],
    ["packed, with no upstream", "", "git pack-refs --all"],
    ["in a worktree", "", "git checkout -q main; git worktree add -q ~/wt f; cd ~/wt"],
  ])("is created again with a warning, once: %s", ([, push, script]) => {
    const box = cloneOf("main");
    const round = `${COMMIT} more; git push -q origin f`;
    const { code, stderr } = box.run(`${merged(push)}; ${script}; ${round}; echo second >&2; ${round}`);
    expect([code, stderr]).toEqual([
      0,
      expect.stringMatching(/^gitguard: warning: origin had deleted f.*\nsecond\n$/s),
    ]);
  });

  test.for([
    ["not pruned", ":"],
    ["pruned", "git fetch -q --prune"],
  ])("is silent as a fresh branch of that name, %s", ([, fetch], context) => {
    needsGit(context, "negotiateOnly");
    const box = cloneOf("main");
    box.sh(`
      ${merged("-u")}
      ${fetch}
      git reset -q --hard main
      ${COMMIT} fresh`);
    expect(box.run("git push -q origin f")).toEqual(SILENT);
  });

  test("is listed by doctor, pruned or not", (context) => {
    needsGit(context, "negotiateOnly");
    const box = cloneOf("main");
    box.sh(`
      ${merged("-u")}
      sleep 1
      git -C ~/origin.git branch news main
      git fetch -q
      git checkout -qb live
      git push -qu origin live
      git checkout -q f`);
    expect(box.findingIds("doctor")).toEqual(["branch-deleted"]);
    box.sh("git fetch -q --prune");
    expect(said(box, `gitguard doctor; ${COMMIT} more; git push -q`)).toMatchInlineSnapshot(`
      "Ada Park <home@example.com>

      info  branch-deleted
        origin has deleted f. If a pull request was merged, a later commit on its branch never will be.
        See which are merged:  gitguard branches

      No problems found in the settings, hooks and programs.
        Try a real commit and push, changing nothing:  gitguard doctor --verify"
    `);
  });

  test("that the clone started on is not taken for a renamed default", () => {
    const box = cloneOf("main", "-b dev");
    box.sh(`
      git -C ~/origin.git branch -qD dev
      git fetch -q --prune
      ${COMMIT} x`);
    expect(box.run("git push -q").code).toBe(0);
  });
});

describe.for([
  ["main", "trunk"],
  ["develop", "next"],
])("a default branch that went from %s to %s", ([from, to]) => {
  test.for([":", "git fetch -q --prune", "git fetch -q --prune; git remote set-head origin --auto"])(
    "is not created again, after `%s`",
    (script) => {
      const box = cloneOf(from);
      box.sh(`
        git -C ~/origin.git branch -m ${from} ${to}
        ${script}
        ${COMMIT} x`);
      const after = { "Rename yours too": () => expect(box.json("whereto").updates).toMatchObject([{ target: to }]) };
      expect(tryRemedies(box, "git push", "push blocked", { after })).toContain(`Its default branch is now ${to}`);
    },
  );

  test("is found by doctor", () => {
    const box = cloneOf(from);
    box.sh(`git -C ~/origin.git branch -m ${from} ${to}; git fetch -q --prune`);
    expect(box.findingIds("doctor").filter((id) => id.startsWith("branch-"))).toHaveLength(1);
    box.sh("git remote set-head origin --auto; gitguard doctor --fix --yes");
    expect(box.sh("git rev-parse --abbrev-ref HEAD @{upstream}")).toBe(`${to}\norigin/${to}`);
  });
});

test.for(["main", "master"])("a first push of %s to a new, empty server is silent", (name) => {
  const box = cloneOf(name);
  expect(
    box.run(`git init -q --bare -b x ~/new.git; git remote set-url origin ~/new.git; ${COMMIT} x; git push -q`),
  ).toEqual(SILENT);
});

test("the hooks of version 2 still block a renamed master before any fetch", () => {
  const box = installReleased(cloneOf("master"), 2, "work/c/.git");
  box.sh(`git -C ~/origin.git branch -m master main; ${COMMIT} x`);
  expect(box.run("git push").stderr).toContain("Its default branch is now main");
});

test("whereto does not take a branch that a single-branch clone never fetches for a deleted one", () => {
  const box = new Sandbox().clone();
  box.sh("git clone -q --single-branch ~/origin.git ~/work/c");
  box.cd("work/c").sh(`
    git checkout -qb n
    git commit -q --allow-empty -m x
    git push -qu origin n`);
  expect(box.run("gitguard whereto").stdout).not.toContain("had deleted");
});
