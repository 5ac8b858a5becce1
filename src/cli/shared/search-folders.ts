import { Failure } from "#core/base/failure.ts";
import { tilde, typedPath } from "#core/base/paths.ts";
import { isPackageFolder } from "#core/git/find-repositories.ts";
import type { Machine } from "#core/git/installation.ts";
import type { Finding } from "#features/checks/finding.ts";
import { findRepositories } from "#features/scan/scan.ts";
import { ToolFolders } from "#features/scan/tool-folders.ts";
import type { ContextOf, Flags } from "../command.ts";

export const EXCLUDE_FLAG = {
  exclude: { value: "pattern", about: "skip folders whose name or path matches (repeatable)", repeatable: true },
} satisfies Flags;

export interface FolderSearch {
  roots: string[];
  paths: string[];
  findings: Finding[];
  tools: ToolFolders;
}

/** Finds the repositories below the folders that the user named, or else below `fallback`. */
export function searchFolders(
  { machine, out, args, options }: ContextOf<typeof EXCLUDE_FLAG>,
  fallback: string,
  skipping: (tools: ToolFolders) => (folder: string) => boolean = () => isPackageFolder,
): FolderSearch {
  const roots = (args.length > 0 ? args : [fallback]).map((typed) => {
    const path = typedPath(machine, typed);
    if (machine.fs.stat(path).kind !== "directory")
      throw new Failure("usage", `${tilde(machine, path)} is not a folder.`);
    return machine.fs.realPath(path) ?? path;
  });
  const paths: string[] = [];
  const findings: Finding[] = [];
  const tools = new ToolFolders(machine, roots);
  for (const item of findRepositories(machine, roots, options.exclude ?? [], skipping(tools))) {
    if (item.kind === "repository") paths.push(item.path);
    else if (item.kind === "unreadable") findings.push(item.finding);
    out.progress(() => `FolderSearch ${paths.length} repositories`);
  }
  return { roots, paths, findings, tools };
}

/** Returns a text such as "3 clones that tools manage, such as ~/.nvm. To include one, name its folder" */
export function describeToolClones(machine: Machine, clones: string[]): string {
  const first = tilde(machine, clones[0] ?? "");
  const which =
    clones.length > 1
      ? `${clones.length} clones that tools manage, such as ${first}`
      : `1 clone that a tool manages, ${first}`;
  return `${which}. To include one, name its folder`;
}
