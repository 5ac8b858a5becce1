import { Failure } from "#core/base/failure.ts";
import type { Host } from "#core/base/host.ts";
import { tilde } from "#core/base/paths.ts";
import { errorReason } from "#core/base/system-errors.ts";

export type FileState =
  | { kind: "absent" }
  /** A mode of null leaves it to the umask. */
  | { kind: "file"; data: Buffer; mode: number | null }
  | { kind: "link"; target: string };

const MAX_BYTES = 64 * 1024 * 1024;

export const ABSENT: FileState = { kind: "absent" };

export interface FileChange {
  path: string;
  before: FileState;
  after: FileState;
  /** Git or the user also writes to it: take Git's lock, and let undo work around their later edits. */
  config: boolean;
}

/** What stands at exactly this path: a symlink is not followed. */
export function readState(host: Host, path: string): FileState {
  const { kind, mode, size } = host.fs.lstat(path);
  const refuse = (why: string): Failure =>
    new Failure("refused", `cannot change ${tilde(host, path)}: ${why}`, { file: path });
  if (kind === "missing") return ABSENT;
  if (kind === "link") return { kind, target: host.fs.readLink(path) };
  if (kind === "directory" || kind === "other") throw refuse("it is not a regular file");
  if (size > MAX_BYTES) throw refuse("it is larger than 64 MiB, too large to keep for undo");
  try {
    return { kind: "file", data: host.fs.read(path), mode };
  } catch (error) {
    throw refuse(errorReason(error));
  }
}

export function sameContent(a: FileState, b: FileState): boolean {
  if (a.kind === "file") return b.kind === "file" && a.data.equals(b.data);
  return a.kind === "link" ? b.kind === "link" && a.target === b.target : b.kind === "absent";
}

export function modeOf(state: FileState): number | null {
  return state.kind === "file" ? state.mode : null;
}

/** Whether the two would look alike once written. */
export function sameMode({ system }: Host, a: FileState, b: FileState): boolean {
  const [first, second] = [modeOf(a), modeOf(b)].map((mode) => (mode === null ? null : system.storedMode(mode)));
  return first === second;
}

export function bytesOf(state: FileState): string {
  return state.kind === "file" ? state.data.toString("latin1") : "";
}
