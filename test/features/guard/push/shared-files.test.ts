import { expect, test } from "vitest";
import { offersIn, tryRemedies } from "#support/remedies.ts";
import { needsGit } from "#support/sandbox.ts";
import { add, asSam, mainGains, SILENT, withSam } from "#support/team.ts";

// People edit the same file, meet conflicts, and rewrite each other's branches.

const line = (number, text) => `perl -pi -e 's/.+/${text}/ if $. == ${number}' list; git commit -qam ${text}`;
const samPushes = (steps) => asSam(`git reset -q --hard origin/f; ${steps}; git push -qf`);
const FORCE = "git push -qf origin f";
const SAM_REBASES = `${mainGains(line(7, "near"))}; ${samPushes("git rebase -q origin/main")}`;

const BLOCKED = {
  "a force after an aborted rebase": [
    `${samPushes(line(5, "sams"))}; ${line(5, "mine")}
     git pull -q --rebase >/dev/null 2>&1 || git rebase --abort
     git checkout -q main; git checkout -q f`,
    FORCE,
  ],
  "a force after a reset past a colleague's commit": [
    `${samPushes(line(5, "sams"))}; git pull -q --ff-only; git reset -q --hard HEAD~; ${add("mine")}`,
    FORCE,
  ],
  "a force past a colleague's amend of my commit, which I had pulled": [
    `${samPushes("echo sams >>list; git commit -qa --amend --no-edit")}
     git fetch -q; git reset -q --hard origin/f; git reset -q --hard HEAD~; ${add("mine")}`,
    FORCE,
  ],
  "a rebase that drops an edit which a colleague made in a merge with a conflict": [
    `${line(5, "mine")}; git push -q; ${mainGains(line(5, "news"))}
     ${samPushes("git merge -q origin/main >/dev/null || seq 20 | sed '5s/.*/both/;15s/.*/sams/' >list; git commit -qam merge")}
     git pull -q --ff-only; git rebase -q -X theirs origin/main`,
    FORCE,
  ],
  "a force that keeps only my part of a squash which I had pulled": [
    `${samPushes(`${add("sams")}; git reset -q --soft origin/main; git commit -qm squashed`)}
     git fetch -q; git reset -q --hard origin/f; git reset -q --hard ORIG_HEAD; ${add("mine")}`,
    FORCE,
  ],
  "a force back to my own version of a commit, after I pulled a colleague's amend of it": [
    `${samPushes("echo sams >>list; git commit -qa --amend --no-edit")}
     git fetch -q; git reset -q --hard origin/f; git reset -q --hard ORIG_HEAD; ${add("mine")}`,
    FORCE,
  ],
  "the deletion of a team's branch that was once checked out": [
    `${asSam(`git checkout -qb develop; ${add("sams")}; git push -q origin develop`)}
     git fetch -q; git checkout -q develop; git checkout -q f`,
    "git push -q origin :develop",
  ],
  "a force to a remote that was added again, and not fetched": [
    `git remote remove origin; git remote add origin ~/origin.git; ${samPushes(add("sams"))}; ${add("mine")}`,
    FORCE,
  ],
  "a force that brings back a file which a colleague's amend removed": [
    `echo key >secret; git add secret; ${add("three")}; git push -q
     ${samPushes("git rm -q secret; git commit -q --amend --no-edit")}; git fetch -q; ${add("mine")}`,
    FORCE,
  ],
  "a force that brings back a file which a colleague deleted": [
    `${samPushes("git rm -q two; git commit -qm leaked")}; ${mainGains(add("news"))}; git fetch -q; git rebase -q origin/main`,
    FORCE,
  ],
  "the return of a purge that was fetched under other words": [
    `${samPushes(`git reset -q --hard HEAD~; ${add("clean")}`)}
     GIT_REFLOG_ACTION=sync git fetch -q; git merge -q --no-edit origin/f`,
    "git push -q origin f",
  ],
};

test.for(Object.keys(BLOCKED))("%s is blocked", (name) => {
  const [before, push] = BLOCKED[name];
  const box = withSam();
  box.sh(before);
  const refs = box.remoteRefs();
  expect(box.run(push).stderr).toContain("gitguard: push blocked");
  expect(box.remoteRefs()).toEqual(refs);
});

const PASSING = {
  "a force after the forge has rebased the branch over a nearby change": [
    `${line(5, "mine")}; git push -q; ${SAM_REBASES}; git fetch -q; echo more >>one; git commit -qa --amend --no-edit`,
    FORCE,
  ],
  "a force that squashes a colleague's commit": [
    `${samPushes(line(5, "sams"))}; git pull -q --ff-only; git reset -q --soft origin/main; git commit -qm all`,
    FORCE,
  ],
  "a force past a colleague's squash of nothing but my work": [
    `${samPushes("git reset -q --soft HEAD~2; git commit -qm squashed")}; git fetch -q; git reset -q --hard HEAD~; ${add("mine")}`,
    FORCE,
  ],
  "a force that drops my own commit, after I have pulled the forge's rebase of it": [
    `${SAM_REBASES}; git pull -q --rebase; git reset -q --hard HEAD~`,
    FORCE,
  ],
  "a force that restacks the branch on a colleague's amended one": [
    `${asSam(`git checkout -qb below origin/main; ${line(5, "sams")}; git push -q origin below`)}
     git fetch -q; old=$(git rev-parse origin/below); git rebase -q $old; git push -qf
     ${asSam("perl -pi -e s/sams/better/ list; GIT_COMMITTER_DATE='@4000000000 +0000' git commit -qa --amend --no-edit; git push -qf origin below")}
     git fetch -q; git rebase -q --onto origin/below $old`,
    FORCE,
  ],
  "a rebase past a colleague's merge that only resolved a conflict": [
    `${line(5, "mine")}; git push -q; ${mainGains(line(5, "news"))}
     ${samPushes("git merge -q origin/main >/dev/null || seq 20 | sed '5s/.*/both/' >list; git commit -qam merge")}
     git pull -q --ff-only; git rebase -q -X theirs origin/main`,
    FORCE,
  ],
  "a force over copies of main's commits": [
    `${mainGains(line(7, "news"))}; ${samPushes("git cherry-pick origin/main >/dev/null")}; git fetch -q; git rebase -q origin/main`,
    FORCE,
  ],
  "a feature that is merged again into a staging branch which was reset": [
    `git checkout -qb staging main; git merge -q --no-ff --no-edit f; git push -qu origin staging
     ${asSam("git push -qf origin origin/main:refs/heads/staging")}
     git fetch -q; git reset -q --hard origin/staging; git merge -q --no-ff -m again f`,
    "git push -q origin staging",
  ],
};

test.for(Object.keys(PASSING))("%s passes in silence", (name, context) => {
  needsGit(context, "mergeTree");
  const [before, push] = PASSING[name];
  const box = withSam();
  box.sh(before);
  expect(box.run(push)).toEqual(SILENT);
});

test("a merge of the branch with its rebased self is warned about, and is no purge", () => {
  const box = withSam();
  box.sh(`${SAM_REBASES}; git pull -q --no-rebase --no-edit`);
  expect(box.run("git push -q")).toMatchObject({ code: 0, stderr: expect.stringMatching(/gitguard: .*twice/s) });
});

test("a pick of one of a bot's old commits is warned about", () => {
  const box = withSam();
  box.sh(`
    ${samPushes(add("old"))}; git fetch -q; old=$(git rev-parse origin/f)
    ${samPushes(`git reset -q --hard HEAD~; ${add("new")}`)}; git pull -q --ff-only; git cherry-pick $old`);
  expect(box.run("git push -q")).toMatchObject({ code: 0, stderr: expect.stringContaining("gitguard: ") });
});

test("the oldest entry of a reftable reflog still counts", (context) => {
  needsGit(context, "reftable");
  const box = withSam();
  box.sh("git clone -q --ref-format=reftable -b f ~/origin.git ~/again");
  box.cd("again").sh("gitguard install-hook; git commit -q --amend -m reworded");
  expect(box.run(FORCE)).toEqual(SILENT);
});

test("a block on a maintainer's commit first offers to pick it, and gives one count", () => {
  const box = withSam();
  box.sh(`${samPushes(add("review"))}; ${mainGains(add("news"))}; git fetch -q; git rebase -q origin/main`);
  const after = { "Keep it, then push again": () => box.sh("test -f news; test -f review") };
  expect(tryRemedies(box, FORCE, "push blocked", { after })).toMatchInlineSnapshot(`
    "gitguard: push blocked: f would overwrite origin/f
      That discards 1 commit that you never had on your f:
      <hash> Sam: review

      Keep it, then push again:  git cherry-pick --allow-empty <hash>
      See those commits:         git log <hash>..<hash>
      Push it to a new branch:   git push origin <hash>:refs/heads/topic-<hash>
      Overwrite it, once:        git -c gitguard.skip=true push --force-with-lease=f:<hash> origin f:f
                                 This discards 1 commit from origin/f.
      Always allow that:         git config --local --add gitguard.allowOverwrite f
                                 This discards what others have done on f, on any remote, each time."
  `);
  box.sh(offersIn(box.run(FORCE).stderr)[0].paste);
  expect(box.run(FORCE)).toEqual(SILENT);
});

test("allow --typed lets a typed name pass, and never one that Git chose", () => {
  const box = withSam();
  box.sh(`git checkout -qb help --track origin/f; ${add("help")}`);
  expect(tryRemedies(box, "git push -q origin HEAD:f", "push blocked")).toMatchInlineSnapshot(`
    "gitguard: push blocked: help would update origin/f (1 commit)
      help tracks origin/f, and the push names it as its target.

      Allow it once:                     git -c gitguard.allow=help:origin/f push origin help:f
      Push it under its own name:        git push -u origin help:help
      Always allow this pair:            gitguard allow help origin/f
      Always allow names that you type:  gitguard allow --typed"
  `);
  box.sh("gitguard allow --typed");
  expect(box.run("git push -q origin HEAD:f")).toEqual(SILENT);
  box.sh(add("more"));
  expect(box.run("git -c push.default=upstream push -q").stderr).toContain("push blocked");
});

function onFork(stray) {
  const box = withSam();
  box.sh(`git clone -q --bare ~/origin.git ~/project.git; git remote add upstream ~/project.git; git fetch -q upstream
    ${stray}; git checkout -q main; git pull -q --ff-only; git reset -q --hard upstream/main`);
  return box;
}

test("a fork's main may be reset to the project's, past the user's own commit", () => {
  const box = onFork(`git checkout -q main; ${add("stray")}; git push -q`);
  const old = box.sh("git rev-parse --short=7 origin/main");
  expect(box.run("git push -qf origin main")).toMatchObject({ code: 0, stderr: expect.stringContaining(old) });
});

test("a fork's main may not be reset past someone else's commit", () => {
  expect(onFork(mainGains(add("sams"))).run("git push -qf origin main").stderr).toContain("push blocked");
});

test("a branch that is ahead and behind is called diverged everywhere", () => {
  const box = withSam();
  box.sh(`${samPushes(add("sams"))}; git fetch -q; ${add("mine")}`);
  for (const command of ["branches", "status", "whereto"])
    expect(box.run(`gitguard ${command}`).stdout, command).toContain("diverged");
});

test("a push to a merged branch is warned about, whatever the files' times", (context) => {
  needsGit(context, "reftable");
  const box = withSam("--ref-format=reftable");
  box.sh(
    `${mainGains("git merge -q --squash origin/f >/dev/null; git commit -qm squashed")}; git fetch -q; git gc -q; ${add("late")}`,
  );
  expect(box.run("git push -q").stderr).toMatch(/gitguard: .*merged/s);
});

test("a renamed default branch is still named after git gc", () => {
  const box = withSam();
  box.cd("sam").sh(`
    gitguard install-hook; git checkout -q main; ${add("mine")}
    git -C ~/origin.git branch -m main master; git fetch -q; git gc -q`);
  expect(box.findingIds("doctor")).toContain("branch-renamed");
  expect(box.run("gitguard whereto").code).toBe(1);
});

test("an amend in a clone of depth 1 may not cut the history off, and one above that depth passes", () => {
  const box = withSam();
  const amendAt = (depth) =>
    box.run(`git clone -q --depth ${depth} -b f file://$HOME/origin.git ~/depth${depth}; cd ~/depth${depth}
      gitguard install-hook >/dev/null; git commit -q --amend -m typo; ${FORCE}`);
  expect(amendAt(1).stderr).toContain("push blocked");
  expect(amendAt(2)).toEqual(SILENT);
});
