import type { Host } from "#core/base/host.ts";
import type { Pair } from "#core/git/ancestry.ts";
import type { DatedSignature } from "#core/git/log.ts";
import type { Repository } from "#core/git/repository.ts";
import { makesCommit } from "./actions.ts";
import { readReflogFile } from "./reflog.ts";

const MOST_COMMITTERS = 20;
const MOST_BYTES = 64 * 1024;

export interface LocalCommit extends DatedSignature {
  hash: string;
  /** The commit has no parent. */
  isRoot: boolean;
}

/** The last commits made in this worktree, newest first. It reads HEAD's reflog, and so starts no process. */
export function localCommits(host: Host, repository: Repository): LocalCommit[] {
  return readReflogFile(host, repository, "HEAD", MOST_BYTES)
    .moves.filter(({ action }) => makesCommit(action))
    .map(({ to, name, email, time, action }) => ({
      hash: to,
      name,
      email,
      time,
      isRoot: action.kind === "first-commit",
    }));
}

/** Who made the last few commits in this worktree. */
export function lastLocalCommitters(host: Host, repository: Repository): DatedSignature[] {
  return localCommits(host, repository)
    .slice(0, MOST_COMMITTERS)
    .map(({ name, email, time }) => ({ name, email, time }));
}

/**
 * Recognises the usual fast-forward without a process: the branch's reflog shows nothing but new commits between the
 * two tips.
 */
export function grewByCommits(host: Host, repository: Repository, ref: string, [oldTip, newTip]: Pair): boolean {
  let tip: string | null = newTip;
  for (const { from, to, action } of readReflogFile(host, repository, ref, MOST_BYTES).moves) {
    if (action.kind !== "commit" || to !== tip) return false;
    if (from === oldTip) return true;
    tip = from;
  }
  return false;
}
