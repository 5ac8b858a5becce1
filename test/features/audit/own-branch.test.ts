import { expect, test } from "vitest";
import { offered } from "#support/sandbox.ts";
import { AS_HOME, COMMIT, underWork, WORK, WRONG } from "#support/scenes.ts";

const FIX = "gitguard audit --fix --published --yes";
const pullRequest = () =>
  underWork(`
    git checkout -qb f
    ${WRONG} wrong
    ${COMMIT} right
    ${AS_HOME} push -qu origin f`);

test("a wrong email on my own pushed branch is mended, and the guard passes the printed push", () => {
  const box = pullRequest();
  const before = box.remoteRefs();
  box.sh(`git -C ~/origin.git update-ref refs/pull/1/head f`);
  expect(box.run("gitguard audit").stdout).toMatch(/--fix --published.*publishes the old email again/s);
  const text = box.sh(FIX);
  expect([text.includes("A forge may keep them"), box.remoteRefs().f]).toEqual([true, before.f]);
  expect(box.run(`${offered(text, "Replace the pushed commits")} -q`)).toMatchObject({ code: 0, stderr: "" });
  expect(box.sh("git -C ~/origin.git log --format=%ae main..f")).toBe(`${WORK}\n${WORK}`);
  expect(box.remoteRefs().main).toBe(before.main);
});

const SAM_COMMITS = "$(git -C ~/origin.git -c user.name=Sam -c user.email=sam@x commit-tree -m theirs -p f f^{tree})";

test.for([
  ["another branch holds it", "git -C ~/origin.git branch other f~", "origin/other holds these commits too"],
  ["a tag holds it", "git -C ~/origin.git tag -am v v1 f", "the tag v1 on origin holds"],
  ["the branch is protected", "gitguard protect f", "f is protected"],
  ["someone has built on it", `git -C ~/origin.git branch other ${SAM_COMMITS}`, "you have not fetched"],
  ["someone has pushed to it", `git -C ~/origin.git branch -f f ${SAM_COMMITS}; git pull -q`, "not yours alone"],
  ["the remote cannot be asked", "mv ~/origin.git ~/gone.git", "could not be asked"],
])("it refuses if %s", ([, steps, words]) => {
  const box = pullRequest();
  const tip = box.sh(`{ ${steps}; } >/dev/null; git rev-parse f`);
  expect(box.run(FIX)).toMatchObject({ code: 2, stderr: expect.stringContaining(words) });
  expect(box.sh("git rev-parse f")).toBe(tip);
});
