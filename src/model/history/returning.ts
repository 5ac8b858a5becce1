import type { Host } from "#core/base/host.ts";
import { excluding } from "#core/git/log.ts";
import { Copies, changesNothing, MOST_COMPARED, type Patched, withPatches } from "./copies.ts";
import { type CommitNode, commitsBehind, hashesOf, isMerge, nodesOf, parentsIn, withDescendants } from "./graph.ts";
import { comparingAt } from "./patches.ts";

/** An update of a remote branch that exists. */
export interface Update {
  oldTip: string;
  newTip: string;
  /** The tips of the remote's other branches that this one may start from, such as main. */
  bases: string[];
}

export function patchedOrNone(host: Host, nodes: CommitNode[]): Patched[] {
  const patched = withPatches(host, nodes);
  return typeof patched === "string" ? [] : patched;
}

/** Each merge costs a few processes. */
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
