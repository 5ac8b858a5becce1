import type { Host } from "#core/base/host.ts";
import { areAncestors, countCommits, type Pair } from "#core/git/ancestry.ts";
import { excluding, hasCommit } from "#core/git/log.ts";
import { hiddenParents, shallowBoundaries } from "#core/git/shallow.ts";
import type { Repo } from "#model/repo/repo.ts";
import {
  Copies,
  changesNothing,
  isCleanMerge,
  MOST_COMPARED,
  mergeBase,
  type Patched,
  pathsIn,
  touchingOnly,
  type WhyUncompared,
  withPatches,
} from "./copies.ts";
import { hashesOf, isMerge, type Node, nodesOf } from "./graph.ts";
import { type CommitSpan, comparingAt, patchesOf } from "./patches.ts";

/** A branch that is about to leave `oldTip` behind. */
export interface Replacement {
  oldTip: string;
  /** The branch's new tip, or null if the branch is deleted. */
  newTip: string | null;
  /** The states that the user's own branch is or has been in, newest first. */
  held: string[];
  /** The tips of the other refs that stay beside it. */
  kept: string[];
  /** Those of `kept` that branches start from and are merged into, such as main. */
  bases: string[];
}

export type Loss =
  | { kind: "nothing" }
  /** The old tip is not in this clone. */
  | { kind: "unfetched" }
  /** A shallow clone lacks some of the commits below it. */
  | { kind: "cut-off" }
  /** These commits, newest first, may or may not be copies of what the user has had. */
  | { kind: "uncompared"; why: WhyUncompared; commits: string[] }
  | { kind: "work"; commits: string[] };

export const NOTHING: Loss = { kind: "nothing" };

/** Each state of the branch that is compared costs a process. */
const MOST_STATES = 30;
const MOST_BASES = 3;
/** Of the commits that others have added since, this many are searched for copies, newest first. */
const MOST_SEARCHED = 10_000;

/** The same commits with their real parents, which Git hides at the end of a shallow history. */
function uncut(repo: Repo, nodes: Node[]): { whole: Node[]; hidden: string[] } {
  const { machine } = repo;
  const boundaries = new Set(shallowBoundaries(machine, repo));
  const withParents = (node: Node): Node =>
    boundaries.has(node.hash) ? { ...node, parents: hiddenParents(machine, node.hash) } : node;
  const all = nodes.map(withParents);
  const hidden = all.filter(({ hash }) => boundaries.has(hash)).flatMap(({ parents }) => parents);
  const missing = hidden.filter((hash) => !hasCommit(machine, hash));
  return { whole: all.filter(({ parents }) => !parents.some((parent) => missing.includes(parent))), hidden };
}

/** Leaves out the states that the branch had grown past: whoever went back to one of those did new work. */
function statesToCompare(
  host: Host,
  { oldTip, held }: Replacement,
  oldTree: string | undefined,
  below: string[],
): Node[] {
  const all = nodesOf(host, held, "--no-walk=unsorted");
  const states = all.filter(({ tree }, i) => i < MOST_STATES || tree === oldTree);
  const isAncestor = areAncestors(
    host,
    states.map(({ hash }): Pair => [hash, oldTip]),
  );
  return states.filter(({ hash }, i) => !isAncestor[i] || below.includes(hash));
}

/** Whether the branch as a whole makes the change that one of the user's states made, or that one commit makes. */
function isKnownAsWhole(
  host: Host,
  replacement: Replacement,
  dropped: Node[],
  copies: Copies,
  spokenFor: Copies,
): boolean {
  const { oldTip, kept, bases } = replacement;
  const oldTree = dropped.find(({ hash }) => hash === oldTip)?.tree;
  const isDropped = new Set(hashesOf(dropped));
  const below = dropped.flatMap(({ parents }) => parents.filter((parent) => !isDropped.has(parent)));
  const states = statesToCompare(host, replacement, oldTree, below);
  if ([...states, ...nodesOf(host, kept, "--no-walk")].some(({ tree }) => tree === oldTree)) return true;

  const ownBase = bases.length > 0 ? mergeBase(host, oldTip, bases) : null;
  const theirBases = [...new Set([ownBase ?? [], below].flat())].slice(0, MOST_BASES);
  const theirSpans = theirBases.map((from) => ({ from, to: oldTip }));
  const theirs = patchesOf(host, theirSpans);
  if (typeof theirs === "string" || theirs.length === 0) return false;
  const wholes = theirs.filter((patch) => patch.files.length > 0 && spokenFor.makingChange(patch).length === 0);
  if (wholes.some((patch) => copies.makingChange(patch).length > 0)) return true;

  const ourSpans = states.slice(0, MOST_STATES).flatMap(({ hash }): CommitSpan[] => {
    const from = mergeBase(host, hash, [...bases, ...theirBases]);
    return from === null || from === hash ? [] : [{ from, to: hash }];
  });
  const ours = patchesOf(host, ourSpans);
  const isSame = comparingAt(host, oldTip);
  return typeof ours !== "string" && wholes.some((patch) => ours.some((state) => isSame(patch, state)));
}

/** The commits among which a dropped one may have a copy: the user's own, and those that stay on the remote. */
function candidatesFor(
  repo: Repo,
  { oldTip, newTip, held, kept }: Replacement,
  theirs: Patched[],
): Patched[] | WhyUncompared | "cut-off" {
  const { machine } = repo;
  const own = nodesOf(machine, [...held, ...excluding([oldTip, ...kept])], `-${MOST_COMPARED + 1}`);
  const { whole } = uncut(repo, own);
  if (whole.length < own.length) return "cut-off";
  const patched = withPatches(machine, whole);
  if (typeof patched === "string") return patched;
  const isOwn = new Set(hashesOf(own));
  // A branch that is deleted may have been rebased or squashed into any other.
  const staying = nodesOf(machine, [...(newTip === null ? kept : [newTip]), `^${oldTip}`], `-${MOST_SEARCHED}`);
  const others = uncut(repo, staying).whole.filter(({ hash }) => !isOwn.has(hash));
  return [...patched, ...touchingOnly(machine, others, pathsIn(theirs.map(({ patch }) => patch)))];
}

/** The commits below the dropped ones that the branch gives up too. The user has had those. */
function givenUpBelow(host: Host, { oldTip, newTip, kept }: Replacement, theirs: Patched[]): Patched[] {
  const isTheirs = new Set(hashesOf(theirs));
  const givenUp = nodesOf(
    host,
    [oldTip, ...excluding(newTip === null ? kept : [newTip, ...kept])],
    `-${MOST_COMPARED}`,
  );
  const others = givenUp.filter(({ hash }) => !isTheirs.has(hash));
  return touchingOnly(host, others, pathsIn(theirs.map(({ patch }) => patch)));
}

/**
 * What a remote would lose. Of the commits that it drops, those that stay on another ref, or that the user has had, do not
 * count. The rest are no loss if each makes a change that the user has had, or if all of them together do.
 */
export function lossOf(repo: Repo, replacement: Replacement): Loss {
  const { machine } = repo;
  const { oldTip, held, kept } = replacement;
  const known = excluding([...held, ...kept]);
  const listed = nodesOf(machine, [oldTip, ...known]);
  if (listed.length === 0) return NOTHING;
  const { whole: dropped, hidden } = uncut(repo, listed);
  const lacksParents = dropped.length < listed.length;
  if (lacksParents) return { kind: "cut-off" };
  const dropsHiddenCommits = hidden.length > 0 && countCommits(machine, [...hidden, ...known]) > 0;
  if (dropsHiddenCommits) return { kind: "cut-off" };

  const isSame = comparingAt(machine, oldTip);
  const theirs = withPatches(machine, dropped);
  // What a shallow clone hides below the old tip is no copy of anything.
  const withHidden = { ...replacement, kept: [...kept, ...hidden] };
  // If the commits cannot be compared one by one, the branch as a whole may still be known.
  const judgeAsWhole = (why: WhyUncompared | "cut-off"): Loss => {
    const none = new Copies([], isSame);
    if (isKnownAsWhole(machine, replacement, dropped, none, none)) return NOTHING;
    return why === "cut-off" ? { kind: why } : { kind: "uncompared", why, commits: hashesOf(dropped) };
  };
  if (typeof theirs === "string") return judgeAsWhole(theirs);
  const ours = candidatesFor(repo, withHidden, theirs);
  if (typeof ours === "string") return judgeAsWhole(ours);

  // The copy of a commit that is on the branch itself cannot also stand for a second commit there, which repeats the change.
  const spokenFor = new Copies(givenUpBelow(machine, replacement, theirs), isSame);
  const copies = new Copies(
    ours.filter((commit) => spokenFor.of(commit).length === 0),
    isSame,
  );
  const uncopied = theirs.filter((commit) => copies.of(commit).length === 0);
  const merges = dropped.filter((node) => isMerge(node) && !isCleanMerge(machine, node));
  if (uncopied.length + merges.length === 0) return NOTHING;
  // A commit that changes no file leaves no trace in the whole.
  const lost = isKnownAsWhole(machine, replacement, dropped, copies, spokenFor)
    ? uncopied.filter(changesNothing)
    : [...uncopied, ...merges];
  const isLost = new Set(hashesOf(lost));
  return lost.length === 0 ? NOTHING : { kind: "work", commits: hashesOf(dropped).filter((hash) => isLost.has(hash)) };
}
