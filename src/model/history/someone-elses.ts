import type { Host } from "#core/base/host.ts";
import { excluding, revList } from "#core/git/log.ts";
import type { Hash } from "#core/git/names.ts";
import type { Repo } from "#model/repo/repo.ts";
import { MOST_COMPARED, pathsIn, spanOf, touchingOnly } from "./copies.ts";
import { type Fate, fatesOf } from "./fate.ts";
import { type CommitNode, hashesOf, isMerge, nodesOf } from "./graph.ts";
import { automaticMerge, mergerOf } from "./merger.ts";
import { neverHad } from "./never-had.ts";
import { type CommitSpan, changedLines, linesAddedInMerge, type Patch, patchesOf } from "./patches.ts";
import { type Loss, NOTHING, type Replacement } from "./replacement.ts";
import { patchedOrNone } from "./returning.ts";

/** Beyond this many, the commits are not looked at one by one. */
const MOST_WEIGHED = 500;

/** A merge's own work is what it has beyond the automatic one. A resolved conflict is none: a rebase resolves it again. */
function ownStepOf(repo: Repo, node: CommitNode): CommitSpan[] {
  if (!isMerge(node)) return [spanOf(node)];
  const automatic = automaticMerge(repo, node);
  return automatic.kind === "clean" && automatic.tree !== node.tree ? [{ from: automatic.tree, to: node.hash }] : [];
}

interface OthersWork extends CommitNode {
  /** The lines that it adds, and that are not the user's. */
  added: string[];
}

function linesByFile(patch: Patch): string[] {
  return patch.files.flatMap((file) =>
    [...changedLines({ ...patch, files: [file] })].map((line) => `${file.path}\0${line}`),
  );
}

/**
 * Leaves out the commits that only repeat lines of the user's own commits. Names prove little once someone else has
 * committed: their squash of your work names them, and their amend of your commit names you.
 */
function withOthersWork({ machine }: Repo, { held, bases, isOwn }: Replacement, commits: CommitNode[]): OthersWork[] {
  const patched = patchedOrNone(machine, commits.slice(0, MOST_WEIGHED));
  const had = patched.length > 0 ? nodesOf(machine, [...held, ...excluding(bases)], `-${MOST_COMPARED}`) : [];
  const own = had.filter(({ author, committer }) => isOwn(author) && isOwn(committer));
  const near = touchingOnly(machine, own, pathsIn(patched.map(({ patch }) => patch)));
  // The user's later rebase of someone else's commit repeats its lines too, so each line counts from its first time.
  const newestFirst = near.toSorted((a, b) => b.time - a.time);
  const ownSince = new Map(newestFirst.flatMap(({ patch, time }) => linesByFile(patch).map((line) => [line, time])));
  const linesOf = new Map(patched.map(({ hash, patch }) => [hash, linesByFile(patch)]));
  return commits.flatMap((node) => {
    const lines = linesOf.get(node.hash) ?? [];
    const theirs = lines.filter((line) => (ownSince.get(line) ?? Infinity) > node.time);
    const isOthers = lines.length > 0 ? theirs.length > 0 : !isOwn(node.author);
    const added = theirs.flatMap((line) => /\0\+(.*)/s.exec(line)?.[1] ?? []);
    return isOthers ? { ...node, added } : [];
  });
}

/** A plain squash has the very tree of a state of the branch, and so stands for all that this state held. */
function squashedStates({ machine }: Repo, { oldTip, held }: Replacement, added: CommitNode[]): Hash[] {
  const trees = new Set(added.map(({ tree }) => tree));
  return hashesOf(nodesOf(machine, [oldTip, ...held], "--no-walk").filter(({ tree }) => trees.has(tree)));
}

/** For a commit that mixes their work with the user's, or with a conflict: those of which the push takes every such line away. */
function withLinesGone(host: Host, mixed: OthersWork[], push: CommitSpan): Hash[] {
  const edited = mixed.filter(({ added }) => added.length > 0);
  const [patch] = edited.length > 0 ? patchesOf(host, [push], 0) : [];
  if (patch === undefined || typeof patch === "string") return [];
  const changed = changedLines(patch);
  return hashesOf(edited.filter(({ added }) => added.every((line) => changed.has(`-${line}`))));
}

/** In a stack of branches, a colleague may have amended their commit on its own branch. Yours only held the old version. */
function withoutSuperseded({ machine }: Repo, replacement: Replacement, commits: CommitNode[]): CommitNode[] {
  const { oldTip, bases } = replacement;
  if (commits.length === 0) return commits;
  const elsewhere = nodesOf(machine, [...replacement.kept(), ...excluding([oldTip, ...bases])], `-${MOST_COMPARED}`);
  return commits.filter(
    (old) => !elsewhere.some(({ authorship, time }) => authorship === old.authorship && time > old.time),
  );
}

function goneByForce(repo: Repo, replacement: Replacement, newTip: Hash, theirs: CommitNode[]): Loss {
  const { machine } = repo;
  const { oldTip, isOwn, bases } = replacement;
  const added = nodesOf(machine, [newTip, ...excluding([oldTip, ...bases])], `-${MOST_COMPARED}`);
  // Whatever the user did to a colleague's commit in a rebase or an amend, they did on purpose. A commit of their own
  // shows nothing of the kind: it may be the version from before the colleague amended it.
  const reworked = new Set(added.filter(({ committer }) => isOwn(committer)).map(({ authorship }) => authorship));
  const untouched = theirs.filter(({ author, authorship }) => isOwn(author) || !reworked.has(authorship));
  if (untouched.length === 0) return NOTHING;

  const staying = [...replacement.kept(), ...squashedStates(repo, replacement, added)];
  const unkept = new Set(revList(machine, [oldTip, ...excluding([newTip, ...staying])]));
  const leaving = untouched.filter((node) => unkept.has(node.hash));
  const dropped = withOthersWork(repo, replacement, withoutSuperseded(repo, replacement, leaving));
  if (dropped.length > MOST_WEIGHED) return { kind: "uncompared", why: "too-many", commits: hashesOf(dropped) };
  const steps = dropped.flatMap((node) => ownStepOf(repo, node));
  const fates = fatesOf(repo, steps, oldTip, newTip);
  const withFate = (fate: Fate): Hash[] => steps.filter((_, i) => fates[i] === fate).map(({ to }) => to);
  const conflicted = dropped.filter((node) => isMerge(node) && !steps.some(({ to }) => to === node.hash));
  const mixed = [
    ...dropped.filter(({ hash }) => withFate("partly-kept").includes(hash)),
    ...conflicted.map((merge) => ({ ...merge, added: linesAddedInMerge(machine, merge.hash) })),
  ];
  const gone = [...withFate("gone"), ...withLinesGone(machine, mixed, { from: oldTip, to: newTip })];
  if (gone.length > 0) return { kind: "someone-elses", commits: gone };
  return withFate("unknown").length > 0
    ? { kind: "uncompared", why: "unreadable", commits: withFate("unknown") }
    : NOTHING;
}

/** A pull that rebases may have copied a commit of the base onto the branch, with another patch. */
function lackingInBase(repo: Repo, { bases: [base] }: Replacement, commits: CommitNode[]): CommitNode[] {
  if (base === undefined || commits.length > MOST_WEIGHED) return commits;
  const inBase = new Set(nodesOf(repo.machine, [base], `-${MOST_COMPARED}`).map(({ authorship }) => authorship));
  const named = commits.filter((node) => !isMerge(node) && inBase.has(node.authorship));
  const applied = mergerOf(repo).apply(named.map((node) => ({ ...spanOf(node), onto: base })));
  return commits.filter((node) => applied[named.indexOf(node)] !== "contained");
}

/** Only a copy on another of the remote's refs saves a commit of a branch that is deleted. */
function goneByDeletion(repo: Repo, replacement: Replacement, theirs: CommitNode[]): Loss {
  const loss = neverHad(repo, { ...replacement, held: [] });
  if (!("commits" in loss)) return loss;
  const uncopied = withOthersWork(
    repo,
    replacement,
    theirs.filter(({ hash }) => loss.commits.includes(hash)),
  );
  const commits = hashesOf(lackingInBase(repo, replacement, uncopied));
  if (commits.length === 0) return NOTHING;
  return loss.kind === "uncompared" ? { ...loss, commits } : { kind: "someone-elses", commits };
}

/** You may drop your own work on purpose, but not someone else's, even if you have had it. */
export function someoneElses(repo: Repo, replacement: Replacement): Loss {
  const { oldTip, newTip, bases, isOwn } = replacement;
  const givenUp = nodesOf(repo.machine, [oldTip, ...excluding(newTip === null ? bases : [newTip, ...bases])]);
  const theirs = givenUp.filter(({ author, committer }) => !isOwn(author) || !isOwn(committer));
  if (theirs.length === 0) return NOTHING;
  return newTip === null ? goneByDeletion(repo, replacement, theirs) : goneByForce(repo, replacement, newTip, theirs);
}
