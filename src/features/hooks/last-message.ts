import { readText } from "#core/base/file-system.ts";
import type { Host } from "#core/base/host.ts";
import { child } from "#core/base/paths.ts";
import { writeDisposable } from "#core/changes/disposable.ts";
import { localConfigFile, type Repository } from "#core/git/repository.ts";

export const LAST_MESSAGE_FILE = "gitguard-last-message";

/** What a guard printed last in a worktree. */
export interface LastMessage {
  /** When it was printed, in milliseconds since 1970. */
  time: number;
  /** The process id of the Git command, or null if that is not known. */
  pid: string | null;
  blocked: boolean;
  lines: string[];
}

/**
 * A second hook of the same Git command runs within this time. After it, the process id may belong to another command.
 */
const SAME_COMMAND_MS = 10_000;
const WORTH_SHOWING_MS = 24 * 60 * 60 * 1000;

function readLastMessage(host: Host, { gitDir }: Repository): LastMessage | null {
  try {
    const { time, pid, blocked, lines } = JSON.parse(readText(host.fs, child(gitDir, LAST_MESSAGE_FILE)) ?? "");
    return { time: Number(time), pid, blocked: blocked === true, lines: lines.map(String) };
  } catch {
    return null;
  }
}

/** Records the message, and returns whether this very Git command has printed it already, through another hook. */
export function isRepeat(host: Host, repository: Repository, message: Omit<LastMessage, "time">): boolean {
  const last = readLastMessage(host, repository);
  const time = Date.now();
  writeDisposable(host, child(repository.gitDir, LAST_MESSAGE_FILE), JSON.stringify({ ...message, time }));
  const isSameCommand =
    last !== null && last.pid !== null && last.pid === message.pid && time - last.time < SAME_COMMAND_MS;
  return isSameCommand && last.lines.join("\n") === message.lines.join("\n");
}

/**
 * Returns the last block if it is recent, so that it can be shown again. Editors often hide a hook's output behind
 * words of their own.
 */
export function lastBlock(host: Host, repository: Repository): LastMessage | null {
  const last = readLastMessage(host, repository);
  if (!last?.blocked || Date.now() - last.time > WORTH_SHOWING_MS) return null;
  // After a commit, a checkout or a new setting, its advice may no longer fit.
  const files = [child(repository.gitDir, "logs/HEAD"), localConfigFile(repository)];
  return files.some((file) => Math.floor(host.fs.stat(file).modifiedAt) > last.time) ? null : last;
}
