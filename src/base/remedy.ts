import type { Host } from "./host.ts";
import { tilde } from "./paths.ts";
import { type Command, spellCommands } from "./shell.ts";

/** A way forward, as data. It is spelt for the user's shell only when it is printed. */
export interface Remedy {
  label: string;
  /** Each runs only if the one before it succeeded. */
  commands: Command[];
  /** Where it has to run, if not in the repository that the message is about. */
  repository?: string;
  /** What running it throws away. Such a remedy is never listed first. */
  discards?: string;
}

/** A command given as a string is split at spaces, so it must hold none of the user's text. */
export function remedy(label: string, ...commands: (string | Command)[]): Remedy {
  return { label, commands: commands.map((command) => (typeof command === "string" ? command.split(" ") : command)) };
}

/** What is known about whoever will paste a remedy. */
export interface Reader {
  host: Host;
  /** The repository that messages are about, if the reader's shell stands somewhere else. */
  away?: string;
  /** The subcommand that they ran with --dry-run. A remedy that repeats it is a dry run too. */
  dryRunOf?: string;
}

export function spellRemedy({ commands, repository }: Remedy, reader: Reader | null): string {
  const isHere = repository === reader?.host.cwd && reader?.away === undefined;
  const folder = isHere ? undefined : (repository ?? reader?.away);
  const placed = commands.map(([program = "", ...words]): Command => {
    if (program !== "git" && program !== "gitguard") return [program, ...words];
    const dryRun = reader?.dryRunOf && words.includes(reader.dryRunOf) && !words.includes("--help");
    return [program, ...(folder ? ["-C", { path: folder }] : []), ...words, ...(dryRun ? ["--dry-run"] : [])];
  });
  return spellCommands(placed, reader?.host.env ?? {}, reader?.host.platform, (path) =>
    reader ? tilde(reader.host, path) : path,
  );
}

export function safestFirst(remedies: Remedy[]): Remedy[] {
  return remedies.toSorted((a, b) => Number(a.discards !== undefined) - Number(b.discards !== undefined));
}
