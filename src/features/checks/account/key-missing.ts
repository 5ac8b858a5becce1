import { absolute, tilde } from "#core/base/paths.ts";
import { expandPath } from "#core/config/expand.ts";
import { type Entry, type Resolution, valueFor, winner } from "#core/config/model.ts";
import type { Machine } from "#core/git/installation.ts";
import { isLiteralSshKey, looksLikeGpgId } from "#model/account/signing-keys.ts";
import { sshKeyOf } from "#model/account/ssh-command.ts";
import { type Finding, finding } from "../finding.ts";

const lineFor = ({ key }: Entry): string => `${key === "core.sshcommand" ? "-i" : "signingKey ="} <where it is now>`;

export function keyMissing({ config }: { config: Pick<Resolution, "machine" | "entries" | "repository"> }): Finding[] {
  const { machine } = config;
  const check = (what: string, entry: Entry | null, key: string | null | undefined): Finding[] => {
    // ssh expands %d and its kin itself.
    if (!entry || !key || /%[a-zA-Z]/.test(key)) return [];
    const path = absolute(machine, expandPath(machine, key) ?? key, config.repository?.workTree ?? machine.cwd);
    if (machine.fs.stat(path).kind !== "missing") return [];
    return [
      finding("key-missing", "warning", entry, `The ${what} ${tilde(machine, path)} does not exist.`, {
        label: "Put the key there, or correct that line",
        text: lineFor(entry),
      }),
    ];
  };
  const ssh = winner(config, "core.sshCommand");
  const signing = winner(config, "user.signingKey");
  const signsWithFile =
    valueFor(config, "gpg.format") === "ssh" &&
    !isLiteralSshKey(signing?.value ?? "") &&
    !looksLikeGpgId(signing?.value ?? "");
  return [
    ...check("SSH key", ssh, ssh?.value && sshKeyOf(ssh.value)),
    ...check("signing key", signing, signsWithFile ? signing?.value : null),
  ];
}

export function profileKeyMissing(machine: Machine, { entries }: Pick<Resolution, "entries">): Finding[] {
  return keyMissing({ config: { machine, entries, repository: null } });
}
