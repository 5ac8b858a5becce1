import type { Host } from "./host.ts";
import { tilde } from "./paths.ts";
import type { Remedy } from "./remedy.ts";
import { type Command, spellCommands } from "./shell.ts";
import { THIS_SYSTEM } from "./system.ts";

/** What is known about whoever will paste a remedy. */
export interface Reader {
  host: Host;
  /** The repository that messages are about, if the reader's shell stands somewhere else. */
  away?: string;
  /** The gitguard command that they ran with --dry-run. A remedy that repeats it is a dry run too. */
  dryRunOf?: string;
}

export function spellRemedy({ commands, repository }: Remedy, reader: Reader | null): string {
  const isHere = repository === reader?.host.cwd && reader?.away === undefined;
  const folder = isHere ? undefined : (repository ?? reader?.away);
  const placed = commands.flatMap(([program = "", ...words]): Command[] => {
    // npx has no -C, and runs the tools of the folder that it is started in.
    if (program === "npx" && folder)
      return [
        ["cd", { path: folder }],
        [program, ...words],
      ];
    if (program !== "git" && program !== "gitguard") return [[program, ...words]];
    const writesNothing = words.includes("--help") || words.includes("--dry-run");
    const dryRun = program === "gitguard" && words[0] === reader?.dryRunOf && !writesNothing;
    return [[program, ...(folder ? ["-C", { path: folder }] : []), ...words, ...(dryRun ? ["--dry-run"] : [])]];
  });
  if (!reader) return spellCommands(placed, { env: { GITGUARD_SHELL: "sh" }, system: THIS_SYSTEM }, (path) => path);
  return spellCommands(placed, reader.host, (path) => tilde(reader.host, path));
}
