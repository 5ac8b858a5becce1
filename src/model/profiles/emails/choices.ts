import { location } from "#core/base/paths.ts";
import { type Remedy, remedy } from "#core/base/remedy.ts";
import { REMOTE_KEYWORD } from "#core/config/conditions.ts";
import { type Resolution, valueFor } from "#core/config/model.ts";
import { wildmatch } from "#core/config/wildmatch.ts";
import { isRetired } from "#model/policy/email-limits.ts";
import { ownerOf, remotePatterns } from "../rules/remotes.ts";
import { everyProfile, profileAt } from "../stored/store.ts";
import { pinRemedy } from "./claims.ts";
import { ruleFiles, urlBarringRemoteRules } from "./own-emails.ts";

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

/** Applies the identity to every clone of this repository's owner, where one command can do that. */
export function useForOwner(config: Resolution, { profile, file }: Choice): Remedy[] {
  const url = valueFor(config, "remote.origin.url") ?? "";
  const owner = ownerOf(url);
  if (!owner || !config.machine.git.has("hasconfig") || urlBarringRemoteRules(config)) return [];
  const label = `Use it for all of ${owner}`;
  if (profile) return [remedy(label, ["gitguard", "profile", "edit", profile, "--remote", owner])];
  // A rule that is added by hand lands last, and would beat any other remote rule for this owner.
  const ownerName = owner.replace(/.*\//, "");
  const hasRuleForOwner = config.includes.some(
    ({ condition }) => condition?.startsWith(REMOTE_KEYWORD) && condition.includes(ownerName),
  );
  if (hasRuleForOwner) return [];
  const pattern = remotePatterns(owner).find((candidate) => wildmatch(candidate, url));
  const key = `includeIf.${REMOTE_KEYWORD}${pattern}.path`;
  return pattern ? [remedy(label, ["git", "config", "--global", "--add", key, { path: file }])] : [];
}
