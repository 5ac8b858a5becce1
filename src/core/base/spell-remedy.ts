import type { Host, Whereabouts } from "./host.ts";
import { tilde } from "./paths.ts";
import { type Remedy, remedy } from "./remedy.ts";
import { type Command, spellCommands } from "./shell.ts";
import { THIS_SYSTEM } from "./system.ts";

/** What is known about whoever will paste a remedy. */
export interface Reader {
  host: Host;
  /** The gitguard command that they ran with --dry-run. A remedy that repeats it is a dry run too. */
  dryRunOf?: string;
}

/** Returns the words that start the program in that place. */
function startIn(place: Whereabouts | null, program: "git" | "gitguard"): Command {
  if (!place) return [program];
  const { folder, gitDir } = place;
  if (gitDir === undefined) return [program, "-C", { path: folder }];
  const workTree = folder === gitDir ? [] : ["--work-tree", "."];
  const git = ["git", "-C", { path: folder }, "--git-dir", { path: gitDir }, ...workTree];
  // Only Git has these flags. It hands them on to "git guard".
  return program === "git" ? git : [...git, "guard"];
}

function placeOf({ repository }: Remedy, host: Host | undefined): Whereabouts | null {
  const away = host?.away?.() ?? null;
  const isOwnRepository = repository === undefined || repository === (away?.folder ?? host?.cwd);
  return isOwnRepository ? away : { folder: repository };
}

export function spellRemedy(item: Remedy, reader: Reader | null): string {
  const place = placeOf(item, reader?.host);
  const placed = item.commands.flatMap(([program = "", ...words]): Command[] => {
    // npx has no -C, and runs the tools of the folder that it is started in.
    if (program === "npx" && place)
      return [
        ["cd", { path: place.folder }],
        [program, ...words],
      ];
    if (program !== "git" && program !== "gitguard") return [[program, ...words]];
    const writesNothing = words.includes("--help") || words.includes("--dry-run");
    const dryRun = program === "gitguard" && words[0] === reader?.dryRunOf && !writesNothing;
    return [[...startIn(place, program), ...words, ...(dryRun ? ["--dry-run"] : [])]];
  });
  if (!reader) return spellCommands(placed, { env: { GITGUARD_SHELL: "sh" }, system: THIS_SYSTEM }, (path) => path);
  return spellCommands(placed, reader.host, (path) => tilde(reader.host, path));
}

/** Spells a command that stands in a sentence, just as a remedy's. Put a blank such as `<branch>` after the result. */
export function commandInProse(host: Host, command: string | Command): string {
  return spellRemedy(remedy("", command), { host });
}
