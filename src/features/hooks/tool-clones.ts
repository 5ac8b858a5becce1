import { basename, child, dirname, isInside } from "#core/base/paths.ts";
import type { Machine } from "#core/git/installation.ts";
import { homeOf, type Repository } from "#core/git/repository.ts";
import { repositoryScripts, TEMPLATE_MARK } from "./guard-scripts.ts";

export const HOLDS_CACHES = /^(node_modules|\.cache|Caches)$/;

function foldersAround(path: string): string[] {
  return dirname(path) === path ? [] : [path, ...foldersAround(dirname(path))];
}

/**
 * Whether a tool made this clone: it lies in a cache, or in a hidden folder of another project, as a deploy tool's
 * does.
 */
export function isToolsClone(machine: Machine, repository: Repository): boolean {
  const { fs, env, realHome } = machine;
  const place = homeOf(repository);
  // A submodule is the user's wherever it is, and the home folder may be a repository of dotfiles.
  if (repository.gitDir !== child(place, ".git")) return false;
  const folders = foldersAround(place).filter((folder) => !isInside(realHome ?? "/", folder));
  const has = (folder: string, name: string): boolean => fs.stat(child(folder, name)).kind !== "missing";
  const isCache = (folder: string): boolean =>
    HOLDS_CACHES.test(basename(folder)) ||
    folder === env.XDG_CACHE_HOME ||
    (folder !== place && has(folder, "CACHEDIR.TAG"));
  const isHiddenInProject = (folder: string): boolean =>
    basename(folder).startsWith(".") && folders.includes(dirname(folder)) && has(dirname(folder), ".git");
  return folders.some((folder) => isCache(folder) || isHiddenInProject(folder));
}

/**
 * Whether the guards came without being asked for in this very repository: it has no scripts of its own, or has them
 * from the template.
 */
export function cameUnasked({ fs }: Machine, repository: Repository): boolean {
  const own = repositoryScripts(repository);
  return fs.stat(own).kind === "missing" || fs.stat(child(own, TEMPLATE_MARK)).kind === "file";
}
