import { location, tilde } from "#core/base/paths.ts";
import { insertAtTop, quoteValue, renameKey } from "#core/config/edit.ts";
import { splitKey } from "#core/config/keys.ts";
import { type Entry, type Resolution, valueFor } from "#core/config/model.ts";
import { type Check, correctedLine, type Finding, finding, type Repair } from "../finding.ts";

const ID = "identity-misplaced";
const MISSPELT = /^user\.(mail|e-mail|emial|emai|emails|mailaddress|email-?address)$/;

function misspelt(config: Resolution, entry: Entry): Finding {
  const { machine, entries } = config;
  const { file, key, value } = entry;
  const fix = correctedLine(`email = ${quoteValue(value ?? "")}`);
  const base = finding(ID, "warning", entry, `Git ignores ${key}: the key is user.email.`, fix);
  if (!file) return base;
  const hasRival = entries.some((other) => other.file === file && other.key === "user.email");
  const apply: Repair["apply"] = (plan) => plan.editConfig(file, (text) => renameKey(text, key, "email"));
  return {
    ...base,
    repair: { title: `Write ${fix.text} at ${location(machine, entry)}`, certain: !hasRival, apply, reaches: [file] },
  };
}

/** The keys that decide who commits, and with which key. */
const OURS = [
  "user.email",
  "user.name",
  "user.signingKey",
  "user.useConfigOnly",
  "commit.gpgSign",
  "core.sshCommand",
  "core.hooksPath",
  "credential.helper",
  "gpg.format",
  "gpg.program",
  "push.default",
];
/** Other sections, and other tools, have keys of these names that mean something else. */
const COMMON_NAME = /^(name|helper|format|program|default)$/;

const OURS_AS_LISTED = OURS.map((key) => key.toLowerCase());
const OURS_BY_NAME = new Map(OURS.map((key) => [splitKey(key).name.toLowerCase(), key]));

function asLine(key: string, { value }: Entry): string {
  const { section, name } = splitKey(key);
  return `[${section}] ${name} = ${quoteValue(value ?? "true")}`;
}

function underInclude(entry: Entry, meant: string): Finding {
  const message = `Git ignores ${splitKey(meant).name} under ${entry.section?.header}: an include takes only a path.`;
  const label = "Name a file there with path = <file>, and put in that file";
  return finding(ID, "warning", entry, message, { label, text: asLine(meant, entry) });
}

/** "users", "usr" and "uesr" are all one slip from "user". */
function isSlipFor(typed: string, meant: string): boolean {
  const withOneLess = (word: string): string[] => [
    word,
    ...[...word].map((_, i) => word.slice(0, i) + word.slice(i + 1)),
  ];
  return withOneLess(typed).some((shorter) => withOneLess(meant).includes(shorter));
}

function inWrongSection(config: Resolution, entry: Entry, meant: string): Finding[] {
  const { section, subsection, name } = splitKey(entry.key);
  const inEffect = valueFor(config, meant);
  if (subsection !== null || inEffect === entry.value) return [];
  const isSlip = isSlipFor(section, splitKey(meant).section);
  if (COMMON_NAME.test(name) && !isSlip) return [];
  const known = config.machine.git.knownKeys();
  if (known.has(entry.key) || known.has(`${section}.*`)) return [];
  // Another tool may keep an email in a section of its own. That matters only if Git has none.
  const isGitsSection = [...known].some((key) => key.startsWith(`${section}.`));
  if (!isSlip && !isGitsSection && inEffect !== null) return [];
  const fix = { label: "Write it as", text: asLine(meant, entry) };
  return [finding(ID, "warning", entry, `Git ignores ${entry.key}: the key is ${meant}.`, fix)];
}

function withoutSection({ machine }: Resolution, entry: Entry): Finding {
  const { file } = entry;
  const message = `Git ignores this ${entry.key}, because no [user] stands above it. An included file does not inherit a section.`;
  const base = finding(ID, "warning", entry, message, { label: "Put above it", text: "[user]" });
  if (!file) return base;
  const apply: Repair["apply"] = (plan) => plan.editConfig(file, (text) => insertAtTop(text, ["[user]"]));
  return {
    ...base,
    repair: { title: `Put [user] at the top of ${tilde(machine, file)}`, certain: true, apply, reaches: [file] },
  };
}

/** Finds the lines that were plainly meant to set a key in `OURS`, and that Git reads as some other key. */
export const identityMisplaced: Check = ({ config }) =>
  config.entries.flatMap((entry) => {
    const { key, value } = entry;
    if (OURS_AS_LISTED.includes(key)) return [];
    const holdsEmail = value?.includes("@");
    if (key === "email" && holdsEmail) return withoutSection(config, entry);
    // `git config user.mail` is a common slip, and harmless once the same email is set properly.
    if (holdsEmail && MISSPELT.test(key))
      return valueFor(config, "user.email") === value ? [] : misspelt(config, entry);
    const { section, name } = splitKey(key);
    const meant = OURS_BY_NAME.get(name);
    if (!meant || section === "" || section === "branch") return [];
    const isInclude = section === "include" || section === "includeif";
    return isInclude ? underInclude(entry, meant) : inWrongSection(config, entry, meant);
  });
