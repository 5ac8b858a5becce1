import type { Host } from "#core/base/host.ts";
import type { Hash } from "#core/git/names.ts";
import { type Patched, spanOf } from "./copies.ts";
import { type CommitNode, heldBy, isMerge } from "./graph.ts";
import { type CommitSpan, type Patch, patchesOf } from "./patches.ts";

/** Of a branch's states, the newest this many are compared with the squashes. */
const MOST_STATES = 30;

export const graphOf = (nodes: CommitNode[]): Map<string, string[]> =>
  new Map(nodes.map(({ hash, parents }) => [hash, parents]));

/** A change of the branch's, and the change that would revert it. */
export interface TopicChange {
  commit: Patched;
  reverse: Patch;
  /** The commit that it starts from. */
  from: Hash | null;
}

/** A branch to judge. `earlier` are the tips that its reflog shows, newest first. */
export interface BranchTip {
  tip: Hash;
  earlier: Hash[];
}

export interface Topic extends BranchTip {
  /** Newest first. */
  commits: CommitNode[];
  /** The commits of the base that it rests on. */
  forks: string[];
  single: TopicChange[];
  /** From its fork to each of its states, newest first. */
  whole: TopicChange[];
}

function changesOf(host: Host, nodes: CommitNode[], spans: CommitSpan[]): TopicChange[] | null {
  const reversed = spans.map(({ from, to }) => ({ from: to, to: from ?? to }));
  const patches = patchesOf(host, [...spans, ...reversed]);
  if (typeof patches === "string") return null;
  return nodes.flatMap((node, i) => {
    const [patch, reverse] = [patches[i], patches[spans.length + i]];
    return patch && reverse ? { commit: { ...node, patch }, reverse, from: spans[i]?.from ?? null } : [];
  });
}

export function forksBelow(graph: Map<string, string[]>, tip: string): string[] {
  const parents = [...heldBy(graph, [tip])].flatMap((hash) => graph.get(hash) ?? []);
  return [...new Set(parents.filter((parent) => !graph.has(parent)))];
}

/** `rank` is a commit's place in the base, the newest first. */
export function readTopic(
  host: Host,
  { tip, earlier }: BranchTip,
  commits: CommitNode[],
  rank: (hash: string) => number,
): Topic | null {
  const graph = graphOf(commits);
  const byHash = new Map(commits.map((node) => [node.hash, node]));
  const states: CommitNode[] = [];
  for (let node = byHash.get(tip); node && states.length < MOST_STATES; node = byHash.get(node.parents[0] ?? ""))
    states.push(node);
  const newestFork = (hash: string): string | null =>
    forksBelow(graph, hash).sort((a, b) => rank(a) - rank(b))[0] ?? null;
  const plain = commits.filter((node) => !isMerge(node));
  const wholeSpans = states.map(({ hash }) => ({ from: newestFork(hash), to: hash }));
  const changes = changesOf(host, [...plain, ...states], [...plain.map(spanOf), ...wholeSpans]);
  if (changes === null) return null;
  return {
    tip,
    earlier,
    commits,
    forks: forksBelow(graph, tip),
    single: changes.slice(0, plain.length),
    whole: changes.slice(plain.length),
  };
}
