import { Command, CommanderError, Option } from "commander";
import { version } from "../../package.json";
import { errorReason, Failure } from "../base/failure.ts";
import { withoutCredentials } from "../base/secrets.ts";
import { EXIT, type ExitCode, type Options, openMachine } from "./context.ts";
import { type Definition, ROOT } from "./definitions.ts";
import { Output } from "./output.ts";
import { reportFailure } from "./report.ts";

const out = new Output();
let exitCode: ExitCode = EXIT.done;
/** The deepest command named so far, whose help a usage error points to. */
let reached = ROOT.name;

const fullName = (command: Command): string =>
  command.parent ? `${fullName(command.parent)} ${command.name()}` : command.name();

async function run(command: Command, { load, commands }: Definition): Promise<void> {
  // Commander would call a mistyped subcommand a surplus argument, and suggest nothing.
  if (commands && command.args.length > 0) (command as Command & { unknownCommand(): never }).unknownCommand();
  if (!load) return command.error(`name one of: ${commands?.map(({ name }) => name).join(", ")}`);
  const options = command.optsWithGlobals<Options & { json?: boolean; reveal?: boolean }>();
  out.json = options.json === true;
  out.reveal = options.reveal === true;
  const args = command.args;
  const title = [
    fullName(command),
    ...args.map(withoutCredentials),
    ...(options.fix ? ["--fix"] : []),
    ...(options.global ? ["--global"] : []),
  ].join(" ");
  exitCode = await (await load())({ machine: openMachine(options.C ?? []), out, args, options, title });
}

function define(command: Command, definition: Definition): Command {
  const { about, args, flags = [], commands, examples } = definition;
  command.description(about).action(() => run(command, definition));
  command.addHelpText("after", () => `\nExamples:\n${examples.map((example) => `  gitguard ${example}`).join("\n")}`);
  if (args) command.arguments(args);
  for (const { spec, about: description, repeatable } of flags) {
    const option = new Option(spec, description);
    command.addOption(
      repeatable ? option.argParser((value: string, earlier: string[] = []) => [...earlier, value]) : option,
    );
  }
  if (!commands) return command;
  for (const inner of commands) define(command.command(inner.name), inner);
  command.hook("preSubcommand", (_, inner) => {
    reached = fullName(inner);
  });
  return command.helpCommand(true).allowExcessArguments();
}

function describe(error: unknown): Parameters<typeof reportFailure>[1] {
  if (error instanceof Failure) return error;
  if (!(error instanceof CommanderError)) {
    return {
      id: "internal",
      message: `unexpected error: ${errorReason(error)}`,
      more: { details: ["This is a bug in gitguard. Please report it, with the command that you ran."] },
    };
  }
  const [message = "", ...details] = error.message
    .replace(/^error: /, "")
    .replace("(outputHelp)", "there is no such command")
    .split("\n");
  return {
    id: "usage",
    message,
    more: { details, remedies: [{ label: "See the usage", command: `${reached} --help` }] },
  };
}

async function main(argv: string[]): Promise<ExitCode> {
  // A usage error comes before the options are parsed, and has to be JSON too.
  out.json = argv.slice(0, argv.includes("--") ? argv.indexOf("--") : undefined).includes("--json");
  const program = new Command(ROOT.name)
    .version(version, "-V, --version", "print the version")
    .exitOverride()
    .configureHelp({
      showGlobalOptions: true,
      subcommandTerm: (command) => `${command.name()} ${command.usage().replace(/\[options\] ?/, "")}`.trim(),
    })
    .configureOutput({ writeOut: (text) => out.stdout.write(text), writeErr: () => {} });
  try {
    await define(program, ROOT)
      .parseAsync(argv, { from: "user" })
      .catch((error: unknown) => {
        if (!(error instanceof CommanderError && error.exitCode === 0)) throw error;
      });
    out.flush();
    return exitCode;
  } catch (error) {
    const code = reportFailure(out, describe(error));
    out.flush();
    return code;
  }
}

main(process.argv.slice(2)).then(
  (code) => {
    process.exitCode = code;
  },
  () => {
    process.exitCode = EXIT.failed;
  },
);
