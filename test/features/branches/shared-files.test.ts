import { expect, test } from "vitest";
import { needsGit } from "#support/sandbox.ts";
import { add, asSam, mainGains, withSam } from "#support/team.ts";

const line = (number, text, file = "list") =>
  `perl -pi -e 's/.+/${text}/ if $. == ${number}' ${file}; git commit -qam ${text}`;
const SQUASH = "git merge -q --squash origin/f >/dev/null; git commit -qm squashed";

/** Returns the local branches that pruning leaves. */
function leftAfterPruning(steps) {
  const box = withSam();
  box.sh(`${steps}; git fetch -qp; git checkout -q main`);
  box.run("gitguard branches --prune --yes");
  return box.sh("git for-each-ref --format='%(refname:short)' refs/heads").split("\n");
}

const KEPT = {
  "the same edit to a similar file": `
    git checkout -q main; cp list twin; git add twin; git commit -qm twin; git push -q
    git checkout -qb kept; ${line(5, "same", "twin")}; ${mainGains(line(5, "same"))}`,
  "a backport that is not pushed yet": `
    git push -q origin origin/main:refs/heads/release; ${mainGains(add("fix"))}; git fetch -q
    git checkout -qb kept --track origin/release; git cherry-pick -x origin/main`,
  "a branch whose squash was taken back beside a later edit": `
    git checkout -qb kept; ${line(3, "mine")}; git push -q origin kept:f -f --no-verify
    ${mainGains(`${SQUASH}; ${line(4, "next")}; git rm -q one two; ${line(3, "3")}`)}`,
  "the removal of a file after a rebase-merge": `
    ${mainGains(`${add("news")}; git cherry-pick origin/main..origin/f`)}
    git checkout -qb kept; git rm -q two; git commit -qm removed`,
};

test.for(Object.keys(KEPT))("pruning keeps %s", (name) => {
  expect(leftAfterPruning(KEPT[name])).toContain("kept");
});

const PRUNED = {
  "beside another change": `${line(5, "mine")}; git push -q; ${mainGains(`${line(7, "near")}; ${SQUASH}`)}`,
  "after a rename": `${line(5, "mine")}; git push -q; ${mainGains(`git mv list rows; git commit -qm moved; ${SQUASH}`)}`,
  "with a reviewer's commit": `${asSam(`${add("review")}; git push -q`)}; ${mainGains(SQUASH)}`,
  "into develop": `
    ${asSam(`git checkout -qb develop origin/main; ${add("next")}; git push -q origin develop`)}
    git fetch -q; git rebase -q origin/develop; git push -qf
    ${asSam(`${SQUASH}; git push -q origin develop`)}`,
};

test.for(Object.keys(PRUNED))("a squash %s is found", (name, context) => {
  needsGit(context, "mergeTree");
  expect(leftAfterPruning(`${PRUNED[name]}; ${asSam("git push -q origin :f")}`)).toEqual(["main"]);
});
