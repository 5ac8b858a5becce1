import { isSameFile } from "#core/base/file-system.ts";
import { basename } from "#core/base/paths.ts";
import { findTool } from "#core/base/programs.ts";
import { listed } from "#core/base/text.ts";
import { booleanFor, type Resolution, winner } from "#core/config/model.ts";
import {
  findGpgKey,
  looksLikeSshKey,
  signingFormat,
  signingProgram,
  signingPublicKey,
} from "#model/account/signing-keys.ts";
import { sameEmail } from "#model/identity/email.ts";
import { configuredIdentity, formatPerson } from "#model/identity/identity.ts";
import type { Finding } from "../finding.ts";
import { otherIdentity, type Signer, withCure, wrongFormat } from "./signer.ts";
import { extendKey, nameKeyOfEmail } from "./signing-cures.ts";
import { sshSigning } from "./signing-ssh.ts";

function gpgSigning(signer: Signer): Finding[] {
  const { config, key, email } = signer;
  if (looksLikeSshKey(key)) {
    const isRealSshKey = signingPublicKey(config.machine, key) !== null;
    return [wrongFormat(signer, "ssh", `${key} is an SSH key, but gpg.format is not ssh`, isRealSshKey)];
  }
  // A program that is configured is not run, and may have other keys than the gpg on PATH. --verify tries it.
  const { machine } = config;
  const { program } = signingProgram(config);
  const name = basename(program);
  const isOnPath =
    /^gpg2?$/.test(name) && (program === name || isSameFile(machine.fs, program, findTool(machine, name) ?? ""));
  // With no key set, Git asks gpg for the whole of "Name <email>".
  const id = key || formatPerson(configuredIdentity(config).committer);
  const found = isOnPath ? findGpgKey(machine, name, id) : null;
  if (!found) return [];
  if (found.fault) {
    const repair = extendKey(name, found) ?? (key ? null : nameKeyOfEmail(config, name, email));
    return [withCure(signer, `the GPG key ${key || `for ${id}`} cannot sign, because ${found.fault}`, repair)];
  }
  return found.emails.some((other) => sameEmail(other, email))
    ? []
    : [otherIdentity(signer, `a GPG key for ${listed(found.emails)}`)];
}

/**
 * Predicts from key listings alone whether signing works. Nothing is signed, so nothing asks for a passphrase or a
 * touch.
 */
export function signingFindings(config: Resolution): Finding[] {
  const switchedOn = ["commit.gpgSign", "tag.gpgSign"].find((key) => booleanFor(config, key, false));
  if (!switchedOn) return [];
  const email = configuredIdentity(config).committer.email.value;
  if (!email) return [];
  const entry = winner(config, "user.signingKey");
  const signer = { config, email, entry, key: entry?.value ?? "", at: entry ?? winner(config, switchedOn) };
  const format = signingFormat(config);
  if (format === "ssh") return sshSigning(signer);
  return format === "openpgp" ? gpgSigning(signer) : [];
}
