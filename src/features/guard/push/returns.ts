import type { Message } from "#core/base/failure.ts";
import { remedy } from "#core/base/remedy.ts";
import { listed, plural } from "#core/base/text.ts";
import { excluding, hasCommit, revList } from "#core/git/log.ts";
import { branchRef, type Hash, REMOTES, type RefName } from "#core/git/names.ts";
import { openReflogs } from "#core/git/reflog.ts";
import { shallowBoundaries } from "#core/git/shallow.ts";
import { hashesOf, isMerge, nodesOf } from "#model/history/graph.ts";
import { purgedFrom, returningAmong, stepsByOthers, type TrackingStep } from "#model/history/purges.ts";
import { doubledCommits, type Update, unrelatedAmong } from "#model/history/returning.ts";
import { trackingRef } from "#model/repo/remotes.ts";
import type { BranchUpdate, PushFacts } from "./facts.ts";
import { basesBeside, keptByLastFetch, keptByServer } from "./kept.ts";
import { commitLines, MOST_LISTED } from "./loss-messages.ts";
import { mayOverwrite } from "./losses.ts";

/** Each search costs a process, and a push of more branches than this does not come from a pull that went wrong. */
const MOST_SEARCHED_FOR_COPIES = 5;

/** The remote's branch may have been forced since the last fetch. Where a push has a URL of its own, that may just be behind. */
function unfetchedRewrite(
  { settingsOfRemote, repo }: PushFacts,
  tracking: string,
  oldTip: string | null,
): TrackingStep[] {
  const hasOneUrl = settingsOfRemote.url.length === 1 && settingsOfRemote.pushurl.length === 0;
  const lastSeen = repo.refs.hash(tracking);
  return hasOneUrl && lastSeen !== null && oldTip !== null && lastSeen !== oldTip
    ? [{ from: lastSeen, to: oldTip }]
    : [];
}

/** A protected branch may have been rid of a secret, so nothing comes back to it. Elsewhere a rebase or a pick is likelier. */
function addPurged(
  facts: PushFacts,
  update: BranchUpdate,
  steps: TrackingStep[],
  { oldTip, newTip, bases }: Update,
): void {
  const { repo } = facts;
  const purged = purgedFrom(repo, steps, oldTip, bases);
  update.wasPurged = purged.removed.size > 0;
  if (purged.commits.length === 0) return;
  const outgoing = nodesOf(repo.machine, [newTip, ...excluding([oldTip, ...bases])]);
  const found = returningAmong(repo, outgoing, purged, newTip);
  if (found.originals.length + found.copies.length === 0) return;

  const unkept = new Set(revList(repo.machine, [newTip, ...excluding([oldTip, ...keptByServer(facts, [update])])]));
  const originals = found.originals.filter((hash) => unkept.has(hash));
  const copies = found.copies.filter((hash) => unkept.has(hash));
  const isRemoved = (hash: Hash): boolean => purged.removed.has(hash);
  // A forced push replaces the rebased commits, so their originals do not come twice.
  if (update.rewrites) update.returning = [...originals.filter(isRemoved), ...copies];
  else if (update.isProtected) update.returning = [...originals, ...copies];
  else {
    update.returning = originals.filter(isRemoved);
    update.pickedBack = copies;
    update.doubled = hashesOf(outgoing.filter((node) => originals.includes(node.hash) && !isMerge(node)));
  }
}

function addToUpdates(facts: PushFacts, grewByCommits: ReadonlySet<string>): void {
  const { repo } = facts;
  const { machine } = repo;
  const trackingRefOf = ({ target }: BranchUpdate): RefName =>
    trackingRef(facts.settingsOfRemote, branchRef(target)) ?? "";
  const moved = facts.updates.filter(({ oldHash, newHash }) => oldHash !== null && newHash !== null);
  const tracked = moved.map(trackingRefOf).filter((ref) => ref.startsWith(REMOTES));
  const reflogOf = openReflogs(machine, repo, tracked);
  for (const update of moved) {
    const { oldHash, newHash, rewrites, target } = update;
    const tracking = trackingRefOf(update);
    const isWatched = tracking.startsWith(REMOTES) && !mayOverwrite(facts, update);
    const steps = isWatched
      ? [...unfetchedRewrite(facts, tracking, oldHash), ...stepsByOthers(reflogOf(tracking).moves)]
      : [];
    const mayHoldCopies =
      !rewrites && moved.length <= MOST_SEARCHED_FOR_COPIES && !grewByCommits.has(branchRef(target));
    if (oldHash === null || newHash === null || (steps.length === 0 && !mayHoldCopies)) continue;
    // Git refuses a plain push over a tip that has not been fetched, and a forced one is blocked for that.
    if (oldHash !== repo.refs.hash(tracking) && !hasCommit(machine, oldHash)) continue;
    const move = { oldTip: oldHash, newTip: newHash, bases: basesBeside(facts, update) };
    addPurged(facts, update, steps, move);
    if (mayHoldCopies && update.doubled.length === 0) update.doubled = doubledCommits(machine, move);
  }
}

function addToTags(facts: PushFacts): void {
  const { repo } = facts;
  const { machine } = repo;
  const created = facts.tags.filter(({ oldHash, newHash }) => oldHash === null && newHash !== null);
  const there = created.length > 0 && !facts.mirrors ? keptByLastFetch(facts, []) : [];
  // Where history is cut off, related commits may look unrelated.
  if (there.length === 0 || shallowBoundaries(machine, repo).length > 0) return;
  const branches = facts.updates.flatMap(({ newHash }) => newHash ?? []);
  const tips = created.flatMap(({ newHash }) => newHash ?? []);
  const unrelated = unrelatedAmong(machine, tips, [...there, ...branches]);
  for (const tag of created) tag.isUnrelated = unrelated.has(tag.newHash ?? "");
}

/** Adds what the push would bring to the remote that does not belong there. Call `addLosses` first. */
export function addReturns(facts: PushFacts, grewByCommits: ReadonlySet<string> = new Set()): void {
  addToUpdates(facts, grewByCommits);
  addToTags(facts);
}

export function doubledWarning({ remote, repo }: PushFacts, { target, doubled, newHash }: BranchUpdate): Message {
  const graph = ["git", "log", "--graph", "--oneline", `-${doubled.length * 2 + 5}`, newHash?.slice(0, 12) ?? ""];
  return {
    headline: `warning: ${remote}/${target} gets ${plural(doubled.length, "commit")} twice, as the original and as a rebased copy`,
    details: [
      ...commitLines(repo.machine, doubled),
      "A pull after a rebase does that, as an editor's Sync does. After a rebase, push with --force-with-lease instead.",
    ],
    remedies: [remedy("See both", graph)],
  };
}

export function unrelatedTagsWarning({ remote }: PushFacts, names: string[]): Message {
  const more = names.length > MOST_LISTED ? [`${names.length - MOST_LISTED} more`] : [];
  return {
    headline: `warning: this sends ${plural(names.length, "tag")} whose history has nothing in common with ${remote}'s branches`,
    details: [
      listed([...names.slice(0, MOST_LISTED), ...more]),
      "Tags of another project come with any fetch from it, and --tags sends them all, with their commits.",
    ],
  };
}

export function pickedBackWarning({ remote, repo }: PushFacts, { target, pickedBack }: BranchUpdate): Message {
  return {
    headline: `warning: this brings back ${plural(pickedBack.length, "change")} that a forced push took off ${remote}/${target}`,
    details: commitLines(repo.machine, pickedBack),
  };
}
