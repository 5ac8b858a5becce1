import { Failure } from "#core/base/failure.ts";
import { physical, tilde } from "#core/base/paths.ts";
import type { Remedy } from "#core/base/remedy.ts";
import { DISCARD_REMEDY } from "#core/changes/journal.ts";
import type { Plan } from "#core/changes/plan.ts";
import { repositoryOfRefs } from "#core/changes/ref-changes.ts";
import { resolve } from "#core/config/resolve.ts";
import { excluding, revList } from "#core/git/log.ts";
import { branchOf } from "#core/git/names.ts";
import { repoOf } from "#model/repo/repo.ts";
import { Records, standingOf } from "./published.ts";

/** Refuses an undo that would break something. Returns what the user has to agree to first, if anything. */
export function vetRefUndo(plan: Plan, command: string, verb: "undo" | "redo" = "undo"): string[] {
  const machine = plan.real;
  const config = repositoryOfRefs(plan);
  const repo = config && repoOf(config);
  if (!repo) return [];
  const refuse = (why: string, ...remedies: Remedy[]): Failure =>
    new Failure("refused", `cannot ${verb} "${command}": ${why}. Nothing was changed.`, { remedies });

  const here = resolve(machine).repository;
  const isElsewhere = !here || physical(machine, here.commonDir) !== physical(machine, repo.commonDir);
  const place = tilde(machine, repo.gitDir.replace(/\/\.git$/, ""));
  const concerns = isElsewhere
    ? [`That change moved a branch in ${place}, which is not the repository that you are in.`]
    : [];
  for (const { ref, before, after } of plan.refs) {
    const branch = branchOf(ref);
    if (branch === null || !before || !after) continue;
    const commits = revList(repo.machine, [before, ...excluding([after])]);
    const records = new Records(repo, commits);
    if (commits.some((hash) => standingOf(records, hash) === "published"))
      throw refuse(
        `the fixed commits of ${branch} have been pushed since, so it would diverge from the remote`,
        DISCARD_REMEDY,
      );
    if (standingOf(records, before) === "unknown")
      concerns.push(`If ${branch} has been pushed since, it will diverge from the remote.`);
  }
  return concerns;
}
