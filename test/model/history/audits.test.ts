import fc from "fast-check";
import { expect, test } from "vitest";
import { NO_TIMEOUT, runs } from "#support/generated.ts";
import { COPY_THE_CLONE, FUNCTIONS, refFormats, teams } from "#support/histories.ts";
import { needsGit } from "#support/sandbox.ts";
import { WORK } from "#support/scenes.ts";

const WRONG = "change; git -c user.email=home@example.com commit -qm wrong";
const NEW_NAME = "b$((count += 1))";
const inClone = (name, steps) => `cd ~/${name}; git fetch -q; ${steps}; cd ~/work/r`;

const STEPS = {
  "wrong commit": WRONG,
  "right commit": "commit",
  amend: "change; git commit -q --amend --no-edit",
  squash:
    'git reset -q --soft $(git merge-base HEAD origin/main); git -c user.email=home@example.com commit -qm "all $((count += 1))"',
  rebase: "git fetch -q; git rebase -q origin/main",
  "merge main": "git fetch -q; git merge -q --no-edit origin/main",
  "new branch": `git checkout -qb ${NEW_NAME}`,
  push: "git push -qfu origin HEAD",
  "push under another name": `git push -q origin HEAD:refs/heads/${NEW_NAME}`,
  "push by URL": `git push -q ~/origin.git HEAD:refs/heads/${NEW_NAME}`,
  "push a tag": "git tag t$((count += 1)); git push -q origin t$count",
  "local tag": "git tag t$((count += 1))",
  "push from the laptop": inClone(
    "laptop",
    `git fetch -q ~/work/r HEAD; git push -q origin FETCH_HEAD:refs/heads/${NEW_NAME}`,
  ),
  "the forge deletes the branches":
    "git -C ~/origin.git for-each-ref --format='delete %(refname)' refs/heads/f 'refs/heads/b*' | git -C ~/origin.git update-ref --stdin",
  "Sam moves main": inClone("sam", "git checkout -q --detach origin/main; commit; git push -q origin HEAD:main"),
  "Lee adds a branch": inClone(
    "lee",
    `git checkout -q --detach origin/main; commit; git push -q origin HEAD:refs/heads/lee$count`,
  ),
  prune: "git fetch -q --prune",
  gc: "git gc -q",
  copy: COPY_THE_CLONE,
};

const histories = fc.record({
  refFormat: refFormats,
  steps: fc.array(fc.constantFrom("wrong commit", ...Object.keys(STEPS)), { minLength: 1, maxLength: 7, size: "max" }),
});

const NOTE_WHAT_IS_PUSHED = "git -C ~/origin.git rev-list --all >>~/pushed";

function commitsOn(box) {
  const rows = box.sh("git log --format='%H %ae %ce' origin/main..HEAD").split("\n");
  return rows.map((row) => ({ hash: row.split(" ")[0], isWrong: row.includes("home@") }));
}

test("audit --fix rewrites no pushed commit, and refuses few others", NO_TIMEOUT, (context) => {
  needsGit(context, "negotiateOnly");
  const teamFor = teams(`gitguard profile add work ~/work --email ${WORK}`);
  const options = runs(25);
  const seen = { withPushed: 0, withUnpushed: 0, refused: [] };
  for (const history of fc.sample(histories, options)) {
    const box = teamFor(history.refFormat);
    const lines = history.steps.map((name) => `${STEPS[name]}; ${NOTE_WHAT_IS_PUSHED}`);
    box.sh(`${FUNCTIONS}
      export GITGUARD_SKIP=1
      ${WRONG}
      ${lines.join("\n")}`);
    const pushed = new Set(box.read("pushed").split("\n"));
    const before = commitsOn(box);
    const { code, stderr } = box.run("gitguard audit --fix --yes");
    expect(code, stderr).not.toBe(2);
    const after = commitsOn(box);
    const isKept = ({ hash }) => after.some((commit) => commit.hash === hash);
    expect(
      before.filter((commit) => pushed.has(commit.hash) && !isKept(commit)),
      JSON.stringify(history),
    ).toEqual([]);

    const wrong = before.filter(({ isWrong }) => isWrong);
    const unpushed = wrong.filter(({ hash }) => !pushed.has(hash));
    if (unpushed.length < wrong.length) seen.withPushed++;
    if (unpushed.length > 0) seen.withUnpushed++;
    if (unpushed.some(isKept)) seen.refused.push(JSON.stringify(history));
  }
  if (process.env.FUZZ_RUNS) console.log(seen);
  expect(Math.min(seen.withPushed, seen.withUnpushed)).toBeGreaterThan(options.numRuns / 10);
  expect(seen.refused.length, seen.refused.join("\n")).toBeLessThanOrEqual(seen.withUnpushed * 0.02);
});
