import { type FileInfo, type FileSystem, MISSING } from "./file-system.ts";

/** One read takes all of such a file, whatever its limit. */
const SMALL_FILE_BYTES = 4096;

/**
 * For one short look at files that are not changing: asks about each path once, and not at all below `MISSING`.
 * With thousands of repositories, those calls are most of the time.
 */
export function remembering(fs: FileSystem): FileSystem {
  const entries = new Map<string, FileInfo>();
  const lstat = (path: string): FileInfo => {
    const known = entries.get(path);
    if (known) return known;
    const isInMissingFolder = entries.get(path.slice(0, path.lastIndexOf("/"))) === MISSING;
    const info = isInMissingFolder ? MISSING : fs.lstat(path);
    entries.set(path, info);
    return info;
  };
  const stat = (path: string): FileInfo => {
    const info = lstat(path);
    return info.kind === "link" ? fs.stat(path) : info;
  };
  const realPaths = new Map<string, string | null>();
  const realPath = (path: string): string | null => {
    if (!realPaths.has(path)) realPaths.set(path, fs.realPath(path));
    return realPaths.get(path) ?? null;
  };
  const smallFiles = new Map<string, Buffer>();
  const read: FileSystem["read"] = (path, limit, part) => {
    if (part) return fs.read(path, limit, part);
    const data = smallFiles.get(path) ?? fs.read(path, limit, { size: stat(path).size });
    if (data.length <= SMALL_FILE_BYTES) smallFiles.set(path, data);
    return data;
  };
  const answers = new Map<string, unknown>();
  const derive = <T>(question: string, answer: () => T): T => {
    if (!answers.has(question)) answers.set(question, answer());
    return answers.get(question) as T;
  };
  return { ...fs, stat, lstat, read, realPath, derive };
}
