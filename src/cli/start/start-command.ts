import { withoutCredentials } from "#core/base/secrets.ts";
import { type ContextOf, type Definition, type Flags, flagName, type GlobalOptions } from "../command.ts";
import { EXIT, type ExitCode, openMachine } from "../context.ts";
import type { Output } from "../terminal/output.ts";
import type { ParsedOptions } from "./plain-arguments.ts";

interface CommandLine {
  /** The words that name the command: ["profile", "add"]. */
  path: string[];
  args: string[];
  options: ParsedOptions;
}

export function startCommand(
  out: Output,
  definition: Definition,
  { path, args, options }: CommandLine,
  everything: () => Promise<Definition>,
): ExitCode | Promise<ExitCode> {
  const { C = [], json = false, reveal = false } = options as GlobalOptions;
  out.json = json;
  out.reveal = reveal;
  const machine = openMachine(out, C);
  if (options.dryRun && out.reader) out.reader.dryRunOf = path[0];
  const flags = Object.entries(definition.flags ?? {}).filter(([key, { inTitle }]) => inTitle && options[key]);
  const words = [...path, ...args.map(withoutCredentials), ...flags.map(([key]) => flagName(key))];
  const title = ["gitguard", ...words].join(" ");
  const context = { machine, out, args, options, title } as ContextOf<Flags>;
  return definition.run?.(context, everything) ?? EXIT.done;
}
