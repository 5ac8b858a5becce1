import { describe, expect, test } from "vitest";
import { said, tryRemedies } from "#support/remedies.ts";
import { needsGit } from "#support/sandbox.ts";
import { AS_HOME, COLLEAGUE_PUSHES, COMMIT, underWork, WORK, WRONG } from "#support/scenes.ts";
import { terminal } from "#support/terminal.ts";

const FIX = "gitguard audit --fix --yes";

/** On the new branch f, with one wrong commit. */
const onBranch = (steps = ":", flags = "") => underWork(`git checkout -qb f; ${WRONG} wrong`, flags).prepare(steps);

const emailAfter = (box, command) => box.sh(`${command} >/dev/null || :; git log -1 --format=%ae`);

/** The server then answers as one that cannot negotiate. */
const asOldServer = (box) =>
  box.wrapGit(
    `case "$*" in *--negotiate-only*) echo 'warning: server does not support wait-for-done' >&2; exit 1 ;; esac`,
  );

describe("a commit is left alone that was pushed", () => {
  const BY_TAG = `git tag v1; ${AS_HOME} push -q origin v1; git tag -d v1`;
  const BY_ANOTHER_CLONE = "git clone -q . ~/other; git -C ~/other push -q ~/origin.git f:theirs";
  const BUILT_ON = `${BY_ANOTHER_CLONE}; cd ~/other; ${COMMIT} more; git push -q ~/origin.git f:theirs`;
  const PAST_A_STALE_REF = `git update-ref refs/remotes/origin/fix main; ${AS_HOME} push -q origin f:fix/login 2>&1`;

  describe.for([
    ["a server that negotiates", (box) => box],
    ["one that only lists its refs", asOldServer],
  ])("to %s", ([, serve]) => {
    test.for([
      ["only by a tag", BY_TAG],
      ["by another clone", BY_ANOTHER_CLONE],
      ["by another clone, and built on", BUILT_ON],
      ["past a stale remote-tracking ref", PAST_A_STALE_REF],
      [
        "to a push URL",
        `git clone -q --bare --no-local -b main --single-branch . ~/b.git; git config remote.origin.pushurl ~/b.git; ${AS_HOME} push -q ~/b.git f`,
      ],
    ])("%s", ([, steps]) => {
      expect(emailAfter(serve(onBranch(steps)), FIX)).toBe("home@example.com");
    });
  });

  test("to a branch that was deleted and pruned, in a copy of the clone", (context) => {
    needsGit(context, "negotiateOnly");
    const box = onBranch(`${AS_HOME} push -q origin f
      git -C ~/origin.git branch -qD f
      git fetch -q --prune
      cp -r ~/work/r ~/work/copy`).cd("work/copy");
    expect(tryRemedies(box, FIX, "cannot tell whether")).toMatchInlineSnapshot(`
      "<hash>  pushed?   home@example.com  wrong
      <hash>  pushed    home@example.com  first

      Checked 2 commits. The right email here is work@example.com, by the profile work.
        home@example.com: 2 commits, 1 already pushed, 1 perhaps pushed

      To show pushed commits under the right email, add this to .mailmap. That publishes the old email again:
        Ada Park <work@example.com> <home@example.com>

      Those marked "pushed?" are not rewritten, because gitguard cannot tell whether they were pushed:
        origin has them, though on no branch or tag that is known here. A push that it refused can leave them there too.

        See what they are:         gitguard audit --fix --assume-unpushed --dry-run
        If you never pushed them:  gitguard audit --fix --assume-unpushed
                                   This discards their old hashes, which others may have built on."
    `);
  });

  test("and then forced away, beside a ref that Git cannot read", () => {
    const box = onBranch(`${AS_HOME} push -q origin f; ${AS_HOME} push -qf origin main:f; : >.git/refs/heads/broken`);
    expect(box.json("audit").commits[0].standing).toBe("published");
    expect(emailAfter(box, `${FIX} --offline`)).toBe("home@example.com");
  });

  test("from another terminal, while the question was open", async (context) => {
    const box = onBranch();
    const { waitFor, type } = terminal(context, box, "gitguard audit --fix");
    await waitFor("Rewrite them?");
    box.sh(`${AS_HOME} push -q ~/origin.git f`);
    type("y Enter");
    await waitFor("may have been pushed while the question was open");
    expect(box.sh("git log -1 --format=%ae")).toBe("home@example.com");
  });
});

describe("a commit that was never pushed is fixed", () => {
  test.for([
    ["after git gc", "git fetch -q; git gc -q"],
    [
      "under fetch.prune, after a colleague's new branch",
      "git config fetch.prune true; git -C ~/origin.git branch new main; git fetch -q",
    ],
    ["under a tag", "git tag v1"],
    ["beside a remote that takes no pushes", "git remote add up ~/origin.git; git config remote.up.pushurl no_push"],
  ])("%s", ([, steps]) => {
    expect(emailAfter(onBranch(steps), FIX)).toBe(WORK);
  });

  test("with reftable, after any branch was merged and pruned", (context) => {
    needsGit(context, "reftable");
    const merged = "git branch old main; git push -qu origin old; git -C ~/origin.git branch -qD old; git fetch -qp";
    expect(emailAfter(onBranch(merged, "--ref-format=reftable"), FIX)).toBe(WORK);
  });

  test("after a pre-receive hook has refused it", (context) => {
    needsGit(context, "negotiateOnly");
    const box = onBranch().write("origin.git/hooks/pre-receive", "#!/bin/sh\nexit 1\n", 0o755);
    box.run(`${AS_HOME} push -u origin f`);
    expect(emailAfter(box, FIX)).toBe(WORK);
  });

  test("below 300 others", () => {
    const box = onBranch(
      `for i in $(seq 300); do git update-ref HEAD $(git commit-tree -m $i -p HEAD HEAD^{tree}); done`,
    );
    expect(box.sh(`${FIX} >/dev/null; git log -1 --format=%ae HEAD~300`)).toBe(WORK);
  });

  test("after the fetch that is offered, where the server only lists its refs", () => {
    const box = asOldServer(onBranch(COLLEAGUE_PUSHES));
    const isFixed = () => expect(box.sh("git log -1 --format=%ae")).toBe(WORK);
    tryRemedies(box, FIX, "can only list its branches", { after: { "Fetch, and try again": isFixed } });
  });
});

test("asking writes nothing to the clone", (context) => {
  needsGit(context, "negotiateOnly");
  const box = onBranch(`${COLLEAGUE_PUSHES}; git config fetch.prune true`);
  const before = box.snapshot("work");
  expect(box.sh("gitguard audit --fix --dry-run")).toContain("1 unpushed commit will get");
  expect(box.snapshot("work")).toEqual(before);
});

test.for(["audit", "doctor", "scan", "audit --fix --yes --offline"])("`%s` asks no remote", (command) => {
  const box = onBranch("git config remote.origin.uploadpack 'touch ~/asked; git-upload-pack'");
  box.run(`gitguard ${command}`);
  expect(box.exists("asked")).toBe(false);
  box.run(FIX);
  expect(box.exists("asked")).toBe(true);
});

describe("without an answer", () => {
  test("a branch that has a remote-tracking ref is fixed, and the rule is named", () => {
    const box = underWork(`${WRONG} wrong; mv ~/origin.git ~/away`);
    expect(said(box, FIX)).toMatch(/The offline rule was used: .*\n {2}origin could not be asked: .*Rewrote 1 commit/s);
  });

  test("any other takes the user's word", () => {
    const box = onBranch();
    expect(box.json("audit --fix --yes --offline")).toMatchObject({ code: 1, usedOfflineRule: true });
    expect(tryRemedies(box, `${FIX} --offline`, "cannot tell whether")).toMatchInlineSnapshot(`
      "<hash>  pushed?   home@example.com  wrong
      <hash>  pushed    home@example.com  first

      Checked 2 commits. The right email here is work@example.com, by the profile work.
        home@example.com: 2 commits, 1 already pushed, 1 perhaps pushed

      To show pushed commits under the right email, add this to .mailmap. That publishes the old email again:
        Ada Park <work@example.com> <home@example.com>

      The offline rule was used: a commit counts as unpushed only if no tag holds it, and every branch that it has been on has a remote-tracking ref that never held it.
        No remote was asked.

      Those marked "pushed?" are not rewritten, because gitguard cannot tell whether they were pushed:
        f has no remote-tracking ref.

        Ask the remotes:           gitguard audit --fix
        If you never pushed them:  gitguard audit --fix --offline --assume-unpushed
                                   This discards their old hashes, which others may have built on."
    `);
  });

  test("a reflog that cannot be read is no proof", () => {
    const box = underWork(`${WRONG} wrong; echo garbage >>.git/logs/refs/remotes/origin/main`);
    expect(box.json("audit").commits[0].standing).toBe("unknown");
  });

  test("a server that says nothing is given up on, with progress meanwhile", async (context) => {
    const box = onBranch("git config remote.origin.uploadpack 'exec sleep 30; :'");
    const { waitFor } = terminal(context, box, `${FIX} </dev/null`);
    await waitFor("Asking origin what was pushed…");
    await waitFor("origin could not be asked: no answer in 15 seconds");
  });
});
