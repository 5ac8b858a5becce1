import { describe, expect, test } from "vitest";
import { LASTING, offersIn, said, tryRemedies } from "#support/remedies.ts";
import { offered, Sandbox } from "#support/sandbox.ts";
import { COLLEAGUE_PUSHES, COMMIT, underWork, WRONG } from "#support/scenes.ts";

const samPushesTo = (branch) => COLLEAGUE_PUSHES.replace("heads/main", `heads/${branch}`).replace("-p main", "-p f");
const AMEND = `${COMMIT} amended --amend`;
const SILENT = { code: 0, stdout: "", stderr: "" };

/** On the pushed branch f. */
function onFeature(script = ":") {
  const box = new Sandbox().clone();
  box
    .prepare(`
    gitguard install-hook
    git checkout -qb f
    ${COMMIT} mine
    git push -qu origin f`)
    .prepare(script);
  return box;
}

describe("a colleague's commit that I never had", () => {
  test.for([
    ["git push --force", ":"],
    ["git push origin +f", ":"],
    ["git push origin +HEAD:f", "git fetch -q; git checkout -q --detach"],
    ["git push --force-with-lease", "git fetch -q"],
    ["git push", "git config remote.origin.push '+refs/heads/*:refs/heads/*'"],
    ["git yolo", "git config alias.yolo 'push -f'"],
    ["git push -f ~/origin.git f", ":"],
  ])("is not erased by %s", ([command, script]) => {
    const box = onFeature(`
      ${samPushesTo("f")}
      ${AMEND}
      ${script}`);
    const before = box.remoteRefs();
    expect(box.run(command).stderr).toContain("would overwrite origin/f");
    expect(box.remoteRefs()).toEqual(before);
  });

  test("is shown with its author, once it is fetched", () => {
    const box = onFeature(`${samPushesTo("f")}; ${AMEND}`);
    expect(tryRemedies(box, "git push -f", "push blocked")).toMatchInlineSnapshot(`
      "gitguard: push blocked: f would overwrite origin/f
        It has commits that you have not fetched. This would discard them.

        See those commits:  git fetch $HOME/origin.git refs/heads/f && git log <hash>..FETCH_HEAD
        Always allow that:  git config --local --add gitguard.allowOverwrite f
                            This discards what others have done on f, on any remote, each time."
    `);
    box.sh("git fetch -q");
    const after = { "Keep it, then push again": () => expect(box.sh("git log -1 --format=%an")).toBe("Sam") };
    expect(tryRemedies(box, "git push --force-with-lease", "push blocked", { after })).toMatchInlineSnapshot(`
      "gitguard: push blocked: f would overwrite origin/f
        That discards 1 commit that you never had on your f:
        <hash> Sam: theirs

        Keep it, then push again:  git cherry-pick --allow-empty <hash>
        See those commits:         git log <hash>..<hash>
        Push it to a new branch:   git push origin <hash>:refs/heads/topic-<hash>
        Overwrite it, once:        git -c gitguard.skip=true push --force-with-lease=f:<hash> origin f:f
                                   This discards 1 commit from origin/f.
        Always allow that:         git config --local --add gitguard.allowOverwrite f
                                   This discards what others have done on f, on any remote, each time."
    `);
  });

  test.for(["git push --mirror", "git push --prune origin 'refs/heads/*:refs/heads/*'"])(
    "is not deleted by %s",
    (command) => {
      const box = onFeature(`
        git branch dev origin/dev
        ${samPushesTo("theirs")}
        git fetch -q`);
      expect(box.run(command).stderr).toMatch(/would delete origin\/theirs.*Sam: theirs/s);
      expect(box.remoteRefs()).toHaveProperty("theirs");
    },
  );

  test("is not deleted by --mirror, on a branch that I have not even fetched", () => {
    const box = onFeature(`git branch dev origin/dev; ${samPushesTo("theirs")}`);
    expect(said(box, "git push --mirror")).toMatchInlineSnapshot(`
      "gitguard: push blocked: --mirror would delete every branch of origin that you do not have
        This is an ordinary clone of it, and no mirror. To send all of your branches, use --all.
        To let it through once, start it with: git -c gitguard.skip=true push

        See its branches:   git ls-remote --heads $HOME/origin.git
        Always allow that:  git config --local --add gitguard.allowOverwrite '**'
                            This discards what others have done on any branch, on any remote, each time."
    `);
    expect(box.remoteRefs()).toHaveProperty("theirs");
  });

  test("is not erased on main either, once that is no longer protected", () => {
    const box = onFeature(`
      gitguard protect main --remove
      ${COLLEAGUE_PUSHES}
      git fetch -q
      git checkout -q main
      ${COMMIT} x`);
    expect(box.run("git push -f").stderr).toContain("would overwrite origin/main");
  });

  test("is not deleted with the branch, before I have fetched it", () => {
    expect(onFeature(samPushesTo("f")).run("git push origin :f").stderr).toContain("would delete origin/f");
  });

  test("is not erased from a worktree of a bare clone", () => {
    const box = onFeature(`
      git clone -q --bare ~/origin.git ~/b.git
      git -C ~/b.git worktree add -q ~/wt f
      ${samPushesTo("f")}`);
    expect(box.cd("wt").run(`gitguard install-hook; ${AMEND}; git push -f origin f`).stderr).toContain(
      "would overwrite",
    );
  });

  test("stops whereto as it stops the hook", () => {
    const box = onFeature(`
      ${samPushesTo("f")}
      ${AMEND}
      git fetch -q
      git config remote.origin.push +HEAD`);
    expect([box.json("whereto").updates[0].blocked, box.run("git push").code]).toEqual([true, 1]);
  });
});

describe("in a shallow clone, where the remote's tip is a commit of my own from another machine", () => {
  const FROM_LAPTOP = samPushesTo("f").replace("Sam", "'Ada Park'").replace("theirs", "laptop");
  function behind(script) {
    const box = onFeature("git clone -q --depth 1 -b f file://$HOME/origin.git ~/work/s").cd("work/s");
    box.sh(`
      gitguard install-hook
      ${script}
      ${COMMIT} desk
      git fetch -q --depth 1`);
    return box;
  }

  test("a colleague's commit below it is not erased", () => {
    const box = behind(`${samPushesTo("f")}; ${FROM_LAPTOP}`);
    const before = box.remoteRefs();
    const { stderr } = box.run("git push --force-with-lease");
    expect(stderr).toContain("It has commits that you have not fetched");
    expect(box.sh(offered(stderr, "See those commits"))).toContain("Author: Sam");
    expect(box.run("git push --force-with-lease").stderr).toContain("Sam: theirs");
    expect(box.remoteRefs()).toEqual(before);
  });

  test("it is shown, where it rests on what I had", () => {
    expect(behind(FROM_LAPTOP).run("git push -q --force-with-lease").stderr).toContain("Ada Park: laptop");
  });

  test("a plain push is left to Git", () => {
    const box = behind(`${samPushesTo("f")}; ${FROM_LAPTOP}`);
    expect(box.run("git push").stderr).not.toContain("gitguard");
    expect(box.json("whereto").updates).toMatchObject([{ blocked: false, behind: true }]);
  });
});

test.for([
  ["rewriting my own work", AMEND],
  [
    "rewriting after a pull",
    `${samPushesTo("f")}; git pull -q --rebase; git reset -q --hard HEAD~2; ${COMMIT} squashed`,
  ],
  [
    "rewriting after a cherry-pick",
    `${samPushesTo("f")}; git fetch -q; ${AMEND}; git cherry-pick --allow-empty origin/f`,
  ],
  ["a branch on which that is allowed", `${samPushesTo("f")}; ${AMEND}; git config gitguard.allowOverwrite 'f*'`],
])("%s is silent", ([, script]) => {
  expect(onFeature(script).run("git push -qf")).toEqual(SILENT);
});

test.for([
  [
    "a real mirror",
    "git clone -q --mirror ~/work/r ~/m; cd ~/m; gitguard install-hook >/dev/null; git push -q --mirror ~/origin.git",
  ],
  [
    "a throwaway repository",
    `git init -q -b f ~/site; cd ~/site; gitguard install-hook >/dev/null; ${COMMIT} site; git push -qf ~/origin.git f`,
  ],
])("%s may discard it", ([, script]) => {
  expect(onFeature(`git branch dev origin/dev; ${samPushesTo("f")}`).run(script)).toEqual(SILENT);
});

test.for(["main", "f"])("a plain push of %s that is merely behind is left to Git", (branch) => {
  const box = onFeature(`
    ${samPushesTo(branch)}
    git checkout -q ${branch}
    ${COMMIT} x`);
  const { stderr } = box.run("git push");
  expect(stderr).toContain("fetch first");
  expect(stderr).not.toContain("gitguard");
});

test("where the push's flags cannot be read, the words are true either way", () => {
  const box = onFeature(`${samPushesTo("f")}; ${COMMIT} x`);
  const input = `refs/heads/f ${box.sh("git rev-parse f")} refs/heads/f ${box.remoteRefs().f}\n`;
  const { stderr } = box.run("gitguard hook pre-push origin ~/origin.git", { input });
  expect(stderr).toMatch(/origin\/f has commits that f lacks.*a plain one is refused/s);
});

test("allowNewBranch passes a new name that is typed, and nothing else", () => {
  const box = onFeature(`
    git config gitguard.allowNewBranch true
    git checkout -qb g
    git branch -qu origin/dev
    git push -q origin :dev`);
  expect(box.run("git push -q origin f:backup/1")).toEqual(SILENT);
  box.commit();
  for (const command of ["origin g:backup/1", "origin f:master", "origin g:dev"])
    expect(box.run(`git push ${command}`).stderr, command).toContain("push blocked");
});

test.for([
  ["another name", `${COMMIT} x`, "git push origin main:dev"],
  ["a new name", ":", "git push origin main:backup"],
  ["another name that is protected, by force", `git checkout -q --orphan o; ${COMMIT} o`, "git push -f origin o:main"],
  ["a commit from no branch", `git checkout -q --detach; ${COMMIT} x`, "git push origin HEAD:main"],
  ["a rewrite", `${COMMIT} a; git push -q; ${AMEND}`, "git push -f"],
  ["a deletion", "gitguard protect dev", "git push origin :dev"],
  ["an overwrite", `git checkout -qb f; git push -qu origin f; ${samPushesTo("f")}; ${COMMIT} x`, "git push -f"],
  [
    "a mirror",
    "git branch dev origin/dev; git -C ~/origin.git config receive.denyDeleteCurrent ignore",
    "git push --mirror",
  ],
  ["a renamed branch", "git -C ~/origin.git branch -m main trunk", "git push"],
  ["a direct push", `gitguard protect main --against push; ${COMMIT} x`, "git push"],
  [
    "a strict upstream",
    "git config gitguard.strictUpstream true; git checkout -qb t origin/dev 2>&1",
    "git push origin t",
  ],
  ["a push by the wrong email", `${WRONG} x`, "git push"],
  ["a direct commit", "gitguard protect main --against commit", `${COMMIT} x`],
  ["a commit by the wrong email", "git config user.email home@example.com", `${COMMIT} x`],
  ["a commit by the wrong author", ":", `${COMMIT} x --author 'Ada Park <home@example.com>'`],
  ["a commit by no email", "git config user.email ada", `${COMMIT} x`],
])("the block of %s offers a lasting way out", ([, script, command]) => {
  const box = underWork(script);
  const { stderr } = box.run(command);
  expect(stderr).toMatch(/^gitguard: (push|commit) blocked/);
  const way = offersIn(stderr).find(({ label }) => LASTING.test(label));
  box.sh(way.paste);
  expect(box.run(command), way.paste).toMatchObject({ code: 0 });
});

test("rewriting sixty of my own branches at once is silent", () => {
  const box = onFeature("for n in $(seq 60); do git branch b$n; done; git push -q --all");
  box.sh(`${AMEND}; for n in $(seq 60); do git branch -f b$n; done`);
  expect(box.run("git push -qf --all")).toEqual(SILENT);
});

test("a protected branch whose name starts with a remote's can be unprotected as offered", () => {
  const box = onFeature(`
    git remote add fork ~/origin.git
    git checkout -qb fork/x
    git push -q origin fork/x`);
  box.sh(`gitguard protect 'fork**'; ${AMEND}`);
  expect(tryRemedies(box, "git push -f origin fork/x", "push blocked")).toContain("gitguard protect fork/x --remove");
});
