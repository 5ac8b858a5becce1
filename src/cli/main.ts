import { GLOBAL_FLAGS } from "./command.ts";
import { whoami } from "./commands/whoami.ts";
import { parsePlainly } from "./plain-arguments.ts";
import { runToExit } from "./run-to-exit.ts";
import { startCommand } from "./start-command.ts";

/** A shell prompt runs whoami all day, so it has this small bundle. False when the whole program is needed after all. */
export function run(argv: string[]): boolean {
  const options = parsePlainly(argv, whoami.name, { ...whoami.flags, ...GLOBAL_FLAGS });
  if (options)
    void runToExit((out) => startCommand(out, whoami, { path: [whoami.name], args: [], options }, async () => whoami));
  return options !== null;
}
