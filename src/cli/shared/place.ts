import { readText } from "#core/base/file-system.ts";
import type { Whereabouts } from "#core/base/host.ts";
import { absolute, child, dirname } from "#core/base/paths.ts";
import { ConfigFiles } from "#core/config/files.ts";
import { openRepository } from "#core/config/open-repository.ts";
import { standingIn } from "#core/git/find-repositories.ts";
import type { Machine } from "#core/git/installation.ts";
import { homeOf, type Repository } from "#core/git/repository.ts";

const repositoryOf = (machine: Machine): Repository | null =>
  openRepository(machine, new ConfigFiles(machine)).repository;

/** Given only a Git folder, Git takes the current folder for the work tree. The real one holds the `.git`. */
function possibleHomes(machine: Machine, repository: Repository): string[] {
  const { gitDir } = repository;
  const linkedFrom = readText(machine.fs, child(gitDir, "gitdir"))?.trimEnd();
  const dotGits = [absolute(machine, machine.env.GIT_DIR ?? gitDir), absolute(machine, linkedFrom ?? gitDir, gitDir)];
  return [machine.cwd, homeOf(repository), ...dotGits.map(dirname)];
}

/**
 * Returns what a printed command has to name to reach this run's repository, or null if the reader's shell stands in
 * it. `shellFolder` is null if the shell stands in some unknown other folder.
 */
export function placeToName(machine: Machine, shellFolder: string | null): Whereabouts | null {
  const { cwd, env } = machine;
  const isHere = shellFolder === cwd;
  if (isHere && env.GIT_DIR === undefined && env.GIT_WORK_TREE === undefined) return null;
  const repository = repositoryOf(machine);
  if (!repository) return isHere ? null : { folder: cwd };
  const { gitDir, workTree } = repository;
  const leadsThere = (folder: string): boolean => {
    const found = repositoryOf(standingIn(machine, folder));
    return found?.gitDir === gitDir && (env.GIT_WORK_TREE === undefined || found.workTree === workTree);
  };
  if (shellFolder !== null && leadsThere(shellFolder)) return null;
  const folder = possibleHomes(machine, repository).find(leadsThere);
  // Dotfiles are often kept with --git-dir and --work-tree, and then no folder leads there.
  return folder === undefined ? { folder: homeOf(repository), gitDir } : { folder };
}
