import type { Host } from "#core/base/host.ts";
import { areAncestors, type Pair } from "#core/git/ancestry.ts";
import type { Hash } from "#core/git/names.ts";
import type { Repo } from "#model/repo/repo.ts";
import { mergeBase } from "./copies.ts";
import { type CommitNode, hashesOf, nodesOf } from "./graph.ts";
import { mergerOf } from "./merger.ts";
import type { Replacement } from "./replacement.ts";

/** Each state of the branch that is compared costs a process. */
export const MOST_STATES = 30;

/** Each step costs a merge for each state. */
const MOST_STEPS = 50;

export function parentsBelow(commits: CommitNode[]): Hash[] {
  const inside = new Set(hashesOf(commits));
  return commits.flatMap(({ parents }) => parents.filter((parent) => !inside.has(parent)));
}

/** Leaves out the states that the branch had grown past: whoever went back to one of those did new work. */
export function statesToCompare(host: Host, { oldTip, held }: Replacement, dropped: CommitNode[]): CommitNode[] {
  const oldTree = dropped.find(({ hash }) => hash === oldTip)?.tree;
  const below = parentsBelow(dropped);
  const all = nodesOf(host, held, "--no-walk=unsorted");
  const states = all.filter(({ tree }, i) => i < MOST_STATES || tree === oldTree);
  const isAncestor = areAncestors(
    host,
    states.map(({ hash }): Pair => [hash, oldTip]),
  );
  return states.filter(({ hash }, i) => !isAncestor[i] || below.includes(hash));
}

/** Merges the old tip's fork point into each state, as a rebase on the server has done to the old tip. */
function broughtUpToDate(repo: Repo, states: Hash[], fork: Hash | null): Hash[] | "unknown" {
  if (fork === null) return states;
  const results = mergerOf(repo).merge(states.map((state) => [state, fork]));
  if (results.every(({ kind }) => kind === "unknown")) return "unknown";
  return results.flatMap((result) => (result.kind === "clean" ? result.tree : []));
}

/**
 * Whether the remote has only rebased or squashed what the user's branch once held. That state has to contain every step
 * that leads to the old tip, and not only their sum: a step that takes something away leaves no trace in the sum.
 */
export function isOnlyRearranged(repo: Repo, replacement: Replacement, dropped: CommitNode[]): boolean | "unknown" {
  const { machine } = repo;
  const { oldTip, held, seen, bases } = replacement;
  const merger = mergerOf(repo);
  const fork = bases.length > 0 ? mergeBase(machine, oldTip, bases) : null;
  const states = hashesOf(statesToCompare(machine, replacement, dropped));
  const candidates = states.length > 0 ? broughtUpToDate(repo, states, fork) : [];
  if (candidates === "unknown") return candidates;
  const sum = { from: fork ?? parentsBelow(dropped)[0] ?? null, to: oldTip };
  const withSum = merger.apply(candidates.map((onto) => ({ ...sum, onto })));
  if (withSum.length > 0 && withSum.every((answer) => answer === "unknown")) return "unknown";

  const lastOwn = seen.findIndex((tip) => held.includes(tip));
  const seenSince = seen.slice(0, lastOwn < 0 ? MOST_STEPS : lastOwn + 1);
  const earlier = [...new Set([...seenSince, ...hashesOf(dropped), ...parentsBelow(dropped)])].filter(
    (hash) => hash !== oldTip,
  );
  const holders = new Set(candidates.filter((_, i) => withSum[i] === "contained"));
  return [...holders].some((onto) => {
    const answers = merger.apply(earlier.slice(0, MOST_STEPS).map((from) => ({ from, to: oldTip, onto })));
    // The sum is contained, so a conflict only means that the state has a change of its own nearby.
    return answers.every((answer) => answer === "contained" || answer === "conflict");
  });
}
