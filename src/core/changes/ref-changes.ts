import { Failure } from "#core/base/failure.ts";
import type { Resolution } from "#core/config/model.ts";
import { resolve } from "#core/config/resolve.ts";
import { standingIn } from "#core/git/find-repositories.ts";
import { branchOf, branchRef } from "#core/git/names.ts";
import { isInUse, operationOn } from "#core/git/operation-in-progress.ts";
import { type BranchRename, type RefChange, readRef } from "#core/git/refs.ts";
import type { Plan } from "./plan.ts";

/** The config of the repository whose refs a plan changes, or null if it changes none. */
export function repositoryOfRefs({ real, refs, renames }: Plan): Resolution | null {
  const gitDir = [...refs, ...renames][0]?.gitDir;
  if (gitDir === undefined) return null;
  const inside = standingIn(real, gitDir);
  return resolve({ ...inside, env: { ...inside.env, GIT_DIR: gitDir } });
}

/** `git update-ref` would delete the branch that the user is on, or move one under a rebase. */
export function refuseIfInUse(plan: Plan): void {
  const repository = repositoryOfRefs(plan)?.repository;
  if (!repository) return;
  const refuse = (why: string): Failure => new Failure("refused", `nothing was changed: ${why}`);
  const renamed = plan.renames.map(({ from }) => branchRef(from));
  const changed = plan.refs.filter(({ before }) => before !== null).map(({ ref }) => ref);
  const deleted = new Set(plan.refs.filter(({ after }) => after === null).map(({ ref }) => ref));
  for (const ref of [...changed, ...renamed]) {
    const branch = branchOf(ref);
    if (branch === null) continue;
    const operation = operationOn(plan.real, repository, ref);
    if (operation) throw refuse(`a ${operation} of ${branch} is under way. Finish or abort it first.`);
    if (deleted.has(ref) && isInUse(plan.real, repository, branch))
      throw refuse(`${branch} is checked out. Switch to another branch first.`);
  }
}

/** Git moves the refs of one transaction one by one, so a signal can stop it halfway. */
export function hasMovedAnyRef({ real, refs, renames }: Plan): boolean {
  try {
    const isMoved = ({ gitDir, ref, after }: RefChange): boolean => readRef(real, gitDir, ref) === after;
    const isRenamed = ({ gitDir, from }: BranchRename): boolean => readRef(real, gitDir, branchRef(from)) === null;
    return refs.some(isMoved) || renames.some(isRenamed);
  } catch {
    // Git was interrupted again. A journal entry that is kept in vain does no harm.
    return true;
  }
}
