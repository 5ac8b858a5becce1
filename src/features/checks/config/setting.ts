import { type Remedy, remedy } from "#core/base/remedy.ts";
import { hideSecrets, hideSecretValue } from "#core/base/secrets.ts";
import type { Command } from "#core/base/shell.ts";
import { splitKey } from "#core/config/keys.ts";
import { globalFileToWrite } from "#core/config/layers.ts";
import { type Entry, isConditional, type Resolution } from "#core/config/model.ts";
import { gitConfigAt } from "#model/identity/source.ts";
import type { Cure } from "../finding.ts";

/** A script may hold a token in a shape that nothing recognises. */
const isHelperScript = ({ key, value }: Entry): boolean => key.endsWith(".helper") && /^!.*[;=|]/s.test(value ?? "");

/** Describes a setting without its secrets, such as "gpg.program is /opt/gpg". */
export function describeSetting(entry: Entry): string {
  const { key, value } = entry;
  if (value === null) return `${key} has no value`;
  const shown = isHelperScript(entry) ? "a shell command" : hideSecretValue(key, value) || '""';
  return `${key} is ${shown}`;
}

/**
 * Without these keys, a push would go elsewhere or nowhere, and a file that is meant to be encrypted would be added as
 * it is.
 */
const HAS_TO_STAY = /^(remote\..*\.(push)?url|filter\..*)$/s;

/** Returns the start of a `git config` command for the file that this line stands in. */
export function gitConfigFor({ machine }: Resolution, entry: Entry): Command {
  return entry.file === globalFileToWrite(machine) ? ["git", "config", "--global"] : gitConfigAt(entry);
}

function whoReads(entry: Entry): string {
  if (entry.scope === "worktree") return "this worktree";
  if (entry.scope === "local") return "every worktree of this repository";
  return isConditional(entry) ? "every repository that reads that file" : "every repository";
}

/** Tells whether the value may be printed. A command has to print it to pick this line among others of the same key. */
export function mayShowValue(entry: Entry): boolean {
  const { key, value } = entry;
  return value !== null && !isHelperScript(entry) && hideSecrets(hideSecretValue(key, value)) === value;
}

/**
 * Offers to remove this one line, so that Git's default or an earlier value applies.
 * Returns null if the line has to stay, or if no printable command removes only that line.
 * `stops` ends the sentence that says what is lost with it.
 */
export function removeSetting(config: Resolution, entry: Entry, stops = "does without it"): Remedy | null {
  const { key, value, file } = entry;
  if (file === null || HAS_TO_STAY.test(key) || hideSecrets(key) !== key) return null;
  const isSibling = (other: Entry): boolean => other.file === file && other.key === key && other.line !== entry.line;
  const hasSiblings = config.entries.some(isSibling);
  if (hasSiblings && !mayShowValue(entry)) return null;
  const removal = hasSiblings ? ["--fixed-value", "--unset-all", key, value ?? ""] : ["--unset", key];
  const command = [...gitConfigFor(config, entry), ...removal];
  return { ...remedy("Remove that setting", command), caveat: `Then ${whoReads(entry)} ${stops}.` };
}

/**
 * Offers a corrected line first, and then the command that removes the setting. `wanted` says what value belongs there.
 */
export function correctOrRemove(config: Resolution, entry: Entry, wanted: string, stops?: string): Cure {
  const label = entry.file ? "Correct that line" : "Correct it in git -c, or in GIT_CONFIG_*";
  const removal = removeSetting(config, entry, stops);
  return { fix: { label, text: `${splitKey(entry.key).name} = <${wanted}>` }, alternatives: removal ? [removal] : [] };
}

export const ACCEPTED_VALUE = "a value that Git accepts";
