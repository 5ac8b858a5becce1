import type { Host } from "#core/base/host.ts";
import type { RunOptions } from "#core/base/programs.ts";
import { lines } from "#core/base/text.ts";
import type { BranchName, Hash, RefName } from "./names.ts";
import { askGit, gitText, isolated } from "./run.ts";

export interface RefChange {
  gitDir: string;
  ref: RefName;
  /** The ref's value before and after the change. Null stands for a ref that does not exist. */
  before: Hash | null;
  after: Hash | null;
}

export interface BranchRename {
  gitDir: string;
  from: BranchName;
  to: BranchName;
}

export function readRef(host: Host, gitDir: string, ref: string): string | null {
  return askGit(host, ["rev-parse", "-q", "--verify", ref], { env: isolated(gitDir) });
}

/** A Git that is interrupted while it locks a ref can leave that lock behind. */
const writingIn = (gitDir: string): RunOptions => ({ env: { GIT_DIR: gitDir }, asOwnerOf: gitDir, runsToItsEnd: true });

/** Moves refs of one repository in a single transaction, each only if it still has the value `before`. */
export function updateRefs(host: Host, updates: RefChange[]): void {
  const commands = updates.map(({ ref, before, after }) => {
    if (before === null) return `create ${ref} ${after}\n`;
    return after === null ? `delete ${ref} ${before}\n` : `update ${ref} ${after} ${before}\n`;
  });
  const gitDir = updates[0]?.gitDir;
  // Without its last line Git drops the transaction, so input that a kill cuts short changes nothing.
  const input = `start\n${commands.join("")}commit\n`;
  if (gitDir) gitText(host, ["update-ref", "-m", "gitguard", "--stdin"], { ...writingIn(gitDir), input });
}

/** Git carries the reflog over, and follows with each worktree's HEAD. It refuses if the new name is taken. */
export function renameBranch(host: Host, { gitDir, from, to }: BranchRename): void {
  gitText(host, ["branch", "-m", "--", from, to], writingIn(gitDir));
}

export function fullRefName(host: Host, revision: string): string | null {
  return askGit(host, ["rev-parse", "-q", "--verify", "--symbolic-full-name", revision]) || null;
}

/** `prefix` is that of the remote-tracking refs, and is left off the names. */
export function branchesOfRemoteContaining(host: Host, prefix: string, commit: string): string[] {
  const listing = askGit(host, ["for-each-ref", "--format=%(refname)", `--contains=${commit}`, prefix]);
  return lines(listing ?? "").map((ref) => ref.slice(prefix.length));
}

/** Writes one setting outside any plan. A failure, such as a held lock, is not reported. */
export function noteInConfig(host: Host, key: string, value: string): void {
  askGit(host, ["config", "--local", key, value], { env: { GIT_CONFIG: undefined } });
}
