import { child } from "#core/base/paths.ts";
import { walkFolders } from "./find-repositories.ts";
import type { Machine } from "./installation.ts";

/** The Git folders of a repository's own submodules. One that is not checked out has only that. */
export function submoduleFolders(machine: Machine, gitDir: string): string[] {
  const modules = child(gitDir, "modules");
  if (machine.fs.stat(modules).kind !== "directory") return [];
  return [...walkFolders(machine, modules)].filter(({ kind }) => kind === "repository").map(({ folder }) => folder);
}
