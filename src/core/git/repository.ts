import { readText } from "#core/base/file-system.ts";
import { child } from "#core/base/paths.ts";
import { withoutPrefix } from "#core/base/text.ts";
import type { Machine } from "./installation.ts";
import { type BranchName, HEADS } from "./names.ts";

export interface Repository {
  gitDir: string;
  commonDir: string;
  /** The top of the work tree. It is null in a bare repository, and when Git stands inside the Git folder. */
  workTree: string | null;
  /** The path that `gitdir:` patterns get a second try against: symlinks in $PWD are still in it. */
  unresolvedGitDir: string;
  worktreeConfig: boolean;
  /** Refs are plain files in the Git folder. Any other storage, such as reftable, only Git can read. */
  plainRefs: boolean;
}

const MAX_SYMBOLIC_DEPTH = 5;

export function localConfigFile(repository: Pick<Repository, "commonDir">): string {
  return child(repository.commonDir, "config");
}

function symbolicTarget(machine: Machine, path: string): string | null {
  if (machine.fs.lstat(path).kind === "link") return machine.fs.readLink(path);
  return /^ref:\s*(\S+)/.exec(readText(machine.fs, path) ?? "")?.[1] ?? null;
}

/** Returns the branch at HEAD, even if it has no commit yet, or null if HEAD is detached. */
export function currentBranch(machine: Machine, repository: Repository): BranchName | null {
  return machine.fs.derive(`branch of ${repository.gitDir}`, () => followHead(machine, repository));
}

function followHead(machine: Machine, repository: Repository): string | null {
  if (!repository.plainRefs) return withoutPrefix(machine.git.headRef(repository.gitDir) ?? "", HEADS);
  let ref = symbolicTarget(machine, child(repository.gitDir, "HEAD"));
  for (let depth = 0; ref !== null && depth < MAX_SYMBOLIC_DEPTH; depth++) {
    const next = symbolicTarget(machine, child(repository.commonDir, ref));
    if (next === null) return withoutPrefix(ref, HEADS);
    ref = next;
  }
  return null;
}

/** The folder by which users know the repository. */
export function homeOf({ workTree, gitDir }: Repository): string {
  return workTree ?? gitDir;
}
