import { isInside, tilde } from "../base/paths.ts";
import type { Plan } from "../changes/plan.ts";
import { addValue, includeLines, insertAtTop, replaceValues } from "../config/edit.ts";
import { includedPath } from "../config/expand.ts";
import { type Entry, entriesFor, type Include, type Resolution } from "../config/model.ts";
import { resolveFile } from "../config/resolve.ts";
import { describeRule, type Rule, ruleOf, sameRule } from "./rules.ts";
import { emailOf, type Profile, profileAt } from "./store.ts";

const ADOPTED_KEY = "gitguard.adopted";

/** A hand-written includeIf that already gives a folder its email. */
export interface Adoptable {
  include: Include;
  rule: Rule;
  entries: Entry[];
  /** It is for exactly this folder. A wider one is left in place, and only lends its name and email. */
  exact: boolean;
}

export function findAdoptable(config: Resolution, folders: Rule[]): Adoptable | null {
  const candidates = config.includes.flatMap((include) => {
    const rule = ruleOf(config, include);
    if (rule?.kind !== "folder" || include.entry.scope !== "global" || profileAt(config.machine, include.path))
      return [];
    const { entries } = resolveFile(config, include.path);
    const covers = folders.some(({ place }) => isInside(place, rule.place)) && emailOf({ entries });
    return covers ? [{ include, rule, entries, exact: folders.some((folder) => sameRule(folder, rule)) }] : [];
  });
  return candidates.findLast(({ exact }) => exact) ?? candidates.at(-1) ?? null;
}

function retarget(plan: Plan, { file, entry }: Include, path: string): void {
  const isIt = ({ key, line }: { key: string; line: number }): boolean => key === entry.key && line === entry.line;
  if (file) plan.editConfig(file, (text) => replaceValues(text, (other) => (isIt(other) ? path : undefined)));
}

/** Points the includeIf at the profile, which includes the old file: its settings then apply once, wherever the profile does. */
export function adopt(plan: Plan, profileFile: string, { include, rule }: Adoptable): void {
  const path = tilde(plan.machine, include.path);
  plan.editConfig(profileFile, (text) => {
    const including = insertAtTop(text, includeLines(null, path));
    return addValue(including, ADOPTED_KEY, describeRule(plan.machine, rule));
  });
  retarget(plan, include, tilde(plan.machine, profileFile));
}

/** Points an adopted includeIf back at its old file. False if this include was not adopted. */
export function handBack(plan: Plan, profile: Profile, include: Include, rule: Rule | null): boolean {
  const old = entriesFor(profile, "include.path").find((entry) => entry.file === profile.file)?.value;
  const path = old && includedPath(plan.machine, old, profile.file);
  if (
    !path ||
    !rule ||
    !entriesFor(profile, ADOPTED_KEY).some(({ value }) => value === describeRule(plan.machine, rule))
  )
    return false;
  retarget(plan, include, tilde(plan.machine, path));
  return true;
}
