import type { Host } from "#core/base/host.ts";
import { once } from "#core/base/once.ts";
import { excluding } from "#core/git/log.ts";
import type { Hash } from "#core/git/names.ts";
import { askGit } from "#core/git/run.ts";
import type { Repo } from "#model/repo/repo.ts";
import { Copies, changesNothing, type Patched, pathsIn, spanOf } from "./copies.ts";
import { type CommitNode, hashesOf, heldBy, isMerge, nodesOf } from "./graph.ts";
import { confirmLanding, findLanding, type Gained, isTakenBack, landingCandidates } from "./landing.ts";
import { isCleanMerge } from "./merger.ts";
import { comparingAt, type Patch, patchesOf, pathsOf } from "./patches.ts";
import { revertedIn } from "./reverts.ts";
import { type BranchTip, forksBelow, graphOf, readTopic, type Topic, type TopicChange } from "./topic.ts";

/** How much of a branch the base has. */
export type Merging =
  /** The base holds its very tip. */
  | { kind: "contained" }
  /** `later` are the commits that came after the merged ones. */
  | { kind: "rebased" | "squashed"; later: string[] }
  /** `forks` are the commits of the base that it rests on. */
  | { kind: "unmerged"; commits: string[]; forks: string[] }
  | { kind: "unknown"; commits: string[] };

/** A branch with more commits is no topic. */
const MOST_COMMITS = 500;
const SPANS_AT_ONCE = 1000;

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

/** What the base has gained since the oldest fork. Paths are read for all of it, and patches only where they may matter. */
interface BaseHistory {
  graph: Map<Hash, Hash[]>;
  /** Oldest first, without the merges. */
  gained: Gained[];
  patched: Map<Hash, Patched>;
  /** The commits that `git revert` has taken back, by its own words. */
  reverted(): Set<Hash>;
}

function gainedSince({ graph, gained }: Pick<BaseHistory, "graph" | "gained">, { forks }: Topic): Gained[] {
  const before = heldBy(graph, forks);
  return before.size === 0 ? gained : gained.filter(({ node }) => !before.has(node.hash));
}

function readBase(host: Host, bases: Hash[], nodes: CommitNode[], topics: Topic[]): BaseHistory | null {
  const plain = nodes.filter((node) => !isMerge(node)).reverse();
  const paths = inPortions(plain, (some) => pathsOf(host, some.map(spanOf)));
  if (paths === null) return null;
  const gained = plain.flatMap((node, i) => (paths[i] ? { node, paths: paths[i] } : []));
  const graph = graphOf(nodes);
  const wanted = new Set(
    topics.flatMap(({ single, whole }) => [...single, ...whole].map(({ commit }) => keyOf(commit.patch))),
  );
  const sameFiles = gained.filter((one) => wanted.has(pathsKey(one.paths.all))).map(({ node }) => node);
  const landings = topics.flatMap((topic) => landingCandidates(topic, gainedSince({ graph, gained }, topic)));
  const near = [...new Set([...sameFiles, ...landings])];
  const patches = inPortions(near, (some) => patchesOf(host, some.map(spanOf)));
  if (patches === null) return null;
  const patched = new Map(
    near.flatMap((node, i) => (patches[i] ? [[node.hash, { ...node, patch: patches[i] }] as const] : [])),
  );
  return { graph, gained, patched, reverted: once(() => revertedIn(host, bases)) };
}

/** `matches` are the base's commits that make a change of the topic's. */
function byPatches(repo: Repo, topic: Topic, candidates: Patched[]): { merging: Merging; matches: Patched[] } {
  const { tip, commits, forks, single, whole } = topic;
  const isSame = comparingAt(repo.machine, tip);
  const copies = new Copies(candidates, isSame);
  const ownChanges = new Copies(
    single.map(({ commit }) => commit),
    isSame,
  );
  /** The base has made this change as often as the topic, not counting the times that it took it back. */
  const isMerged = ({ commit, reverse }: TopicChange, own = new Copies([], () => false)): boolean => {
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
  if (inSquash.size + copied.size === 0)
    return { merging: { kind: "unmerged", commits: hashesOf(commits), forks }, matches: [] };
  const isDone = (node: CommitNode): boolean =>
    inSquash.has(node.hash) || copied.has(node.hash) || (isMerge(node) && isCleanMerge(repo, node));
  const later = hashesOf(commits.filter((node) => !isDone(node)));
  // One commit that was picked from the middle of a branch does not make its start merged.
  const isMergedCommit = (hash: string): boolean => !later.includes(hash);
  const hasMergedStart = commits.some(
    ({ hash }) => isMergedCommit(hash) && [...heldBy(graph, [hash])].every(isMergedCommit),
  );
  const matches = [...single, ...whole].flatMap(({ commit }) => copies.of(commit));
  if (!hasMergedStart) return { merging: { kind: "unmerged", commits: later, forks }, matches };
  const isSquash = inSquash.size > 1 || (inSquash.size === 1 && copied.size <= 1);
  return { merging: { kind: isSquash ? "squashed" : "rebased", later }, matches };
}

function isReverted(host: Host, base: BaseHistory, landing: Patched): boolean {
  const at = base.gained.findIndex(({ node }) => node.hash === landing.hash);
  const files = pathsIn([landing.patch]);
  const later = base.gained.slice(at + 1).filter(({ paths }) => paths.all.some((path) => files.has(path)));
  if (later.length > 0 && base.reverted().has(landing.hash)) return true;
  const sameFiles = later.filter(({ paths }) => pathsKey(paths.all) === keyOf(landing.patch)).map(({ node }) => node);
  return isTakenBack(host, landing, sameFiles.slice(0, MOST_COMMITS));
}

/** "Merged" leads to a deletion, so it needs proof: the patches find where the branch landed, and Git's merge confirms it. */
function judge(repo: Repo, topic: Topic, base: BaseHistory): Merging {
  const since = gainedSince(base, topic);
  const patchedAmong = (nodes: CommitNode[]): Patched[] => nodes.flatMap(({ hash }) => base.patched.get(hash) ?? []);
  const candidates = patchedAmong(since.map(({ node }) => node));
  const { merging, matches } = byPatches(repo, topic, candidates);
  const landing = candidates.findLast((commit) => matches.includes(commit));
  if (landing && unmergedCommits(merging).length === 0) {
    const answer = confirmLanding(repo, topic, landing.hash);
    // The base may have changed those lines between two of the copies. A file of another name, though, may be a twin.
    const files = pathsIn(topic.single.map(({ commit }) => commit.patch));
    const isInSameFiles = [...pathsIn(matches.map(({ patch }) => patch))].every((path) => files.has(path));
    const isConfirmed = answer === "contained" || (answer !== "changes" && isInSameFiles);
    if (isConfirmed && !isReverted(repo.machine, base, landing)) return merging;
    const hasLaterCommit = !isConfirmed && matches.some(({ hash }) => hash !== landing.hash) && isInSameFiles;
    if (hasLaterCommit) return { kind: "rebased", later: [topic.tip] };
    return { kind: "unmerged", commits: hashesOf(topic.commits), forks: topic.forks };
  }
  const found = findLanding(repo, topic, patchedAmong(landingCandidates(topic, since)));
  // Where the patches have seen one of the branch's commits reverted, an earlier landing proves nothing.
  const isUndone = (commit: Patched): boolean => isReverted(repo.machine, base, commit);
  if (!found || isUndone(found) || matches.some(isUndone)) return merging;
  const isEndOfRebase = topic.single.length > 1 && found.authorship === topic.single[0]?.commit.authorship;
  return { kind: isEndOfRebase ? "rebased" : "squashed", later: [] };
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
export function mergingOf(repo: Repo, branches: BranchTip[], { bases, depth, onProgress }: Search): Merging[] {
  const { machine: host } = repo;
  const tips = branches.map(({ tip }) => tip);
  const outside = nodesOf(host, [...tips, ...excluding(bases)], "--topo-order");
  const graph = graphOf(outside);
  const commitsOf = (tip: string): CommitNode[] => {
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
    const earlier = branches.filter((branch) => branch.tip === tip).flatMap((branch) => branch.earlier);
    return readTopic(host, { tip, earlier }, commits, (hash) => ranks.get(hash) ?? gained.length) ?? [];
  });
  const base = readBase(host, since, gained, topics);
  return tips.map((tip) => {
    if (!graph.has(tip)) return { kind: "contained" };
    const topic = topics.find((candidate) => candidate.tip === tip);
    return topic && base ? judge(repo, topic, base) : { kind: "unknown", commits: hashesOf(commitsOf(tip)) };
  });
}

export function unmergedCommits(merging: Merging): string[] {
  if (merging.kind === "contained") return [];
  return "later" in merging ? merging.later : merging.commits;
}
