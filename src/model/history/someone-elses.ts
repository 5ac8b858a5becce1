import { excluding, revList } from "#core/git/log.ts";
import type { Hash } from "#core/git/names.ts";
import type { Repo } from "#model/repo/repo.ts";
import { MOST_COMPARED, spanOf } from "./copies.ts";
import { type Fate, fatesOf } from "./fate.ts";
import { type CommitNode, hashesOf, isMerge, nodesOf } from "./graph.ts";
import { automaticMerge } from "./merger.ts";
import { neverHad } from "./never-had.ts";
import type { CommitSpan } from "./patches.ts";
import { type Loss, NOTHING, type Replacement } from "./replacement.ts";

/** Beyond this many, the commits are not looked at one by one. */
const MOST_WEIGHED = 500;

/** A merge's own work is what it has beyond the automatic one. A resolved conflict is none: a rebase resolves it again. */
function ownStepOf(repo: Repo, node: CommitNode): CommitSpan[] {
  if (!isMerge(node)) return [spanOf(node)];
  const automatic = automaticMerge(repo, node);
  return automatic.kind === "clean" && automatic.tree !== node.tree ? [{ from: automatic.tree, to: node.hash }] : [];
}

/** A plain squash has the very tree of a state of the branch, and so stands for all that this state held. */
function squashedStates({ machine }: Repo, { oldTip, held }: Replacement, added: CommitNode[]): Hash[] {
  const trees = new Set(added.map(({ tree }) => tree));
  return hashesOf(nodesOf(machine, [oldTip, ...held], "--no-walk").filter(({ tree }) => trees.has(tree)));
}

function goneByForce(repo: Repo, replacement: Replacement, newTip: Hash, theirs: CommitNode[]): Loss {
  const { machine } = repo;
  const { oldTip, isOwn, bases } = replacement;
  const added = nodesOf(machine, [newTip, ...excluding([oldTip, ...bases])], `-${MOST_COMPARED}`);
  // Whatever the user did to a commit in a rebase or an amend, they did on purpose.
  const reworked = new Set(added.filter(({ committer }) => isOwn(committer)).map(({ authorship }) => authorship));
  const untouched = theirs.filter(({ authorship }) => !reworked.has(authorship));
  if (untouched.length === 0) return NOTHING;

  const staying = [...replacement.kept(), ...squashedStates(repo, replacement, added)];
  const unkept = new Set(revList(machine, [oldTip, ...excluding([newTip, ...staying])]));
  const dropped = untouched.filter(({ hash }) => unkept.has(hash));
  if (dropped.length > MOST_WEIGHED) return { kind: "uncompared", why: "too-many", commits: hashesOf(dropped) };
  const steps = dropped.flatMap((node) => ownStepOf(repo, node));
  const fates = fatesOf(repo, steps, oldTip, newTip);
  const withFate = (fate: Fate): Hash[] => steps.filter((_, i) => fates[i] === fate).map(({ to }) => to);
  if (withFate("gone").length > 0) return { kind: "someone-elses", commits: withFate("gone") };
  return withFate("unknown").length > 0
    ? { kind: "uncompared", why: "unreadable", commits: withFate("unknown") }
    : NOTHING;
}

/** Only a copy on another of the remote's refs saves a commit of a branch that is deleted. */
function goneByDeletion(repo: Repo, replacement: Replacement, theirs: CommitNode[]): Loss {
  const loss = neverHad(repo, { ...replacement, held: [] });
  if (!("commits" in loss)) return loss;
  const commits = hashesOf(theirs).filter((hash) => loss.commits.includes(hash));
  if (commits.length === 0) return NOTHING;
  return loss.kind === "uncompared" ? { ...loss, commits } : { kind: "someone-elses", commits };
}

/** You may drop your own work on purpose, but not someone else's, even if you have had it. */
export function someoneElses(repo: Repo, replacement: Replacement): Loss {
  const { oldTip, newTip, bases, isOwn } = replacement;
  const givenUp = nodesOf(repo.machine, [oldTip, ...excluding(newTip === null ? bases : [newTip, ...bases])]);
  const theirs = givenUp.filter(({ author }) => !isOwn(author));
  if (theirs.length === 0) return NOTHING;
  return newTip === null ? goneByDeletion(repo, replacement, theirs) : goneByForce(repo, replacement, newTip, theirs);
}
