import { readText } from "../base/file-system.ts";
import type { Host } from "../base/host.ts";
import { child } from "../base/paths.ts";
import type { Signature } from "./log.ts";
import type { Repository } from "./repository.ts";

const MOST_ENTRIES = 20;

/** Who made the last few commits in this worktree, newest first. It reads HEAD's reflog, and so starts no process. */
export function lastLocalCommitters(host: Host, { gitDir }: Repository): Signature[] {
  const log = readText(host.fs, child(gitDir, "logs/HEAD"), 1 << 24) ?? "";
  const entries = [...log.slice(-64 * 1024).matchAll(/^\w+ \w+ (.*) <(.*)> \d+ \S+\tcommit/gm)];
  return entries
    .slice(-MOST_ENTRIES)
    .reverse()
    .map(([, name = "", email = ""]) => ({ name, email }));
}
