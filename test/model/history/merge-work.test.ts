import { expect, test } from "vitest";
import { Sandbox } from "#support/sandbox.ts";
import { add, asSam, mainGains, withSam } from "#support/team.ts";

const mergeWithEdit = (branch: string): string =>
  `git merge -q --no-ff --no-commit ${branch}; echo fix >fix; git add fix; git commit -qm merge`;

test("a forced push may not drop an edit that a colleague made in a merge", () => {
  const box = withSam();
  box.sh(`
    ${mainGains(add("news"))}
    ${asSam(`${mergeWithEdit("origin/main")}; git push -q`)}
    git fetch -q
    git rebase -q origin/main`);
  const before = box.remoteRefs();
  expect(box.run("git push -f").stderr).toContain("push blocked");
  expect(box.remoteRefs()).toEqual(before);
});

test("a branch is not merged while an edit in its merge is missing from main", () => {
  const box = new Sandbox().clone();
  box.sh(`
    git checkout -qb topic
    ${add("one")}
    git checkout -q main
    ${add("news")}
    git checkout -q topic
    ${mergeWithEdit("main")}
    git checkout -q main
    git cherry-pick topic~
    git push -q`);
  expect(box.json("branches").branches).toMatchObject([{ name: "main" }, { state: "merged-with-later-commits" }]);
  expect(box.json("branches --prune --yes").pruned).toEqual([]);
});
