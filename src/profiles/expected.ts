import { basename } from "../base/paths.ts";
import { type Entry, entriesFor, type Resolution, valueFor, winner } from "../config/model.ts";
import { resolveFile } from "../config/resolve.ts";
import { asCommitted } from "../identity/identity.ts";
import { outranks, ruleOf } from "./rules.ts";
import { everyProfile, isProfileName, PROFILE_KEY, profileFile } from "./store.ts";

/** The identity that commits here should have. */
export interface Expected {
  profile: string | null;
  email: string;
  /** The settings that come with it: the name, the signing key. */
  entries: Entry[];
}

/** A hand-written includeIf for a deeper folder is as deliberate as a profile, and takes its place. */
function isSuperseded(config: Resolution, marker: Entry): boolean {
  const rule = (entry?: Entry) => entry?.via.map((step) => ruleOf(config, step)).find(Boolean) ?? null;
  const last = entriesFor(config, "user.email").findLast(({ scope }) => scope === marker.scope);
  return (
    last !== undefined &&
    last.file !== marker.file &&
    config.entries.indexOf(last) > config.entries.indexOf(marker) &&
    outranks(rule(last), rule(marker))
  );
}

function activeMarker(config: Resolution): { name: string; entry: Entry } | null {
  const entry = winner(config, PROFILE_KEY);
  return entry?.value && !isSuperseded(config, entry) ? { name: entry.value, entry } : null;
}

export function activeProfile(config: Resolution): string | null {
  return activeMarker(config)?.name ?? null;
}

/** Null where no profile applies. */
export function expectedByProfile(config: Resolution): Expected | null {
  const marker = activeMarker(config);
  if (!marker || !isProfileName(marker.name)) return null;
  // The marker's own file is right even when XDG_CONFIG_HOME differs here, as it can in a GUI client.
  const own = basename(marker.entry.file ?? "") === `${marker.name}.gitconfig` ? marker.entry.file : null;
  const { entries } = resolveFile(config, own ?? profileFile(config.machine, marker.name));
  const email = valueFor({ entries }, "user.email");
  return email ? { profile: marker.name, email: asCommitted(config.machine, email), entries } : null;
}

/** The user's own emails that are wrong here, in lower case. */
export function otherOwnEmails(config: Resolution, expected: string): Set<string> {
  const { machine } = config;
  const profiles = everyProfile(config).flatMap(({ entries }) => entries);
  const emails = new Set([machine.env.EMAIL?.toLowerCase() ?? ""]);
  for (const { key, value } of [...profiles, ...config.entries]) {
    if (/^(user|author|committer)\.email$/.test(key)) emails.add(asCommitted(machine, value ?? "").toLowerCase());
  }
  emails.delete("");
  emails.delete(expected.toLowerCase());
  return emails;
}
