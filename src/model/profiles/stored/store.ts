import { Failure } from "#core/base/failure.ts";
import { listIfPossible } from "#core/base/file-system.ts";
import { basename, child, dirname, ownFolder, physical } from "#core/base/paths.ts";
import { type Entry, type Include, type Resolution, requireReadable, valueFor, winner } from "#core/config/model.ts";
import { resolveFile } from "#core/config/resolve.ts";
import type { Machine } from "#core/git/installation.ts";
import { lastRuledEmail, placeUnder, ruleBehind, settingsBeneath } from "../rules/inherited.ts";
import { type Rule, ruleOf, sameRule } from "../rules/rules.ts";

const SUFFIX = ".gitconfig";
const OWN_SUFFIX = ".own";
export const PROFILE_KEY = "gitguard.profile";
const LETTER = String.raw`\p{L}\p{N}`;

export function isProfileName(name: string): boolean {
  const asciiName = /^[a-zA-Z0-9][\w.-]{0,63}$/;
  // The Unicode classes take V8 milliseconds to build, and most names do not need them.
  return asciiName.test(name) || new RegExp(`^[${LETTER}][${LETTER}\\p{M}._-]{0,63}$`, "u").test(name);
}

/** A profile is its file, and the includes in the global config that point at it. Nothing else is stored. */
export interface Profile {
  name: string;
  /** Where its own settings are. */
  file: string;
  /** The file of the hand-written rule that it follows. */
  source: string | null;
  /** Its settings, with those of its source, those of any file that it includes, and the name that it inherits. */
  entries: Entry[];
  rules: Rule[];
  /** Hand-written conditions that point at the file. */
  otherConditions: string[];
}

const profilesFolder = (machine: Machine): string => child(ownFolder(machine, "CONFIG"), "profiles");

export function profileFile(machine: Machine, name: string): string {
  return child(profilesFolder(machine), name + SUFFIX);
}

/** Only a profile that follows a hand-written rule has this second file. */
export function ownSettingsFile(machine: Machine, name: string): string {
  return child(profilesFolder(machine), name + OWN_SUFFIX);
}

export const isOwnSettingsFile = (path: string | null): boolean => path?.endsWith(OWN_SUFFIX) === true;

/** A file that belongs to the same profile as this one. */
export function besideProfile(file: string, suffix: string): string {
  return file.replace(/\.[^./]+$/, suffix);
}

/** The profile that a path is a file of. */
export function profileAt(machine: Machine, path: string): string | null {
  const suffix = [SUFFIX, OWN_SUFFIX].find((ending) => path.endsWith(ending));
  if (!suffix || !machine.home) return null;
  const folder = dirname(path);
  const ours = profilesFolder(machine);
  return folder === ours || physical(machine, folder) === physical(machine, ours) ? basename(path, suffix) : null;
}

export function profileNames(machine: Machine): string[] {
  const files = machine.home ? listIfPossible(machine.fs, profilesFolder(machine)) : [];
  const names = files.flatMap(({ name }) => (name.endsWith(SUFFIX) ? [basename(name, SUFFIX)] : []));
  return names.filter((name) => isProfileName(name)).sort();
}

/**
 * The profile that a rule or a pin brings in. Returns null for the include by which a profile reads its own second
 * file.
 */
export function profileIncludedBy(machine: Machine, { path, file }: Include): string | null {
  const name = profileAt(machine, path);
  return name !== null && profileAt(machine, file ?? "") !== name ? name : null;
}

export function includesOf(config: Resolution, name: string): Include[] {
  // The file's name rules out most includes, without asking the disk where their folders lead.
  const namesakes = config.includes.filter(
    ({ path }) => path.includes(name + SUFFIX) || path.includes(name + OWN_SUFFIX),
  );
  return namesakes.filter((include) => profileIncludedBy(config.machine, include) === name);
}

/** The include of the user's file in the main file of a profile that follows a rule. */
export function includedSource(config: Resolution, name: string): Include | null {
  const [first, second] = resolveFile(config, profileFile(config.machine, name)).includes.filter(
    ({ entry }) => entry.via.length === 0,
  );
  return first && second?.path === ownSettingsFile(config.machine, name) ? first : null;
}

/** The file of the hand-written rule that gives an email where this rule applies. */
export function sourceUnder(config: Resolution, rule: Rule): string | null {
  const handWritten = settingsBeneath(config, placeUnder(rule), (path) => profileAt(config.machine, path) !== null);
  return ruleBehind(lastRuledEmail(handWritten))?.path ?? null;
}

/** The profile's rules that count on one of the user's for their email. */
export function followingRules(config: Resolution, name: string): { rule: Rule; include: Include }[] {
  return includesOf(config, name).flatMap((include) => {
    const rule = isOwnSettingsFile(include.path) ? ruleOf(config, include) : null;
    return rule ? [{ rule, include }] : [];
  });
}

/** The user may have pointed their rule at another file since the profile was made. */
function currentSource(config: Resolution, name: string): string | null {
  const [followed] = followingRules(config, name).flatMap(({ rule }) => sourceUnder(config, rule) ?? []);
  const included = includedSource(config, name)?.path ?? null;
  if (followed || (included && config.machine.fs.stat(included).kind !== "missing")) return followed ?? included;
  // That file is gone. It may have moved, along with the rule, to another of the profile's folders.
  const rules = includesOf(config, name).flatMap((include) => ruleOf(config, include) ?? []);
  return rules.flatMap((rule) => sourceUnder(config, rule) ?? [])[0] ?? included;
}

export function readProfile(config: Resolution, name: string): Profile {
  const { machine } = config;
  const follows = machine.fs.stat(ownSettingsFile(machine, name)).kind !== "missing";
  const file = (follows ? ownSettingsFile : profileFile)(machine, name);
  const source = follows ? currentSource(config, name) : null;
  const { entries, problems } = resolveFile(config, file);
  requireReadable({ ...config, problems });
  if (source) entries.unshift(...resolveFile(config, source).entries);
  const profile: Profile = { name, file, source, entries, rules: [], otherConditions: [] };
  for (const include of includesOf(config, name)) {
    const rule = ruleOf(config, include);
    if (rule && !profile.rules.some((known) => sameRule(known, rule))) profile.rules.push(rule);
    if (!rule && include.condition !== null) profile.otherConditions.push(include.condition);
  }
  if (winner(profile, "user.name")) return profile;
  const beneath = settingsBeneath(config, placeUnder(profile.rules[0]), (path) => profileAt(machine, path) === name);
  const usualName = winner(beneath, "user.name");
  return usualName ? { ...profile, entries: [usualName, ...entries] } : profile;
}

/** The settings of each profile, as far as they can be read. */
export function everyProfile(config: Resolution): Pick<Profile, "name" | "file" | "entries">[] {
  return config.files.remember("profiles", () =>
    profileNames(config.machine).map((name) => {
      const file = profileFile(config.machine, name);
      return { name, file, entries: resolveFile(config, file).entries };
    }),
  );
}

/** Lists the profiles for checks that must go on. A profile whose file Git could not read is left out. */
export function readableProfiles(config: Resolution): Profile[] {
  const isReadable = (name: string): boolean =>
    resolveFile(config, profileFile(config.machine, name)).problems.length === 0;
  return config.files.remember("readable profiles", () =>
    profileNames(config.machine)
      .filter(isReadable)
      .map((name) => readProfile(config, name)),
  );
}

export function listProfiles(config: Resolution): Profile[] {
  return profileNames(config.machine).map((name) => readProfile(config, name));
}

export function findProfile(config: Resolution, name: string): Profile | null {
  return profileNames(config.machine).includes(name) ? readProfile(config, name) : null;
}

export function noSuchProfile(machine: Machine, name: string): Failure {
  const names = profileNames(machine);
  const hint = names.length
    ? `Choose from: ${names.join(", ")}.`
    : 'Make one with "gitguard profile add <name> <folder>".';
  return new Failure("usage", `there is no profile named "${name}". ${hint}`);
}

export function requireProfile(config: Resolution, name: string): Profile {
  const profile = findProfile(config, name);
  if (!profile) throw noSuchProfile(config.machine, name);
  return profile;
}

export function emailOf(profile: Pick<Profile, "entries">): string | null {
  return valueFor(profile, "user.email");
}
