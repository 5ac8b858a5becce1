import type * as NodeFs from "node:fs";
import { decode, encode, hasInvalidUtf8 } from "./bytes.ts";
import { errorCode } from "./system-errors.ts";

export type FileKind = "file" | "directory" | "link" | "other" | "missing" | "unreachable";

export interface FileInfo {
  kind: FileKind;
  size: number;
  mode: number;
  uid: number;
  gid: number;
  dev: number;
  ino: number;
  /** When the file was last changed, in milliseconds since 1970. */
  modifiedAt: number;
}

interface Part {
  /** The offset at which to start reading. */
  from?: number;
  /** The file's size, if that is known. It saves the read that would only find the end. */
  size?: number;
}

/** All that gitguard reads. Only `read`, `readLink` and `list` throw. */
export interface FileSystem {
  stat(path: string): FileInfo;
  lstat(path: string): FileInfo;
  /** Stops a little past `limit` bytes, so that a caller can tell that there was more. */
  read(path: string, limit?: number, part?: Part): Buffer;
  readLink(path: string): string;
  realPath(path: string): string | null;
  list(path: string): { name: string; kind: FileKind }[];
  /** An answer that rests on files alone. It is kept only where they are taken not to change. */
  derive<T>(question: string, answer: () => T): T;
}

export const MISSING: FileInfo = {
  kind: "missing",
  size: 0,
  mode: 0,
  uid: 0,
  gid: 0,
  dev: 0,
  ino: 0,
  modifiedAt: 0,
};

function kindOf(entry: Pick<NodeFs.Stats, "isFile" | "isDirectory" | "isSymbolicLink">): FileKind {
  if (entry.isFile()) return "file";
  if (entry.isDirectory()) return "directory";
  return entry.isSymbolicLink() ? "link" : "other";
}

const native = (path: string): string | Buffer => (hasInvalidUtf8(path) ? encode(path) : path);

const chunk = Buffer.allocUnsafe(64 * 1024);

/** Reads to the end, or to a little past `limit` bytes. */
export function readUpTo(
  fs: Pick<typeof NodeFs, "readSync">,
  fd: number,
  limit: number,
  { from, size }: Part = {},
): Buffer {
  const parts: Buffer[] = [];
  for (let total = 0; total <= limit; ) {
    const count = fs.readSync(fd, chunk, 0, chunk.length, from === undefined ? null : from + total);
    if (count === 0) break;
    parts.push(Buffer.from(chunk.subarray(0, count)));
    total += count;
    if (total === size) break;
  }
  return parts.length === 1 && parts[0] ? parts[0] : Buffer.concat(parts);
}

type Call = "close" | "lstat" | "open" | "readdir" | "readlink" | "read" | "realpath" | "stat";

/** Wraps `node:fs`, or anything shaped like it. */
export function fileSystemOver(fs: Pick<typeof NodeFs, `${Call}Sync` | "constants">): FileSystem {
  const resolveLinks = fs.realpathSync.native ?? fs.realpathSync;

  const inspect = (call: NodeFs.StatSyncFn, path: string): FileInfo => {
    try {
      const stats = call(native(path), { throwIfNoEntry: false });
      if (!stats) return MISSING;
      const { size, mode, uid, gid, dev, ino, mtimeMs: modifiedAt } = stats;
      return { kind: kindOf(stats), size, mode: mode & 0o7777, uid, gid, dev, ino, modifiedAt };
    } catch (error) {
      return errorCode(error) === "ENOTDIR" ? MISSING : { ...MISSING, kind: "unreachable" };
    }
  };
  return {
    stat: (path) => inspect(fs.statSync, path),
    lstat: (path) => inspect(fs.lstatSync, path),
    read(path, limit = Number.POSITIVE_INFINITY, part = {}) {
      // Without O_NONBLOCK, opening a FIFO waits for a writer.
      const fd = fs.openSync(native(path), fs.constants.O_RDONLY | (fs.constants.O_NONBLOCK ?? 0));
      try {
        return readUpTo(fs, fd, limit, part);
      } finally {
        fs.closeSync(fd);
      }
    },
    readLink: (path) => decode(fs.readlinkSync(native(path), "buffer")),
    realPath(path) {
      try {
        const real = decode(resolveLinks(native(path), "buffer"));
        return real.startsWith("/") ? real : real.replaceAll("\\", "/");
      } catch {
        return null;
      }
    },
    list: (path) =>
      fs.readdirSync(native(path), { withFileTypes: true }).map((entry) => ({ name: entry.name, kind: kindOf(entry) })),
    derive: (_question, answer) => answer(),
  };
}

/** The start of a small regular file, or null when there is none to read. */
export function readText(fs: FileSystem, path: string, limit = 1 << 20): string | null {
  try {
    return fs.stat(path).kind === "file" ? decode(fs.read(path, limit).subarray(0, limit + 1)) : null;
  } catch {
    return null;
  }
}

/** A folder's entries, or none when it cannot be read. */
export function listIfPossible(fs: FileSystem, path: string): ReturnType<FileSystem["list"]> {
  try {
    return fs.list(path);
  } catch {
    return [];
  }
}

export function isSameFile(fs: FileSystem, a: string, b: string): boolean {
  const first = fs.stat(a);
  const second = fs.stat(b);
  return first.ino !== 0 && first.ino === second.ino && first.dev === second.dev;
}
