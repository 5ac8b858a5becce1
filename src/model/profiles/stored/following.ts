import { basename, physical, tilde } from "#core/base/paths.ts";
import type { Plan } from "#core/changes/plan.ts";
import { bytesOf, modeOf } from "#core/changes/state.ts";
import { addValue, includeLines, insertLines, replaceValues } from "#core/config/edit.ts";
import { type Entry, entriesFor, type Include, type Resolution, winner } from "#core/config/model.ts";
import { resolveFile } from "#core/config/resolve.ts";
import { lastRuledEmail, placeUnder, ruleBehind, settingsBeneath } from "../rules/inherited.ts";
import { type Rule, ruleOf, sameRule } from "../rules/rules.ts";
import { type Fields, fieldsOf } from "./fields.ts";
import { emailOf, includedSource, ownSettingsFile, profileAt, profileFile } from "./store.ts";

/** A hand-written includeIf that already gives a folder its email. */
export interface Followable {
  include: Include;
  entries: Entry[];
  /** The includeIf is for exactly this folder, and not for a wider one. */
  exact: boolean;
}

function beneathProfile(config: Resolution, name: string, rule: Rule | undefined): Pick<Resolution, "entries"> {
  return settingsBeneath(config, placeUnder(rule), (path) => profileAt(config.machine, path) === name);
}

export function comesThroughProfile({ machine }: Resolution, entry: Entry | null | undefined): boolean {
  return entry?.via.some(({ path }) => profileAt(machine, path) !== null) === true;
}

/** What a key would be under that rule, were it not for the profile. */
export function inherited(config: Resolution, name: string, rule: Rule | undefined, key: string): Entry | null {
  return winner(beneathProfile(config, name, rule), key);
}

/** The name that each of those places has without the profile, if they all have the same. */
export function inheritedName(config: Resolution, name: string, rules: Rule[]): string | undefined {
  const places = rules.length > 0 ? rules : [undefined];
  const names = new Set(places.map((rule) => inherited(config, name, rule, "user.name")?.value));
  return names.size === 1 ? ([...names][0] ?? undefined) : undefined;
}

export function findFollowable(config: Resolution, name: string, rules: Rule[]): Followable | null {
  const folders = rules.filter(({ kind }) => kind === "folder");
  const candidates = folders.flatMap((folder): Followable[] => {
    const email = lastRuledEmail(beneathProfile(config, name, folder));
    const include = ruleBehind(email);
    if (!include || comesThroughProfile(config, email)) return [];
    const { entries } = resolveFile(config, include.path);
    return emailOf({ entries }) ? [{ include, entries, exact: sameRule(ruleOf(config, include), folder) }] : [];
  });
  return candidates.find(({ exact }) => exact) ?? candidates[0] ?? null;
}

/** Leaves out each field that would only repeat what applies already, so that its source can still change it. */
export function withoutRepeats(fields: Fields, known: Fields): Fields {
  const differs = ([field, value]: [string, string]): boolean => value !== known[field as keyof Fields];
  return Object.fromEntries(Object.entries(fields).filter(differs));
}

/** What a new profile under these rules has before it is given anything. */
export function startingFields(config: Resolution, name: string, rules: Rule[], source: Followable | null): Fields {
  const lent = source ? fieldsOf(source) : {};
  return { ...lent, name: lent.name ?? inheritedName(config, name, rules) };
}

/**
 * Splits the profile in two. Its own settings go to one file, which is all that the followed folder needs: the user's rule
 * brings the rest, and so stays the source. Its main file includes both, for other folders, remotes and pins.
 */
export function followSource(plan: Plan, config: Resolution, name: string, source: string): void {
  const { machine } = plan;
  const main = profileFile(machine, name);
  const own = ownSettingsFile(machine, name);
  const spelt = tilde(machine, source);
  if (machine.fs.stat(own).kind !== "missing") {
    const line = includedSource(config, name)?.line;
    plan.editConfig(main, (text) => replaceValues(text, (entry) => (entry.line === line ? spelt : undefined)));
    return;
  }
  // The copy keeps the file's mode, because a profile may hold a token.
  const content = plan.state(physical(machine, main));
  plan.write(own, bytesOf(content), modeOf(content));
  const lines = [`# The profile's own settings are in ${basename(own)}.`, ...includeLines(null, spelt)];
  plan.editConfig(main, () => addValue(insertLines("", 0, lines), "include.path", basename(own)));
}

/** The one of a profile's files that this rule has to point at. */
export function fileForRule(config: Resolution, name: string, rule: Rule): string {
  const source = includedSource(config, name);
  const giver = source && ruleBehind(inherited(config, name, rule, "user.email"));
  const isFollowed = rule.kind === "folder" && giver && giver.path === source.path;
  return (isFollowed ? ownSettingsFile : profileFile)(config.machine, name);
}

/** This key lists the keys whose values were chosen for the profile, and so are no copies. */
export const GIVEN_KEY = "gitguard.given";

export const isGiven = (profile: Pick<Resolution, "entries">, key: string): boolean =>
  entriesFor(profile, GIVEN_KEY).some(({ value }) => value === key);
