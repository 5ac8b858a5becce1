import type { Host } from "#core/base/host.ts";
import { commandInProse } from "#core/base/spell-remedy.ts";
import { commandScope } from "#core/config/command-scope.ts";
import { parseBoolean } from "#core/config/keys.ts";
import type { Machine } from "#core/git/installation.ts";

const SKIP_KEY = "gitguard.skip";
export const SKIP_SETTING = `${SKIP_KEY}=true`;

/**
 * Only `git -c` can skip the guards: in a file, the setting would switch them off for good. This function reads no
 * file, so skipping also gets past a crash.
 */
export function isSkipped(machine: Machine): boolean {
  const given = commandScope(machine).pairs.findLast(({ key }) => key === SKIP_KEY);
  return given !== undefined && parseBoolean(given.value) === true;
}

export function howToSkip(what: "commit" | "push", host: Host): string {
  return `To let it through once, start it with: ${commandInProse(host, ["git", "-c", SKIP_SETTING, what])}`;
}
