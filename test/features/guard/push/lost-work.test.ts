import { describe, expect, test } from "vitest";
import { offersIn, said, tryRemedies } from "#support/remedies.ts";
import { needsGit, needsTool } from "#support/sandbox.ts";
import { AS_HOME, COLLEAGUE_PUSHES, COMMIT, underWork, WORK, WRONG } from "#support/scenes.ts";

const SECRET_PUSHED = `echo key > .env; echo a > a; git add .; git commit -qm oops; git push -q; git rm -q .env; git commit -q --amend -m oops`;

describe("a protected branch that has other commits", () => {
  test("a colleague's unfetched commit is never offered for overwriting", () => {
    const box = underWork(`${COLLEAGUE_PUSHES}; ${COMMIT} mine`);
    expect(tryRemedies(box, "git push -f", "push blocked")).toMatchInlineSnapshot(`
      "gitguard: push blocked: main would rewrite the history of origin/main (1 commit)
        main is protected, and has commits that this push lacks.
        It has commits that you have not fetched. This would discard them.

        See those commits:  git fetch $HOME/origin.git refs/heads/main && git log <hash>..FETCH_HEAD
        Always allow that:  gitguard protect main --remove && git config --local --add gitguard.allowOverwrite main
                            This discards what others have done on main, on any remote, each time."
    `);
  });

  test("one that was fetched is shown, and overwriting it is offered last, with a lease on its hash", () => {
    const box = underWork(`
      ${COLLEAGUE_PUSHES}
      ${COMMIT} mine
      git fetch -q`);
    for (const push of [
      "git push -f",
      "git push -f origin HEAD~0:main",
      "git checkout -qb x; git push -f origin x:main",
    ]) {
      const { stderr } = box.run(push);
      expect(stderr).toContain("Sam: theirs");
      expect(offersIn(stderr).at(-2).paste).toContain(`--force-with-lease=main:${box.remoteRefs().main.slice(0, 12)}`);
    }
  });

  test("after the user's own amend, no pull is offered, and the overwrite comes last", () => {
    expect(tryRemedies(underWork(SECRET_PUSHED), "git push --force-with-lease", "push blocked")).toMatchInlineSnapshot(`
      "gitguard: push blocked: main would rewrite the history of origin/main (1 commit, dropping 1)
        main is protected, and has commits that this push lacks.
        You rewrote commits that were already pushed. A pull would bring the old ones back.

        See those commits:        git log <hash>..<hash>
        Push it to a new branch:  git push origin <hash>:refs/heads/topic-<hash>
        Overwrite it, once:       git -c gitguard.skip=true push --force-with-lease=main:<hash> origin main:main
                                  This discards 1 commit from origin/main.
        Stop protecting main:     gitguard protect main --remove"
    `);
  });

  test("with both an amend and a colleague's commit, neither is offered", () => {
    expect(tryRemedies(underWork(`${SECRET_PUSHED}; ${COLLEAGUE_PUSHES}`), "git push -f", "push blocked")).not.toMatch(
      /git pull|--force/,
    );
  });

  test.for([
    ["an expired reflog", `${SECRET_PUSHED}; git reflog expire --expire=now --all`],
    ["an orphan squash", `${SECRET_PUSHED}; git checkout -q --orphan new; git commit -qm all; git branch -M main`],
    [
      "a reset that --fork-point would follow",
      `${COMMIT} mine; git push -q; git push -qf --no-verify origin HEAD~1:main; ${COLLEAGUE_PUSHES}`,
    ],
  ])("after %s, no pull, rebase, merge or reset is offered", ([, script]) => {
    const box = underWork(`
      ${script}
      echo .env > .git/info/exclude
      echo mine > .env`);
    expect(tryRemedies(box, "git push -f origin main", "push blocked")).not.toMatch(/git (pull|rebase|merge|reset)/);
  });

  test("a deletion says what it discards", () => {
    const box = underWork("git -C ~/origin.git config receive.denyDeleteCurrent ignore");
    expect(tryRemedies(box, "git push origin :main", "push blocked")).toMatchInlineSnapshot(`
      "gitguard: push blocked: this would delete origin/main
        main is protected.

        See those commits:     git log <hash>
        Delete it, once:       git -c gitguard.skip=true push --force-with-lease=main:<hash> origin :main
                               This discards the branch origin/main.
        Stop protecting main:  gitguard protect main --remove"
    `);
  });
});

describe("what was typed", () => {
  const onX = () =>
    underWork(`
    git checkout -qb x
    ${COMMIT} x
    ${COMMIT} held`);
  const pushesIn = ({ stderr }) => offersIn(stderr).flatMap(({ paste }) => (paste.includes(" push ") ? [paste] : []));

  /** Preloaded, it makes these paths unreadable to gitguard. */
  function hiding(box, pattern) {
    const script = `const fs = require("fs"), { openSync, statSync } = fs;
      const hide = (call) => (path, ...rest) => call(${pattern}.test(path) ? "/nowhere" : path, ...rest);
      Object.assign(fs, { openSync: hide(openSync), statSync: hide(statSync) });`;
    return { env: { NODE_OPTIONS: `--require ${box.write("../hide.cjs", script).path("../hide.cjs")}` } };
  }

  test.for(["-n", "--dry", "-qn", "--dr", "--no-dry-run -n"])("after %s, the remedies are dry runs", (flag) => {
    const box = onX();
    const before = box.remoteRefs();
    const pushes = pushesIn(box.run(`git push ${flag} origin x:dev`));
    expect(pushes).toHaveLength(2);
    for (const push of pushes) box.sh(push);
    expect(box.remoteRefs()).toEqual(before);
  });

  test("a push option is no flag", () => {
    const box = onX();
    box.sh("git -C ~/origin.git config receive.advertisePushOptions true");
    expect(pushesIn(box.run("git push -o -n origin x:dev"))[0]).toBe("git push --push-option=-n -u origin x:x");
  });

  test("no push is offered that would have to repeat a secret", () => {
    const { stderr } = onX().run("git -c url.https://me:hunter2@h.invalid/.insteadOf=h: push origin x:dev");
    expect(stderr).toContain("push blocked");
    expect([pushesIn({ stderr }), stderr.includes("hunter2")]).toEqual([[], false]);
  });

  test("without /proc, ps tells the flags", (context) => {
    needsTool(context, "ps");
    const box = onX().cd(".");
    expect(pushesIn(box.run("git -C work/r push --dry origin x:dev", hiding(box, /^\/proc\//)))[0]).toBe(
      "git -C ~/work/r push --dry-run -u origin x:x",
    );
  });

  test("without either, the label says that the command really pushes", () => {
    const box = onX();
    const { stderr } = box.run("git push -n origin x:dev", hiding(box, /^\/proc\/|\/ps$/));
    expect(offersIn(stderr).map(({ label }) => label)).toEqual([
      "Push it under its own name (really pushes)",
      "Allow it once (really pushes)",
      "Always allow this pair",
      "Always allow names that you type",
    ]);
  });

  test("a backup of main comes first, and main is not offered", () => {
    expect(
      tryRemedies(underWork(`${COMMIT} wip`), "git push origin main:wip-backup", "push blocked"),
    ).toMatchInlineSnapshot(`
      "gitguard: push blocked: main would create origin/wip-backup (1 commit)
        The push names wip-backup as its target, but the branch is main.

        Allow it once:                     git -c gitguard.allow=main:origin/wip-backup push origin main:wip-backup
        Always allow this pair:            gitguard allow main origin/wip-backup
        Always allow creating one:         git config --local gitguard.allowNewBranch true
        Always allow names that you type:  gitguard allow --typed"
    `);
  });

  test("a commit that was held back stays back", () => {
    expect(tryRemedies(onX(), "git push origin HEAD~1:dev", "push blocked")).toMatchInlineSnapshot(`
      "gitguard: push blocked: x would update origin/dev (1 commit)
        The push names dev as its target, but the branch is x.

        Push it under its own name:        git push origin <hash>:refs/heads/x
        Allow it once:                     git -c gitguard.skip=true push origin 'HEAD~1:dev'
        Always allow this pair:            gitguard allow x origin/dev
        Always allow names that you type:  gitguard allow --typed"
    `);
  });

  test("a remedy to another branch moves none in a submodule", () => {
    expect(pushesIn(onX().run("git push --recurse-submodules=on-demand origin x:dev"))[0]).toContain(
      "--recurse-submodules=check -u",
    );
  });

  test("an atomic push is not taken apart", () => {
    expect(pushesIn(onX().run("git push --atomic origin x:dev x:other"))).toEqual([]);
  });

  test("allowing a pair also lifts the rule that would block it next", () => {
    const { stderr } = onX().run("git config gitguard.noDirectPush dev; git push origin x:dev");
    expect(offersIn(stderr).at(-1).paste).toBe(
      "gitguard allow x origin/dev && gitguard protect dev --against push --remove",
    );
  });

  test("while the commits have the wrong email too, no push is offered", () => {
    expect(pushesIn(underWork(`git checkout -qb x; ${WRONG} wrong`).run("git push origin x:dev"))).toEqual([]);
  });

  test("remedies reach a repository that was named with --git-dir", () => {
    const box = onX();
    box.sh("mv .git ~/work/dotfiles.git");
    const push = "git --git-dir=$HOME/work/dotfiles.git --work-tree=. push origin x:dev";
    expect(tryRemedies(box, push, "push blocked")).toContain(
      "git -C ~/work/r --git-dir ~/work/dotfiles.git --work-tree . push -u origin x:x",
    );
  });
});

test("remedies run from where `git -C` was typed", () => {
  const box = underWork(`git checkout -qb x; ${COMMIT} x`).cd(".");
  expect(tryRemedies(box, "git -C work/r push origin x:dev", "push blocked")).toContain(
    "git -C ~/work/r push -u origin x:x",
  );
});

describe("a wrong commit", () => {
  test("on the current branch", () => {
    expect(tryRemedies(underWork(`${WRONG} wrong`), "git push", "push blocked")).toMatchInlineSnapshot(`
      "gitguard: push blocked: 1 commit by home@example.com, but the profile work expects work@example.com
        <hash> wrong
        To let it through once, start it with: git -c gitguard.skip=true push

        Fix the email:         gitguard audit --fix
        Allow any email here:  git config --local gitguard.checkIdentity false"
    `);
  });

  test("on a branch that another worktree has checked out", () => {
    const box = underWork(`
      git worktree add -q -b x ~/wt
      cd ~/wt
      ${WRONG} wrong`);
    expect(tryRemedies(box, "git push origin x", "push blocked")).toContain("gitguard -C ~/wt audit --fix");
  });

  test("on another branch, with changes in the work tree that a switch would trip over", () => {
    const box = underWork(`
      git checkout -qb x
      echo 1 > f
      git add f
      ${WRONG} wrong
      git checkout -q main
      echo 2 > f`);
    expect(tryRemedies(box, "git push origin x", "push blocked")).toContain("gitguard audit --fix --ref x");
  });

  test("on a detached HEAD", () => {
    const box = underWork(`git checkout -q --detach; ${WRONG} wrong`);
    const after = { "Fix the email": () => box.sh("git push -q origin $(git branch --list 'topic-*')") };
    expect(tryRemedies(box, "git push origin HEAD:refs/heads/new", "push blocked", { after })).toContain(
      "After the fix, push topic-",
    );
  });

  test("that only a tag still holds", () => {
    const box = underWork(`${WRONG} wrong; git tag -a v1 -m 'one\n\ntwo'; gitguard audit --fix --yes`);
    expect(tryRemedies(box, "git push origin main v1", "push blocked")).toMatchInlineSnapshot(`
      "gitguard: push blocked: 1 commit by home@example.com, but the profile work expects work@example.com
        <hash> wrong
        Held by refs/tags/v1.
        To let it through once, start it with: git -c gitguard.skip=true push

        Fix the email:         gitguard audit --fix --ref refs/tags/v1
        Allow any email here:  git config --local gitguard.checkIdentity false"
    `);
    box.sh("gitguard audit --fix --ref v1 --yes");
    expect(box.sh("git rev-parse v1^{}; git tag -l --format='%(contents)' v1")).toBe(
      `${box.sh("git rev-parse main")}\none\n\ntwo`,
    );
  });

  test("that only our backup still holds, under --mirror", () => {
    const box = underWork(`
      ${WRONG} wrong
      git branch dev origin/dev
      gitguard audit --fix --yes`);
    box.sh("git config gitguard.allowOverwrite '**'");
    expect(tryRemedies(box, "git push --mirror", "push blocked")).toMatchInlineSnapshot(`
      "gitguard: push blocked: 1 commit by home@example.com, but the profile work expects work@example.com
        <hash> wrong
        Held by refs/gitguard/backup/<hash>.
        To let it through once, start it with: git -c gitguard.skip=true push

        See what only those hold:  git log refs/gitguard/backup/<hash> --not --branches --remotes
        Allow any email here:      git config --local gitguard.checkIdentity false
        Delete the backup:         git update-ref -d refs/gitguard/backup/<hash>
                                   This discards the commits as they were before the rewrite."
    `);
  });

  const BUMPED = `git clone -q --bare ~/origin.git ~/lib.git; git -c protocol.file.allow=always submodule -q add ~/lib.git mod
    ${COMMIT} module; git push -q; (cd mod; gitguard install-hook; ${WRONG} wrong); git commit -qam bump`;

  test("in a submodule, where an older commit of the superproject points at it, no rebase is offered", () => {
    const text = said(underWork(`${BUMPED}; ${COMMIT} later`), "gitguard -C mod audit --fix --yes");
    expect(text).toContain("<hash> should point at <hash>");
    expect(offersIn(text).map(({ label }) => label)).toEqual(["Bring it back"]);
  });

  test("in a submodule, whose superproject then has a stale pointer", () => {
    const box = underWork(BUMPED);
    const push = "git push -q --recurse-submodules=on-demand";
    expect(box.run(push).stderr).toContain("gitguard -C ~/work/r/mod audit --fix");
    const pushed = () =>
      expect(box.sh(`${push}; git -C ~/origin.git rev-parse main:mod`)).toBe(box.remoteRefs("~/lib.git").main);
    const after = { "Point it at the new one": pushed, "Bring it back": () => {} };
    expect(
      tryRemedies(box, "gitguard -C mod audit --fix --yes", "still points at the old commit", { after }),
    ).toContain("git -C ~/work/r commit");
  });

  test("that another remote has already is only remarked on", () => {
    const box = underWork(`
      git init -q --bare ~/backup.git
      git remote add backup ~/backup.git
      ${WRONG} wrong
      ${AS_HOME} push -q backup main`);
    expect(said(box, "git push -q origin main")).toMatchInlineSnapshot(
      `"gitguard: note: this sends 1 commit by home@example.com to origin. It is not blocked, because another remote has that history already."`,
    );
    expect(box.remoteRefs().main).toBe(box.sh("git rev-parse HEAD"));
  });
});

test("a tag by the wrong tagger is blocked, and made again", () => {
  const box = underWork(`${AS_HOME} tag -am release v1`);
  expect(tryRemedies(box, "git push origin v1", "push blocked")).toMatchInlineSnapshot(`
    "gitguard: push blocked: 1 tag by home@example.com, but the profile work expects work@example.com
      the tag v1
      To let it through once, start it with: git -c gitguard.skip=true push

      Fix the email:         gitguard audit --fix --ref refs/tags/v1
      Allow any email here:  git config --local gitguard.checkIdentity false"
  `);
  expect(box.json("audit").tags).toEqual([{ ref: "refs/tags/v1", tagger: "home@example.com" }]);
});

test("a signed tag is signed again", (context) => {
  needsGit(context, "sshSigning");
  const box = underWork(`
    ssh-keygen -q -t ed25519 -N '' -f ~/key
    gitguard profile edit work --signing-key ~/key
    ${AS_HOME} tag -sm release v1`);
  box.sh("gitguard audit --fix --ref v1 --yes; git tag -v v1");
  expect(box.sh("git tag -l --format='%(taggeremail) %(subject)'")).toBe(`<${WORK}> release`);
});

test("a tag that came with the clone is not the user's to make again", () => {
  const box = underWork(`
    ${AS_HOME} tag -am old v0
    ${AS_HOME} push -q origin v0
    git init -q --bare ~/new.git`);
  box.sh(`
    sleep 1
    git clone -q ~/origin.git ~/work/two
    cd ~/work/two
    gitguard install-hook
    git push -q ~/new.git v0`);
  expect(Object.keys(box.remoteRefs("~/new.git"))).toEqual(["refs/tags/v0"]);
});

test("an amend of a wrong commit is offered again with the new email, and with its changes", () => {
  const box = underWork(`
    echo 1 > f
    git add f
    ${WRONG} wrong
    echo 2 > f`);
  expect(said(box, "git commit -a --amend -m new")).toMatchInlineSnapshot(`
    "gitguard: commit blocked: it would be by home@example.com, but the profile work expects work@example.com
      The author comes from the commit being amended.
      To let it through once, start it with: git -c gitguard.skip=true commit

      Amend it with your email here:  git commit --reset-author -a --amend -m new
      Allow any email here:           git config --local gitguard.checkIdentity false"
  `);
  expect(
    box.sh(`
    git commit -q --reset-author -a --amend -m new
    git log -1 --format='%ae %s'
    git show HEAD:f`),
  ).toBe(`${WORK} new\n2`);
});
