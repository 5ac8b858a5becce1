import type { Host } from "#core/base/host.ts";
import type { Hash } from "#core/git/names.ts";
import type { Applied } from "#core/git/scratch-merge.ts";
import type { Repo } from "#model/repo/repo.ts";
import { changesNothing, type Patched, pathsIn } from "./copies.ts";
import { type CommitNode, hashesOf } from "./graph.ts";
import { mergerOf } from "./merger.ts";
import { type ChangedPaths, changedLines, type Patch, patchesOf } from "./patches.ts";
import { patchedOrNone } from "./returning.ts";
import type { Topic } from "./topic.ts";

/** A commit that the base has gained, with the files that it changes. */
export interface Gained {
  node: CommitNode;
  paths: ChangedPaths;
}

/** Of the commits that touch a branch's files, this many before and after its last commit have their patches read. */
const MOST_BEFORE = 3;
const MOST_AFTER = 8;
const MOST_MERGED = 3;
const MOST_EARLIER = 10;
/** A commit that adds more files than this does not show what a deleted one was renamed to. */
const MOST_RENAMED = 50;

/** In a conflict the merge says nothing, so the lines that the tip has undone are looked for in the landing. */
function keepsUndoneLines(host: Host, tip: Hash, state: Hash, landing: Hash): boolean {
  const patches = patchesOf(
    host,
    [state, landing].map((to) => ({ from: tip, to })),
    0,
  );
  const [undone, kept] = typeof patches === "string" ? [] : patches;
  if (!undone || !kept) return true;
  const paths = pathsIn([undone]);
  const there = changedLines({ ...kept, files: kept.files.filter(({ path }) => paths.has(path)) });
  return [...changedLines(undone)].some((line) => there.has(line));
}

/** Asks the merge whether this commit has the branch's change, and lacks all that the branch has undone since. */
export function confirmLanding(repo: Repo, topic: Topic, landing: Hash): Applied {
  const { tip, whole } = topic;
  const [net] = whole;
  if (!net) return "unknown";
  const states = [
    ...new Set([...hashesOf(whole.map(({ commit }) => commit)), ...topic.earlier.slice(0, MOST_EARLIER)]),
  ];
  const earlier = states.filter((hash) => hash !== tip);
  const [sum = "unknown", ...steps] = mergerOf(repo).apply(
    [net.from, ...earlier].map((from) => ({ from, to: tip, onto: landing })),
  );
  if (sum !== "contained") return sum;
  const isUndone = (state: Hash, i: number): boolean =>
    steps[i] === "changes" || (steps[i] === "conflict" && keepsUndoneLines(repo.machine, tip, state, landing));
  return earlier.some(isUndone) ? "changes" : "contained";
}

/** `gained` is oldest first. A file may go on under a name that was added when it was deleted. */
function touchingAll(gained: Gained[], patch: Patch): CommitNode[] {
  const names = patch.files.map(({ path }) => new Set([path]));
  const found: CommitNode[] = [];
  for (const { node, paths } of gained) {
    if (paths.all.length >= names.length && names.every((aliases) => paths.all.some((path) => aliases.has(path))))
      found.push(node);
    if (paths.deleted.length === 0 || paths.added.length > MOST_RENAMED) continue;
    for (const aliases of names)
      if (paths.deleted.some((path) => aliases.has(path))) for (const path of paths.added) aliases.add(path);
  }
  return found;
}

/** A squash has the lines of the whole branch, and the end of a rebase those of its last commit. */
function probesOf({ whole: [net], single }: Topic): Patch[] {
  const [last] = single;
  // An empty commit at the tip, or a branch that changes nothing, is in no other commit.
  if (!net || changesNothing(net.commit) || (last?.commit.hash === net.commit.hash && changesNothing(last.commit)))
    return [];
  return single.length > 1 && last && !changesNothing(last.commit)
    ? [net.commit.patch, last.commit.patch]
    : [net.commit.patch];
}

/** The few commits at which a branch may have landed with another patch, as beside a nearby change. `gained` is oldest first. */
export function landingCandidates(topic: Topic, gained: Gained[]): CommitNode[] {
  const finished = topic.commits[0]?.time ?? 0;
  return probesOf(topic).flatMap((probe) => {
    const touching = touchingAll(gained, probe);
    const earlier = touching.filter(({ time }) => time < finished);
    return [...touching.filter(({ time }) => time >= finished).slice(0, MOST_AFTER), ...earlier.slice(-MOST_BEFORE)];
  });
}

/** Returns the candidate that contains the branch, by Git's merge. Only those that share most of its lines are asked about. */
export function findLanding(repo: Repo, topic: Topic, candidates: Patched[]): Patched | undefined {
  const probes = probesOf(topic).map((probe) => [...changedLines(probe)]);
  const sharesLines = ({ patch }: Patched): boolean => {
    const there = changedLines(patch);
    return probes.some((probe) => probe.filter((line) => there.has(line)).length * 2 >= probe.length);
  };
  const likely = [...new Set(candidates)].filter(sharesLines).slice(0, MOST_MERGED);
  return likely.find(({ hash }) => confirmLanding(repo, topic, hash) === "contained");
}

/** Whether a later commit takes the landing back, and none makes it again. `later` are those that change the same files. */
export function isTakenBack(host: Host, landing: Patched, later: CommitNode[]): boolean {
  const [reverse] =
    later.length > 0 ? patchesOf(host, [{ from: landing.hash, to: landing.parents[0] ?? landing.hash }]) : [];
  if (reverse === undefined || typeof reverse === "string") return later.length > 0;
  const patches = patchedOrNone(host, later).map(({ patch }) => patch);
  const timesMade = (patch: Patch): number => {
    const wanted = [...changedLines(patch)].sort().join("\n");
    return patches.filter((other) => [...changedLines(other)].sort().join("\n") === wanted).length;
  };
  return timesMade(reverse) > timesMade(landing.patch);
}
