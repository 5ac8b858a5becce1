import { type Remedy, remedy } from "../../base/remedy.ts";
import { hideSecrets, hideSecretValue } from "../../base/secrets.ts";
import { globalFileToWrite } from "../../config/layers.ts";
import type { Entry, Resolution } from "../../config/model.ts";
import { gitConfigAt } from "../../identity/source.ts";

/** A script may hold a token in a shape that nothing recognises. */
const isHelperScript = ({ key, value }: Entry): boolean => key.endsWith(".helper") && /^!.*[;=|]/s.test(value ?? "");

/** "gpg.program is /opt/gpg" */
export function describeSetting(entry: Entry): string {
  const { key, value } = entry;
  if (value === null) return `${key} has no value`;
  const shown = isHelperScript(entry) ? "a shell command" : hideSecretValue(key, value) || '""';
  return `${key} is ${shown}`;
}

/** Without these, a push would go elsewhere or nowhere, and a file that is meant to be encrypted would be added as it is. */
const HAS_TO_STAY = /^(remote\..*\.(push)?url|filter\..*)$/s;

/** Removes this one line, so that Git's default or an earlier value applies. Null where no command can do just that. */
export function removeSetting({ machine, entries }: Resolution, entry: Entry): Remedy | null {
  const { key, value, file } = entry;
  if (file === null || HAS_TO_STAY.test(key) || hideSecrets(key) !== key) return null;
  const start = file === globalFileToWrite(machine) ? ["git", "config", "--global"] : gitConfigAt(entry);
  const hasSiblings = entries.some((other) => other.file === file && other.key === key && other.line !== entry.line);
  if (!hasSiblings) return remedy("Remove that setting", [...start, "--unset", key]);
  const mayBeShown = value !== null && !isHelperScript(entry) && hideSecrets(hideSecretValue(key, value)) === value;
  return mayBeShown ? remedy("Remove that setting", [...start, "--fixed-value", "--unset-all", key, value]) : null;
}
