import { describe, expect, test } from "vitest";
import { offered, type Sandbox } from "#support/sandbox.ts";
import { AS_HOME, COMMIT, underWork, WORK, WRONG } from "#support/scenes.ts";

const FIX = "audit --fix --yes";
const PUBLISHED = `${FIX} --published`;
const PUSH = "git push -q --no-verify";
const AS_OLD = "git -c gitguard.skip=true -c user.email=old@x commit -q --allow-empty -m";

describe("what keeps the old commits", () => {
  test("every kind of ref is named, but for the backups, and the offered command runs", () => {
    const box = underWork(`
      ${WRONG} wrong
      git branch other; git update-ref refs/keep/x HEAD; git update-ref refs/gitguard/backup/x HEAD
      git worktree add -q --detach ~/tree
      for n in 1 2; do echo $n > file; git add file; git stash -q; done`);
    const text = box.sh(`gitguard ${FIX}`);
    expect(text).toContain(
      "old commits: refs/heads/other, refs/keep/x, refs/stash, refs/stash@{1}, the detached HEAD of ~/tree\n",
    );
    box.sh(`${offered(text, "Fix the other refs too")} --yes`);
    expect(box.sh("git log -1 --format=%ae other")).toBe(WORK);
  });

  const twoWrong = (): Sandbox => underWork(`git checkout -qb f; ${WRONG} a; ${WRONG} b; ${PUSH} -u origin f`);

  test("--published names a local main", () => {
    const box = twoWrong();
    box.sh("git branch -f main f");
    const { code, rewrites, stillHeldBy } = box.json(PUBLISHED);
    expect([code, rewrites.length, stillHeldBy]).toEqual([0, 2, ["refs/heads/main", "refs/remotes/origin/f"]]);
  });

  test("--published names origin/main, and fails", () => {
    const box = twoWrong();
    box.sh(`${PUSH} origin f:main`);
    expect(box.run(`gitguard ${PUBLISHED}`)).toMatchObject({ code: 1, stdout: expect.stringContaining("origin/main") });
  });

  test.for([
    ["another branch", "second", "main"],
    ["the base", "second:main", "second"],
  ])("--published --from fails where %s holds the commit", ([, refspec, start]) => {
    const box = underWork(`
      git checkout -qb second; ${AS_OLD} old; ${PUSH} origin ${refspec}
      git checkout -qb f ${start}; ${COMMIT} right; ${PUSH} -u origin f`);
    const { code, rewrites, stillHeldBy } = box.json(`${PUBLISHED} --from old@x`);
    expect([code, rewrites]).toEqual([1, []]);
    expect(stillHeldBy).toContain(`refs/remotes/origin/${refspec.split(":").at(-1)}`);
  });
});

describe("the exit code of a plain --fix that rewrites", () => {
  test("is 0 above wrong commits that were pushed", () => {
    expect(underWork(`${WRONG} wrong`).json(FIX)).toMatchObject({ code: 0, rewrites: [expect.any(String)] });
  });

  test("is 1 if the range has unpushed commits on another branch", () => {
    const box = underWork(`${WRONG} a; git checkout -qb other; ${WRONG} b; git checkout -q main`);
    expect(box.json(`${FIX} origin/main..other`)).toMatchObject({ code: 1, rewrites: [expect.any(String)] });
  });

  test("is 1 if some may have been pushed", () => {
    const box = underWork(`${WRONG} a; git tag v1; ${WRONG} b`);
    const { code, stdout } = box.run(`gitguard ${FIX} --offline`);
    expect([code, stdout]).toEqual([1, expect.stringMatching(/Rewrote 1 commit.*"pushed\?" are not fixed/s)]);
  });
});

describe("--published among colleagues", () => {
  const samPushesTo = (branch: string): string => `
    theirs=$(git -C ~/origin.git -c user.name=Sam -c user.email=sam@x commit-tree -m theirs -p ${branch} ${branch}^{tree})
    git -C ~/origin.git update-ref refs/heads/${branch} $theirs
    git fetch -q`;

  test.for(["--no-track origin/develop", "--track develop"])("fixes only mine on a branch made with %s", (start) => {
    const box = underWork(`
      ${PUSH} origin main:develop; ${samPushesTo("develop")}
      git branch -q develop origin/develop
      git checkout -qb f ${start}; ${WRONG} mine; ${PUSH} origin f
      git config remote.pushDefault origin`);
    box.sh(`gitguard ${PUBLISHED}`);
    expect(box.sh("git log -2 --format=%ae")).toBe(`${WORK}\nsam@x`);
    expect(box.sh("git rev-parse f~")).toBe(box.remoteRefs().develop);
  });

  test.for([
    ["", ":"],
    ["--from sam@x", ":"],
    ["--from sam@x", `${AS_HOME} rebase -qf main; ${PUSH} -f origin f`],
  ])("leaves a colleague's commit to them: %s after %s", ([flags, steps]) => {
    const box = underWork(`
      git checkout -qb f; ${WRONG} mine; ${PUSH} -u origin f; ${samPushesTo("f")}
      git merge -q origin/f; ${steps}`);
    const tip = box.sh("git rev-parse f");
    const { code, stderr } = box.run(`gitguard ${PUBLISHED} ${flags}`);
    expect([code, box.sh("git rev-parse f")]).toEqual([2, tip]);
    expect(stderr).toMatch(/is by Sam <sam@x>.*they must fix it/);
    expect(stderr).not.toContain("--from");
  });
});
