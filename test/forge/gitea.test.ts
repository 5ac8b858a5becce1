import { describe, expect, test } from "vitest";
import { MERGE_STYLES, push, useGitea } from "#support/gitea.ts";
import { Sandbox } from "#support/sandbox.ts";
import { add, SILENT } from "#support/team.ts";

const startGitea = useGitea();

/** Ada is in the guarded ~/work/r, on the branch f. Her pull request for it adds two commits to Sam's repository. */
async function withPullRequest(context) {
  const gitea = await startGitea(context);
  const ada = await gitea.user("ada", { name: "Ada Park", email: "home@example.com" });
  const sam = await gitea.user("sam", { name: "Sam Roy", email: "sam@corp.example" });
  const repository = await gitea.repository(sam);
  await repository.addCollaborator(ada, "write");
  const box = new Sandbox().repo("work/r");
  box.sh(`
    git remote add origin ${repository.url(ada)}
    ${add("first")}
    git checkout -qb f
    ${add("one")}
    ${add("two")}
    git push -qu origin main f
    gitguard install-hook`);
  const pullRequest = await repository.openPullRequest("f", { by: ada });
  const mainMovesOn = () =>
    box.sh(`
      git clone -q -b main -c user.name='${sam.name}' -c user.email=${sam.email} ${repository.url(sam)} ~/sam
      cd ~/sam
      ${add("news")}
      git push -q`);
  const tipOnForge = () => box.sh("git ls-remote origin refs/heads/f").split("\t")[0];
  return { box, pullRequest, mainMovesOn, tipOnForge };
}

test.for(MERGE_STYLES)("after a merge in the style %s and a fetch, the branch is merged", async (style, context) => {
  const { box, pullRequest, mainMovesOn, tipOnForge } = await withPullRequest(context);
  const stateAfterFetch = () => {
    box.sh("git fetch -q --prune");
    return box.json("branches").branches.find(({ name }) => name === "f").state;
  };
  // Otherwise a rebase would leave the commits as they are.
  if (style !== "fast-forward-only") mainMovesOn();
  expect(stateAfterFetch()).toBe("unmerged");
  await pullRequest.merge(style, { deleteBranch: true });
  expect(tipOnForge()).toBe("");
  expect(stateAfterFetch()).toBe("merged");
});

describe('after "Update branch" by merge', () => {
  /** Ada has made another commit, and has not fetched since she pressed the button. */
  async function updated(context) {
    const scene = await withPullRequest(context);
    scene.mainMovesOn();
    await scene.pullRequest.updateBranch("merge");
    scene.box.sh(add("three"));
    return scene;
  }

  test("a forced push is blocked until a fetch shows that the merge holds no work of its own", async (context) => {
    const { box, tipOnForge } = await updated(context);
    const merge = tipOnForge();
    expect(push(box, "--force")).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/push blocked: f would overwrite origin\/f\n.*commits that you have not fetched/),
    });
    expect(tipOnForge()).toBe(merge);
    box.sh("git fetch -q");
    expect(push(box, "--force-with-lease")).toEqual(SILENT);
    expect(tipOnForge()).toBe(box.sh("git rev-parse HEAD"));
  });

  test("a push after a pull is silent", async (context) => {
    const { box, tipOnForge } = await updated(context);
    box.sh("git pull -q --no-rebase --no-edit");
    expect(box.sh("git ls-files")).toContain("news");
    expect(push(box)).toEqual(SILENT);
    expect(tipOnForge()).toBe(box.sh("git rev-parse HEAD"));
  });
});

describe('after "Update branch" by rebase', () => {
  async function rebased(context) {
    const scene = await withPullRequest(context);
    scene.mainMovesOn();
    await scene.pullRequest.updateBranch("rebase");
    scene.box.sh("git fetch -q");
    return scene;
  }

  test("an amend and a forced push are silent", async (context) => {
    const { box, tipOnForge } = await rebased(context);
    box.sh("echo more >>two; git commit -qa --amend --no-edit");
    expect(push(box, "--force-with-lease")).toEqual(SILENT);
    expect(tipOnForge()).toBe(box.sh("git rev-parse HEAD"));
  });

  test("a pull that merges is warned about, because it doubles the commits", async (context) => {
    const { box } = await rebased(context);
    box.sh("git pull -q --no-rebase --no-edit");
    expect(push(box)).toMatchObject({ code: 0, stderr: expect.stringMatching(/gitguard: .*twice/s) });
  });
});
