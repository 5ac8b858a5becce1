import type { Plan } from "#core/changes/plan.ts";
import { removeEntries } from "#core/config/edit.ts";
import { splitKey } from "#core/config/keys.ts";
import type { Resolution } from "#core/config/model.ts";
import { isInUse } from "#core/git/operation-in-progress.ts";
import { HEADS, localConfigFile, type Repository } from "#core/git/repository.ts";
import { readReflog } from "#model/history/reflog.ts";
import { ruleFor } from "#model/policy/patterns.ts";
import { isProtected, readSettings } from "#model/policy/settings.ts";
import type { Branch } from "./survey.ts";

/**
 * Long-lived branches are known by name: nothing in a repository marks them, and one person may be alone in working on
 * them.
 */
export const USUALLY_LONG_LIVED = /^(dev|develop|development|next|staging|stable|production|trunk)$|^release[/-]/;

/** A topic is made here, pushed and merged. A branch that others push to, or that was only checked out, may go on. */
function isLongLived(
  { machine }: Resolution,
  repository: Repository,
  { name, tip, namesake, wasWorkedOn }: Branch,
): boolean {
  if (namesake.kind !== "there") return false;
  if (!wasWorkedOn || namesake.tip !== tip || USUALLY_LONG_LIVED.test(name)) return true;
  return readReflog(machine, repository, namesake.trackingRef).moves.some(({ action }) => action.kind === "arrival");
}

/** Returns why a merged branch has to be kept, or null if it may be deleted. */
export function whyKept(config: Resolution, repository: Repository, branch: Branch): string | null {
  const settings = readSettings(config, () => true);
  const { name } = branch;
  const rules = [settings.noDirectPush, settings.noDirectCommit];
  if (isProtected(settings, name, null) || rules.some((list) => ruleFor(list, name))) return "it is protected";
  if (isInUse(config.machine, repository, name)) return "it is checked out";
  return isLongLived(config, repository, branch) ? "the remote still has it, and it may be long-lived" : null;
}

export function planDeletion(plan: Plan, repository: Repository, branches: Branch[]): void {
  const names = new Set(branches.map(({ name }) => name));
  const isTheirs = ({ key }: { key: string }): boolean =>
    key.startsWith("branch.") && names.has(splitKey(key).subsection ?? "");
  if (names.size > 0) plan.editConfig(localConfigFile(repository), (text) => removeEntries(text, isTheirs));
  for (const { name, tip } of branches)
    plan.refs.push({ gitDir: repository.commonDir, ref: HEADS + name, before: tip, after: null });
}
