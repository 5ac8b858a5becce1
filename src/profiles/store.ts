import { Failure } from "../base/failure.ts";
import { listIfPossible } from "../base/file-system.ts";
import { basename, child, dirname, ownFolder, physical } from "../base/paths.ts";
import { type Entry, type Include, type Resolution, requireReadable, valueFor } from "../config/model.ts";
import { resolveFile } from "../config/resolve.ts";
import type { Machine } from "../git/installation.ts";
import { type Rule, ruleOf, sameRule } from "./rules.ts";

const SUFFIX = ".gitconfig";
export const PROFILE_KEY = "gitguard.profile";
const LETTER = String.raw`\p{L}\p{N}`;

export function isProfileName(name: string): boolean {
  // The Unicode classes take V8 milliseconds to build, and most names do not need them.
  return /^[a-z0-9][\w.-]{0,63}$/i.test(name) || new RegExp(`^[${LETTER}][${LETTER}\\p{M}._-]{0,63}$`, "u").test(name);
}

/** A profile is its file, and the includes in the global config that point at it. Nothing else is stored. */
export interface Profile {
  name: string;
  file: string;
  /** With those of any file that it includes. */
  entries: Entry[];
  rules: Rule[];
  /** Hand-written conditions that point at the file. */
  otherConditions: string[];
}

const profilesFolder = (machine: Machine): string => child(ownFolder(machine, "CONFIG"), "profiles");

export function profileFile(machine: Machine, name: string): string {
  return child(profilesFolder(machine), name + SUFFIX);
}

/** The profile that a path is the file of. */
export function profileAt(machine: Machine, path: string): string | null {
  if (!path.endsWith(SUFFIX) || !machine.home) return null;
  const [folder, ours] = [dirname(path), profilesFolder(machine)];
  return folder === ours || physical(machine, folder) === physical(machine, ours) ? basename(path, SUFFIX) : null;
}

export function profileNames(machine: Machine): string[] {
  const files = machine.home ? listIfPossible(machine.fs, profilesFolder(machine)) : [];
  const names = files.flatMap(({ name }) => (name.endsWith(SUFFIX) ? [basename(name, SUFFIX)] : []));
  return names.filter((name) => isProfileName(name)).sort();
}

export function includesOf(config: Resolution, name: string): Include[] {
  return config.includes.filter((include) => profileAt(config.machine, include.path) === name);
}

export function readProfile(config: Resolution, name: string): Profile {
  const file = profileFile(config.machine, name);
  const { entries, problems } = resolveFile(config, file);
  requireReadable({ ...config, problems });
  const profile: Profile = { name, file, entries, rules: [], otherConditions: [] };
  for (const include of includesOf(config, name)) {
    const rule = ruleOf(config, include);
    if (rule && !profile.rules.some((known) => sameRule(known, rule))) profile.rules.push(rule);
    if (!rule && include.condition !== null) profile.otherConditions.push(include.condition);
  }
  return profile;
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
