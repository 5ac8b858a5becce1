import ini from "ini";
import { decode, decodeUtf16, hasInvalidUtf8 } from "#core/base/bytes.ts";
import { Failure } from "#core/base/failure.ts";
import { isAbsolute, location, tilde } from "#core/base/paths.ts";
import { booleanFor, type Entry, entriesFor, type Resolution, valueFor } from "#core/config/model.ts";
import type { Machine } from "#core/git/installation.ts";
import type { Signature } from "#core/git/log.ts";
import { accountsIn, isAccountEntry, parseAccount } from "#model/account/accounts.ts";
import { SIGNERS_KEY } from "#model/account/allowed-signers.ts";
import { looksLikeSshKey } from "#model/account/signing-keys.ts";
import { withoutKeys } from "#model/account/ssh-key-options.ts";
import { PARTS } from "#model/identity/identity.ts";
import { FORMER_EMAIL_KEY } from "#model/identity/source.ts";
import { normalizeRemote } from "../rules/remotes.ts";
import { describeRule, folderRule } from "../rules/rules.ts";
import { signersFileOf } from "./allowed-signers.ts";
import { type Fields, fieldsOf, requireOneLine, requireProfileName, settingsFor } from "./fields.ts";
import { isKeptInclude } from "./kept-settings.ts";
import type { ProfileRequest } from "./save.ts";
import { type Profile, profileAt } from "./store.ts";

const VERSION = 1;
const FIELD_NAMES: Record<keyof Fields, string> = {
  name: "name",
  email: "email",
  sshKey: "ssh-key",
  signingKey: "signing-key",
};
const FIELDS = Object.keys(FIELD_NAMES) as (keyof Fields)[];

/** Printed with its invalid bytes escaped, a value would be another one once imported. */
const isExportable = (value: string | undefined): value is string => !!value && !hasInvalidUtf8(value);

export function exportProfiles(machine: Machine, profiles: Profile[], owner: Signature): string {
  // ini reads a backslash as an escape, but escapes it only inside quotes.
  const line = (key: string, value: string): string => {
    const quoted = value.includes("\\") ? JSON.stringify(value) : ini.safe(value);
    return `${key} = ${quoted}`;
  };
  const sections = profiles.flatMap((profile) => {
    const fields = fieldsOf(profile);
    return [
      "",
      `[profile ${profile.name}]`,
      ...FIELDS.flatMap((field) => (isExportable(fields[field]) ? [line(FIELD_NAMES[field], fields[field])] : [])),
      ...profile.rules.map((rule) => line(rule.kind === "folder" ? "dir[]" : "remote[]", describeRule(machine, rule))),
      ...accountsIn(profile.entries).map(({ login, host, gh }) =>
        line(gh ? "gh-account[]" : "account[]", `${login}@${host}`),
      ),
      ...entriesFor(profile, FORMER_EMAIL_KEY).map(({ value }) => line("former-email[]", value ?? "")),
    ];
  });
  return [
    '; gitguard profiles. Apply them with "gitguard profile import <this file>".',
    "; Protections, allowed pairs, email patterns and retired emails are no part of a profile, and are left out.",
    `version = ${VERSION}`,
    ...PARTS.toReversed().flatMap((part) => (isExportable(owner[part]) ? [line(`owner-${part}`, owner[part])] : [])),
    ...sections,
    "",
  ].join("\n");
}

export interface Imported {
  /** Whose export it is. The owner is null in a file of an earlier release, and in one written by hand. */
  owner: Signature | null;
  requests: ProfileRequest[];
  /** The lines that are no profile field. */
  ignored: { line: number; what: string }[];
  /** The fields that end in a comment, which may have been meant as part of the value. */
  cutShort: { line: number; value: string }[];
}

/** Adds one field to the request. Returns false if the key is no profile field. */
function takeField(machine: Machine, request: ProfileRequest, key: string, value: string): boolean {
  const field = FIELDS.find((candidate) => candidate.toLowerCase() === key);
  if (field) {
    const earlier = request.fields[field];
    if (earlier !== undefined && earlier !== value)
      throw new Failure("usage", `${FIELD_NAMES[field]} is given twice. Keep one.`);
    settingsFor(machine, { [field]: value });
    request.fields[field] = value;
  } else if (/^(dir|folder)s?$/.test(key)) {
    if (value && !/^~(\/|$)/.test(value) && !isAbsolute(machine, value)) {
      throw new Failure(
        "usage",
        `"${value}" is not a full path on this system. Start it with ~/ or with the root folder.`,
      );
    }
    if (value) request.add.push(folderRule(machine, value));
  } else if (/^remotes?$/.test(key)) {
    if (value) request.add.push({ kind: "remote", place: normalizeRemote(value) });
  } else if (/^(gh)?accounts?$/.test(key)) {
    if (value) request.accounts = [...(request.accounts ?? []), parseAccount(value, key.startsWith("gh"))];
  } else if (/^formeremails?$/.test(key)) {
    if (value) request.formerEmails = [...(request.formerEmails ?? []), requireOneLine("the former email", value)];
  } else return false;
  return true;
}

const VALUE_AND_COMMENT = /^(\s*"(?:[^"\\]|\\.)*"\s*|\s*'[^']*'\s*|.*?)(?:\s([;#].*))?$/s;

/** ini ends a value at any # or ;, even in ~/C#/work. Here a comment starts only after a space. */
function readValue(text: string): { value: string; comment: string | undefined } {
  const [, written = "", comment] = VALUE_AND_COMMENT.exec(text) ?? [];
  const isQuoted = /^(["']).*\1$/s.test(written.trim());
  const escaped = written.replace(/\\?[;#]|\\\\/g, (found) => (found.length === 1 ? `\\${found}` : found));
  return { value: String(ini.unsafe(isQuoted ? written : escaped)), comment: isQuoted ? undefined : comment };
}

/** Goes line by line, because `ini.parse` has no line numbers, drops repeated keys and splits names at dots. */
export function parseProfiles(machine: Machine, bytes: Buffer, file: string): Imported {
  const imported: Imported = { owner: null, requests: [], ignored: [], cutShort: [] };
  let current: ProfileRequest | null = null;
  const readLine = (text: string, line: number): void => {
    if (text === "" || /^[;#]/.test(text)) return;
    if (hasInvalidUtf8(text))
      throw new Failure("usage", "this line is not UTF-8. Save the file as UTF-8 and try again.");
    if (text.startsWith("[")) {
      const sectionLine = /^\[([^\]]*)\]\s*([;#].*)?$/;
      const header = sectionLine.exec(text)?.[1]?.trim();
      if (header === undefined) throw new Failure("usage", 'expected a header like "[profile work]".');
      const name = /^profile[\s.]+(.+)$/i.exec(header)?.[1];
      current = name ? { name: requireProfileName(readValue(name).value), fields: {}, add: [] } : null;
      if (imported.requests.some((other) => other.name === current?.name))
        throw new Failure("usage", `[${header}] stands twice. Keep one.`);
      if (current) imported.requests.push(current);
      return;
    }
    const [, rawKey, rawValue] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
    if (rawKey === undefined || rawValue === undefined) throw new Failure("usage", 'expected "key = value".');
    const key = rawKey.toLowerCase().replace(/[\s_[\]-]/g, "");
    const { value, comment } = readValue(rawValue);
    const ownerPart = PARTS.find((part) => key === `owner${part}`);
    if (ownerPart && !current) imported.owner = { name: "", email: "", ...imported.owner, [ownerPart]: value };
    else if (key === "version" && !current) {
      if (Number(value) !== VERSION)
        throw new Failure("usage", `this gitguard reads version ${VERSION}, not "${value}". Upgrade it.`);
    } else if (!current || !takeField(machine, current, key, value)) {
      imported.ignored.push({ line, what: rawKey.trim() });
      return;
    }
    if (comment !== undefined && key !== "version") imported.cutShort.push({ line, value });
  };
  const content = decodeUtf16(bytes) ?? decode(bytes);
  for (const [i, text] of content.split(/\r\n|\r|\n/).entries()) {
    try {
      readLine(text.trim(), i + 1);
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      throw new Failure(error.id, `${location(machine, { file, line: i + 1 })}: ${error.message}`, {
        file,
        line: i + 1,
      });
    }
  }
  if (imported.requests.length > 0) return imported;
  const headline = `${tilde(machine, file)} has no [profile <name>] section. "gitguard profile export" writes such a file.`;
  throw new Failure("usage", headline, { file });
}

/** These keys describe a profile, or record what has been said once. */
const BOOKKEEPING = /^gitguard\.(profile|adopted|given|formeremail|.*seen)$/;

/** The guards' settings outside any profile, such as protections. No export carries them. */
export function unexportedSettings({ machine, entries }: Resolution): Entry[] {
  const isInProfile = ({ via }: Entry): boolean => via.some(({ path }) => profileAt(machine, path) !== null);
  return entries.filter(
    (entry) => entry.key.startsWith("gitguard.") && !BOOKKEEPING.test(entry.key) && entry.file && !isInProfile(entry),
  );
}

/** What a profile holds that its export does not. */
export function unexportedKeys(machine: Machine, profile: Profile): string[] {
  const fields = fieldsOf(profile);
  const { sshKey = "", signingKey } = fields;
  const garbled = FIELDS.filter((field) => hasInvalidUtf8(fields[field] ?? ""));
  // An import works these two out from the key alone.
  const implied = signingKey
    ? { "gpg.format": looksLikeSshKey(signingKey) ? "ssh" : "openpgp", "commit.gpgsign": "true" }
    : {};
  const actual = {
    "gpg.format": valueFor(profile, "gpg.format") ?? "openpgp",
    "commit.gpgsign": String(booleanFor(profile, "commit.gpgSign", false)),
  };
  const changed = Object.entries(actual).filter(
    ([key, value]) => key in implied && implied[key as keyof typeof implied] !== value,
  );
  const hosts = accountsIn(profile.entries).map(({ host }) => host);
  const isCarried = (entry: Entry): boolean => {
    const { key, value } = entry;
    if (key === "core.sshcommand") return sshKey !== "" && withoutKeys(machine, value ?? "") === "ssh";
    if (key === SIGNERS_KEY.replace(/\w+$/, (name) => name.toLowerCase()))
      return value === tilde(machine, signersFileOf(profile.file));
    const isField =
      /^(user\.(name|email|signingkey)|include\.path|gitguard\.(profile|adopted|given|formeremail))$/.test(key);
    return isField || key in implied || isKeptInclude(entry) || hosts.some((host) => isAccountEntry(entry, host));
  };
  const keys = profile.entries.filter((entry) => !isCarried(entry)).map(({ key }) => key);
  return [
    ...new Set(keys),
    ...garbled.map((field) => `its ${FIELD_NAMES[field]}, which is not UTF-8`),
    ...changed.map(([key, value]) => `${key} = ${value}`),
    ...profile.otherConditions.map((condition) => `includeIf "${condition}"`),
  ];
}
