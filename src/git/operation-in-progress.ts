import { Failure } from "../base/failure.ts";
import { child } from "../base/paths.ts";
import type { Machine } from "./installation.ts";
import { currentBranch, type Repository } from "./repository.ts";

const UNFINISHED = {
  "rebase-merge": "rebase",
  "rebase-apply": "rebase or git am",
  MERGE_HEAD: "merge",
  CHERRY_PICK_HEAD: "cherry-pick",
  REVERT_HEAD: "revert",
  sequencer: "cherry-pick or revert",
  BISECT_LOG: "bisect",
};

export const refusal = (why: string, ...details: string[]): Failure =>
  new Failure("refused", `nothing was rewritten: ${why}`, { details });

/** The current branch, if nothing is under way that a rewrite would upset. */
export function requireQuietBranch(machine: Machine, repository: Repository): string {
  for (const [name, operation] of Object.entries(UNFINISHED)) {
    if (machine.fs.stat(child(repository.gitDir, name)).kind !== "missing")
      throw refusal(`a ${operation} is under way. Finish or abort it first.`);
  }
  const branch = currentBranch(machine, repository);
  if (branch === null) throw refusal("HEAD is not on a branch. Switch to the branch to repair.");
  return branch;
}
