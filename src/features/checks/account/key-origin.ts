import { tilde } from "#core/base/paths.ts";
import type { Entry, Resolution } from "#core/config/model.ts";
import { type OfferedKey, sshCommandInEffect } from "#model/account/ssh-choice.ts";
import { fingerprintOf } from "#model/account/ssh-keys.ts";
import { profileAt } from "#model/profiles/stored/store.ts";

export function sourceOf({ machine }: Resolution, entry: Entry): string {
  const profile = profileAt(machine, entry.file ?? "");
  return profile ? `profile ${profile}` : entry.key;
}

interface KeyOrigin {
  /** The key's file, or its fingerprint if only the agent knows it. */
  key: string | null;
  name: string;
  /** Names what makes ssh offer the key, such as "your ssh config". */
  why: string;
  at: Pick<Entry, "file" | "line"> | null;
}

export function originOfKey(config: Resolution, offered: OfferedKey): KeyOrigin {
  const { machine } = config;
  const { entry, variable } = sshCommandInEffect(config);
  const key = offered.file ?? (offered.key && fingerprintOf(machine, offered.key));
  const comment = offered.key?.comment ? ` (${offered.key.comment})` : "";
  const origins = {
    command: { why: entry ? sourceOf(config, entry) : `the variable ${variable}`, at: entry },
    config: { why: "your ssh config", at: offered.at },
    default: { why: "one of ssh's default keys", at: null },
    agent: { why: `the agent's first key${comment}`, at: null },
  };
  return { key, name: tilde(machine, key ?? ""), ...origins[offered.from] };
}
