import { readText } from "#core/base/file-system.ts";
import type { Host } from "#core/base/host.ts";
import { child } from "#core/base/paths.ts";
import { lines } from "#core/base/text.ts";
import type { Repository } from "#core/git/repository.ts";

export interface Fetched {
  hash: string;
  branch: string | null;
  /** The fetch was not asked for this ref by name, so it took all that the refspecs cover. */
  incidental: boolean;
  source: string;
}

/** What the last fetch in this worktree brought from another repository. */
export function lastFetch(host: Host, gitDir: string): Fetched[] {
  return lines(readText(host.fs, child(gitDir, "FETCH_HEAD"), 1 << 26) ?? "").flatMap((line) => {
    const fetchHeadLine = /^(\w+)\t(.*?)\t(?:branch '(.*)' of |.*' of )?(.*)$/;
    const [, hash, mark, branch = null, source = ""] = fetchHeadLine.exec(line) ?? [];
    return hash && source !== "." ? [{ hash, branch, incidental: mark === "not-for-merge", source }] : [];
  });
}

/** Returns when any worktree last fetched, in milliseconds, or null if none has since the clone was made. */
export function lastFetchTime(host: Host, worktrees: Repository[]): number | null {
  const files = worktrees.map(({ gitDir }) => host.fs.stat(child(gitDir, "FETCH_HEAD")));
  // A fetch that fails leaves the file empty.
  const times = files.filter(({ size }) => size > 0).map(({ modifiedAt }) => modifiedAt);
  return times.length > 0 ? Math.max(...times) : null;
}
