import fc from "fast-check";
import { expect, test } from "vitest";
import { NO_TIMEOUT, runs } from "#support/generated.ts";
import { said } from "#support/remedies.ts";
import { Sandbox } from "#support/sandbox.ts";
import { add } from "#support/team.ts";

const topic = (name, ...files) => `git checkout -qb ${name} main; ${files.map(add).join("; ")}; git checkout -q main`;
const squash = (name) => `git merge -q --squash ${name} >/dev/null 2>&1; git commit -qm "${name} (#1)"`;
const merge = (name) => `git merge -q --no-ff --no-edit ${name}`;
const statesIn = (box) => Object.fromEntries(box.json("branches").branches.map(({ name, state }) => [name, state]));

const busy = () =>
  new Sandbox().clone().prepare(`
    ${topic("login", "l1", "l2")}
    ${topic("search", "s1", "s2")}
    ${topic("spike", "k1")}
    ${topic("parser", "p1")}
    git push -qu origin login search spike parser
    ${squash("login")}
    ${squash("search")}
    git push -q origin main :login :spike
    git checkout -q search
    ${add("s3")}
    git branch fresh main
    git checkout -q parser
    git fetch -q`);

test("each branch has its state, and where its work is", () => {
  expect(said(busy(), "gitguard branches")).toMatchInlineSnapshot(`
    "  fresh   unmerged         no commit of its own; not on origin
      login   merged           squashed into origin/main; deleted on origin
      main    default          pushed to origin/main
    * parser  unmerged         pushed to origin/parser
      search  merged, 1 later  squashed into origin/main; ahead of origin/search; 1 commit only here
      spike   unmerged         deleted on origin; 1 commit only here

    This is as of the last fetch, just now.
    Delete the merged one:  gitguard branches --prune"
  `);
});

test("--prune deletes only what is merged, and undo brings it back with its settings", () => {
  const box = busy();
  const everything = () => box.sh("git for-each-ref; git config --local --list");
  const before = everything();
  expect(box.json("branches --prune --yes").pruned).toEqual(["login"]);
  expect(box.run("git config branch.login.merge").code).toBe(1);
  box.sh("gitguard undo");
  expect(everything()).toBe(before);
});

test.for([
  ["protected", "gitguard protect t"],
  ["checked out in another worktree", "git worktree add -q ../wt t"],
  [
    "long-lived, since others push to it",
    "git push -q origin t~:refs/heads/t; git -C ~/origin.git fetch -q ~/work/r t:t; git fetch -q",
  ],
])("--prune leaves a merged branch that is %s", ([, steps]) => {
  const box = new Sandbox().clone();
  box.sh(`
    ${topic("t", "a", "b")}
    ${merge("t")}
    git push -q
    ${steps}`);
  expect(box.sh("gitguard branches --prune --yes")).toContain("t is merged, but stays");
  box.sh("git rev-parse --verify t");
});

test.for(["--depth 1 --no-single-branch", "--filter=blob:none"])(
  "a clone with %s says unknown, and fetches nothing",
  (flags) => {
    const box = busy();
    box.sh(`
      git -C ~/origin.git config uploadpack.allowFilter true
      git clone -q ${flags} file://$HOME/origin.git ~/c
      git -C ~/c branch -q search origin/search`);
    const before = box.snapshot("c");
    expect(statesIn(box.cd("c")).search).toBe("unknown");
    expect(box.snapshot("c")).toEqual(before);
  },
);

/** What becomes of a topic, and whether main then has all of its work. Each topic's last commit edits its own shared file. */
const FATES = {
  merged: [true, merge],
  squashed: [true, squash],
  rebased: [true, (name) => `git cherry-pick $(git rev-list --reverse --no-merges main..${name}) >/dev/null`],
  "updated, then squashed": [
    true,
    (name) => `git checkout -q ${name}; ${merge("main")}; git checkout -q main; ${squash(name)}`,
  ],
  "squashed, then edited": [true, (name) => `${squash(name)}; echo edited >${name}-0; git commit -qam edit`],
  "squashed, then reverted": [false, (name) => `${squash(name)}; git revert --no-edit HEAD >/dev/null`],
  "merged, then reverted": [false, (name) => `${merge(name)}; git revert --no-edit -m 1 HEAD >/dev/null`],
  "merged, reverted and brought back": [
    true,
    (name) => `${merge(name)}; { git revert --no-edit -m 1 HEAD; git revert --no-edit HEAD; } >/dev/null`,
  ],
  "squashed, then continued": [
    false,
    (name) => `${squash(name)}; git checkout -q ${name}; ${add(`${name}-more`)}; git checkout -q main`,
  ],
  "merged, then continued": [
    false,
    (name) => `${merge(name)}; git checkout -q ${name}; ${add(`${name}-more`)}; git checkout -q main`,
  ],
  "squashed with another resolution": [
    false,
    (name) => `git merge -q --squash ${name} >/dev/null 2>&1; echo other >${name}-0; git commit -qam ${name}`,
  ],
  "picked in part": [false, (name) => `git cherry-pick ${name} >/dev/null`],
  conflicting: [false, (name) => `echo theirs >${name}-0; git add .; git commit -qm ${name}-0`],
  open: [false, () => ":"],
};

test("no unmerged work is called merged, and nearly all merged work is found", NO_TIMEOUT, () => {
  const box = new Sandbox().clone();
  const reset = box.save();
  const tally = { merged: 0, found: 0, unmerged: 0 };
  const topics = fc.array(
    fc.record({
      fate: fc.constantFrom(...Object.keys(FATES)),
      commits: fc.integer({ min: 2, max: 4 }),
      late: fc.boolean(),
    }),
    { minLength: 4, maxLength: 8 },
  );
  const check = (plan) => {
    reset();
    const start = ({ commits }, i) => topic(`t${i}`, ...Array.from({ length: commits }, (_, n) => `t${i}-${n}`));
    const early = plan.flatMap((item, i) => (item.late ? [] : start(item, i)));
    const ends = plan.flatMap((item, i) => [
      ...(item.late ? [start(item, i)] : []),
      add(`news${i}`),
      FATES[item.fate][1](`t${i}`),
    ]);
    box.sh([...early, ...ends, "git push -q"].join("\n"));
    const states = statesIn(box);
    for (const [i, { fate }] of plan.entries()) {
      const [isMerged] = FATES[fate];
      tally[isMerged ? "merged" : "unmerged"]++;
      if (isMerged) tally.found += Number(states[`t${i}`] === "merged");
      else expect(states[`t${i}`], fate).toBe(fate.endsWith("continued") ? "merged-with-later-commits" : "unmerged");
    }
  };
  fc.assert(fc.property(topics, check), runs(8));
  if (process.env.FUZZ_RUNS) console.log(tally);
  expect(tally.found / tally.merged).toBeGreaterThanOrEqual(0.95);
});
