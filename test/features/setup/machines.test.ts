import fc from "fast-check";
import { expect, test } from "vitest";
import { runs } from "#support/generated.ts";
import { build, machines, urlOf } from "#support/machines.ts";
import { pressingEnter } from "#support/press-enter.ts";
import { offersIn } from "#support/remedies.ts";
import { needsGit, needsLinux, needsTool } from "#support/sandbox.ts";
import { COMMIT } from "#support/scenes.ts";

// The user presses Enter all through `setup`, and then works in each repository.
// A piece of work is a commit or a pick, with its push. It passed in silence if gitguard said nothing at either.

const PUSH = "git push -q origin HEAD";
const MOST_INTERRUPTED = 2 / 100;

/** Where most of the user's commits have the wrong email, the evidence is split, and Enter keeps that email. */
const MOST_MISSED = 6 / 100;

const works = [];
const offers = [];

function emailsOf(box, repositories) {
  return box.sh(repositories.map(({ path }) => `git -C ~/${path} config user.email`).join("\n")).split("\n");
}

function pasteFirstOffer(box, message, others) {
  const [offer] = offersIn(message);
  if (!offer) return;
  const before = emailsOf(box, others);
  box.run(offer.paste.replace(/gitguard [^&]*(--fix|setup)[^&]*$/, "$& --yes"));
  const after = emailsOf(box, others);
  offers.push({ paste: offer.paste, changed: others.filter((_, i) => before[i] !== after[i]).map(({ path }) => path) });
}

/** Returns whether the work passed in silence. */
function work(box, command, facts, others) {
  const { code, stderr } = box.run(`${command}; ${PUSH}`);
  const isSilent = !stderr.includes("gitguard:");
  if (isSilent) expect(code, stderr).toBe(0);
  works.push({ ...facts, isSilent, stderr });
  pasteFirstOffer(box, stderr, others);
  return isSilent;
}

function workIn(box, repository, all, machine) {
  const { path, email, owner, evidence } = repository;
  const others = all.filter((other) => other !== repository);
  const commitIn = (folder) => {
    const isRight = box.cd(folder).sh("git config user.email") === email;
    const facts = { machine, folder, kind: "commit", isRight, evidence };
    return work(box, `${COMMIT} new`, facts, others) && isRight;
  };
  // After a warning, the repository is in whatever state the pasted offer left, and its emails are no longer known.
  if (!commitIn(path)) return;
  if (repository.hasWorktree && !commitIn(`${path}-topic`)) return;
  const source = others.find((other) => other.owner !== owner);
  if (!repository.picks || !source) return;
  const pick = `git fetch -q ${urlOf(source.origin)} fix; git cherry-pick FETCH_HEAD`;
  const facts = { machine, folder: path, kind: `pick from ${source.path}`, isRight: false, evidence: source.evidence };
  work(box.cd(path), pick, facts, others);
}

const drawn = fc.sample(machines, runs(5)).map((machine, index) => ({ machine, index }));

test.for(drawn)("machine $index is set up with Enter, and worked on", async ({ machine, index }, context) => {
  needsLinux(context);
  needsTool(context, "script");
  needsGit(context, "hasconfig");
  const { box, repositories } = build(machine);
  const { code, screen } = await pressingEnter(box, "gitguard setup");
  expect(code, screen).toBe(0);
  for (const repository of repositories) workIn(box, repository, repositories, index);
});

test("wrong emails are noticed, right ones are left alone, and offers stay in their repository", ({ skip }) => {
  skip(works.length === 0, "needs the machines above");
  const wrong = works.filter(({ isRight }) => !isRight);
  const withEvidence = wrong.filter(({ evidence }) => evidence !== "none");
  const withoutEvidence = wrong.filter(({ evidence }) => evidence === "none");
  const silent = (list) => list.filter(({ isSilent }) => isSilent);
  const right = works.filter(({ isRight }) => isRight);
  const interrupted = right.filter(({ isSilent }) => !isSilent);
  const spilled = offers.filter(({ changed }) => changed.length > 0);
  const counts = [
    `Wrong and silent, with evidence: ${silent(withEvidence).length} of ${withEvidence.length}`,
    `Wrong and silent, without evidence: ${silent(withoutEvidence).length} of ${withoutEvidence.length}`,
    `Right and interrupted: ${interrupted.length} of ${right.length}`,
    `First offers that changed another repository: ${spilled.length} of ${offers.length}`,
  ];
  if (process.env.FUZZ_RUNS) console.log(counts.join("\n"));
  const missed = silent(withEvidence);
  expect.soft(missed.length, JSON.stringify(missed, null, 2)).toBeLessThanOrEqual(withEvidence.length * MOST_MISSED);
  expect
    .soft(interrupted.length, JSON.stringify(interrupted, null, 2))
    .toBeLessThanOrEqual(right.length * MOST_INTERRUPTED);
  expect.soft(spilled).toEqual([]);
});
