import type { Remedy } from "../base/failure.ts";
import type { Host } from "../base/host.ts";
import { location, tilde } from "../base/paths.ts";
import { shellCommand, shellPath, shellWord } from "../base/text.ts";
import { type Entry, isRepositoryScope } from "../config/model.ts";
import { intendedEmail } from "./email.ts";
import type { Field } from "./identity.ts";

/** "user.email (~/.gitconfig:3)", "the variable GIT_AUTHOR_EMAIL" */
export function describeSource(host: Host, { entry, from }: Field): string {
  if (entry) return `${entry.key} (${location(host, entry)})`;
  if (from === null) return "nowhere: user.email is not set";
  return from === "auto" ? "Git's guess" : `the variable ${from}`;
}

/** It stands in the repository's own config, and not in a file included from there. */
export function isRepositorySetting(entry: Entry | null): boolean {
  return entry !== null && isRepositoryScope(entry.scope) && entry.via.length === 0;
}

/** The start of a `git config` command that acts on the file this entry stands in. */
function gitConfigAt(host: Host, entry: Entry): string {
  if (isRepositorySetting(entry)) return `git config --${entry.scope}`;
  return `git config --file ${shellPath(tilde(host, entry.file ?? ""))}`;
}

function variableRemedy({ entry, from }: Field): Remedy | null {
  if (entry?.scope === "command") {
    return { label: "Drop the -c option, or", command: "unset GIT_CONFIG_COUNT GIT_CONFIG_PARAMETERS" };
  }
  return entry || from === null || from === "auto" ? null : { label: "Clear the variable", command: `unset ${from}` };
}

/** Commits are known as the user's own only while their email stands somewhere in the config. */
export const AUDIT_FIRST = 'If earlier commits have that email, run "gitguard audit --fix" before you remove it.';

/** How to stop a value from beating the email that should apply. */
export function overrideRemedy(host: Host, field: Field, wanted: { email: string; profile: string | null }): Remedy {
  const { entry } = field;
  if (entry && isRepositorySetting(entry)) {
    return { label: "Remove that setting", command: `${gitConfigAt(host, entry)} --unset-all ${entry.key}` };
  }
  const pin = entry?.key === "user.email" && wanted.profile;
  return (
    variableRemedy(field) ??
    (pin
      ? { label: "Pin this repository", command: shellCommand("gitguard", "profile", "use", pin) }
      : {
          label: "Set it here",
          command: shellCommand("git", "config", "--local", entry?.key ?? "user.email", wanted.email),
        })
  );
}

export function malformedRemedy(host: Host, field: Field): Remedy {
  const { entry, value } = field;
  const byVariable = variableRemedy(field);
  if (byVariable || !entry) return byVariable ?? { label: "Set user.email", command: "git config --global --edit" };
  const intended = intendedEmail(value ?? "");
  const action = intended ? `--replace-all ${entry.key} ${shellWord(intended)}` : "--edit";
  return { label: "Correct it", command: `${gitConfigAt(host, entry)} ${action}` };
}
