import type { Host } from "#core/base/host.ts";
import { location } from "#core/base/paths.ts";
import { type Remedy, remedy } from "#core/base/remedy.ts";
import type { Command } from "#core/base/shell.ts";
import { type Entry, isRepositoryScope } from "#core/config/model.ts";
import { intendedEmail } from "./email.ts";
import type { Field, Person } from "./identity.ts";

export const FORMER_EMAIL_KEY = "gitguard.formerEmail";

/** Names a value's source for a message, such as "user.email (~/.gitconfig:3)" or "the variable GIT_AUTHOR_EMAIL". */
export function describeSource(host: Host, { entry, from }: Field): string {
  if (entry) return `${entry.key} (${location(host, entry)})`;
  if (from === null) return "nowhere: user.email is not set";
  return from === "auto" ? "Git's guess" : `the variable ${from}`;
}

/** Whether the entry stands in the repository's own config, and not in a file included from there. */
export function isRepositorySetting(entry: Entry | null): boolean {
  return entry !== null && isRepositoryScope(entry.scope) && entry.via.length === 0;
}

/** The start of a `git config` command that acts on the file this entry stands in. */
export function gitConfigAt(entry: Entry): Command {
  if (isRepositorySetting(entry)) return ["git", "config", `--${entry.scope}`];
  return ["git", "config", "--file", { path: entry.file ?? "" }];
}

export function variableRemedy({ entry, from }: Field): Remedy | null {
  if (entry?.scope === "command") {
    return remedy("Drop the -c option, or", "unset GIT_CONFIG_COUNT GIT_CONFIG_PARAMETERS");
  }
  return entry || from === null || from === "auto" ? null : remedy("Clear the variable", `unset ${from}`);
}

/** Commits under a removed email are known as the user's own only if it is recorded. */
function recordFormer(entry: Entry, email: string | null): Command[] {
  return email ? [[...gitConfigAt(entry), "--add", FORMER_EMAIL_KEY, email]] : [];
}

/** The repository's own settings that go with removing this person's email: someone else's name goes too. */
export function settingsToRemove({ name, email }: Person, isOwn: boolean): Entry[] {
  return [email.entry, isOwn ? null : name.entry].filter((entry): entry is Entry => isRepositorySetting(entry));
}

export function unsetEmailCommand({ key }: Entry): Command {
  return ["gitguard", "unset-email", ...(key === "user.email" ? [] : [key])];
}

/** How to stop a person's email from beating the one that should apply. */
export function overrideRemedy(person: Person, wanted: { email: string; profile: string | null }): Remedy {
  const { entry } = person.email;
  if (entry && isRepositorySetting(entry)) return remedy("Remove that setting", unsetEmailCommand(entry));
  const byVariable = variableRemedy(person.email);
  if (byVariable) return byVariable;
  if (entry?.key === "user.email" && wanted.profile)
    return remedy("Pin this repository", ["gitguard", "profile", "use", wanted.profile]);
  return remedy("Set it here", ["git", "config", "--local", entry?.key ?? "user.email", wanted.email]);
}

export function malformedRemedy(field: Field): Remedy {
  const { entry, value } = field;
  const byVariable = variableRemedy(field);
  if (byVariable) return byVariable;
  if (!entry) return remedy("Set user.email", "git config --global --edit");
  const intended = intendedEmail(value ?? "");
  if (!intended) return remedy("Correct it", [...gitConfigAt(entry), "--edit"]);
  const replace = [...gitConfigAt(entry), "--replace-all", entry.key, intended];
  return remedy("Correct it", ...recordFormer(entry, value), replace);
}
