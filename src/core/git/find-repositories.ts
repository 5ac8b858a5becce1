import type { Host } from "#core/base/host.ts";
import { child } from "#core/base/paths.ts";

export interface Visit {
  folder: string;
  kind: "repository" | "folder" | "unreadable";
}

export const isPackageFolder = (folder: string): boolean => folder.endsWith("/node_modules");

/**
 * Every folder at or below `root`, in name order. Symlinks are not followed, so there are no loops, and nothing
 * outside `root` is reached. A damaged repository still counts as one.
 */
export function* walkFolders(
  host: Host,
  root: string,
  skip: (folder: string) => boolean = isPackageFolder,
): Iterable<Visit> {
  for (const pending = [root]; ; ) {
    const folder = pending.pop();
    if (folder === undefined) return;
    let entries: ReturnType<Host["fs"]["list"]>;
    try {
      entries = host.fs.list(folder);
    } catch {
      yield { folder, kind: "unreadable" };
      continue;
    }
    const has = (wanted: string): boolean => entries.some(({ name }) => name === wanted);
    const bare = has("HEAD") && has("objects") && has("refs");
    yield { folder, kind: bare || has(".git") ? "repository" : "folder" };
    const below = entries.filter(({ name, kind }) => kind === "directory" && name !== ".git");
    // A bare repository's own folders hold no others, but its worktrees are often kept inside it.
    const inner = bare
      ? below.filter(({ name }) => !/^(objects|refs|logs|hooks|info|worktrees|modules|lfs)$/.test(name))
      : below;
    const paths = inner.map(({ name }) => child(folder, name)).sort();
    // The last path to be pushed is the next to be visited.
    for (const path of paths.reverse()) if (!skip(path)) pending.push(path);
  }
}

/** The host as seen from inside a repository, whatever repository the environment names. */
export function standingIn<T extends Host>(host: T, folder: string): T {
  const env = { ...host.env, GIT_DIR: undefined, GIT_WORK_TREE: undefined, GIT_COMMON_DIR: undefined, PWD: undefined };
  return { ...host, env, cwd: folder, away: () => (folder === host.cwd && !host.away?.() ? null : { folder }) };
}
