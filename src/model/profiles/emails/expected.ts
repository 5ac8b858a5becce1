import { basename, location } from "#core/base/paths.ts";
import { type Remedy, remedy } from "#core/base/remedy.ts";
import { type Entry, entriesFor, isRepositoryScope, type Resolution, valueFor, winner } from "#core/config/model.ts";
import { resolveFile } from "#core/config/resolve.ts";
import { asCommitted } from "#model/identity/identity.ts";
import { EXPECTED_EMAIL_KEY, isRetired, misfiledPattern } from "#model/policy/email-limits.ts";
import { lastRuledEmail, ruleBehind } from "../rules/inherited.ts";
import { outranks, ruleOf } from "../rules/rules.ts";
import { isOwnSettingsFile, isProfileName, PROFILE_KEY, profileFile } from "../stored/store.ts";

/** The identity that commits here should have. */
export interface Expected {
  email: string;
  profile: string | null;
  /**
   * What expects it, such as "the profile work" or "the rule at ~/.gitconfig:5". It is null if the email is merely the
   * one in effect.
   */
  by: string | null;
  /** The settings that come with it: the name, the signing key. */
  entries: Entry[];
}

/** A hand-written includeIf that is read later is as deliberate as a profile, unless it is plainly the wider rule. */
function isSuperseded(config: Resolution, marker: Entry): boolean {
  const last = lastRuledEmail(config);
  const theirs = ruleBehind(last);
  const ours = ruleBehind(marker);
  if (!last || !theirs || theirs === ours) return false;
  if (config.entries.indexOf(last) < config.entries.indexOf(marker)) return false;
  const ourRule = ours && ruleOf(config, ours);
  const theirRule = ruleOf(config, theirs);
  const isOursNarrower = ourRule?.kind === theirRule?.kind && outranks(ourRule, theirRule);
  return !isOursNarrower;
}

function activeMarker(config: Resolution): Entry | null {
  const entry = winner(config, PROFILE_KEY);
  // The rule that the profile followed here is gone.
  const isStranded = isOwnSettingsFile(entry?.file ?? null) && entry?.via.length === 1 && !lastRuledEmail(config);
  if (!entry || isStranded || isSuperseded(config, entry)) return null;
  return entry;
}

export function activeProfile(config: Resolution): string | null {
  return activeMarker(config)?.value || null;
}

/** The profile was chosen for this very repository. */
export function isPinned(config: Resolution): boolean {
  const marker = activeMarker(config);
  return marker !== null && isRepositoryScope(marker.scope);
}

function byProfile(config: Resolution, marker: Entry): Expected | null {
  const name = marker.value;
  if (!name || !isProfileName(name)) return null;
  // The file that Git read is right even when XDG_CONFIG_HOME differs here, as it can in a GUI client.
  const read = marker.via.find(({ path }) => basename(path) === `${name}.gitconfig`)?.path;
  const isFollowing = !read && isOwnSettingsFile(marker.file);
  const file = read ?? (isFollowing ? marker.file : null) ?? profileFile(config.machine, name);
  const own = resolveFile(config, file);
  const followed = isFollowing ? byHandWrittenRule(config) : null;
  const email = valueFor(own, "user.email");
  if (!email) return followed && { ...followed, profile: name };
  const usualNames = entriesFor(config, "user.name").filter(({ scope }) => !isRepositoryScope(scope));
  const entries = [...(followed?.entries ?? usualNames), ...own.entries];
  return { email, profile: name, by: `the profile ${name}`, entries };
}

function byHandWrittenRule(config: Resolution): Expected | null {
  const entry = lastRuledEmail(config);
  const rule = ruleBehind(entry);
  if (!entry?.value || !rule) return null;
  // Such a file often holds only the email. The name and key are then the user's usual ones, not the repository's.
  const entries = config.entries.filter((other) => !isRepositoryScope(other.scope) || other.via.includes(rule));
  return { email: entry.value, profile: null, by: `the rule at ${location(config.machine, rule)}`, entries };
}

function byException(config: Resolution): Expected | null {
  const entry = winner(config, EXPECTED_EMAIL_KEY);
  if (!entry?.value || misfiledPattern(config) || isRetired(config, entry.value)) return null;
  return {
    email: entry.value,
    profile: null,
    by: `${EXPECTED_EMAIL_KEY} (${location(config.machine, entry)})`,
    entries: config.entries,
  };
}

/**
 * The one source of the expected email for the guards, `audit`, `doctor` and `scan`. Returns null if no rule applies.
 */
export function expectedIdentity(config: Resolution): Expected | null {
  const marker = activeMarker(config);
  const expected = byException(config) ?? (marker ? byProfile(config, marker) : byHandWrittenRule(config));
  if (!expected || isRetired(config, expected.email)) return null;
  return { ...expected, email: asCommitted(config.machine, expected.email) };
}

/** Makes this email the right one for this repository, whatever the rules say. */
export function exceptionRemedy(email: string): Remedy {
  return remedy(`Use ${email} here, on purpose`, ["git", "config", "--local", EXPECTED_EMAIL_KEY, email]);
}

export const STOP_CHECKING = remedy("Allow any email here", "git config --local gitguard.checkIdentity false");
