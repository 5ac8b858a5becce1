import { hasInvalidUtf8 } from "#core/base/bytes.ts";
import { Failure } from "#core/base/failure.ts";
import { tilde, typedPath } from "#core/base/paths.ts";
import { isPrintable } from "#core/base/text.ts";
import { valueFor } from "#core/config/model.ts";
import { type Machine, needsNewerGit } from "#core/git/installation.ts";
import { isLiteralSshKey } from "#model/account/signing-keys.ts";
import { sshKeyOf } from "#model/account/ssh-command.ts";
import { emailFault } from "#model/identity/email.ts";
import { asCommitted } from "#model/identity/identity.ts";
import { emailOf, isProfileName, type Profile } from "./store.ts";

/** What a user sets on a profile. An empty key removes that setting. */
export interface Fields {
  name?: string;
  email?: string;
  sshKey?: string;
  signingKey?: string;
}

export type Setting = [key: string, value: string | null];

export function requireOneLine(what: string, text: string): string {
  if (isPrintable(text) && !text.includes("\t")) return text;
  if (hasInvalidUtf8(text))
    throw new Failure(
      "usage",
      `${what} is not UTF-8: "${text}". If it comes from your Git config, save that file as UTF-8.`,
    );
  throw new Failure("usage", `${what} holds a line break or a control character: "${text}"`);
}

export function requireProfileName(name: string): string {
  if (isProfileName(name)) return name;
  throw new Failure(
    "usage",
    `"${name}" cannot be a profile's name. Use up to 64 letters, digits, ".", "_" and "-", starting with a letter or digit.`,
  );
}

/** Windows takes a file of such a name for a device, whatever follows its first dot. */
export const isDeviceName = (name: string): boolean => /^(con|prn|aux|nul|(com|lpt)[1-9¹²³])(\.|$)/i.test(name);

/**
 * A new name is checked more strictly than an existing one: dotfiles travel, and Git for Windows could not check out a
 * file with a device's name.
 */
export function requireNewProfileName(name: string): string {
  if (!isDeviceName(name)) return requireProfileName(name);
  throw new Failure("usage", `"${name}" cannot be a profile's name: Windows reserves it for a device. Choose another.`);
}

export function requireEmail(email: string): string {
  const fault = emailFault(email);
  if (fault) throw new Failure("usage", `"${email}" is not an email address: ${fault}.`);
  return email;
}

export function requirePersonName(machine: Machine, name: string): string {
  if (asCommitted(machine, requireOneLine("the name", name)) !== "" && !/[<>]/.test(name)) return name;
  throw new Failure("usage", `"${name}" cannot be the name on a commit: it needs some letters, and no "<" or ">".`);
}

export const keyPath = (machine: Machine, typed: string): string => tilde(machine, typedPath(machine, typed));

function signingSettings(machine: Machine, typed: string): Setting[] {
  const settings = (key: string | null, format: string | null): Setting[] => [
    ["user.signingKey", key],
    ["gpg.format", format],
    ["commit.gpgSign", key && "true"],
  ];
  if (typed === "") return settings(null, null);
  if (typed.includes("PRIVATE KEY"))
    throw new Failure("usage", "the signing key must be a key's file or id, not the private key itself.");
  requireOneLine("the signing key", typed);
  const keyAsText = /^(key::|(ssh|ecdsa|sk)-\S+ )/;
  const literal = keyAsText.test(typed);
  const isFile = /[/\\]|\.pub$/.test(typed) || machine.fs.stat(typedPath(machine, typed)).kind === "file";
  // The format is always spelt out, because the global config may have chosen the other one.
  if (!literal && !isFile) return settings(typed, "openpgp");
  if (!machine.git.has("sshSigning"))
    throw new Failure("refused", `signing with an SSH key ${needsNewerGit(machine, "sshSigning")}.`);
  if (!literal) return settings(keyPath(machine, typed), "ssh");
  const key = isLiteralSshKey(typed) ? typed : `key::${typed}`;
  if (key.startsWith("key::") && !machine.git.has("literalKeyPrefix"))
    throw new Failure(
      "refused",
      `giving this key as text ${needsNewerGit(machine, "literalKeyPrefix")}. Give its file instead.`,
    );
  return settings(key, "ssh");
}

/** Checks the fields, and turns them into Git settings, but for the SSH key: its setting depends on the rest of the config. */
export function settingsFor(machine: Machine, { name, email, sshKey, signingKey }: Fields): Setting[] {
  const settings: Setting[] = [];
  if (name !== undefined) settings.push(["user.name", requirePersonName(machine, name.trim())]);
  if (email !== undefined) settings.push(["user.email", requireEmail(email)]);
  if (signingKey !== undefined) settings.push(...signingSettings(machine, signingKey));
  if (sshKey !== undefined) requireOneLine("the SSH key", sshKey);
  return settings;
}

export function fieldsOf(profile: Pick<Profile, "entries">): Fields {
  return {
    name: valueFor(profile, "user.name") ?? undefined,
    email: emailOf(profile) ?? undefined,
    sshKey: sshKeyOf(valueFor(profile, "core.sshCommand") ?? "") ?? undefined,
    signingKey: valueFor(profile, "user.signingKey") ?? undefined,
  };
}
