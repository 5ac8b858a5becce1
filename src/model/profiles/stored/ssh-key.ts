import { Failure } from "#core/base/failure.ts";
import { location } from "#core/base/paths.ts";
import type { Plan } from "#core/changes/plan.ts";
import { type Resolution, winner } from "#core/config/model.ts";
import { resolveFile } from "#core/config/resolve.ts";
import { sshCommandInEffect } from "#model/account/ssh-choice.ts";
import { runsSshScript, withKey, withKeyAlone, withoutKeys } from "#model/account/ssh-key-options.ts";
import { writeSshScript } from "#model/account/ssh-script.ts";
import type { Rule } from "../rules/rules.ts";
import { placesUnder, resolveAt } from "../rules/sample-places.ts";
import { keyPath, type Setting } from "./fields.ts";

const KEY = "core.sshCommand";

/** The command that Git would run under these rules if the profile had none. GIT_SSH_COMMAND beats it either way. */
function inheritedCommand(config: Resolution, file: string, rules: Rule[]): ReturnType<typeof sshCommandInEffect> {
  const { machine, files } = config;
  const [place] = rules.flatMap(placesUnder);
  const { entries } = place ? resolveAt(machine, files, place) : config;
  return sshCommandInEffect({
    machine: { ...machine, env: { ...machine.env, GIT_SSH_COMMAND: undefined } },
    entries: entries.filter((entry) => entry.file !== file),
  });
}

/** Gives the profile in `file` this key, or with "" none. The user's ssh program and its options stay. */
export function sshKeySetting(plan: Plan, config: Resolution, file: string, rules: Rule[], typedKey: string): Setting {
  const { machine } = config;
  const inherited = inheritedCommand(config, file, rules);
  const own = winner(resolveFile(config, file), KEY);
  const text = own?.value ?? inherited.text;
  const base = withoutKeys(machine, text);
  if (base === null) {
    const at = own ?? inherited.entry ?? { file, line: null };
    const headline = `nothing was changed: ${KEY} (${location(machine, at)}) names a key in a way that only a shell can read.`;
    const details = ["Take the key out of that line, or give the profile its own core.sshCommand."];
    throw new Failure("refused", headline, { details, file: at.file, line: at.line });
  }
  if (typedKey === "") return [KEY, base === "ssh" || base === withoutKeys(machine, inherited.text) ? null : base];
  const key = keyPath(machine, typedKey);
  // A profile that needed the script needs it for its next key too.
  const throughScript = runsSshScript(machine, text) ? withKeyAlone(machine, base, key) : null;
  if (throughScript) writeSshScript(plan);
  return [KEY, throughScript ?? withKey(base, key)];
}
