import { readLastLines } from "../base/file-system.ts";
import type { Host } from "../base/host.ts";
import { child } from "../base/paths.ts";
import type { DatedSignature } from "./log.ts";
import { madeCommit } from "./refs.ts";
import type { Repository } from "./repository.ts";

const MOST_COMMITTERS = 20;
const MOST_BYTES = 64 * 1024;
const REFLOG_LINE = /^\w+ (\w+) ([^<]*) <([^>]*)> (\d+) \S+\t(.*)/;

export interface LocalCommit extends DatedSignature {
  hash: string;
  /** It has no parent. */
  isRoot: boolean;
}

/** The last commits made in this worktree, newest first. It reads HEAD's reflog, and so starts no process. */
export function localCommits(host: Host, { gitDir }: Repository): LocalCommit[] {
  const rows = readLastLines(host.fs, child(gitDir, "logs/HEAD"), MOST_BYTES).reverse();
  return rows.flatMap((row) => {
    const [, hash = "", name = "", email = "", seconds, subject = ""] = REFLOG_LINE.exec(row) ?? [];
    const time = Number(seconds) * 1000;
    return madeCommit({ subject }) ? [{ hash, name, email, time, isRoot: subject.startsWith("commit (initial)") }] : [];
  });
}

/** Who made the last few of them. */
export function lastLocalCommitters(host: Host, repository: Repository): DatedSignature[] {
  return localCommits(host, repository)
    .slice(0, MOST_COMMITTERS)
    .map(({ name, email, time }) => ({ name, email, time }));
}
