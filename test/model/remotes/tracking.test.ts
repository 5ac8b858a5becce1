import { describe, expect, test } from "vitest";
import { needsGit, offered, Sandbox } from "#support/sandbox.ts";

describe("the warning on a new branch", () => {
  const guarded = () => {
    const box = new Sandbox().clone();
    box.sh("gitguard install-hook");
    return box;
  };

  test.for([
    "checkout -qb x origin/dev",
    "switch -qc x origin/dev",
    "worktree add -q -b x ../wt origin/dev",
    "branch -q x origin/dev; git checkout -q x",
  ])("git %s warns, with a command that fixes it", (command) => {
    const box = guarded();
    const { code, stderr } = box.run(`git ${command}`);
    expect([code, stderr]).toEqual([0, expect.stringContaining("the new branch x tracks origin/dev")]);
    box.sh(offered(stderr, "Stop tracking it"));
    expect(box.run("git config branch.x.merge").code).toBe(1);
  });

  test("it comes once for each new branch", () => {
    const box = guarded();
    box.sh("git checkout -qb x origin/dev");
    expect(box.nodeStarts("git checkout -q main; git checkout -q x")).toMatchObject({ stderr: "", starts: 0 });
    expect(box.run("git checkout -q main; git branch -qD x; git checkout -qb x origin/dev").stderr).toContain(
      "tracks origin/dev",
    );
  });

  test.for([
    "git checkout -q dev",
    "git checkout -q --no-track -b x origin/dev",
    "gitguard allow x origin/dev; git checkout -qb x origin/dev",
    "git config remote.pushDefault fork; git checkout -qb x origin/dev",
    "git branch -q x origin/dev; git update-ref -m commit: refs/heads/x $(git commit-tree -m old main^{tree}); git checkout -q x",
  ])("`%s` is silent", (script) => {
    expect(guarded().run(script)).toMatchObject({ code: 0, stderr: "" });
  });

  test("a crash never fails the checkout", () => {
    expect(guarded().run("git checkout -qb x origin/dev", { env: { NODE_OPTIONS: "--require /nowhere" } }).code).toBe(
      0,
    );
  });
});

test.for([
  ...["simple", "upstream", "tracking", "current", "matching", "nothing"].flatMap((mode) => [
    `git config push.default ${mode}`,
    `git config push.default ${mode}; git config remote.pushDefault fork`,
  ]),
  "git config push.default matching; git push -q origin x~1:refs/heads/x",
  "git config branch.x.pushRemote fork",
  "git config remote.origin.push 'refs/heads/*:refs/heads/ada/*'",
  "git config remote.origin.push HEAD:refs/for/dev",
  "git config remote.origin.push main",
  "git config remote.origin.mirror true",
  "git config push.default upstream; git branch -u main",
])("the predicted push is Git's after `%s`", (script) => {
  const box = new Sandbox().clone();
  box.sh(`
    git init -q --bare ~/fork.git
    git remote add fork ~/fork.git
    git checkout -qb x origin/dev
    git commit -q --allow-empty -m x
    ${script}`);
  const { stdout } = box.run("git push --dry-run --porcelain");
  const remote = /^To .*?(\w+)\.git/.exec(stdout)?.[1];
  const targets = [...stdout.matchAll(/\t(?:HEAD|refs\/heads\/x):(\S+)/g)].map(([, ref]) =>
    ref.startsWith("refs/heads/") ? `${remote ? `${remote}/` : "the local "}${ref.slice(11)}` : `${ref} on ${remote}`,
  );
  expect(box.json("tracking").branches).toMatchObject([{ name: "x", pushesTo: targets }]);
});

test("tracking explains its settings, and exits 1 while there is something to fix", (context) => {
  needsGit(context, "simpleTracking");
  const box = new Sandbox().clone();
  expect(box.json("tracking")).toMatchObject({ code: 0, tracksOtherNames: true, findings: [] });
  box.sh("git config --global push.default upstream; git checkout -qb x origin/dev");
  const { code, stdout } = box.run("gitguard tracking");
  expect(code).toBe(1);
  expect(stdout).toMatchInlineSnapshot(`
    "A new branch tracks the remote branch that it starts from, whatever its name.
      branch.autoSetupMerge  true (Git's default)
    A plain "git push" updates the upstream, whatever its name.
      push.default           upstream   ~/.gitconfig:5
    A first push sets an upstream only with -u.
      push.autoSetupRemote   false (Git's default)

    BRANCH  TRACKS      "GIT PUSH" SENDS IT TO
    x       origin/dev  origin/dev

    Fix these branches:  gitguard tracking fix
    These settings are risky. Make them safe:  gitguard tracking simple
    "
  `);
  box.sh(`
    ${offered(stdout, "Fix these branches")}
    ${offered(stdout, "These settings are risky. Make them safe")}
    gitguard tracking`);
});

test.for([
  ["off", "git pull", []],
  ["simple", "older than 2.37", ["dev"]],
])("tracking %s says what it costs, and takes effect", ([mode, cost, tracking], context) => {
  if (mode === "simple") needsGit(context, "simpleTracking");
  const box = new Sandbox().clone();
  expect(box.sh(`gitguard tracking ${mode} --global`)).toContain(cost);
  box.sh("git checkout -qb x origin/dev; git checkout -q dev");
  expect(["x", "dev"].filter((branch) => box.run(`git config branch.${branch}.merge`).code === 0)).toEqual(tracking);
});

test("simple is refused on a Git that would die of it", () => {
  const box = new Sandbox().wrapGit('[ "$1" = version ] && exec echo git version 2.36.1');
  expect(box.run("gitguard tracking simple --global")).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("gitguard tracking off"),
  });
});

test("a global setting that loses here is pointed out", () => {
  const box = new Sandbox().repo("r");
  expect(box.sh("git config branch.autoSetupMerge always; gitguard tracking off --global")).toContain(
    "~/r/.git/config",
  );
});

test("fix repoints, unsets, or leaves what is meant", () => {
  const box = new Sandbox().clone();
  box.sh(`
    for b in pushed local meant; do git branch $b origin/dev; done
    git push -q origin pushed
    git pack-refs --all
    gitguard allow meant origin/dev
    gitguard tracking fix`);
  expect(box.sh("git for-each-ref --format='%(refname:short) %(upstream:short)' refs/heads")).toBe(
    "local \nmain origin/main\nmeant origin/dev\npushed origin/pushed",
  );
});
