import { describe, expect, test } from "vitest";
import { said, tryRemedies } from "#support/remedies.ts";
import { needsGit, offered, Sandbox } from "#support/sandbox.ts";
import { COMMIT, underWork } from "#support/scenes.ts";

function guarded(script) {
  const box = new Sandbox().clone();
  box.prepare("gitguard install-hook").prepare(script);
  return box;
}

const ON_TOPIC = `git checkout -qb x origin/dev 2>/dev/null; ${COMMIT} x`;
const FORK =
  "git remote rename origin upstream; git clone -q --bare ~/origin.git ~/fork.git; git remote add origin ~/fork.git; git fetch -q origin";

describe("the messages", () => {
  test("a branch to another name", () => {
    expect(
      tryRemedies(guarded(`git config push.default upstream; ${ON_TOPIC}`), "git push", "push blocked"),
    ).toMatchInlineSnapshot(`
      "gitguard: push blocked: x would update origin/dev (1 commit)
        x tracks origin/dev, and push.default is "upstream" (~/work/r/.git/config:15).

        Push it under its own name:  git push -u origin x:x
        Allow it once:               git -c gitguard.skip=true push origin x:dev
        Always allow this pair:      gitguard allow x origin/dev"
    `);
  });

  test("a renamed branch with its old upstream", () => {
    const box = guarded(`git config push.default upstream; git checkout -q dev; ${COMMIT} x; git branch -m new`);
    expect(tryRemedies(box, "git push", "push blocked")).toMatchInlineSnapshot(`
      "gitguard: push blocked: new would update origin/dev (1 commit)
        new tracks origin/dev, and push.default is "upstream" (~/work/r/.git/config:15).
        It was renamed, and Git kept the old upstream.

        Push it under its own name:  git push -u origin new:new
        Fix the upstream only:       git branch --unset-upstream new
        Allow it once:               git -c gitguard.skip=true push origin new:dev
        Always allow this pair:      gitguard allow new origin/dev"
    `);
  });

  test("a bare commit to a protected branch", () => {
    expect(
      tryRemedies(guarded(`git checkout -q --detach; ${COMMIT} x`), "git push origin HEAD:main", "push blocked"),
    ).toMatchInlineSnapshot(`
      "gitguard: push blocked: HEAD would update origin/main (1 commit)
        main is protected, and this commit is not on your own main.

        Push it to a new branch:              git push origin <hash>:refs/heads/topic-<hash>
        Allow it once:                        git -c gitguard.skip=true push origin HEAD:main
        Always allow commits from no branch:  gitguard allow HEAD origin/main"
    `);
  });

  test("strictUpstream", () => {
    expect(
      tryRemedies(guarded(`git config gitguard.strictUpstream true; ${ON_TOPIC}`), "git push origin x", "push blocked"),
    ).toMatchInlineSnapshot(`
      "gitguard: push blocked: x would create origin/x (1 commit)
        x still tracks origin/dev, and gitguard.strictUpstream is on.

        Push it with its own upstream:  git -c gitguard.strictUpstream=false push -u origin x:x
        Allow it once:                  git -c gitguard.skip=true push origin x:x
        Always allow this pair:         gitguard allow x origin/dev"
    `);
  });

  test("a new branch that tracks another", () => {
    const recheck = "gitguard tracking";
    const box = guarded(":");
    const gone = () => expect(box.findingIds("tracking")).toEqual([]);
    const after = { "Stop tracking it": gone, "Keep it, on purpose": gone };
    box.sh("git config branch.autoSetupMerge false");
    expect(
      tryRemedies(box, "git checkout -qb x --track origin/dev", "tracks origin/dev", { recheck, after }),
    ).toMatchInlineSnapshot(`
      "gitguard: warning: the new branch x tracks origin/dev
        Stop tracking it:     git branch --unset-upstream x
        Keep it, on purpose:  gitguard allow x origin/dev"
    `);
  });

  test("a push under its own name that leaves the upstream", () => {
    expect(said(guarded(ON_TOPIC), "git push -q origin x")).toMatchInlineSnapshot(
      `"gitguard: note: x tracks origin/dev until it is pushed with -u."`,
    );
  });

  test("a push past the fork", () => {
    const box = guarded(
      `${FORK}; git config push.default current; git checkout -qb x upstream/main 2>/dev/null; ${COMMIT} x`,
    );
    const after = {
      "If that is your fork, push there from now on": () => expect(box.json("whereto").remote).toBe("origin"),
    };
    expect(tryRemedies(box, "git push -q", "not to origin", { after })).toMatchInlineSnapshot(`
      "gitguard: note: x goes to upstream, not to origin.
        If that is your fork, push there from now on:  git config --local remote.pushDefault origin"
    `);
  });
});

describe("gitguard.noDirectPush", () => {
  test("blocks, and moves the commits to a new branch", () => {
    const box = guarded(`git config gitguard.noDirectPush main; ${COMMIT} mine; echo dirty > file`);
    const moved = () =>
      expect(box.sh("git rev-parse main; git log -1 --format=%s @{upstream}")).toBe(`${box.remoteRefs().main}\nmine`);
    expect(
      tryRemedies(box, "git push", "push blocked", { after: { "Move the commits to a new branch": moved } }),
    ).toMatchInlineSnapshot(`
      "gitguard: push blocked: main would update origin/main (1 commit)
        main takes no direct push: gitguard.noDirectPush (~/work/r/.git/config:15).

        Move the commits to a new branch:  git switch --no-track -c topic-<hash> && git branch -f main <hash> && git push -u origin topic-<hash>:topic-<hash>
        Allow it once:                     git -c gitguard.skip=true push origin main:main
        Always allow direct pushes:        gitguard protect main --against push --remove"
    `);
  });

  test.for(["git checkout -qb other", "git checkout -qb other; git worktree add -q ~/wt main"])(
    "also after `%s`",
    (script) => {
      const box = guarded(`git config gitguard.noDirectPush 'ma*'; ${COMMIT} mine; ${script}`);
      expect(tryRemedies(box, "git push origin main", "takes no direct push")).toContain("branch -f main");
    },
  );

  test("costs other branches no Node", () => {
    const box = guarded(`git config gitguard.noDirectPush main; git checkout -qb main-fix; ${COMMIT} x`);
    expect(box.nodeStarts("git push -q origin main-fix")).toMatchObject({ code: 0, starts: 0 });
  });
});

describe("a remote that has renamed master to main", () => {
  function oldClone(script = ":") {
    const box = new Sandbox().clone();
    box.sh(`
      git -C ~/origin.git branch -m main master
      cd
      rm -rf work/r
      git clone -q origin.git work/r
      git -C origin.git branch -m master main
      cd work/r
      gitguard install-hook
      ${COMMIT} mine
      ${script}`);
    return box;
  }

  test("before any fetch, the push is blocked, and the remedy leads to the new name", () => {
    expect(tryRemedies(oldClone(), "git push", "push blocked")).toMatchInlineSnapshot(`
      "gitguard: push blocked: master would create origin/master (1 commit)
        origin no longer has master. Its default branch is now main.

        Rename yours too:        git fetch --no-prune origin && git branch -m master main && git branch -u origin/main main && git remote set-head origin main
        Allow it once:           git -c gitguard.skip=true push origin master:master
        Stop protecting master:  gitguard protect master --remove"
    `);
  });

  test.for([
    ["git fetch -q --prune", "git push"],
    ["git fetch -q --prune; git branch -u origin/main; git config push.default upstream", "git push"],
  ])("after `%s`, no remedy but the skip creates master again", ([script, push]) => {
    const box = oldClone(script);
    const renamed = () => expect(box.sh("git push -q; git ls-remote --heads origin | grep -c master || :")).toBe("0");
    const text = tryRemedies(box, push, "push blocked", { after: { "Rename yours too": renamed } });
    expect(text.replace(/.*gitguard\.skip.*/, "")).not.toContain("master:master");
  });

  test("doctor reports it", () => {
    expect(tryRemedies(oldClone("git fetch -q"), "gitguard doctor", "branch-renamed")).toMatchInlineSnapshot(`
      "Ada Park <home@example.com>

      warning  branch-renamed  ~/work/r/.git/config:11
        origin has renamed master to main, and a push of your master would create it again.
        Rename yours too:  git branch -m master main && git branch -u origin/main main && git remote set-head origin main

      1 problem. To fix it:  gitguard doctor --fix"
    `);
  });

  test("the repair keeps the reflog, and is undone", () => {
    const box = oldClone("git fetch -q --prune");
    const config = box.read("work/r/.git/config");
    expect(
      box.sh(`
        gitguard doctor --fix --yes >/dev/null
        git rev-parse --abbrev-ref HEAD @{u}
        git log -g --format=%gs main | grep -c commit`),
    ).toBe("main\norigin/main\n1");
    expect(box.sh("gitguard undo >/dev/null; git branch --format='%(refname:short)'")).toBe("master");
    expect(box.read("work/r/.git/config")).toBe(config);
  });
});

describe("a remote that another profile claims", () => {
  function twoOwners(context) {
    needsGit(context, "hasconfig");
    return underWork(`
      ${COMMIT} secret
      git push -q
      git init -q --bare ~/mine.git
      git config --global url.$HOME/.insteadOf git@h.example:me/
      gitguard profile add home --remote h.example/me --email home@example.com`);
  }

  test("takes no work commits until a profile is pinned", (context) => {
    const box = twoOwners(context);
    box.sh("git remote add mine git@h.example:me/mine.git");
    expect(tryRemedies(box, "git push mine main", "push blocked")).toMatchInlineSnapshot(`
      "gitguard: push blocked: 1 commit of the profile work would go to mine, which the profile home claims
        <hash> secret
        If they belong there, pin this repository to say whose it is, and push again.

        Pin the profile work:  gitguard profile use work
        Pin the profile home:  gitguard profile use home"
    `);
    expect(tryRemedies(box, "gitguard doctor", "profile-conflict")).toMatchInlineSnapshot(`
      "Ada Park <home@example.com>  (profile home)

      warning  profile-conflict
        This repository belongs to the profiles work (by its folder) and home (by the remote mine). Commits get the email of home.
        Pin the profile work:  gitguard profile use work
        Pin the profile home:  gitguard profile use home

      1 problem."
    `);
  });

  test("nor by its URL", (context) => {
    expect(twoOwners(context).run("git push git@h.example:me/mine.git main").stderr).toContain(
      "which the profile home claims",
    );
  });
});

describe("a mirror push that would delete a protected branch", () => {
  const WITHOUT_MAIN =
    "git -C ~/origin.git config receive.denyDeleteCurrent ignore; git checkout -q dev; git branch -qD main";

  test("is blocked when the remote is set to mirror", () => {
    expect(
      tryRemedies(guarded(`${WITHOUT_MAIN}; git config remote.origin.mirror true`), "git push", "push blocked"),
    ).toMatchInlineSnapshot(`
      "gitguard: push blocked: this would delete origin/main
        main is protected, and a mirror push deletes every branch that you do not have.
        If it is gone there already, "git fetch --prune" ends this block.

        Keep it:               git branch main <hash>
        Delete it, once:       git -c remote.origin.mirror=false -c gitguard.skip=true push --force-with-lease=main:<hash> origin :main
                               This discards the branch origin/main.
        Stop protecting main:  gitguard protect main --remove"
    `);
  });

  test("is blocked under --mirror", () => {
    expect(tryRemedies(guarded(WITHOUT_MAIN), "git push --mirror", "this would delete origin/main")).toContain(
      "Keep it",
    );
  });
});

test.for([
  [
    `${FORK}; git checkout -q --detach; ${COMMIT} new; git update-ref refs/remotes/upstream/main HEAD`,
    "origin upstream/main:main",
  ],
  [":", "origin main:synced/main"],
  [`git symbolic-ref refs/heads/master refs/heads/main; ${COMMIT} x`, "origin master"],
  [
    `gitguard allow '**' origin/main; git checkout -q --detach; ${COMMIT} split`,
    "origin $(git rev-parse HEAD):refs/heads/main",
  ],
  [`git checkout -qb x; ${COMMIT} x`, "origin x:dev --no-verify"],
])("after `%s`, `git push %s` passes in silence", ([script, args]) => {
  expect(guarded(script).run(`git push -q ${args}`)).toMatchObject({ code: 0, stderr: "" });
});

test.for([
  [
    "git config gitguard.protect 'release**'; git push -q origin main:refs/heads/release/1.0 --no-verify",
    "origin :release/1.0",
  ],
  [
    `git remote set-head origin dev; git config url.$HOME/.insteadOf short:; git checkout -q dev; git commit -q --amend --allow-empty -m new`,
    "-f short:origin.git dev",
  ],
  [
    `git remote set-head origin dev; git config url.$HOME/.pushInsteadOf short:; git checkout -q dev; git commit -q --amend --allow-empty -m new`,
    "-f short:origin.git dev",
  ],
  [`git config gitguard.strictUpstream true; ${ON_TOPIC}; git config --add branch.x.merge refs/heads/x`, "origin x"],
  ["git commit -q --amend --allow-empty -m new; git replace --graft HEAD origin/main", "-f"],
  [`git config gitguard.skip true; ${ON_TOPIC}`, "origin x:dev"],
])("after `%s`, `git push %s` is blocked", ([script, args]) => {
  expect(guarded(script).run(`git push ${args}`)).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^gitguard: push blocked(?!.*fatal)/s),
  });
});

test("a push with -u that is allowed once still sets the upstream", () => {
  const box = guarded(`git checkout -qb x; ${COMMIT} x`);
  box.sh(offered(box.run("git push -u origin x:dev").stderr, "Allow it once"));
  expect(box.sh("git rev-parse --abbrev-ref @{u}")).toBe("origin/dev");
});

test("a block names the other refs that it stopped", () => {
  const box = guarded(`git branch g; git tag v1; git checkout -qb x; ${COMMIT} x`);
  expect(said(box, "git push origin g x:dev v1")).toContain(
    "nothing went to origin/g and refs/tags/v1 on origin either.",
  );
  expect(said(box, "git push origin x:dev")).not.toContain("nothing went");
});

test("in a fork, a branch that tracks the project is not sent there unawares", () => {
  const box = guarded(`${FORK}; git checkout -qb x upstream/main 2>/dev/null; ${COMMIT} x`);
  expect(said(box, "git -c push.default=upstream push")).toContain("not for origin, which may be your fork");
  box.sh(offered(box.run("gitguard whereto").stdout, "If origin is your fork, push it there"));
  expect(box.remoteRefs("~/fork.git")).toHaveProperty("x");
  expect(box.remoteRefs()).not.toHaveProperty("x");
});

test("git -c gitguard.skip=true skips once, and starts no Node", () => {
  expect(guarded(ON_TOPIC).nodeStarts("git -c gitguard.skip=true push -q origin x:dev")).toMatchObject({
    code: 0,
    starts: 0,
  });
});
