import { listIfPossible, readText } from "#core/base/file-system.ts";
import { absolute, basename, child, dirname } from "#core/base/paths.ts";
import type { Machine } from "./installation.ts";
import { currentBranch, homeOf, type Repository } from "./repository.ts";

/** Every worktree of the repository, the current one first. The main one is left out if it is bare. */
export function worktreesOf(machine: Machine, repository: Repository): Repository[] {
  const { commonDir } = repository;
  const linked = listIfPossible(machine.fs, child(commonDir, "worktrees")).map(({ name }): Repository => {
    const gitDir = child(commonDir, `worktrees/${name}`);
    const pointer = readText(machine.fs, child(gitDir, "gitdir"))?.trim();
    return { ...repository, gitDir, workTree: pointer ? dirname(absolute(machine, pointer, gitDir)) : null };
  });
  const workTree = basename(commonDir) === ".git" ? dirname(commonDir) : null;
  const isBare = machine.fs.stat(child(commonDir, "index")).kind === "missing";
  const others = [...(isBare ? [] : [{ ...repository, gitDir: commonDir, workTree }]), ...linked];
  return [repository, ...others.filter(({ gitDir }) => gitDir !== repository.gitDir)];
}

/** The folder of the other worktree that has this branch checked out, if there is one. */
export function checkedOutElsewhere(machine: Machine, repository: Repository, branch: string): string | null {
  const holder = worktreesOf(machine, repository).find(
    (tree) => tree.workTree && currentBranch(machine, tree) === branch,
  );
  if (!holder || holder === repository) return null;
  const folder = homeOf(holder);
  return machine.fs.stat(folder).kind === "directory" ? folder : null;
}
