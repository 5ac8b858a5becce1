import { tilde } from "#core/base/paths.ts";
import type { Plan } from "#core/changes/plan.ts";
import { addValue, includeLines, insertBelow, removeEntries, removeKey } from "#core/config/edit.ts";
import type { Include, Resolution } from "#core/config/model.ts";
import { resolveGlobal } from "#core/config/resolve.ts";
import { replaceRule, spelledApart, strayRules } from "../rules/placement.ts";
import { watchReach } from "../rules/reach.ts";
import { ADOPTED_KEY, adoptedSource, retarget, wasAdopted } from "./adoption.ts";
import { copiedFields, hasDrifted } from "./copies.ts";
import { followSource, GIVEN_KEY } from "./following.ts";
import { includesOf, ownSettingsFile, profileNames, readableProfiles, readProfile } from "./store.ts";

/** The profile's rule gets the very condition of the user's, right below it, so it applies exactly where it did. */
function handBack(plan: Plan, include: Include, source: string, ownFile: string): void {
  const { file, line, condition } = include;
  retarget(plan, include, source);
  const lines = includeLines(spelledApart(condition ?? ""), tilde(plan.machine, ownFile));
  plan.editConfig(file ?? "", (text) => insertBelow(text, line ?? 0, lines));
}

/** The main file still brings everything, because pins in repositories that nobody can list point at it. */
function followInsteadOfAdopting(plan: Plan, name: string): void {
  const config = resolveGlobal(plan.machine);
  const profile = readProfile(config, name);
  const source = adoptedSource(config, profile);
  if (!source) return;
  const ownFile = ownSettingsFile(plan.machine, name);
  followSource(plan, config, name, source.path);
  plan.editConfig(ownFile, (text) => {
    const withoutSource = removeEntries(text, ({ key, line }) => key === "include.path" && line === source.entry.line);
    return removeKey(withoutSource, ADOPTED_KEY);
  });
  // The includes are edited from the bottom up, so that the lines above keep their numbers.
  const adopted = includesOf(config, name).filter((include) => wasAdopted(config, profile, include));
  for (const include of adopted.toReversed()) handBack(plan, include, source.path, ownFile);
}

/** A copy that has drifted stays, for the user to decide. So does one without which some place would change. */
function dropCopies(plan: Plan, name: string): void {
  const config = resolveGlobal(plan.machine);
  const profile = readProfile(config, name);
  for (const { entry } of copiedFields(config, profile).filter((copy) => !hasDrifted(copy))) {
    const spills = watchReach(plan, { files: [], rules: profile.rules });
    let original = "";
    plan.editConfig(profile.file, (text) => {
      original = text;
      return removeKey(text, entry.key);
    });
    if (spills().length > 0) plan.editConfig(profile.file, () => addValue(original, GIVEN_KEY, entry.key));
  }
}

/** Gives profiles of earlier releases today's form. */
export function migrateProfiles(plan: Plan): void {
  for (const name of profileNames(plan.machine)) followInsteadOfAdopting(plan, name);
  for (const name of profileNames(plan.machine)) dropCopies(plan, name);
  for (const placing of strayRules(resolveGlobal(plan.machine))) replaceRule(plan, placing);
}

/** Lists what the profiles still have in the form of earlier releases, in a few words each. */
export function oldFormsOfProfiles(config: Resolution): string[] {
  const profiles = readableProfiles(config);
  const copies = profiles.flatMap((profile) => copiedFields(config, profile));
  return [
    ...(copies.some((copy) => !hasDrifted(copy)) ? ["copies of your name or email in profiles"] : []),
    ...(profiles.some((profile) => adoptedSource(config, profile)) ? ["a rule of yours pointing at a profile"] : []),
    ...(strayRules(config).length > 0 ? ["a rule with an absolute path"] : []),
  ];
}
