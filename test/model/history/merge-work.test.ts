import fc from "fast-check";
import { expect, test } from "vitest";
import { NO_TIMEOUT, runs } from "#support/generated.ts";
import { needsGit, Sandbox } from "#support/sandbox.ts";
import {
  answers,
  at,
  beside,
  conflictsIn,
  marksIn,
  ownerOf,
  SHARE_FILES,
  SHARED_FUNCTIONS,
  spotsWithin,
  tally,
} from "#support/shared-files.ts";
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

/** How the forge puts the remote's `$topic` on its main. Each fails at a conflict. */
const LANDINGS = {
  merge: "git merge -q --no-ff --no-edit origin/$topic",
  squash: 'git merge -q --squash origin/$topic && git commit -qm "land $topic"',
  rebase: "git checkout -q --detach origin/$topic && git rebase -q --force-rebase main && git checkout -q -B main",
};

const UPDATES = { merge: "merge -q --no-edit origin/main", rebase: "rebase -q origin/main" };

const IN_FORGE = "cd ~/forge; tick; git fetch -q";
const ON_TOPIC = "cd ~/work/r; who=$topic; git fetch -q; git checkout -q $topic";
const PUSH = "git push -qfu origin $topic";

const asSamOn = (branch, spot) =>
  `${IN_FORGE}; git checkout -q --detach origin/${branch}; who=sam; ${at(spot)}; change
  git -c user.name=Sam -c user.email=sam@x commit -qm "change $count"; git push -q origin HEAD:${branch}`;
const commitOnTopic = (spot) => `${ON_TOPIC}; ${at(spot)}; commit`;

/** Where the forge meets a conflict, the user resolves it on the branch, and the forge tries again. */
function land({ landing, update }) {
  const prepare = `${IN_FORGE}; git checkout -q -B main origin/main; before=$(git rev-parse HEAD)`;
  return `${prepare}
    if ! { ${LANDINGS[landing]}; }; then
      git rebase --abort || git reset -q --hard
      ${ON_TOPIC}; git merge -q --ff-only origin/$topic
      meeting resolve ${UPDATES[landing === "rebase" ? "rebase" : update]}; ${PUSH}
      ${prepare}; ${LANDINGS[landing]}
    fi
    landed=$(git rev-parse HEAD); git push -q origin main`;
}

const revert = ({ landing }) => `${IN_FORGE}; git checkout -q -B main origin/main
  meeting resolve revert --no-edit ${landing === "merge" ? "-m 1 $landed" : "$before..$landed"}; git push -q origin main`;

const MERGED = {
  merge: (topic) => land({ ...topic, landing: "merge" }),
  squash: (topic) => land({ ...topic, landing: "squash" }),
  "rebase-merge": (topic) => land({ ...topic, landing: "rebase" }),
  "squash beside another change": (topic) => `${asSamOn("main", beside(topic.commits[0]))}\n${MERGED.squash(topic)}`,
  "with a reviewer's commit": (topic) => `${asSamOn("$topic", topic.extra)}\n${land(topic)}`,
};

const UNMERGED = {
  open: () => ":",
  reverted: (topic) => `${land(topic)}\n${asSamOn("main", topic.extra)}\n${revert(topic)}`,
  // The commit is dated before the landing, and was never pushed.
  "one commit short": (topic) =>
    `early=$clock\n${land(topic)}\nlate=$clock; clock=$((early - 2)); ${commitOnTopic(topic.extra)}; clock=$late`,
  "later commit": (topic) => `${land(topic)}\n${commitOnTopic(topic.extra)}`,
};

const FATES = { ...MERGED, ...UNMERGED };
const BRANCHES_AT_ONCE = 5;

const spot = spotsWithin();
const topics = fc.record({
  commits: fc.array(spot, { minLength: 1, maxLength: 3 }),
  onMain: spot,
  /** What the user does at a conflict if they bring the branch up to date unasked. */
  how: fc.option(answers, { freq: 2 }),
  update: fc.constantFrom(...Object.keys(UPDATES)),
  fate: fc.constantFrom(...Object.keys(FATES)),
  landing: fc.constantFrom(...Object.keys(LANDINGS)),
  extra: spot,
  isDeleted: fc.boolean(),
});

const start = ({ name, commits, onMain }) => `topic=${name}; who=$topic
  cd ~/work/r; git fetch -q; git checkout -q --no-track -b $topic origin/main
  ${commits.map((spot) => `${at(spot)}; commit`).join("\n")}
  ${PUSH}
  ${asSamOn("main", onMain)}`;

/** A branch whose every commit was skipped gets a new one. */
const catchUp = ({ how, update, extra }) => `${ON_TOPIC}; meeting ${how} ${UPDATES[update]}
  if git merge-base --is-ancestor HEAD origin/main; then ${at(extra)}; commit; fi; ${PUSH}`;

const finish = (topic) => `topic=${topic.name}
  ${topic.how ? catchUp(topic) : ""}
  ${FATES[topic.fate](topic)}
  ${topic.isDeleted ? "git push -q origin :$topic" : ""}`;

/** All the branches are open at once, so each lands on what the others have done to the same files. */
const scriptOf = (group) => `${SHARED_FUNCTIONS}
  ${group.map(start).join("\n")}
  ${group.map(finish).join("\n")}
  cd ~/work/r; git fetch -q --prune; git checkout -q main`;

test("no branch is wrongly called merged, and nearly all merged ones are found", NO_TIMEOUT, (context) => {
  needsGit(context, "mergeTree");
  const box = new Sandbox().clone();
  box.sh(SHARE_FILES);
  const startAgain = box.save();
  const all = fc.sample(topics, runs(20)).map((topic, i) => ({ name: `topic${i}`, ...topic }));
  const seen = { merged: 0, unmerged: 0, fates: {}, conflicts: {} };
  const [wronglyMerged, missed] = [[], []];
  while (all.length > 0) {
    const group = all.splice(0, BRANCHES_AT_ONCE);
    startAgain();
    box.sh(scriptOf(group));
    const marksOn = (ref) => marksIn(box.sh(`git show ${ref}:a ${ref}:b`));
    const onMain = marksOn("origin/main");
    const { branches } = box.json("branches");
    for (const topic of group) {
      const isMerged = topic.fate in MERGED;
      const own = [...marksOn(topic.name)].filter((mark) => ownerOf(mark) === topic.name);
      expect(own.length > 0 && own.every((mark) => onMain.has(mark)), "the files agree with the plan").toBe(isMerged);
      const { state } = branches.find(({ name }) => name === topic.name);
      if (isMerged !== (state === "merged"))
        (isMerged ? missed : wronglyMerged).push(JSON.stringify({ state, ...topic }));
      seen[isMerged ? "merged" : "unmerged"]++;
      tally(seen.fates, [topic.fate]);
    }
    tally(seen.conflicts, conflictsIn(box));
  }
  if (process.env.FUZZ_RUNS)
    console.log({ ...seen, wronglyMerged: wronglyMerged.length, missed: missed.length }, missed.join("\n"));
  expect.soft(wronglyMerged.length, wronglyMerged.join("\n")).toBe(0);
  expect.soft(missed.length, missed.join("\n")).toBeLessThanOrEqual(seen.merged * 0.05);
});
