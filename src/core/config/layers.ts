import { absolute, child, requireHome } from "#core/base/paths.ts";
import type { Machine } from "#core/git/installation.ts";
import { localConfigFile, type Repository } from "#core/git/repository.ts";
import { parseBoolean } from "./keys.ts";
import type { Scope } from "./model.ts";

export interface Layer {
  scope: Scope;
  file: string;
}

export function envFlag(machine: Machine, name: string): boolean {
  return parseBoolean(machine.env[name] ?? "") ?? false;
}

function overriddenPath(machine: Machine, variable: string): string[] | null {
  const path = machine.env[variable];
  if (path === undefined || !machine.git.has("configPathVariables")) return null;
  return path === "" ? [] : [absolute(machine, path)];
}

function systemLayers(machine: Machine): Layer[] {
  if (envFlag(machine, "GIT_CONFIG_NOSYSTEM")) return [];
  const files = overriddenPath(machine, "GIT_CONFIG_SYSTEM") ?? [machine.git.systemFile()];
  const layers = files.flatMap((file): Layer[] => (file ? [{ scope: "system", file }] : []));
  if (!machine.system.mayHaveAppleGit || !machine.git.version().includes("Apple")) return layers;
  // Apple's Git reads one more file first, and gives it no scope.
  return [{ scope: "unknown", file: child(machine.git.prefix(), "share/git-core/gitconfig") }, ...layers];
}

function xdgFile(machine: Machine): string | null {
  const { home, env, system, fs } = machine;
  if (env.XDG_CONFIG_HOME) return `${env.XDG_CONFIG_HOME}/git/config`;
  const inAppData = system.readsAppData && env.APPDATA ? absolute(machine, `${env.APPDATA}/Git/config`) : null;
  if (inAppData && fs.stat(inAppData).kind !== "missing") return inAppData;
  return home === null ? null : `${home}/.config/git/config`;
}

/** Lists the global config files in the order that Git reads them: the XDG file, then ~/.gitconfig. */
export function globalFiles(machine: Machine): string[] {
  const overridden = overriddenPath(machine, "GIT_CONFIG_GLOBAL");
  if (overridden) return overridden;
  const files: string[] = [];
  const xdg = xdgFile(machine);
  if (xdg) files.push(xdg);
  if (machine.home !== null) files.push(`${machine.home}/.gitconfig`);
  return files.map((file) => absolute(machine, file));
}

/** Where `git config --global` writes. Creating ~/.gitconfig beside an XDG file would hide that file from it. */
export function globalFileToWrite(machine: Machine): string {
  const files = globalFiles(machine);
  const chosen = files.findLast((file) => machine.fs.stat(file).kind !== "missing") ?? files.at(-1);
  return chosen ?? child(requireHome(machine), ".gitconfig");
}

export function fileLayers(machine: Machine, repository: Repository | null): Layer[] {
  const layers = [...systemLayers(machine), ...globalFiles(machine).map((file): Layer => ({ scope: "global", file }))];
  if (repository) layers.push({ scope: "local", file: localConfigFile(repository) });
  if (repository?.worktreeConfig) layers.push({ scope: "worktree", file: child(repository.gitDir, "config.worktree") });
  return layers;
}
