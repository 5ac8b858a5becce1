import type { Host } from "#core/base/host.ts";
import { location } from "#core/base/paths.ts";
import { booleanFor, type Entry, entriesFor, listFor, type Resolution, winner } from "#core/config/model.ts";
import { sameEmail } from "#model/identity/email.ts";
import { canMatchAnEmail, matchesEmail } from "./patterns.ts";
import { EMAIL_PATTERN_KEY, sharedRules } from "./shared-rules.ts";

export const RETIRED_EMAIL_KEY = "gitguard.retiredEmail";
export const EXPECTED_EMAIL_KEY = "gitguard.expectedEmail";

/** What rules an email out, whichever one is expected. */
export interface EmailLimits {
  retired: Entry[];
  /** An email has to match a pattern of each list. The user's and the team's stay apart, so that neither widens the other. */
  patternLists: Entry[][];
}

export type Breach = { kind: "retired"; entry: Entry } | { kind: "pattern"; patterns: Entry[] };

export const checksIdentity = (config: Resolution): boolean => booleanFor(config, "gitguard.checkIdentity", true);

/** No repository's own setting brings a retired email back, so an empty value does not clear this list. */
function retiredEmails(config: Resolution): Entry[] {
  return entriesFor(config, RETIRED_EMAIL_KEY).filter(({ value }) => Boolean(value));
}

export function isRetired(config: Resolution, email: string): boolean {
  return retiredEmails(config).some(({ value }) => sameEmail(value ?? "", email));
}

/** A pattern that was put into gitguard.expectedEmail is no email, and counts as the pattern that it was meant to be. */
export function misfiledPattern(config: Resolution): Entry | null {
  const entry = winner(config, EXPECTED_EMAIL_KEY);
  return entry?.value?.includes("*") ? entry : null;
}

export function emailLimits(config: Resolution): EmailLimits {
  const misfiled = misfiledPattern(config);
  const written = [...listFor(config, EMAIL_PATTERN_KEY).entries, ...(misfiled ? [misfiled] : [])];
  const own = written.filter(({ value }) => canMatchAnEmail(value ?? ""));
  const shared = entriesFor(sharedRules(config), EMAIL_PATTERN_KEY);
  const lists = checksIdentity(config) ? [own, shared] : [];
  return { retired: retiredEmails(config), patternLists: lists.filter((list) => list.length > 0) };
}

export function hasLimits({ retired, patternLists }: EmailLimits): boolean {
  return retired.length + patternLists.length > 0;
}

/** Returns null for an email that may be used. */
export function breachOf({ retired, patternLists }: EmailLimits, email: string): Breach | null {
  const entry = retired.find(({ value }) => sameEmail(value ?? "", email));
  if (entry) return { kind: "retired", entry };
  const patterns = patternLists.find((list) => !list.some(({ value }) => matchesEmail(email, value ?? "")));
  return patterns ? { kind: "pattern", patterns } : null;
}

const MOST_PATTERNS_NAMED = 5;

/** Words a breach as a clause to follow "but", such as "that email is retired (~/.gitconfig:7)". */
export function describeBreach(host: Host, breach: Breach): string {
  if (breach.kind === "retired") return `that email is retired (${location(host, breach.entry)})`;
  const { patterns } = breach;
  const named = patterns.slice(0, MOST_PATTERNS_NAMED).map(({ value }) => value);
  const more = patterns.length > named.length ? [`one of ${patterns.length - named.length} more`] : [];
  const place = location(host, patterns[0] ?? { file: null, line: null });
  return `${EMAIL_PATTERN_KEY} (${place}) requires ${[...named, ...more].join(" or ")}`;
}
