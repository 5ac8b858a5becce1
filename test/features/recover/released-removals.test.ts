import { expect, test } from "vitest";
import { Sandbox } from "#support/sandbox.ts";
import { COMMIT } from "#support/scenes.ts";
import { stored } from "#support/stored.ts";

/** The guard of 0.4 has seen one push delete origin/topic, and another move the tag nightly from there to main. */
function afterRemovals() {
  const box = new Sandbox();
  // Fixed dates give the commits the hashes that the file names.
  const tip = box.sh(`
    export GIT_AUTHOR_DATE=2026-01-01T00:00:00Z GIT_COMMITTER_DATE=2026-01-01T00:00:00Z
    git init -q -b main --bare ~/origin.git
    git init -q -b main ~/work/r
    cd ~/work/r
    git remote add origin ~/origin.git
    ${COMMIT} first
    git tag nightly
    git push -q origin main nightly
    git commit-tree -m topic -p main main^{tree}`);
  // A line is dropped after 90 days, so its time is the one thing that cannot stay as it was written.
  const removals = stored(box, "removals-v1/gitguard-removals").replace(/^\d{13} /gm, `${Date.now()} `);
  return { box: box.write("work/r/.git/gitguard-removals", removals).cd("work/r"), tip };
}

const removed = (box) => box.json("recover").events.filter(({ kind }) => kind.startsWith("push-"));

test("a branch and a tag that 0.4 noted can be put back", () => {
  const { box, tip } = afterRemovals();
  const events = removed(box);
  expect(events.map(({ kind, ref, hash }) => [kind, ref, hash]).sort()).toEqual([
    ["push-deleted", "refs/heads/topic", tip],
    ["push-overwrote", "refs/tags/nightly", tip],
  ]);
  for (const { remedies } of events) box.sh(remedies.find(({ label }) => label.endsWith(" back")).command);
  expect(box.remoteRefs()).toMatchObject({ topic: tip, "refs/tags/nightly": tip });
});

test("they stay when today's guard notes another", () => {
  const { box } = afterRemovals();
  box.sh(`
    gitguard install-hook
    git checkout -qb later
    ${COMMIT} later
    git push -q origin later
    git push -q origin :later`);
  const refs = removed(box).map(({ ref }) => ref);
  expect(refs.sort()).toEqual(["refs/heads/later", "refs/heads/topic", "refs/tags/nightly"]);
});
