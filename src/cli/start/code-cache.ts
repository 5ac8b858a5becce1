import {
  closeSync,
  fsyncSync,
  futimesSync,
  mkdirSync,
  openSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { Script } from "node:vm";

/** Only bin/gitguard.js can call `import()`, and hands this on. */
declare const importPackage: unknown;

/**
 * V8 checks only the source's length, and crashes on damaged code. So a cache file starts with a stamp of its bundle, and is
 * sealed with this time of modification, which any later write replaces. A checksum would cost more than the cache saves.
 */
const SEALED_AT_SECONDS = 1_000_000_000;

/**
 * A cache holds only the functions that have run, and the first run is seldom a typical one: it comes before any profile.
 * V8 does not tell whether a later run needed more, and finding out costs a few milliseconds. So only some runs do.
 */
const SHARE_OF_RUNS_THAT_ADD = 1 / 16;
/** The same code does not always come out at the same size. */
const LEAST_GROWTH_BYTES = 1024;

function readCache(file: string, stamp: Buffer): Buffer | undefined {
  try {
    if (statSync(file).mtimeMs !== SEALED_AT_SECONDS * 1000) return undefined;
    const stored = readFileSync(file);
    return stored.subarray(0, stamp.length).equals(stamp) ? stored.subarray(stamp.length) : undefined;
  } catch {
    return undefined;
  }
}

function writeCache(file: string, stamp: Buffer, code: () => Buffer): void {
  const draft = `${file}.${process.pid}`;
  try {
    mkdirSync(file.replace(/\/[^/]*$/, ""), { recursive: true, mode: 0o755 });
    // The file is opened first, so that an unwritable folder costs nothing more. The mode holds under any umask: this
    // is code.
    const fd = openSync(draft, "w", 0o644);
    try {
      writeFileSync(fd, Buffer.concat([stamp, code()]));
      // After a power cut, the seal must not be on the disk without the code.
      fsyncSync(fd);
      futimesSync(fd, SEALED_AT_SECONDS, SEALED_AT_SECONDS);
      closeSync(fd);
      renameSync(draft, file);
    } finally {
      rmSync(draft, { force: true });
    }
  } catch {
    // The next start is only a little slower.
  }
}

function extendCache(file: string, stamp: Buffer, script: Script, stored: Buffer): void {
  const code = script.createCachedData();
  if (code.length > stored.length + LEAST_GROWTH_BYTES) writeCache(file, stamp, () => code);
}

/**
 * Works like `require`, but keeps V8's compiled code between runs. The cache lies beside the bundle, and so is as
 * trusted as that.
 */
export function loadBundle<Exports>(file: string, cacheName: string): Exports {
  // npm gives every file the same time of modification, but cannot choose the time of change.
  const { size, ino, ctimeMs, uid } = statSync(file);
  const stamp = Buffer.from(`${size} ${ino} ${ctimeMs}`.padEnd(64));
  // The build leaves one function in the bundle, and only ASCII. Node reads UTF-8 in small pieces, which takes several
  // times as long.
  const source = readFileSync(file, "latin1");
  const cacheFile = `${cacheName}-${process.versions.v8}-${process.arch}`;
  const cachedData = readCache(cacheFile, stamp);
  const script = new Script(source, { filename: file, cachedData });
  // What root leaves in a user's package, that user's next upgrade cannot remove.
  const ownsPackage = (process.geteuid?.() ?? uid) === uid;
  // At exit, the code also holds every function that this command turned out to need.
  const atExit = (save: () => void): void => {
    if (ownsPackage) process.once("exit", save);
  };
  if (!cachedData || script.cachedDataRejected) {
    atExit(() => writeCache(cacheFile, stamp, () => script.createCachedData()));
  } else if (Math.random() < SHARE_OF_RUNS_THAT_ADD) {
    atExit(() => extendCache(cacheFile, stamp, script, cachedData));
  }
  const bundle = { exports: {} };
  script.runInThisContext()(bundle, require, importPackage);
  return bundle.exports as Exports;
}
