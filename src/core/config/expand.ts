import { readText } from "#core/base/file-system.ts";
import { absolute, child, dirname } from "#core/base/paths.ts";
import type { Machine } from "#core/git/installation.ts";

/** Deviation: Git asks the system for `~user`; we read /etc/passwd, so directory-service accounts are unknown. */
function homeOf(machine: Machine, user: string): string | null {
  const accounts = (readText(machine.fs, "/etc/passwd") ?? "").split("\n").map((line) => line.split(":"));
  const listed = accounts.find(([name]) => name === user)?.[5];
  return listed ?? (user === machine.env.USER ? machine.home : null);
}

/**
 * Expands `~`, `~user` and `%(prefix)`, and nothing else: `$HOME` stays as it is. Returns null if Git could not expand
 * the path.
 */
export function expandPath(machine: Machine, path: string, home = machine.home): string | null {
  if (path.startsWith("%(prefix)/") && machine.git.has("prefixPaths")) {
    const rest = path.slice("%(prefix)/".length);
    return rest.startsWith("/") ? rest : child(machine.git.prefix(), rest);
  }
  const [start, user] = /^~([^/]*)/.exec(path) ?? [];
  if (start === undefined) return path;
  const folder = user ? homeOf(machine, user) : home;
  return folder === null ? null : folder + path.slice(start.length);
}

/** The file that `path = <value>` names. A relative one starts beside the including file, not beside its symlink's target. */
export function includedPath(machine: Machine, value: string, includingFile: string | null): string | null {
  const expanded = expandPath(machine, value);
  return expanded === null ? null : absolute(machine, expanded, includingFile ? dirname(includingFile) : machine.cwd);
}
