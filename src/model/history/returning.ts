import type { Host } from "#core/base/host.ts";
import { excluding } from "#core/git/log.ts";
import type { Move } from "#core/git/reflog.ts";
import type { Repo } from "#model/repo/repo.ts";
import { Copies, changesNothing, MOST_COMPARED, type Patched, withPatches } from "./copies.ts";
import { commitsBehind, hashesOf, isMerge, type Node, nodesOf, parentsIn, withDescendants } from "./graph.ts";
import { lossOf } from "./loss.ts";
import { comparingAt, fileByFile } from "./patches.ts";

/** An update of a remote branch that exists. */
export interface Update {
  oldTip: string;
  newTip: string;
  isForced: boolean;
  /** The tips of the remote's other branches that this one may start from, such as main. */
  bases: string[];
}

export interface ForcedUpdate {
  from: string;
  to: string;
}

/** The push hook's script has the same limit. */
const MOST_REWRITES = 20;

/** The forced updates that this clone learnt of by a fetch. Those that it pushed itself were the user's own choice. */
export function rewritesByOthers(trackingLog: Move[]): ForcedUpdate[] {
  const forced = trackingLog.filter(({ action }) => action.kind === "arrival" && action.isForced);
  return forced.flatMap(({ from, to }) => (from === null ? [] : [{ from, to }])).slice(0, MOST_REWRITES);
}

function patchedOrNone(host: Host, nodes: Node[]): Patched[] {
  const patched = withPatches(host, nodes);
  return typeof patched === "string" ? [] : patched;
}

/**
 * The commits of which those rewrites took something away. One that was only rebased, reworded or squashed is not among
 * them, nor one that an amend gave further files.
 */
function purgedBy(repo: Repo, rewrites: ForcedUpdate[], { oldTip, bases }: Update): Set<string> {
  const { machine } = repo;
  const lost = rewrites.flatMap(({ from, to }) => {
    const loss = lossOf(repo, { oldTip: from, newTip: oldTip, held: [oldTip, to], kept: bases, bases });
    return "commits" in loss ? loss.commits : [];
  });
  if (lost.length === 0) return new Set();
  const present = patchedOrNone(
    machine,
    nodesOf(machine, [oldTip, ...excluding([...lost, ...bases])], `-${MOST_COMPARED}`),
  );
  const pieces = present.flatMap((commit) => fileByFile(commit.patch).map((patch) => ({ ...commit, patch })));
  const remaining = new Copies(pieces, comparingAt(machine, oldTip));
  const isStillThere = (commit: Patched): boolean =>
    !changesNothing(commit) && fileByFile(commit.patch).every((patch) => remaining.makingChange(patch).length > 0);
  const survivors = new Set(hashesOf(patchedOrNone(machine, nodesOf(machine, lost, "--no-walk")).filter(isStillThere)));
  return new Set(lost.filter((hash) => !survivors.has(hash)));
}

/**
 * The outgoing commits that the remote's branch once dropped by force, and the rebased copies of those. A forced push
 * replaces the rewritten history, so there only what the rewrite removed counts.
 */
export function returningCommits(repo: Repo, rewrites: ForcedUpdate[], update: Update): string[] {
  const { machine } = repo;
  if (rewrites.length === 0) return [];
  const { oldTip, newTip, isForced, bases } = update;
  const there = excluding([oldTip, ...bases]);
  const dropped = nodesOf(machine, [...rewrites.map(({ from }) => from), ...there]);
  if (dropped.length === 0) return [];
  const outgoing = nodesOf(machine, [newTip, ...there]);
  const wasDropped = new Set(hashesOf(dropped));

  const originals = new Copies(patchedOrNone(machine, dropped.slice(0, MOST_COMPARED)), comparingAt(machine, newTip));
  const fresh = patchedOrNone(
    machine,
    outgoing.filter(({ hash }) => !wasDropped.has(hash)),
  );
  const stemsFrom = new Map(fresh.map((commit) => [commit.hash, hashesOf(originals.of(commit))]));
  const suspects = hashesOf(outgoing).filter((hash) => wasDropped.has(hash) || stemsFrom.get(hash)?.length);
  if (suspects.length === 0) return [];
  const purged = purgedBy(repo, rewrites, update);
  return suspects.filter((hash) => {
    if (wasDropped.has(hash)) return !isForced || purged.has(hash);
    return stemsFrom.get(hash)?.some((original) => purged.has(original));
  });
}

/** Each merge costs a few processes. The push hook's script has the same limit. */
const MOST_MERGES = 5;

/** The commits that a new merge joins to their own rebased copies, as a pull after a rebase does. */
export function doubledCommits(host: Host, { oldTip, newTip, bases }: Update): string[] {
  const merges = nodesOf(host, [newTip, `^${oldTip}`], "--first-parent").filter(isMerge);
  return merges.slice(0, MOST_MERGES).flatMap(({ hash, parents: [first = "", second = ""] }) => {
    // A fix that was picked into main as well comes in with main, and is no accident.
    const sideOf = (side: string, other: string): Patched[] =>
      patchedOrNone(host, nodesOf(host, [side, ...excluding([other, ...bases])], `-${MOST_COMPARED}`));
    const merged = sideOf(second, first).filter((commit) => !changesNothing(commit));
    if (merged.length === 0) return [];
    const copies = new Copies(sideOf(first, second), comparingAt(host, hash));
    return hashesOf(merged.filter((commit) => copies.of(commit).length > 0));
  });
}

/** Those of the tips that share no commit with the known ones. A tip may be a tag. */
export function unrelatedAmong(host: Host, tips: string[], known: string[]): Set<string> {
  const graph = parentsIn(host, [...tips, ...excluding(known)]);
  const restsOnKnown = [...graph].filter(([, parents]) => parents.some((parent) => !graph.has(parent)));
  const related = withDescendants(
    graph,
    restsOnKnown.map(([hash]) => hash),
  );
  if (related.size === graph.size) return new Set();
  const commits = commitsBehind(host, tips);
  return new Set(tips.filter((_, i) => graph.has(commits[i] ?? "") && !related.has(commits[i] ?? "")));
}
