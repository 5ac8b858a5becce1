import { readText } from "#core/base/file-system.ts";
import { child } from "#core/base/paths.ts";
import type { Machine } from "./installation.ts";
import { HEADS } from "./names.ts";
import { readRef } from "./refs.ts";
import { currentBranch, type Repository } from "./repository.ts";
import { worktreesOf } from "./worktrees.ts";

const MARKERS = {
  "rebase-merge": "rebase",
  "rebase-apply": "rebase or git am",
  MERGE_HEAD: "merge",
  CHERRY_PICK_HEAD: "cherry-pick",
  REVERT_HEAD: "revert",
  sequencer: "cherry-pick or revert",
  BISECT_LOG: "bisect",
};

/** Where HEAD is detached meanwhile, these name the branches that the operation will move or return to. */
const BRANCH_FILES = ["rebase-merge/head-name", "rebase-merge/update-refs", "rebase-apply/head-name", "BISECT_START"];

export function operationIn(machine: Machine, { gitDir, plainRefs }: Repository): string | null {
  const isSet = (name: string): boolean =>
    machine.fs.stat(child(gitDir, name)).kind !== "missing" ||
    // With reftable, these markers are refs, not files.
    (!plainRefs && /^(CHERRY_PICK|REVERT)_HEAD$/.test(name) && readRef(machine, gitDir, name) !== null);
  return Object.entries(MARKERS).find(([name]) => isSet(name))?.[1] ?? null;
}

/** The unfinished operation, in any worktree, that moving this ref would upset. */
export function operationOn(machine: Machine, repository: Repository, ref: string): string | null {
  const involved = worktreesOf(machine, repository).filter((tree) => {
    const names = BRANCH_FILES.flatMap((file) => readText(machine.fs, child(tree.gitDir, file))?.split("\n") ?? []);
    return [currentBranch(machine, tree), ...names].some((name) => name === ref || HEADS + name === ref);
  });
  return involved.map((tree) => operationIn(machine, tree)).find(Boolean) ?? null;
}

/** Some worktree has the branch checked out, or is in the middle of rebasing it. */
export function isInUse(machine: Machine, repository: Repository, branch: string): boolean {
  const isCheckedOut = worktreesOf(machine, repository).some((tree) => currentBranch(machine, tree) === branch);
  return isCheckedOut || operationOn(machine, repository, HEADS + branch) !== null;
}
