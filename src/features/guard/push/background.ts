import { location } from "#core/base/paths.ts";
import { countCommits } from "#core/git/ancestry.ts";
import { excluding, hasCommit, NOT_ON_REMOTES } from "#core/git/log.ts";
import { HEADS } from "#core/git/names.ts";
import { checkedOutElsewhere } from "#core/git/worktrees.ts";
import { pushPredictor, targetsOf } from "#model/remotes/predict.ts";
import type { Repo } from "#model/repo/repo.ts";
import type { BranchUpdate, PushFacts } from "./facts.ts";
import { heldByBranch } from "./losses.ts";

/** The facts that explain one blocked update. They cost Git processes, so they are gathered only after a block. */
export interface Background {
  added: number | null;
  /** How many of the pushed commits no remote has. */
  unpublished: number;
  /** The remote's tip as far as it is known here: the real one, or else that of the last fetch. */
  knownTip: string | null;
  /** The remote has commits that have not been fetched. */
  unfetched: boolean;
  /** How many known commits the remote would lose. */
  dropped: number;
  /**
   * How many of the dropped commits were once on the user's own branch. The user has seen them, and took them off it.
   */
  droppedByUser: number;
  /** How the branch came by an upstream that was another branch's. */
  inheritedBy: "renamed" | "copied" | null;
  /** The setting that aims a plain push of this branch at the target, if one does. */
  aimedBy: string | null;
  /** The folder of the other worktree that has the branch checked out. */
  checkedOutAt: string | null;
}

export function gatherBackground(repo: Repo, facts: PushFacts, update: BranchUpdate): Background {
  const { machine } = repo;
  const { local, target, newHash, oldHash } = update;
  const unfetched = oldHash !== null && !hasCommit(machine, oldHash);
  const knownTip = unfetched ? repo.tipOn(facts.settingsOfRemote, target) : oldHash;
  const { moves } = repo.reflog(HEADS + (local ?? target));
  const lost = knownTip ? [knownTip, ...excluding(newHash ? [newHash] : [])] : [];
  const dropped = lost.length > 0 ? countCommits(machine, lost) : 0;
  const neverHeld = dropped > 0 ? countCommits(machine, [...lost, ...excluding(heldByBranch(facts, update).tips)]) : 0;
  const countAdded = (hash: string): number =>
    knownTip ? countCommits(machine, [hash, `^${knownTip}`]) : countCommits(machine, [hash], ...NOT_ON_REMOTES);
  const prediction = local === null ? null : pushPredictor(repo)(local, facts.settingsOfRemote.name);
  const reason =
    prediction && targetsOf(prediction, local ?? "").includes(HEADS + target) ? prediction.whyBranches.at(-1) : null;
  const inheritedBy = moves.map(({ action }) => action.kind).find((kind) => kind === "renamed" || kind === "copied");
  return {
    added: newHash === null ? null : countAdded(newHash),
    unpublished: newHash === null ? 0 : countCommits(machine, [newHash], ...NOT_ON_REMOTES),
    knownTip,
    unfetched,
    dropped,
    droppedByUser: dropped - neverHeld,
    inheritedBy: inheritedBy ?? null,
    aimedBy: reason?.entry ? `${reason.text} (${location(machine, reason.entry)})` : null,
    checkedOutAt: local === null ? null : checkedOutElsewhere(machine, repo, local),
  };
}
