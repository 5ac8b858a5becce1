import type { Pair } from "#core/git/ancestry.ts";
import type { DatedSignature } from "#core/git/log.ts";
import { readReflogFile } from "#core/git/reflog.ts";
import { makesCommit } from "#core/git/reflog-actions.ts";
import type { Repo } from "#model/repo/repo.ts";

const MOST_COMMITTERS = 20;
const MOST_BYTES = 64 * 1024;

export interface LocalCommit extends DatedSignature {
  hash: string;
  /** The commit has no parent. */
  isRoot: boolean;
}

/** The last commits made in this worktree, newest first. Only under reftable does it start a process. */
export function localCommits(repo: Repo): LocalCommit[] {
  const { moves } = repo.plainRefs ? readReflogFile(repo.machine, repo, "HEAD", MOST_BYTES) : repo.reflog("HEAD");
  return moves
    .filter(({ action }) => makesCommit(action))
    .map(({ to, name, email, time, action }) => ({
      hash: to,
      name,
      email,
      time,
      isRoot: action.kind === "first-commit",
    }));
}

/** Who made the last few commits in this worktree. */
export function lastLocalCommitters(repo: Repo): DatedSignature[] {
  return localCommits(repo)
    .slice(0, MOST_COMMITTERS)
    .map(({ name, email, time }) => ({ name, email, time }));
}

/**
 * Recognises the usual fast-forward without a process: the branch's reflog shows nothing but new commits between the
 * two tips.
 */
export function grewByCommits(repo: Repo, ref: string, [oldTip, newTip]: Pair): boolean {
  let tip: string | null = newTip;
  for (const { from, to, action } of readReflogFile(repo.machine, repo, ref, MOST_BYTES).moves) {
    if (action.kind !== "commit" || to !== tip) return false;
    if (from === oldTip) return true;
    tip = from;
  }
  return false;
}
