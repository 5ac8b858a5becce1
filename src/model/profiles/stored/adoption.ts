import { tilde } from "#core/base/paths.ts";
import type { Plan } from "#core/changes/plan.ts";
import { replaceValues } from "#core/config/edit.ts";
import { includedPath } from "#core/config/expand.ts";
import { type Entry, entriesFor, type Include, type Resolution } from "#core/config/model.ts";
import { describeRule, ruleOf } from "../rules/rules.ts";
import type { Profile } from "./store.ts";

/**
 * Earlier releases pointed a hand-written rule at the profile, which included the rule's file. This key names that
 * rule's folder.
 */
export const ADOPTED_KEY = "gitguard.adopted";

/** The line with which such a profile includes the user's file, and that file. */
export function adoptedSource({ machine }: Resolution, profile: Profile): { entry: Entry; path: string } | null {
  if (entriesFor(profile, ADOPTED_KEY).length === 0) return null;
  const entry = entriesFor(profile, "include.path").find(({ file }) => file === profile.file);
  const path = entry?.value && includedPath(machine, entry.value, profile.file);
  return entry && path ? { entry, path } : null;
}

export function wasAdopted(config: Resolution, profile: Profile, include: Include): boolean {
  const rule = ruleOf(config, include);
  const folders = entriesFor(profile, ADOPTED_KEY).map(({ value }) => value);
  return (
    rule !== null && folders.includes(describeRule(config.machine, rule)) && adoptedSource(config, profile) !== null
  );
}

export function retarget(plan: Plan, { file, entry }: Include, path: string): void {
  const isIt = ({ key, line }: Pick<Entry, "key" | "line">): boolean => key === entry.key && line === entry.line;
  const spelt = tilde(plan.machine, path);
  if (file) plan.editConfig(file, (text) => replaceValues(text, (other) => (isIt(other) ? spelt : undefined)));
}
