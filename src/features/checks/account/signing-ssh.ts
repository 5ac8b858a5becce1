import { absolute, child, isAbsolute, ownFolder, tilde } from "#core/base/paths.ts";
import { remedy } from "#core/base/remedy.ts";
import { setValue } from "#core/config/edit.ts";
import { expandPath } from "#core/config/expand.ts";
import { entriesFor, isConditional, isRepositoryScope, winner } from "#core/config/model.ts";
import { needsNewerGit } from "#core/git/installation.ts";
import { addSigner, listsSigner, mayAddSigner, SIGNERS_KEY } from "#model/account/allowed-signers.ts";
import {
  canSignWithSsh,
  findGpgKey,
  isInAgent,
  isLiteralSshKey,
  looksLikeGpgId,
  signingKeyFile,
  signingPublicKey,
} from "#model/account/signing-keys.ts";
import type { PublicKey } from "#model/account/ssh-keys.ts";
import { sameEmail } from "#model/identity/email.ts";
import { FORMER_EMAIL_KEY, isRepositorySetting } from "#model/identity/source.ts";
import { OwnEmails } from "#model/profiles/emails/own-emails.ts";
import { ruleBehind } from "#model/profiles/rules/inherited.ts";
import { signersFileOf } from "#model/profiles/stored/allowed-signers.ts";
import { profileAt } from "#model/profiles/stored/store.ts";
import { type Finding, finding, type Repair } from "../finding.ts";
import { otherIdentity, type Signer, unusable, withCure, wrongFormat } from "./signer.ts";
import { agentWithKey } from "./signing-cures.ts";
import { keyFault } from "./ssh-files.ts";

function withoutPrivateHalf(signer: Signer): Finding {
  const { config, key } = signer;
  const socket = agentWithKey(config, key);
  if (!socket) {
    const fix = config.machine.env.SSH_AUTH_SOCK
      ? { label: "Give it to the agent", text: "ssh-add <the private key>" }
      : {
          label: "No agent is running, so start one, or correct that line",
          text: "signingKey = <the private key's file>",
        };
    return withCure(signer, `the private half of ${key} is neither beside it nor in the agent`, fix);
  }
  const why = `${key} is in the agent that IdentityAgent names, but Git's signing reads only SSH_AUTH_SOCK`;
  return withCure(
    signer,
    why,
    remedy("Set it, here and in your shell's start-up file", ["export", "SSH_AUTH_SOCK", socket]),
  );
}

function unloadableKey(signer: Signer): Finding | null {
  const { config, key } = signer;
  const { machine } = config;
  const file = isLiteralSshKey(key) ? null : signingKeyFile(machine, key).replace(/(-cert)?\.pub$/, "");
  const fault = file && keyFault(machine, file);
  if (!fault || (key.endsWith(".pub") && isInAgent(machine, key))) return null;
  return withCure(signer, `ssh-keygen will not use the key ${tilde(machine, file)}: ${fault.why}`, fault.fix);
}

/**
 * Returns the user's other email if the key belongs to it. An SSH key names no one, so this goes by the key's comment,
 * and then by the email that stands with the key in the config.
 */
function ownerOfSshKey({ config, entry, email }: Signer, comment: string): string | null {
  if (sameEmail(comment, email)) return null;
  const isOwnEmail = new OwnEmails(config).certain.has(comment.toLowerCase());
  const isFormerEmail = entriesFor(config, FORMER_EMAIL_KEY).some(({ value }) => value === comment);
  if (isOwnEmail && !isFormerEmail) return comment;

  const emails = entriesFor(config, "user.email");
  const inEffect = emails.at(-1);
  if (!entry || !inEffect || isRepositoryScope(entry.scope)) return null;
  const keyRule = ruleBehind(entry);
  const isEmailIncluded = isConditional(inEffect) || inEffect.via.length > 0;
  if (!isEmailIncluded || keyRule === ruleBehind(inEffect)) return null;
  const beside = emails.findLast(
    (other) => ruleBehind(other) === keyRule && !isRepositoryScope(other.scope) && other !== inEffect,
  )?.value;
  return beside && !sameEmail(beside, email) ? beside : null;
}

function unverifiable({ config, email, entry }: Signer, key: PublicKey): Finding[] {
  const { machine } = config;
  const setting = winner(config, SIGNERS_KEY);
  const named = setting?.value
    ? absolute(machine, expandPath(machine, setting.value) ?? "", config.repository?.workTree ?? machine.cwd)
    : null;
  if (!entry?.file || (named && listsSigner(machine, named, key))) return [];
  const { file } = entry;
  const why = named ? `${tilde(machine, named)} does not list this key` : `${SIGNERS_KEY} is not set`;
  const base = finding(
    "signing-unverifiable",
    "info",
    setting ?? entry,
    `"git log --show-signature" cannot verify your own commits here: ${why}.`,
  );
  if (named) {
    // A list that the repository names, or that has a relative path, is the team's.
    const isRelative = !isAbsolute(machine, expandPath(machine, setting?.value ?? "") ?? "");
    const isTeams = isRepositorySetting(setting) || isRelative;
    if (isTeams || !mayAddSigner(machine, named)) return [base];
  }
  const list =
    named ?? (profileAt(machine, file) ? signersFileOf(file) : child(ownFolder(machine, "CONFIG"), "allowed_signers"));
  const apply: Repair["apply"] = (plan) => {
    addSigner(plan, list, email, key);
    if (!named) plan.editConfig(file, (text) => setValue(text, SIGNERS_KEY, tilde(machine, list)));
  };
  return [
    {
      ...base,
      fix: remedy("List it", "gitguard doctor --fix"),
      // A key that the repository names may be anyone's.
      repair: {
        title: `Trust this signing key, in ${tilde(machine, list)}`,
        certain: !isRepositoryScope(entry.scope),
        apply,
      },
    },
  ];
}

export function sshSigning(signer: Signer): Finding[] {
  const { config, key } = signer;
  const { machine } = config;
  if (!machine.git.has("sshSigning"))
    return [unusable(signer, `gpg.format=ssh ${needsNewerGit(machine, "sshSigning")}. Upgrade Git`)];
  if (!key)
    return winner(config, "gpg.ssh.defaultKeyCommand")
      ? []
      : [withCure(signer, "gpg.format is ssh, and user.signingKey is not set", null)];
  const isMissing = !isLiteralSshKey(key) && machine.fs.stat(signingKeyFile(machine, key)).kind === "missing";
  // key-missing reports any other file that is not there.
  if (isMissing && !looksLikeGpgId(key)) return [];
  if (isMissing) {
    const gpgHasIt = findGpgKey(machine, "gpg", key)?.fault === null;
    return [wrongFormat(signer, "openpgp", `${key} is a GPG key, but gpg.format is ssh`, gpgHasIt)];
  }
  // Another program, such as 1Password's, has its own place for private keys.
  if (!winner(config, "gpg.ssh.program")) {
    const unloadable = unloadableKey(signer);
    if (unloadable) return [unloadable];
    if (!canSignWithSsh(machine, key)) return [withoutPrivateHalf(signer)];
  }
  const publicKey = signingPublicKey(machine, key);
  const owner = ownerOfSshKey(signer, publicKey?.comment ?? "");
  if (owner) return [otherIdentity(signer, `the key of your ${owner}`)];
  return publicKey ? unverifiable(signer, publicKey) : [];
}
