import { tilde } from "#core/base/paths.ts";
import type { Plan } from "#core/changes/plan.ts";
import { includeLines, insertLines, removeEntries, setValue } from "#core/config/edit.ts";
import { includedPath } from "#core/config/expand.ts";
import { splitKey } from "#core/config/keys.ts";
import type { Entry } from "#core/config/model.ts";
import { resolveFile, resolveGlobal } from "#core/config/resolve.ts";
import type { Machine } from "#core/git/installation.ts";
import { portableCondition } from "../rules/move-includes.ts";
import type { Spill } from "../rules/reach.ts";
import { ruleOf, sameRule } from "../rules/rules.ts";
import { besideProfile } from "./store.ts";

/** What Git does when a key is not set. It looks a GPG key up by the committer's email. */
export const UNSET: Record<string, (email: string) => string> = {
  "core.sshcommand": () => "ssh",
  "commit.gpgsign": () => "false",
  "gpg.format": () => "openpgp",
  "user.signingkey": (email) => email,
};

export function isKeptInclude({ key, value }: Pick<Entry, "key" | "value">): boolean {
  return key.startsWith("includeif.") && /\.kept-\d+$/.test(value ?? "");
}

export function keptFiles(machine: Machine, entries: Entry[]): string[] {
  return [
    ...new Set(
      entries.filter(isKeptInclude).flatMap(({ value, file }) => includedPath(machine, value ?? "", file) ?? []),
    ),
  ];
}

/**
 * Git layers a narrower rule over the profile, so a rule that sets only an email would get the profile's keys. Git cannot
 * unset a key. So the profile ends with an include, under that rule's own condition, of the values that were in effect.
 */
export function keepSettings(plan: Plan, profileFile: string, spills: Spill[]): void {
  const config = resolveGlobal(plan.machine);
  const existing = resolveFile(config, profileFile).entries.filter(
    (entry) => entry.file === profileFile && isKeptInclude(entry),
  );
  const paths = new Map(existing.map(({ key, value }) => [splitKey(key).subsection ?? "", value ?? ""]));
  for (const { key, before, owner } of spills) {
    const canBeKept = UNSET[key] !== undefined || (key === "user.name" && before !== null);
    if (!owner || !canBeKept) continue;
    const rule = ruleOf(config, owner.include);
    const siblings = config.includes.filter(
      (other) => other.path === owner.include.path && rule && sameRule(ruleOf(config, other), rule),
    );
    const conditions = [owner.include, ...siblings].map((include) => portableCondition(plan.machine, include) ?? "");
    const fresh = tilde(plan.machine, besideProfile(profileFile, `.kept-${new Set(paths.values()).size + 1}`));
    const path = paths.get(conditions[0] ?? "") ?? fresh;
    for (const condition of conditions) paths.set(condition, path);
    plan.editConfig(includedPath(plan.machine, path, profileFile) ?? "", (text) =>
      setValue(text, key, before?.value ?? UNSET[key]?.(owner.email) ?? ""),
    );
  }
  // The includes of the kept values have to stay below whatever else the profile sets.
  plan.editConfig(profileFile, (text) => {
    const rest = removeEntries(text, isKeptInclude);
    return insertLines(
      rest,
      rest.length,
      [...paths].flatMap(([condition, path]) => includeLines(condition, path)),
    );
  });
}
