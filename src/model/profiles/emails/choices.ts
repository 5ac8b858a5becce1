import { location } from "#core/base/paths.ts";
import { type Remedy, remedy } from "#core/base/remedy.ts";
import { type Resolution, valueFor } from "#core/config/model.ts";
import { isRetired } from "#model/policy/email-limits.ts";
import { everyProfile, profileAt } from "../stored/store.ts";
import { pinRemedy } from "./claims.ts";
import { ruleFiles } from "./own-emails.ts";

/** An identity that the user has set up, and could use in any repository. */
export interface Choice {
  email: string;
  profile: string | null;
  /** The file that holds it. */
  file: string;
  /** How messages name it, such as "the profile work" or "the rule at ~/.gitconfig:5". */
  by: string;
}

export function identityChoices(config: Resolution): Choice[] {
  const { machine } = config;
  const profiles = everyProfile(config).map(({ name, file, entries }) => ({
    entries,
    profile: name,
    file,
    by: `the profile ${name}`,
  }));
  const followed = new Set(profiles.flatMap(({ entries }) => entries.map(({ file }) => file)));
  const rules = ruleFiles(config)
    .filter(({ include }) => !profileAt(machine, include.path) && !followed.has(include.path))
    .map(({ include, entries }) => ({
      entries,
      profile: null,
      file: include.path,
      by: `the rule at ${location(machine, include)}`,
    }));
  return [...profiles, ...rules].flatMap(({ entries, ...rest }) => {
    const email = valueFor({ entries }, "user.email");
    return email && !isRetired(config, email) ? [{ email, ...rest }] : [];
  });
}

/** Applies the identity to this repository alone, with its keys and other settings. */
export function useHere({ email, profile, file }: Choice): Remedy {
  if (profile) return pinRemedy(profile);
  return remedy(`Use ${email} here`, ["git", "config", "--local", "--add", "include.path", { path: file }]);
}
