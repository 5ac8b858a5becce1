import { location, tilde } from "../../base/paths.ts";
import { insertAtTop, quoteValue, renameKey } from "../../config/edit.ts";
import { splitKey } from "../../config/keys.ts";
import { type Entry, type Resolution, valueFor } from "../../config/model.ts";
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

function underInclude(entry: Entry): Finding {
  const name = splitKey(entry.key).name;
  const message = `Git ignores ${name} under ${entry.section?.header}: an include takes only a path.`;
  const label = "Name a file there with path = <file>, and put in that file";
  return finding(ID, "warning", entry, message, { label, text: `[user] ${name} = ${quoteValue(entry.value ?? "")}` });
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

/** Lines that were plainly meant to set the email, and that Git reads as some other key. */
export const identityMisplaced: Check = ({ config }) =>
  config.entries.flatMap((entry) => {
    const { key, value } = entry;
    if (!value?.includes("@") || !/mail|emial|emai$/.test(key)) return [];
    if (key === "email") return withoutSection(config, entry);
    // `git config user.mail` is a common slip, and harmless once the same email is set properly.
    if (MISSPELT.test(key)) return valueFor(config, "user.email") === value ? [] : misspelt(config, entry);
    return /^include(if\..*)?\.email$/s.test(key) ? underInclude(entry) : [];
  });
