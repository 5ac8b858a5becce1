import { expect, test } from "vitest";
import { Sandbox } from "#support/sandbox.ts";
import { add } from "#support/team.ts";

const mergedIntoMain = (name: string): string => `
  git checkout -qb ${name}
  ${add("one")}
  git checkout -q main
  git merge -q --no-ff --no-edit ${name}
  git push -q`;

test("--prune leaves a merged develop that the remote still has, and takes a topic in the same state", () => {
  const box = new Sandbox().clone();
  box.sh(`
    ${mergedIntoMain("develop")}
    ${mergedIntoMain("topic").replaceAll("one", "two")}
    git push -qu origin develop topic`);
  expect(box.json("branches --prune --yes").pruned).toEqual(["topic"]);
});

test("the default branch of a third remote is protected, and is not pruned", () => {
  const box = new Sandbox().clone();
  box.sh(`
    ${mergedIntoMain("edge")}
    git init -q --bare -b edge ~/vendor.git
    git remote add vendor ~/vendor.git
    git push -q vendor edge
    git remote set-head vendor edge
    gitguard install-hook`);
  expect(box.run("git push -f vendor edge~:edge").stderr).toMatch(/push blocked: .*protected/s);
  expect(box.remoteRefs("~/vendor.git").edge).toBe(box.sh("git rev-parse edge"));
  expect(box.sh("gitguard branches --prune --yes")).toContain("it is a remote's default branch");
  expect(box.sh("git branch --list edge")).toBe("edge");
});
