import { expect, test } from "vitest";
import { said, tryRemedies } from "#support/remedies.ts";
import { Sandbox } from "#support/sandbox.ts";
import { COLLEAGUE_PUSHES, COMMIT, underWork, WRONG } from "#support/scenes.ts";

const ON_TOPIC = `git config --global push.default upstream; git checkout -qb br-x origin/dev 2>/dev/null; ${COMMIT} x`;

test("a push that the guard would block", () => {
  const box = underWork(ON_TOPIC);
  expect(tryRemedies(box, "gitguard whereto", "blocked by the guard")).toMatchInlineSnapshot(`
    "br-x -> origin/dev   $HOME/origin.git   blocked by the guard

      branch  dev      its upstream   ~/work/r/.git/config:16
                       push.default is "upstream"   ~/.gitconfig:7
      remote  origin   branch.br-x.remote   ~/work/r/.git/config:15

    It sends 1 commit to origin/dev:
      <hash> x

    The guard blocks it: br-x would update origin/dev (1 commit)
      br-x tracks origin/dev, and push.default is "upstream" (~/.gitconfig:7).

      Push it under its own name:  git push -u origin br-x:br-x
      Allow it once:               git -c gitguard.skip=true push origin br-x:dev
      Always allow this pair:      gitguard allow br-x origin/dev"
  `);
  expect(box.json("whereto")).toMatchObject({
    code: 1,
    remote: "origin",
    urls: ["$HOME/origin.git"],
    updates: [{ local: "br-x", target: "dev", blocked: true }],
    refusal: null,
    decidedBy: [
      { key: "branch.br-x.remote" },
      { key: "branch.br-x.merge" },
      { key: "push.default", file: "$HOME/.gitconfig" },
      { key: "remote.origin.url" },
    ],
    account: { transport: "local", host: null, key: null, username: null, verified: null },
  });
  expect(said(box, "gitguard")).toMatchInlineSnapshot(`
    "Ada Park <work@example.com>  (profile work)
    git push: br-x -> origin/dev (blocked by the guard)
    The guards are on.

    Next:
      See 2 problems:     gitguard doctor
      List all commands:  gitguard --help"
  `);
});

test("a push that Git would refuse", () => {
  expect(tryRemedies(underWork("git checkout -qb new"), "gitguard whereto", "Git refuses")).toMatchInlineSnapshot(`
    "new -> nowhere   Git refuses: new has no upstream

      branch           push.default is "simple", Git's default
      remote  origin   Git's default

      Push it under its own name:  git push -u origin new:new"
  `);
  expect(said(new Sandbox().repo("r"), "gitguard whereto")).toMatchInlineSnapshot(
    `"main -> nowhere   Git refuses: there is no remote"`,
  );
});

test("matching branches, through a rewritten URL whose password is hidden", () => {
  const box = underWork(`
    git branch dev origin/dev
    ${COMMIT} x
    git config push.default matching
    git config url.git://ada:secret@h.invalid/.pushInsteadOf ~/`);
  expect(said(box, "gitguard whereto")).toMatchInlineSnapshot(`
    "dev -> origin/dev   git://ada:***@h.invalid/origin.git   up to date
    main -> origin/main

      branch           push.default is "matching"   ~/work/r/.git/config:18
      remote  origin   branch.main.remote   ~/work/r/.git/config:10
      URL     git://ada:***@h.invalid/origin.git   remote.origin.url   ~/work/r/.git/config:7
                       url.git://ada:***@h.invalid/.pushinsteadof   ~/work/r/.git/config:20
      Which branches go depends on what the remote has. This goes by the remote-tracking refs, as of the last fetch.

    It sends 1 commit to origin/main:
      <hash> x

    warning  push-matching  ~/work/r/.git/config:18
      push.default is "matching", so a plain "git push" sends every branch that the remote also has, and "git push -f" overwrites them all.
      Push only the current branch:  git config --local --replace-all push.default simple"
  `);
});

test.for([
  [":", 0],
  [`${COMMIT} x`, 0],
  [`${WRONG} x`, 1],
  [`${COMMIT} x; git config gitguard.noDirectPush main`, 1],
  [`${COLLEAGUE_PUSHES}; git fetch -q; ${COMMIT} x`, 1],
  [`${COLLEAGUE_PUSHES}; git fetch -q; ${COMMIT} x; git config remote.origin.push +HEAD`, 1],
  [`${ON_TOPIC}; gitguard uninstall-hook`, 0],
  ["git checkout -q --detach", 1],
  ["git worktree add -q ~/wt dev 2>/dev/null; git pack-refs --all", 0],
])("after `%s`, it exits %i, as the push does", ([script, code]) => {
  const box = underWork(script);
  expect([box.run("gitguard whereto").code, Math.min(box.run("git push").code, 1)]).toEqual([code, code]);
});

test("a branch is called new only where a fetch would have shown it", () => {
  const box = new Sandbox().clone();
  box.sh("git config push.default current; git checkout -qb x");
  expect(box.sh("gitguard whereto")).toContain("a new branch");
  box.sh("git remote set-branches origin main; git push -q");
  expect(box.sh("gitguard whereto")).not.toContain("a new branch");
});

test("it asks no remote", () => {
  const box = underWork(`${COMMIT} x; rm -rf ~/origin.git`);
  expect(box.json("whereto origin")).toMatchObject({
    code: 0,
    updates: [{ local: "main", target: "main", blocked: false }],
  });
  expect(box.json("whereto nowhere")).toMatchObject({
    code: 1,
    updates: [],
    refusal: "there is no remote named nowhere",
  });
});

test.for([
  ["new commits", `${COMMIT} a; ${COMMIT} b`, false],
  ["an amended new commit", `${COMMIT} a; ${COMMIT} b --amend`, false],
  ["no reflog", `${COMMIT} a; rm -r .git/logs`, false],
  ["a commit on an amended pushed one", `${COMMIT} a --amend; ${COMMIT} b`, true],
  ["a commit after a reset", `${COMMIT} a; git push -q; git reset -q HEAD~; ${COMMIT} b`, true],
  ["a colleague's fetched commit", `${COLLEAGUE_PUSHES}; git fetch -q; ${COMMIT} a`, true],
])("it knows whether the remote is ahead: %s", ([, script, isAhead]) => {
  const box = new Sandbox().clone();
  box.sh(script);
  expect(box.run("gitguard whereto").stdout.includes("Git rejects it: ")).toBe(isAhead);
  expect(box.run("git push").code).toBe(Number(isAhead));
});

test("a group of remotes is one exactly where Git takes it for one", () => {
  const box = new Sandbox().clone();
  box.sh(`
    git init -q --bare ~/b.git
    git remote add b ~/b.git
    git config remotes.all 'origin b'
    git config push.default current`);
  box.commit();
  const { code, group = [] } = box.json("whereto all");
  const { stdout, code: real } = box.run("git push --porcelain all");
  expect([code === 0, group.map(({ urls }) => `To ${urls[0]}`)]).toEqual([real === 0, stdout.match(/^To .*/gm) ?? []]);
});

test("a remote's path is shown as it is written, whether or not it is there", () => {
  const box = underWork(`
    git config --global push.default upstream
    git checkout -qb br-x origin/dev
    git commit -q --allow-empty -m x
    git remote set-url origin /srv/git/app.git`);
  expect(said(box, "gitguard whereto")).toContain("br-x -> origin/dev   /srv/git/app.git   blocked by the guard");
});
