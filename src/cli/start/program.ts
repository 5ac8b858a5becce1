import { Command, CommanderError, Option } from "commander";
import { Failure } from "#core/base/failure.ts";
import { remedy } from "#core/base/remedy.ts";
import { version } from "../../../package.json";
import { type Definition, flagUsage } from "../command.ts";
import { loadCommands } from "../commands/index.ts";
import { EXIT, type ExitCode } from "../context.ts";
import type { Output } from "../terminal/output.ts";
import { runToExit } from "./run-to-exit.ts";
import { startCommand } from "./start-command.ts";

/** How far parsing has come: the deepest command named so far. */
interface Reached {
  command: Command;
  definition: Definition;
}

const fullName = (command: Command): string =>
  command.parent ? `${fullName(command.parent)} ${command.name()}` : command.name();

function define(command: Command, definition: Definition, reach: (reached: Reached) => void): Command {
  const { about, args, flags = {}, commands, examples } = definition;
  command.description(about).action(() => {
    // Commander would call a mistyped subcommand a surplus argument, and suggest nothing.
    if (commands && command.args.length > 0) (command as Command & { unknownCommand(): never }).unknownCommand();
  });
  command.addHelpText("after", () => `\nExamples:\n${examples.map((example) => `  gitguard ${example}`).join("\n")}`);
  if (definition.group) command.helpGroup(definition.group);
  if (args) command.arguments(args);
  for (const [key, flag] of Object.entries(flags)) {
    const option = new Option(flagUsage(key, flag), flag.about);
    command.addOption(
      flag.repeatable ? option.argParser((value: string, earlier: string[] = []) => [...earlier, value]) : option,
    );
  }
  if (!commands) return command;
  const inner = new Map(commands.map((child) => [define(command.command(child.name), child, reach), child]));
  command.hook("preSubcommand", (_, chosen) => reach({ command: chosen, definition: inner.get(chosen) ?? definition }));
  // The "help" command would otherwise get a heading of its own.
  command.commandsGroup(commands.at(-1)?.group ?? "Commands:");
  return command.helpCommand(true).allowExcessArguments();
}

function usageFailure({ command }: Reached, text: string): Failure {
  const [headline = "", ...details] = text
    .replace(/^error: /, "")
    .replace("(outputHelp)", "there is no such command")
    .split("\n");
  return new Failure("usage", headline, {
    details,
    remedies: [remedy("See the usage", `${fullName(command)} --help`)],
  });
}

/** Returns null if the help or the version was asked for, and has been printed. */
function parse(root: Definition, argv: string[], out: Output): Reached | null {
  const program = new Command(root.name)
    .version(version, "-V, --version", "print the version")
    .exitOverride()
    .configureHelp({
      showGlobalOptions: true,
      subcommandTerm: (command) => `${command.name()} ${command.usage().replace(/\[options\] ?/, "")}`.trim(),
    })
    .configureOutput({ writeOut: (text) => out.stdout.write(text), writeErr: () => {} });
  let reached: Reached = { command: program, definition: root };
  try {
    define(program, root, (deeper) => {
      reached = deeper;
    }).parse(argv, { from: "user" });
    return reached;
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    if (error.exitCode === 0) return null;
    throw usageFailure(reached, error.message);
  }
}

async function runCommandLine(argv: string[], out: Output): Promise<ExitCode> {
  // A usage error comes before the options are parsed, and has to be JSON too.
  const endOfFlags = argv.includes("--") ? argv.indexOf("--") : argv.length;
  out.json = argv.slice(0, endOfFlags).includes("--json");
  const name = argv.find((word, i) => !["-C", "--json", "--reveal"].includes(word) && argv[i - 1] !== "-C");
  const reached = parse(await loadCommands(name), argv, out);
  if (!reached) return EXIT.done;
  const { command, definition } = reached;
  if (!definition.run)
    throw usageFailure(reached, `name one of: ${definition.commands?.map(({ name }) => name).join(", ")}`);
  const path = fullName(command).split(" ").slice(1);
  return startCommand(out, definition, { path, args: command.args, options: command.optsWithGlobals() }, loadCommands);
}

export function run(argv: string[]): void {
  void runToExit((out) => runCommandLine(argv, out));
}
