import { addSigner, listsSigner, mayAddSigner, SIGNERS_KEY } from "../../account/allowed-signers.ts";
import {
  canSignWithSsh,
  findGpgKey,
  isLiteralSshKey,
  looksLikeGpgId,
  looksLikeSshKey,
  signingFormat,
  signingKeyFile,
  signingProgram,
  signingPublicKey,
} from "../../account/signing-keys.ts";
import type { PublicKey } from "../../account/ssh-keys.ts";
import { isSameFile } from "../../base/file-system.ts";
import { absolute, basename, child, isAbsolute, ownFolder, tilde } from "../../base/paths.ts";
import { findProgram } from "../../base/programs.ts";
import { type Remedy, remedy } from "../../base/remedy.ts";
import type { Command } from "../../base/shell.ts";
import { listed } from "../../base/text.ts";
import { setValue } from "../../config/edit.ts";
import { expandPath } from "../../config/expand.ts";
import {
  booleanFor,
  type Entry,
  entriesFor,
  isConditional,
  isRepositoryScope,
  type Resolution,
  winner,
} from "../../config/model.ts";
import { needsNewerGit } from "../../git/installation.ts";
import { localConfigFile } from "../../git/repository.ts";
import { sameEmail } from "../../identity/email.ts";
import { configuredIdentity, formatPerson } from "../../identity/identity.ts";
import { FORMER_EMAIL_KEY, gitConfigAt, isRepositorySetting } from "../../identity/source.ts";
import { activeProfile } from "../../profiles/emails/expected.ts";
import { OwnEmails } from "../../profiles/emails/own-emails.ts";
import { ruleBehind } from "../../profiles/rules/inherited.ts";
import { signersFileOf } from "../../profiles/stored/allowed-signers.ts";
import { profileAt } from "../../profiles/stored/store.ts";
import { type Finding, finding, type Repair } from "../finding.ts";

/** How commits here are signed. */
interface Signer {
  config: Resolution;
  email: string;
  /** The user.signingKey line. Without one, gpg goes by the email. */
  entry: Entry | null;
  key: string;
  /** The line to blame. */
  at: Entry | null;
}

function unusable({ config, at }: Signer, why: string): Finding {
  const isAlways = booleanFor(config, "commit.gpgSign", false);
  const whatFails = isAlways ? "Every commit" : "Signing";
  return finding("signing-unusable", isAlways ? "error" : "warning", at, `${whatFails} here will fail: ${why}.`);
}

export function stopSigning(config: Resolution, key = "commit.gpgSign"): Remedy | null {
  const setting = winner(config, key);
  return setting?.file ? remedy("Or stop signing", [...gitConfigAt(setting), key, "false"]) : null;
}

/** There are two ways out, and only the user knows which is meant. */
function withoutKey(signer: Signer, why: string): Finding {
  const { config } = signer;
  const key = booleanFor(config, "commit.gpgSign", false) ? "commit.gpgSign" : "tag.gpgSign";
  return { ...unusable(signer, `${why}. Set user.signingKey to a key that can sign`), fix: stopSigning(config, key) };
}

/** Where to set a key so that it goes with `line`: in that line's file, or in the repository if a later file would beat it there. */
function placeToSet(config: Resolution, key: string, line: Entry | null): { file: string; command: Command } | null {
  const setting = winner(config, key);
  const isBeaten =
    setting && line && setting.file !== line.file && config.entries.indexOf(setting) > config.entries.indexOf(line);
  if (!isBeaten) return line?.file ? { file: line.file, command: [...gitConfigAt(line), key] } : null;
  const file = config.repository && localConfigFile(config.repository);
  return file && config.machine.fs.stat(file).kind === "file"
    ? { file, command: ["git", "config", "--local", key] }
    : null;
}

function wrongFormat(signer: Signer, format: string, why: string, certain: boolean): Finding {
  const { config, entry } = signer;
  const base = unusable(signer, why);
  const place = placeToSet(config, "gpg.format", entry);
  if (!place || (format === "ssh" && !config.machine.git.has("sshSigning"))) return base;
  const { file, command } = place;
  const apply: Repair["apply"] = (plan) => plan.editConfig(file, (text) => setValue(text, "gpg.format", format));
  return {
    ...base,
    fix: remedy("Set the format", [...command, format]),
    repair: {
      title: `Set gpg.format to ${format} in ${tilde(config.machine, file)}`,
      certain,
      apply,
      reaches: [file],
    },
  };
}

function otherIdentity({ config, email, at }: Signer, whose: string): Finding {
  const profile = activeProfile(config);
  const how = profile
    ? `Give the profile its own key with "gitguard profile edit ${profile} --signing-key <key>"`
    : "Set user.signingKey beside that email";
  const emailLine = winner(config, "user.email");
  const place = emailLine?.file === at?.file ? null : placeToSet(config, "commit.gpgSign", emailLine);
  const fix = place && remedy("Or stop signing here", [...place.command, "false"]);
  return finding(
    "signing-other-identity",
    "warning",
    at,
    `Commits by ${email} are signed with ${whose}, so a forge will show them as unverified. ${how}.`,
    fix,
  );
}

/** An SSH key names no one. It is the key of whichever email stands with it in the config. */
function ownerOfSshKey({ config, entry, email }: Signer, comment: string): string | null {
  if (sameEmail(comment, email)) return null;
  if (
    new OwnEmails(config).certain.has(comment.toLowerCase()) &&
    !entriesFor(config, FORMER_EMAIL_KEY).some(({ value }) => value === comment)
  )
    return comment;
  const emails = entriesFor(config, "user.email");
  const last = emails.at(-1);
  const rule = ruleBehind(entry);
  if (
    !entry ||
    !last ||
    isRepositoryScope(entry.scope) ||
    rule === ruleBehind(last) ||
    !(isConditional(last) || last.via.length > 0)
  )
    return null;
  const beside = emails.findLast(
    (other) => ruleBehind(other) === rule && !isRepositoryScope(other.scope) && other !== last,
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
  // A list that the repository names is the team's.
  if (
    named &&
    (isRepositorySetting(setting) ||
      !isAbsolute(machine, expandPath(machine, setting?.value ?? "") ?? "") ||
      !mayAddSigner(machine, named))
  )
    return [base];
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

function sshSigning(signer: Signer): Finding[] {
  const { config, key } = signer;
  const { machine } = config;
  if (!machine.git.has("sshSigning"))
    return [unusable(signer, `gpg.format=ssh ${needsNewerGit(machine, "sshSigning")}`)];
  if (!key)
    return winner(config, "gpg.ssh.defaultKeyCommand")
      ? []
      : [withoutKey(signer, "gpg.format is ssh, and user.signingKey is not set")];
  const isMissing = !isLiteralSshKey(key) && machine.fs.stat(signingKeyFile(machine, key)).kind === "missing";
  // key-missing reports any other file that is not there.
  if (isMissing && !looksLikeGpgId(key)) return [];
  if (isMissing) {
    const gpgHasIt = findGpgKey(machine, "gpg", key)?.fault === null;
    return [wrongFormat(signer, "openpgp", `${key} is a GPG key, but gpg.format is ssh`, gpgHasIt)];
  }
  // Another program, such as 1Password's, has its own place for private keys.
  if (!winner(config, "gpg.ssh.program")) {
    if (!canSignWithSsh(machine, key))
      return [
        unusable(signer, `the private half of ${key} is neither beside it nor in the agent. Add it with ssh-add`),
      ];
  }
  const publicKey = signingPublicKey(machine, key);
  const owner = ownerOfSshKey(signer, publicKey?.comment ?? "");
  return owner ? [otherIdentity(signer, `the key of your ${owner}`)] : publicKey ? unverifiable(signer, publicKey) : [];
}

function gpgSigning(signer: Signer): Finding[] {
  const { config, key, email } = signer;
  if (looksLikeSshKey(key)) {
    const isOne = signingPublicKey(config.machine, key) !== null;
    return [wrongFormat(signer, "ssh", `${key} is an SSH key, but gpg.format is not ssh`, isOne)];
  }
  // A program that is configured is not run, and may have other keys than the gpg on PATH. --verify tries it.
  const { machine } = config;
  const { program } = signingProgram(config);
  const name = basename(program);
  const isOnPath =
    /^gpg2?$/.test(name) && (program === name || isSameFile(machine.fs, program, findProgram(machine, name) ?? ""));
  // With no key set, Git asks gpg for the whole of "Name <email>".
  const id = key || formatPerson(configuredIdentity(config).committer);
  const found = isOnPath ? findGpgKey(machine, name, id) : null;
  if (!found) return [];
  if (found.fault) return [withoutKey(signer, `the GPG key ${key || `for ${id}`} cannot sign, because ${found.fault}`)];
  return found.emails.some((other) => sameEmail(other, email))
    ? []
    : [otherIdentity(signer, `a GPG key for ${listed(found.emails)}`)];
}

/** Predicts from listings alone. Nothing is signed, so nothing asks for a passphrase or a touch. */
export function signingFindings(config: Resolution): Finding[] {
  const switches = ["commit.gpgSign", "tag.gpgSign"].filter((key) => booleanFor(config, key, false));
  const email = switches[0] && configuredIdentity(config).committer.email.value;
  if (!switches[0] || !email) return [];
  const entry = winner(config, "user.signingKey");
  const signer = { config, email, entry, key: entry?.value ?? "", at: entry ?? winner(config, switches[0]) };
  const format = signingFormat(config);
  if (format === "ssh") return sshSigning(signer);
  return format === "openpgp" ? gpgSigning(signer) : [];
}
