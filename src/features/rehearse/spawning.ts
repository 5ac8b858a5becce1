import type { SimpleGit } from "simple-git";
import { hidesChildConsole } from "#core/base/system.ts";

/** simple-git has no option for either need below, so this uses its own list of plugins, as long as it has one. */
interface Plugins {
  append?(type: "spawn.options", action: (options: object) => object): void;
  append?(type: "spawn.after", action: (nothing: undefined, context: { spawned: { pid?: number } }) => void): void;
}

/** simple-git always hides Git's console on Windows, and never tells the process id that stopping its children takes. */
export function adjustSpawning(git: SimpleGit, onStart: (pid: number | undefined) => void): void {
  const plugins = (git as SimpleGit & { _plugins?: Plugins })._plugins;
  plugins?.append?.("spawn.options", (options) => ({ ...options, windowsHide: hidesChildConsole() }));
  plugins?.append?.("spawn.after", (_, { spawned }) => onStart(spawned.pid));
}
