import { expect, test } from "vitest";
import { offered } from "#support/sandbox.ts";
import { underWork, WRONG } from "#support/scenes.ts";

/** On the branch f. The annotated tag v1.0 is on an older commit, and was never pushed. */
const withUnpushedTag = () =>
  underWork(`
    git tag -am release v1.0
    git checkout -qb f
    ${WRONG} fix
    git -c gitguard.skip=true push -qu origin f
    git config push.followTags true`);

test("the push that audit --fix --published offers sends no tag", () => {
  const box = withUnpushedTag();
  box.sh(offered(box.sh("gitguard audit --fix --published --yes"), "Replace the pushed commits"));
  expect(box.remoteRefs().f).toBe(box.sh("git rev-parse f"));
  expect(box.remoteRefs()).not.toHaveProperty(["refs/tags/v1.0"]);
});

test("the push of a branch by its full name sends no tag", () => {
  const box = withUnpushedTag();
  box.sh("git tag f");
  box.commit();
  box.sh(offered(box.run("gitguard doctor").stdout, "Push the branch by its full name"));
  expect(box.remoteRefs().f).toBe(box.sh("git rev-parse refs/heads/f"));
  expect(box.remoteRefs()).not.toHaveProperty(["refs/tags/v1.0"]);
});
