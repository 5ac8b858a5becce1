import type { Env } from "#core/base/host.ts";
import { booleanFor, type Entry, type Resolution } from "#core/config/model.ts";
import type { Machine } from "#core/git/installation.ts";
import type { Signature } from "#core/git/log.ts";

export const EMAIL_KEYS = ["user.email", "author.email", "committer.email"];

export const ROLES = ["author", "committer"] as const;
export type Role = (typeof ROLES)[number];
export const PARTS = ["email", "name"] as const;
export type Part = (typeof PARTS)[number];

export interface Field {
  /** The value as a commit gets it. It is null if Git has none, and so refuses to commit. */
  value: string | null;
  /** Where the value comes from: a config key, a variable, or "auto" for Git's guess. */
  from: string | null;
  entry: Entry | null;
  /** The values that lost, in Git's order. */
  overrides: Entry[];
}

export type Person = Record<Part, Field>;
export type Identity = Record<Role, Person>;

export const IDENTITY_KEYS = ["user", ...ROLES].flatMap((section) => PARTS.map((part) => `${section}.${part}`));

/** Git trims punctuation from both ends, and drops what would break the `Name <email>` form. */
export function asCommitted(machine: Machine, text: string): string {
  const isTrimmed = (character: string): boolean =>
    character <= " " || ",:;<>\"\\'".includes(character) || (character === "." && !machine.git.has("identKeepsDots"));
  let start = 0;
  let end = text.length;
  while (start < end && isTrimmed(text.charAt(start))) start++;
  while (start < end && isTrimmed(text.charAt(end - 1))) end--;
  return text.slice(start, end).replace(/[\n<>]/g, "");
}

export function variableFor(role: Role, part: Part): string {
  return `GIT_${role}_${part}`.toUpperCase();
}

function resolveField(config: Resolution, entries: Entry[], env: Env, role: Role, part: Part): Field {
  const { machine } = config;
  const candidates = entries.filter(({ key }) => key === `user.${part}` || key === `${role}.${part}`);
  const field = (text: string | null, from: string | null, entry: Entry | null = null): Field => {
    const value = text === null ? null : asCommitted(machine, text);
    // Git accepts an empty email, but not an empty name.
    return {
      value: part === "name" && value === "" ? null : value,
      from,
      entry,
      overrides: candidates.filter((other) => other !== entry),
    };
  };
  const variable = variableFor(role, part);
  if (env[variable] !== undefined) return field(env[variable], variable);
  // author.email beats user.email from any layer, unless it is empty.
  const specific = candidates.findLast(({ key }) => key.startsWith(role));
  const entry = specific?.value ? specific : candidates.findLast(({ key }) => key.startsWith("user"));
  if (entry) return field(entry.value, entry.key, entry);
  // Once either role has a value in config, Git stops guessing for both, and the other gets an empty one.
  if (entries.some(({ key }) => key.endsWith(part))) return field("", null);
  if (booleanFor(config, "user.useConfigOnly", false)) return field(null, null);
  if (part === "email" && env.EMAIL) return field(env.EMAIL, "EMAIL");
  const guess = machine.git.guess(part);
  return field(guess, guess === null ? null : "auto");
}

/** Who the next commit is by. */
export function resolveIdentity(config: Resolution, env: Env = config.machine.env): Identity {
  const entries = config.entries.filter(({ key }) => IDENTITY_KEYS.includes(key));
  const person = (role: Role): Person => ({
    name: resolveField(config, entries, env, role, "name"),
    email: resolveField(config, entries, env, role, "email"),
  });
  return { author: person("author"), committer: person("committer") };
}

/** Who the next commit would be by if no GIT_AUTHOR_* or GIT_COMMITTER_* were set. */
export function configuredIdentity(config: Resolution): Identity {
  return resolveIdentity(config, { EMAIL: config.machine.env.EMAIL });
}

export function formatPerson({ name, email }: Person): string {
  return `${name.value ?? "(no name)"} <${email.value ?? "no email"}>`;
}

export function signatureOf({ name, email }: Person): Signature {
  return { name: name.value ?? "", email: email.value ?? "" };
}
