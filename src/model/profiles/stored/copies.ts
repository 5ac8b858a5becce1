import { physical } from "#core/base/paths.ts";
import { readableEntries } from "#core/changes/journal.ts";
import { bytesOf, type FileState } from "#core/changes/state.ts";
import { type Entry, entriesFor, type Resolution, valueFor, winner } from "#core/config/model.ts";
import { parseConfig } from "#core/config/parse.ts";
import { resolveFile } from "#core/config/resolve.ts";
import { FORMER_EMAIL_KEY } from "#model/identity/source.ts";
import { placeUnder, settingsBeneath } from "../rules/inherited.ts";
import { placeMatching, resolveAt } from "../rules/sample-places.ts";
import { adoptedSource } from "./adoption.ts";
import { inherited, isGiven } from "./following.ts";
import { isKeptInclude, UNSET } from "./kept-settings.ts";
import { type Profile, profileAt } from "./store.ts";

/** A value in one of a profile's files that stands in for one of the user's own. */
export interface Copy {
  entry: Entry;
  /** The setting that would apply without the copy, or null if the user sets nothing. */
  source: Entry | null;
  /** The value that the copy should have today. */
  current: string;
}

export const hasDrifted = ({ entry, current }: Copy): boolean => entry.value !== current;

/** Earlier releases copied the name into every profile, and the email into one that adopted a rule. */
export function copiedFields(config: Resolution, profile: Profile): Copy[] {
  const sourceFile = profile.source ?? adoptedSource(config, profile)?.path;
  const lent = sourceFile ? resolveFile(config, sourceFile) : { entries: [] };
  const former = entriesFor(profile, FORMER_EMAIL_KEY).map(({ value }) => value);
  return ["user.email", "user.name"].flatMap((key) => {
    const entry = winner(profile, key);
    if (entry?.file !== profile.file || isGiven(profile, key)) return [];
    const usual = key === "user.name" ? inherited(config, profile.name, profile.rules[0], key) : null;
    const source = winner(lent, key) ?? usual;
    // "profile edit --email" left the source's email on record.
    const wasReplaced = source?.value !== entry.value && former.includes(source?.value ?? "");
    return source?.value && !wasReplaced ? [{ entry, source, current: source.value }] : [];
  });
}

/** Git cannot unset a key, so a `.kept` file has to hold copies. Only those that take effect count. */
export function keptCopies(config: Resolution, profile: Profile): Copy[] {
  const { machine, files } = config;
  const kept = resolveFile(config, profile.file).includes.filter(({ entry }) => isKeptInclude(entry));
  return kept.flatMap((include) => {
    const place = placeMatching(config, include, placeUnder(profile.rules[0]));
    if (!place) return [];
    const there = resolveAt(machine, files, place);
    const beneath = settingsBeneath(config, place, (path) => profileAt(machine, path) === profile.name);
    const inEffect = there.entries.filter((entry) => entry.file === include.path && winner(there, entry.key) === entry);
    return inEffect.flatMap((entry) => {
      const source = winner(beneath, entry.key);
      const current = source ? (source.value ?? "true") : UNSET[entry.key]?.(valueFor(there, "user.email") ?? "");
      return current === undefined ? [] : [{ entry, source, current }];
    });
  });
}

function nameIn(state: FileState): string | undefined {
  return parseConfig(bytesOf(state)).entries.findLast(({ key }) => key === "user.name")?.value ?? undefined;
}

/**
 * Whether the profile's name was copied from the global config, which the undo journal may still hold as it was then.
 */
export function originOfName({ machine }: Resolution, { file, value }: Entry): "copied" | "given" | "unknown" {
  const path = physical(machine, file ?? "");
  for (const { files } of readableEntries(machine)) {
    const writing = files.find((change) => change.path === path && nameIn(change.after) === value);
    if (!writing || nameIn(writing.before) === value) continue;
    if (writing.before.kind !== "absent") return "given";
    const namesThen = files.filter(({ config }) => config).flatMap(({ before }) => nameIn(before) ?? []);
    if (namesThen.length === 0) return "unknown";
    return namesThen.includes(value ?? "") ? "copied" : "given";
  }
  return "unknown";
}
