import type { Host } from "#core/base/host.ts";
import { countCommits } from "#core/git/ancestry.ts";
import { excluding, hasCommit, revList } from "#core/git/log.ts";
import type { Hash } from "#core/git/names.ts";
import { hiddenParents, shallowBoundaries } from "#core/git/shallow.ts";
import type { Repo } from "#model/repo/repo.ts";
import {
  Copies,
  changesNothing,
  MOST_COMPARED,
  mergeBase,
  type Patched,
  pathsIn,
  spanOf,
  touchingOnly,
  type WhyUncompared,
  withPatches,
} from "./copies.ts";
import { fatesOf } from "./fate.ts";
import { type CommitNode, hashesOf, isMerge, nodesOf } from "./graph.ts";
import { isCleanMerge } from "./merger.ts";
import { type CommitSpan, comparingAt, patchesOf } from "./patches.ts";
import { type Loss, NOTHING, type Replacement } from "./replacement.ts";
import { isOnlyRearranged, MOST_STATES, parentsBelow, statesToCompare } from "./second-chance.ts";

const MOST_BASES = 3;
/** Of the commits that others have added since, this many are searched for copies, newest first. */
const MOST_SEARCHED = 10_000;

/** The same commits with their real parents, which Git hides at the end of a shallow history. */
function uncut(repo: Repo, nodes: CommitNode[]): { whole: CommitNode[]; hidden: string[] } {
  const { machine } = repo;
  const boundaries = new Set(shallowBoundaries(machine, repo));
  const withParents = (node: CommitNode): CommitNode =>
    boundaries.has(node.hash) ? { ...node, parents: hiddenParents(machine, node.hash) } : node;
  const all = nodes.map(withParents);
  const hidden = all.filter(({ hash }) => boundaries.has(hash)).flatMap(({ parents }) => parents);
  const missing = hidden.filter((hash) => !hasCommit(machine, hash));
  return { whole: all.filter(({ parents }) => !parents.some((parent) => missing.includes(parent))), hidden };
}

/** Where Git cannot merge: whether the branch as a whole makes the change of one of the user's states, or of one commit. */
function isWholeKnownByPatches(
  host: Host,
  replacement: Replacement,
  dropped: CommitNode[],
  copies: Copies,
  spokenFor: Copies,
): boolean {
  const { oldTip, bases } = replacement;
  const oldTree = dropped.find(({ hash }) => hash === oldTip)?.tree;
  const below = parentsBelow(dropped);
  const states = statesToCompare(host, replacement, dropped);
  if (states.some(({ tree }) => tree === oldTree)) return true;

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
  { oldTip, newTip, held }: Replacement,
  kept: Hash[],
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
function givenUpBelow(host: Host, { oldTip, newTip }: Replacement, kept: Hash[], theirs: Patched[]): Patched[] {
  const isTheirs = new Set(hashesOf(theirs));
  const givenUp = nodesOf(
    host,
    [oldTip, ...excluding(newTip === null ? kept : [newTip, ...kept])],
    `-${MOST_COMPARED}`,
  );
  const others = givenUp.filter(({ hash }) => !isTheirs.has(hash));
  return touchingOnly(host, others, pathsIn(theirs.map(({ patch }) => patch)));
}

interface Compared {
  uncopied: Patched[];
  merges: CommitNode[];
  copies: Copies;
  spokenFor: Copies;
}

/** The commits that have no copy, by their patches, and the merges with work of their own. */
function withoutCopies(
  repo: Repo,
  replacement: Replacement,
  dropped: CommitNode[],
  hidden: Hash[],
): Compared | WhyUncompared | "cut-off" {
  const { machine } = repo;
  const theirs = withPatches(machine, dropped);
  if (typeof theirs === "string") return theirs;
  // What a shallow clone hides below the old tip is no copy of anything.
  const ours = candidatesFor(repo, replacement, [...replacement.kept(), ...hidden], theirs);
  if (typeof ours === "string") return ours;

  // The copy of a commit that is on the branch itself cannot also stand for a second commit there, which repeats the change.
  const isSame = comparingAt(machine, replacement.oldTip);
  const spokenFor = new Copies(givenUpBelow(machine, replacement, replacement.kept(), theirs), isSame);
  const copies = new Copies(
    ours.filter((commit) => spokenFor.of(commit).length === 0),
    isSame,
  );
  return {
    uncopied: theirs.filter((commit) => copies.of(commit).length === 0),
    merges: dropped.filter((node) => isMerge(node) && !isCleanMerge(repo, node)),
    copies,
    spokenFor,
  };
}

/** A pick that met a conflict makes another patch than its original. The user has that commit all the same. */
function pickedAmong(repo: Repo, { oldTip, newTip, isOwn }: Replacement, commits: Patched[]): Set<Patched> {
  const others = commits.filter((commit) => !isOwn(commit.author) && !changesNothing(commit));
  if (newTip === null || others.length === 0) return new Set();
  const added = nodesOf(repo.machine, [newTip, `^${oldTip}`], `-${MOST_COMPARED}`);
  const picks = new Set(added.filter(({ committer }) => isOwn(committer)).map(({ authorship }) => authorship));
  const named = others.filter(({ authorship }) => picks.has(authorship));
  const fates = fatesOf(repo, named.map(spanOf), oldTip, newTip);
  return new Set(named.filter((_, i) => fates[i] === "kept"));
}

/** The work on the remote's branch that the user's own never held, as those commits, as copies, or rearranged. */
export function neverHad(repo: Repo, replacement: Replacement): Loss {
  const { machine } = repo;
  const { oldTip, held } = replacement;
  if (revList(machine, [oldTip, ...excluding(held)], "-1").length === 0) return NOTHING;
  const known = excluding([...held, ...replacement.kept()]);
  const listed = nodesOf(machine, [oldTip, ...known]);
  if (listed.length === 0) return NOTHING;
  const { whole: dropped, hidden } = uncut(repo, listed);
  const lacksParents = dropped.length < listed.length;
  if (lacksParents || (hidden.length > 0 && countCommits(machine, [...hidden, ...known]) > 0))
    return { kind: "cut-off" };

  const compared = withoutCopies(repo, replacement, dropped, hidden);
  const isKnownAsWhole = (copies = new Copies([], () => false), spokenFor = copies): boolean => {
    const byMerge = isOnlyRearranged(repo, replacement, dropped);
    return byMerge === "unknown" ? isWholeKnownByPatches(machine, replacement, dropped, copies, spokenFor) : byMerge;
  };
  if (typeof compared === "string") {
    if (isKnownAsWhole()) return NOTHING;
    return compared === "cut-off"
      ? { kind: compared }
      : { kind: "uncompared", why: compared, commits: hashesOf(dropped) };
  }
  const picked = pickedAmong(repo, replacement, compared.uncopied);
  const uncopied = compared.uncopied.filter((commit) => !picked.has(commit));
  if (uncopied.length + compared.merges.length === 0) return NOTHING;

  // A commit that changes no file leaves no trace in the whole.
  const lost = isKnownAsWhole(compared.copies, compared.spokenFor)
    ? uncopied.filter(changesNothing)
    : [...uncopied, ...compared.merges];
  const isLost = new Set(hashesOf(lost));
  return lost.length === 0
    ? NOTHING
    : { kind: "never-had", commits: hashesOf(dropped).filter((hash) => isLost.has(hash)) };
}
