import { type Definition, GLOBAL_FLAGS } from "../command.ts";
import { parsePlainly } from "./plain-arguments.ts";
import { runToExit } from "./run-to-exit.ts";
import { startCommand } from "./start-command.ts";

/**
 * Runs one command without commander or the other commands. Returns false, and runs nothing, if the line needs the
 * whole program.
 */
export function runPlainly(definition: Definition, argv: string[]): boolean {
  const { name, flags } = definition;
  const options = parsePlainly(argv, name, { ...flags, ...GLOBAL_FLAGS });
  if (options)
    void runToExit((out) => startCommand(out, definition, { path: [name], args: [], options }, async () => definition));
  return options !== null;
}
