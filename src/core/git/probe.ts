import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import type { Host } from "#core/base/host.ts";
import { child, physical } from "#core/base/paths.ts";
import { errorCode } from "#core/base/system-errors.ts";
import { askGit } from "./run.ts";

type Clone = { folder: string } | { url: string };

type Answer = { kind: "asked"; value: string | null } | { kind: "not-asked" };

const NOT_ASKED: Answer = { kind: "not-asked" };

function ask(host: Host, scratch: string, clone: Clone, key: string): string | null {
  for (const name of ["objects", "refs"]) mkdirSync(child(scratch, name));
  writeFileSync(child(scratch, "HEAD"), "ref: refs/heads/probe\n");
  // Git also tries gitdir patterns on the path as it was given, so one that climbs out of the folder counts as inside it.
  const gitDir = "folder" in clone ? clone.folder + "/..".repeat(clone.folder.split("/").length) + scratch : scratch;
  const remote = "url" in clone ? ["-c", `remote.origin.url=${clone.url}`] : [];
  const env = { GIT_DIR: gitDir, GIT_COMMON_DIR: undefined, GIT_WORK_TREE: undefined, GIT_CONFIG: undefined };
  return askGit({ ...host, cwd: scratch }, [...remote, "config", "--get", key], { env });
}

/**
 * Asks Git what value a new clone would get, without writing in the user's folder. It cannot ask if
 * the folder does not exist, there is no room for a scratch repository, or Windows would tidy away the path it needs.
 */
export function valueInNewClone(host: Host, clone: Clone, key: string): Answer {
  if ("folder" in clone && (host.system.hasDrives || host.fs.stat(clone.folder).kind !== "directory")) return NOT_ASKED;
  try {
    const scratch = physical(host, mkdtempSync(child(tmpdir(), "gitguard-")));
    try {
      return { kind: "asked", value: ask(host, scratch, clone, key) };
    } finally {
      rmSync(scratch, { recursive: true, force: true });
    }
  } catch (error) {
    if (errorCode(error) === undefined) throw error;
    return NOT_ASKED;
  }
}
