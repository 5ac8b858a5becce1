import { expect, test } from "vitest";
import { offered } from "#support/sandbox.ts";
import { add, mainGains, SILENT, withSam } from "#support/team.ts";

test.for([
  ["squashed", "git merge -q --squash origin/f >/dev/null 2>&1; git commit -qm squash"],
  ["rebased", "git cherry-pick origin/main..origin/f >/dev/null"],
  ["merged", "git merge -q --no-edit origin/f"],
])("a push to a branch that was %s gets one warning, and a fresh branch", ([, merging]) => {
  const box = withSam();
  box.sh(`
    ${mainGains(`${add("news")}; ${merging}`)}
    git fetch -q
    ${add("late")}`);
  const { code, stderr } = box.run("git push -q");
  expect([code, stderr]).toEqual([0, expect.stringContaining("origin/f has already been merged into origin/main")]);
  expect(box.nodeStarts(`${add("later")}; git push -q`)).toEqual({ ...SILENT, starts: 0 });
  box.sh(offered(stderr, "Go on with a fresh branch"));
  expect(box.sh("git log --format=%s origin/main..f-2")).toBe("late");
});

test.for([
  ["has only moved on", add("news")],
  ["has changed the same file otherwise", "echo other >two; git add two; git commit -qm other"],
])("where main %s, a push is silent, and only the first starts Node", ([, steps]) => {
  const box = withSam();
  box.sh(`
    ${mainGains(steps)}
    git fetch -q
    ${add("late")}`);
  expect(box.nodeStarts(`git push -q; ${add("later")}; git push -q`)).toEqual({ ...SILENT, starts: 1 });
});

test("a branch that was pushed before it had a commit is not merged", () => {
  const box = withSam();
  box.sh(`
    git checkout -qb g main
    git push -qu origin g
    ${mainGains(add("news"))}
    git fetch -q
    ${add("first")}`);
  expect(box.run("git push -q")).toEqual(SILENT);
});

test("a branch that is merged again and again hears it only once", () => {
  const box = withSam();
  const round = (file) =>
    box.run(`${mainGains("git merge -q --no-ff --no-edit origin/f")}; git fetch -q; ${add(file)}; git push -q`);
  expect([round("a").stderr !== "", round("b").stderr !== ""]).toEqual([true, false]);
});
