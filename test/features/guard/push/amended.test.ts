import { describe, expect, test } from "vitest";
import { tryRemedies } from "#support/remedies.ts";
import { offered, Sandbox } from "#support/sandbox.ts";
import { COMMIT } from "#support/scenes.ts";

const SILENT = { code: 0, stdout: "", stderr: "" };
const LATER = "export GIT_COMMITTER_DATE='@4000000000 +0000'";
const edit = (file, text = file) => `echo ${text} >> ${file}; git add ${file}`;

/** My commit "mine" is pushed on f. `script` runs in Sam's clone, on f, and its result is pushed by force. */
function afterSam(script, before = ":") {
  const box = new Sandbox().clone();
  box.prepare(`
    gitguard install-hook
    git checkout -qb f
    ${edit("mine")}
    ${COMMIT} mine
    git push -qu origin f
    git clone -q -b f -c user.name=Sam -c user.email=sam@x ~/origin.git ~/sam`);
  box.sh(`
    ${before}
    (cd ~/sam; ${script}; git push -qf)
    git fetch -q
    ${edit("more")}
    ${COMMIT} more`);
  return box;
}

const MAIN_MOVES = `git checkout -q main; ${edit("news")}; ${COMMIT} news; git push -q; git checkout -q f`;
const I_PULL_SAMS = `(cd ~/sam; ${edit("sams")}; ${COMMIT} sams; git push -q); git pull -q --ff-only`;
const I_ADD_A_LINE = `seq 9 > list; git add list; ${COMMIT} list; ${edit("list")}; ${COMMIT} longer; git push -q`;
const I_MERGE_MAIN = `${MAIN_MOVES}; git merge -q --no-edit main; git push -q`;
const SAM_CATCHES_UP = "git pull -q --ff-only";

test("a colleague's amend of my commit is not erased, though I am still its author", () => {
  const box = afterSam(`${edit("fix")}; git commit -q --amend --no-edit`);
  expect(tryRemedies(box, "git push --force-with-lease", "push blocked")).toMatchInlineSnapshot(`
    "gitguard: push blocked: f would overwrite origin/f
      That discards 1 commit that you never had on your f:
      <hash> Ada Park, committed by Sam: mine

      See those commits:        git log <hash>..<hash>
      Push it to a new branch:  git push origin <hash>:refs/heads/topic-<hash>
      Overwrite it, once:       git -c gitguard.skip=true push --force-with-lease=f:<hash> origin f:f
                                This discards 1 commit from origin/f.
      Always allow that:        git config --local --add gitguard.allowOverwrite f
                                This discards what others have done on f, on any remote, each time."
  `);
});

test.for([
  ["with a new subject", `${LATER}; ${edit("fix")}; ${COMMIT} better --amend`, ":"],
  [
    "by a fixup",
    `${edit("mine", "fix")}; git commit -q --fixup HEAD; EDITOR=: git rebase -qi --autosquash HEAD~2`,
    ":",
  ],
  ["with a new date", `${edit("fix")}; git commit -q --amend --no-edit --date=@4000000000`, ":"],
  ["made as a second commit in my name", `${edit("fix")}; git commit -q -C HEAD`, ":"],
  ["of my merge", `${SAM_CATCHES_UP}; ${edit("mine", "fix")}; git commit -q --amend --no-edit`, I_MERGE_MAIN],
  ["of indentation alone", "echo '  mine' > mine; git commit -qa --amend --no-edit", ":"],
  [
    "that only moves my line",
    `${SAM_CATCHES_UP}; (echo list; seq 9) > list; git commit -qa --amend --no-edit`,
    I_ADD_A_LINE,
  ],
  ["of their own commit, which I had pulled", `${edit("fix")}; git commit -q --amend --no-edit`, I_PULL_SAMS],
  [
    "of a binary file",
    `printf '\\0b' > bin; git commit -qa --amend --no-edit`,
    I_PULL_SAMS.replace(edit("sams"), "printf '\\0a' > bin; git add bin"),
  ],
])("nor is an amend %s", ([, script, before]) => {
  const box = afterSam(script, before);
  const refs = box.remoteRefs();
  expect(box.run("git push -f").stderr).toContain("That discards 1 commit that you never had on your f");
  expect(box.remoteRefs()).toEqual(refs);
});

test.for([
  ["only rebased it", `${MAIN_MOVES}; git rebase -q main`, ":"],
  [
    "only rebased it, and I changed it since",
    `${MAIN_MOVES}; git rebase -q main`,
    `git reset -q HEAD~; ${edit("mine")}; git commit -q --amend --no-edit`,
  ],
  ["only reworded it", `${LATER}; ${COMMIT} better --amend`, ":"],
  ["only gave it a new date", "git commit -q --amend --no-edit --date=@4000000000", ":"],
  ["only merged main into it", `${MAIN_MOVES}; git merge -q --no-edit main`, "git rebase -q origin/main"],
  [
    "amended it, and I took that in",
    `${edit("fix")}; git commit -q --amend --no-edit`,
    `git reset -q --hard @{u}; ${COMMIT} again --amend`,
  ],
  [
    "amended it, and I picked that",
    `${edit("fix")}; git commit -q --amend --no-edit`,
    `git reset -q --hard main; ${COMMIT} base; git cherry-pick @{u}`,
  ],
])("a forced push is silent where a colleague %s", ([, script, mine]) => {
  const box = afterSam(script);
  box.sh(`
    git reset -q --hard HEAD~
    ${COMMIT} empty
    ${mine}`);
  expect(box.run("git push -qf")).toEqual(SILENT);
});

test("it is silent where they reworded their own commit, which I had pulled", () => {
  const box = afterSam(`${LATER}; ${COMMIT} better --amend`, I_PULL_SAMS);
  expect(box.run("git push -qf")).toEqual(SILENT);
});

describe("where I cherry-pick a colleague's commit that I had only fetched", () => {
  const PICK = `${LATER}; git cherry-pick`;

  test("their amend since is not erased by my pick of the older version", () => {
    const before = `(cd ~/sam; ${edit("sams")}; ${COMMIT} sams; git push -q); git fetch -q; git tag older @{u}`;
    const box = afterSam(`${edit("fix")}; git commit -q --amend --no-edit`, before);
    box.sh(`${PICK} older`);
    expect(box.run("git push -f").stderr).toContain("Sam: sams");
  });

  test("a pick that a conflict has changed no longer shows that I had it", () => {
    const box = afterSam(`${edit("more", "theirs")}; ${COMMIT} sams`);
    box.sh(`${PICK} @{u} || { echo both > more; git commit -qa --no-edit; }`);
    expect(box.run("git push -qf").stderr).toContain("Sam: sams");
  });
});

test.for([
  ["rewording", `${LATER}; ${COMMIT} better --amend`, /^$/],
  ["amend", `${edit("fix")}; git commit -q --amend --no-edit`, /committed by Sam/],
])("a shallow clone can judge their %s once it has fetched what is offered", ([, script, outcome]) => {
  const shallow = "git clone -q --depth 1 -b f file://$HOME/origin.git ~/work/s";
  const box = afterSam(script, shallow).cd("work/s");
  box.sh(`
    git -C ~/origin.git config receive.shallowUpdate true
    gitguard install-hook
    git fetch -q --depth 1
    ${COMMIT} more`);
  const { stderr } = box.run("git push -qf");
  expect(stderr).toContain("It has commits that you have not fetched");
  box.sh(offered(stderr, "See those commits"));
  expect(box.run("git push -qf").stderr).toMatch(outcome);
});

test("it is silent too where their rebase has moved my lines down their file", () => {
  const onMain = `git reset -q --hard main; seq 9 > list; git add list; ${COMMIT} list; git push -qf; git branch -f main; git push -q origin main`;
  const before = `${onMain}; ${edit("list")}; ${COMMIT} longer; git push -q`;
  const moveDown = `git fetch -q; git reset -q --hard origin/main; seq 0 9 > list; git commit -qam zero; git cherry-pick origin/f`;
  const box = afterSam(`${moveDown}; git push -q origin HEAD~:main`, before);
  expect(box.run("git fetch -q; git push -qf")).toEqual(SILENT);
});

test("my edit on a forge is not erased either", () => {
  const asForge = "GIT_COMMITTER_NAME=Forge GIT_COMMITTER_EMAIL=noreply@forge.example";
  const box = afterSam(`${edit("web")}; ${asForge} ${COMMIT} web --author 'Ada Park <home@example.com>'`);
  expect(box.run("git push -qf").stderr).toContain("Ada Park, committed by Forge: web");
});

test.for([
  [
    "a conflict that they resolved",
    `${MAIN_MOVES.replace(edit("news"), edit("mine", "news"))}; git merge -q main || ${edit("mine")}`,
    "Sam: merged",
  ],
  [
    "their commit that it brought",
    `git checkout -qb side origin/main; ${edit("side")}; ${COMMIT} side; git checkout -q f; git merge -q --no-commit side`,
    "Sam: side",
  ],
  [
    "another branch of mine that it brought",
    `git checkout -qb side origin/main; git -c user.name='Ada Park' commit -q --allow-empty -m side; git checkout -q f; git merge -q --no-commit side`,
    "Ada Park: side",
  ],
])("a colleague's merge is not erased with %s", ([, merge, listed]) => {
  const box = afterSam(`${merge}; ${COMMIT} merged`);
  expect(box.run("git push -f").stderr).toContain(listed);
});
