import type { Host } from "#core/base/host.ts";
import { excluding } from "#core/git/log.ts";
import { askGit } from "#core/git/run.ts";
import { Copies, changesNothing, isCleanMerge, type Patched, spanOf } from "./copies.ts";
import { hashesOf, heldBy, isMerge, type Node, nodesOf } from "./graph.ts";
import { type CommitSpan, comparingAt, type Patch, patchesOf, pathsOf } from "./patches.ts";

/** How much of a branch the default branch has. */
export type Merging =
  /** The default branch holds its very tip. */
  | { kind: "contained" }
  /** `later` are the commits that came after the merged ones. */
  | { kind: "rebased" | "squashed"; later: string[] }
  /** `forks` are the commits of the default branch that it rests on. */
  | { kind: "unmerged"; commits: string[]; forks: string[] }
  | { kind: "unknown"; commits: string[] };

/** Of a branch's states, the newest this many are compared with the squashes. */
const MOST_STATES = 30;
/** A branch with more commits is no topic. */
const MOST_COMMITS = 500;
const SPANS_AT_ONCE = 1000;

const graphOf = (nodes: Node[]): Map<string, string[]> => new Map(nodes.map(({ hash, parents }) => [hash, parents]));
const pathsKey = (paths: string[]): string => paths.toSorted().join("\0");
const keyOf = ({ files }: Patch): string => pathsKey(files.map(({ path }) => path));

function inPortions<T, R>(items: T[], read: (portion: T[]) => R[] | string): R[] | null {
  const results: R[] = [];
  for (let at = 0; at < items.length; at += SPANS_AT_ONCE) {
    const answer = read(items.slice(at, at + SPANS_AT_ONCE));
    if (typeof answer === "string") return null;
    results.push(...answer);
  }
  return results;
}

/** A change of the branch's, and the change that would revert it. */
interface Change {
  commit: Patched;
  reverse: Patch;
}

interface Topic {
  tip: string;
  /** Newest first. */
  commits: Node[];
  /** The commits of the default branch that it rests on. */
  forks: string[];
  single: Change[];
  /** From its fork to each of its states, newest first. */
  whole: Change[];
}

function changesOf(host: Host, nodes: Node[], spans: CommitSpan[]): Change[] | null {
  const reversed = spans.map(({ from, to }) => ({ from: to, to: from ?? to }));
  const patches = patchesOf(host, [...spans, ...reversed]);
  if (typeof patches === "string") return null;
  return nodes.flatMap((node, i) => {
    const [patch, reverse] = [patches[i], patches[spans.length + i]];
    return patch && reverse ? { commit: { ...node, patch }, reverse } : [];
  });
}

function forksBelow(graph: Map<string, string[]>, tip: string): string[] {
  const parents = [...heldBy(graph, [tip])].flatMap((hash) => graph.get(hash) ?? []);
  return [...new Set(parents.filter((parent) => !graph.has(parent)))];
}

/** `rank` is a commit's place in the default branch, the newest first. */
function readTopic(host: Host, tip: string, commits: Node[], rank: (hash: string) => number): Topic | null {
  const graph = graphOf(commits);
  const byHash = new Map(commits.map((node) => [node.hash, node]));
  const states: Node[] = [];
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
    commits,
    forks: forksBelow(graph, tip),
    single: changes.slice(0, plain.length),
    whole: changes.slice(plain.length),
  };
}

/** Those of the default branch's commits that change the same files as some change of a topic. */
function candidatesAmong(host: Host, gained: Node[], topics: Topic[]): Patched[] | null {
  const wanted = new Set(
    topics.flatMap(({ single, whole }) => [...single, ...whole].map(({ commit }) => keyOf(commit.patch))),
  );
  const plain = gained.filter((node) => !isMerge(node));
  const paths = inPortions(plain, (nodes) => pathsOf(host, nodes.map(spanOf)));
  if (paths === null) return null;
  const near = plain.filter((_, i) => wanted.has(pathsKey(paths[i] ?? [])));
  const patches = inPortions(near, (nodes) => patchesOf(host, nodes.map(spanOf)));
  return patches && near.flatMap((node, i) => (patches[i] ? { ...node, patch: patches[i] } : []));
}

function judge(host: Host, topic: Topic, candidates: Patched[], gained: Map<string, string[]>): Merging {
  const { tip, commits, forks, single, whole } = topic;
  const before = heldBy(gained, forks);
  const copies = new Copies(
    candidates.filter(({ hash }) => !before.has(hash)),
    comparingAt(host, tip),
  );
  const ownChanges = new Copies(
    single.map(({ commit }) => commit),
    comparingAt(host, tip),
  );
  /** The default branch has made this change as often as the topic, not counting the times that it took it back. */
  const isMerged = ({ commit, reverse }: Change, own = new Copies([], () => false)): boolean => {
    const made = copies.of(commit).length;
    if (changesNothing(commit)) return made > 0;
    const net = (among: Copies, times: number): number => times - among.makingChange(reverse).length;
    return made > 0 && net(copies, made) >= net(own, Math.max(own.of(commit).length, 1));
  };

  const graph = graphOf(commits);
  const isEmpty = (hash: string): boolean =>
    single.some(({ commit }) => commit.hash === hash && changesNothing(commit));
  const squashed = whole.find(
    (state) => !changesNothing(state.commit) && !isEmpty(state.commit.hash) && isMerged(state),
  );
  const inSquash = heldBy(graph, squashed ? [squashed.commit.hash] : []);
  const copied = new Set(hashesOf(single.filter((change) => isMerged(change, ownChanges)).map(({ commit }) => commit)));
  if (inSquash.size + copied.size === 0) return { kind: "unmerged", commits: hashesOf(commits), forks };
  const isDone = (node: Node): boolean =>
    inSquash.has(node.hash) || copied.has(node.hash) || (isMerge(node) && isCleanMerge(host, node));
  const later = hashesOf(commits.filter((node) => !isDone(node)));
  // One commit that was picked from the middle of a branch does not make its start merged.
  const isMergedCommit = (hash: string): boolean => !later.includes(hash);
  const hasMergedStart = commits.some(
    ({ hash }) => isMergedCommit(hash) && [...heldBy(graph, [hash])].every(isMergedCommit),
  );
  if (!hasMergedStart) return { kind: "unmerged", commits: later, forks };
  const isSquash = inSquash.size > 1 || (inSquash.size === 1 && copied.size <= 1);
  return { kind: isSquash ? "squashed" : "rebased", later };
}

export interface Search {
  bases: string[];
  /** How many of the bases' newest commits are compared. Pass 0 where some history or files are missing. */
  depth: number;
  onProgress?(done: number): void;
}

/**
 * For each tip, whether these bases have its work, by ancestry or as the same changes. It reads the bases' history once
 * for all.
 */
export function mergingOf(host: Host, tips: string[], { bases, depth, onProgress }: Search): Merging[] {
  const outside = nodesOf(host, [...tips, ...excluding(bases)], "--topo-order");
  const graph = graphOf(outside);
  const commitsOf = (tip: string): Node[] => {
    const own = heldBy(graph, [tip]);
    return outside.filter(({ hash }) => own.has(hash));
  };
  const open = depth > 0 ? [...new Set(tips.filter((tip) => graph.has(tip)))] : [];
  const forks = [...new Set(open.flatMap((tip) => forksBelow(graph, tip)))];
  const oldestFork = forks.length > 0 ? askGit(host, ["merge-base", "--octopus", ...forks]) : null;
  const since = [...bases, ...excluding(oldestFork ? [oldestFork] : [])];
  const gained = open.length > 0 ? nodesOf(host, since, "--topo-order", `-${depth}`) : [];
  const ranks = new Map(gained.map(({ hash }, i) => [hash, i]));
  const topics = open.flatMap((tip, i) => {
    onProgress?.(i);
    const commits = commitsOf(tip);
    if (commits.length > MOST_COMMITS) return [];
    return readTopic(host, tip, commits, (hash) => ranks.get(hash) ?? gained.length) ?? [];
  });
  const candidates = candidatesAmong(host, gained, topics);
  const gainedGraph = graphOf(gained);
  return tips.map((tip) => {
    if (!graph.has(tip)) return { kind: "contained" };
    const topic = topics.find((candidate) => candidate.tip === tip);
    return topic && candidates
      ? judge(host, topic, candidates, gainedGraph)
      : { kind: "unknown", commits: hashesOf(commitsOf(tip)) };
  });
}
