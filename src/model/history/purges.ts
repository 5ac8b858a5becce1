import { areAncestors, type Pair } from "#core/git/ancestry.ts";
import { excluding, revList } from "#core/git/log.ts";
import type { Hash } from "#core/git/names.ts";
import type { Move } from "#core/git/reflog.ts";
import type { Repo } from "#model/repo/repo.ts";
import { Copies, changesNothing, MOST_COMPARED, pathsIn, spanOf, touchingOnly } from "./copies.ts";
import { fatesOf } from "./fate.ts";
import { type CommitNode, hashesOf, isMerge, nodesOf } from "./graph.ts";
import { comparingAt } from "./patches.ts";
import { patchedOrNone } from "./returning.ts";

/** One step of a remote-tracking ref. */
export interface TrackingStep {
  from: Hash;
  to: Hash;
}

/** What others have taken off a remote's branch by force. */
export interface Purged {
  /** Every such commit, newest first. */
  commits: CommitNode[];
  /** Those of which a change went too. The others were only rebased, reworded or squashed. */
  removed: Set<Hash>;
}

const MOST_PURGES = 20;
/** Beyond this many, a commit without a copy is taken to be removed, and the merge is not asked. */
const MOST_WEIGHED = 200;

/** What the user pushed from here was their own choice. Any other step came from the remote, whatever its words. */
export function stepsByOthers(trackingLog: Move[]): TrackingStep[] {
  return trackingLog.flatMap(({ from, to, action }) => (from === null || action.kind === "push" ? [] : { from, to }));
}

/** A purge is a step to a commit that does not descend from the last one. */
function purgesAmong({ machine }: Repo, steps: TrackingStep[], tip: Hash): TrackingStep[] {
  if (steps.every(({ from }) => from === tip)) return [];
  const leftBehind = new Set(revList(machine, [...new Set(steps.map(({ from }) => from)), `^${tip}`]));
  const suspects = steps.filter(({ from }) => leftBehind.has(from));
  const isForward = areAncestors(
    machine,
    suspects.map(({ from, to }): Pair => [from, to]),
  );
  return suspects.filter((_, i) => !isForward[i]).slice(0, MOST_PURGES);
}

function removedBy(repo: Repo, { from, to }: TrackingStep, dropped: CommitNode[]): Hash[] {
  const { machine } = repo;
  const plain = dropped.filter((node) => !isMerge(node));
  const patched = patchedOrNone(machine, plain);
  const replacing = nodesOf(machine, [to, `^${from}`], `-${MOST_COMPARED}`);
  const copies = new Copies(
    touchingOnly(machine, replacing, pathsIn(patched.map(({ patch }) => patch))),
    comparingAt(machine, to),
  );
  const copied = new Set(hashesOf(patched.filter((commit) => copies.of(commit).length > 0)));
  const uncopied = plain.filter(({ hash }) => !copied.has(hash));
  if (uncopied.length > MOST_WEIGHED) return hashesOf(uncopied);
  const empty = new Set(hashesOf(patched.filter(changesNothing)));
  const fates = fatesOf(repo, uncopied.map(spanOf), from, to);
  return hashesOf(uncopied.filter(({ hash }, i) => empty.has(hash) || (fates[i] !== "kept" && fates[i] !== "absent")));
}

/** `tip` is where the remote's branch stands now. What it has got back since, or what a base holds, does not count. */
export function purgedFrom(repo: Repo, steps: TrackingStep[], tip: Hash, bases: Hash[]): Purged {
  const purged: Purged = { commits: [], removed: new Set() };
  for (const purge of purgesAmong(repo, steps, tip)) {
    const dropped = nodesOf(repo.machine, [purge.from, ...excluding([purge.to, tip, ...bases])]);
    purged.commits.push(...dropped);
    for (const hash of dropped.length > 0 ? removedBy(repo, purge, dropped) : []) purged.removed.add(hash);
  }
  return purged;
}

/** Of the outgoing commits, those that are purged ones, and those that are copies of removed ones. */
export function returningAmong(
  { machine }: Repo,
  outgoing: CommitNode[],
  purged: Purged,
  newTip: Hash,
): { originals: Hash[]; copies: Hash[] } {
  const wasPurged = new Set(hashesOf(purged.commits));
  const removed = purged.commits.filter(({ hash }) => purged.removed.has(hash)).slice(0, MOST_COMPARED);
  const fresh = removed.length > 0 ? outgoing.filter(({ hash }) => !wasPurged.has(hash)) : [];
  const sources = new Copies(fresh.length > 0 ? patchedOrNone(machine, removed) : [], comparingAt(machine, newTip));
  const copies = patchedOrNone(machine, fresh).filter((commit) => sources.of(commit).length > 0);
  return { originals: hashesOf(outgoing).filter((hash) => wasPurged.has(hash)), copies: hashesOf(copies) };
}
