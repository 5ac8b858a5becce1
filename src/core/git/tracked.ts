import type { Host } from "#core/base/host.ts";
import { basename, dirname } from "#core/base/paths.ts";
import { askGit } from "./run.ts";

function askBeside(host: Host, path: string, args: string[]): string | null {
  if (host.fs.stat(dirname(path)).kind !== "directory") return null;
  return askGit(host, ["-C", dirname(path), "--literal-pathspecs", ...args, "--", basename(path)], {
    env: { GIT_DIR: undefined, GIT_WORK_TREE: undefined },
  });
}

/** Whether the repository around it tracks this file, or any file in this folder. */
export function isTracked(host: Host, path: string): boolean {
  return Boolean(askBeside(host, path, ["ls-files"]));
}

export function isCommittedWith(host: Host, path: string, text: string): boolean {
  return askBeside(host, path, ["grep", "-q", "-F", text, "HEAD"]) !== null;
}
