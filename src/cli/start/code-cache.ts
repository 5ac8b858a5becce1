import { mkdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { Script } from "node:vm";

/**
 * V8 checks only the source's length, and crashes on damaged code. So a cache file holds a stamp of the bundle, and then the code
 * twice: comparing bytes is quicker than loading any module that can compute a checksum.
 */
function readCache(file: string, stamp: Buffer): Buffer | undefined {
  try {
    const stored = readFileSync(file);
    const middle = (stored.length + stamp.length) >> 1;
    const code = stored.subarray(stamp.length, middle);
    return stored.subarray(0, stamp.length).equals(stamp) && stored.subarray(middle).equals(code) ? code : undefined;
  } catch {
    return undefined;
  }
}

function writeCache(file: string, stamp: Buffer, script: Script): void {
  const draft = `${file}.${process.pid}`;
  try {
    mkdirSync(file.replace(/\/[^/]*$/, ""), { recursive: true, mode: 0o755 });
    // Made first, so that an unwritable folder costs nothing more. The mode holds under any umask: this is code.
    writeFileSync(draft, stamp, { mode: 0o644 });
    try {
      const code = script.createCachedData();
      writeFileSync(draft, Buffer.concat([code, code]), { flag: "a" });
      renameSync(draft, file);
    } finally {
      rmSync(draft, { force: true });
    }
  } catch {
    // The next start is only a little slower.
  }
}

/** Like `require`, with V8's compiled code kept between runs. It lies beside the bundle, and so is as trusted as that. */
export function loadBundle<Exports>(file: string, cacheName: string): Exports {
  // npm gives every file the same time of modification, but cannot choose the time of change.
  const { size, ino, ctimeMs, uid } = statSync(file);
  const stamp = Buffer.from(`${size} ${ino} ${ctimeMs}`.padEnd(64));
  // The build leaves only ASCII in it. Node reads UTF-8 in small pieces, which takes several times as long.
  const source = readFileSync(file, "latin1");
  const cacheFile = `${cacheName}-${process.versions.v8}-${process.arch}`;
  const cachedData = readCache(cacheFile, stamp);
  const script = new Script(`(function(module,require,importPackage){${source}\n})`, {
    filename: file,
    cachedData,
  });
  // What root leaves in a user's package, that user's next upgrade cannot remove.
  const ownsPackage = (process.geteuid?.() ?? uid) === uid;
  // At exit, the code also holds every function that this command turned out to need.
  if (ownsPackage && (!cachedData || script.cachedDataRejected))
    process.once("exit", () => writeCache(cacheFile, stamp, script));
  const bundle = { exports: {} };
  script.runInThisContext()(bundle, require, (name: string) => import(name));
  return bundle.exports as Exports;
}
