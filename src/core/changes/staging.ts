import fs from "node:fs";
import { Failure } from "#core/base/failure.ts";
import type { Host } from "#core/base/host.ts";
import { child, dirname, tilde } from "#core/base/paths.ts";
import { remedy } from "#core/base/remedy.ts";
import { sleep } from "#core/base/sleep.ts";
import { errorCode } from "#core/base/system-errors.ts";
import type { FileState } from "./state.ts";

const LOCK_PATIENCE_MS = 2000;
const stagedPath = (path: string): string => `${path}.gitguard-new`;
const lockPath = (path: string): string => `${path}.lock`;

export function removeIfPresent(path: string): void {
  if (fs.lstatSync(path, { throwIfNoEntry: false })) fs.unlinkSync(path);
}

/** The folders that do not exist yet on the way to `path`, outermost first. */
export function missingFolders(host: Host, path: string): string[] {
  const folder = dirname(path);
  return folder !== path && host.fs.stat(folder).kind === "missing" ? [...missingFolders(host, folder), folder] : [];
}

/** Under `sudo -E`, what root creates in the user's folders would be closed to the user. */
export function giveToFolderOwner(host: Host, path: string): void {
  const parent = host.uid === 0 ? host.fs.stat(dirname(path)) : null;
  if (parent?.uid) fs.lchownSync(path, parent.uid, parent.gid);
}

/** With a mode of null, the umask decides. */
export function makeFolder(host: Host, folder: string, mode: number | null): void {
  fs.mkdirSync(folder, { recursive: true });
  giveToFolderOwner(host, folder);
  if (mode !== null) fs.chmodSync(folder, mode);
}

export function makePrivateFolder(host: Host, folder: string): void {
  for (const missing of missingFolders(host, child(folder, "file"))) makeFolder(host, missing, 0o700);
}

export function removeEmptyFolders(folders: string[]): void {
  // A folder that has gained other files by now stays.
  for (const folder of folders.toSorted((a, b) => b.length - a.length))
    if (fs.existsSync(folder)) quietly(() => fs.rmdirSync(folder));
}

/** Clears away a staged file, and Git's lock if it is ours: ours is a hard link to the staged file. */
export function unstage(host: Host, path: string): void {
  const staged = host.fs.lstat(stagedPath(path));
  if (staged.kind === "missing" || staged.kind === "unreachable") return;
  const lock = host.fs.lstat(lockPath(path));
  if (lock.kind === "file" && lock.ino === staged.ino) fs.unlinkSync(lockPath(path));
  fs.unlinkSync(stagedPath(path));
}

/** One file on its way into place. Staging does all that can run out of space; `commit` only renames. */
export class StagedFile {
  private locked = false;
  /** The staged file has been renamed into place, so nothing is left to clear away. */
  private gone = false;

  constructor(
    private readonly host: Host,
    private readonly path: string,
    private readonly state: FileState,
  ) {}

  /** A deletion needs a staged file only to make Git's lock from. */
  skipStaging(): void {
    this.gone = true;
  }

  /** `isNew` says that nothing stands at the path. */
  stage(isNew = false): void {
    const { host, path, state } = this;
    if (state.kind === "link") {
      unstage(host, path);
      fs.symlinkSync(state.target, stagedPath(path));
      giveToFolderOwner(host, stagedPath(path));
      return;
    }
    const { data, mode } = state.kind === "file" ? state : { data: Buffer.alloc(0), mode: null };
    const replaced = isNew ? undefined : fs.lstatSync(path, { throwIfNoEntry: false });
    const fd = this.create(mode ?? 0o666);
    try {
      fs.writeFileSync(fd, data);
      if (replaced && host.uid === 0) fs.fchownSync(fd, replaced.uid, replaced.gid);
      else giveToFolderOwner(host, stagedPath(path));
      if (mode !== null) fs.fchmodSync(fd, mode);
      // A crash must not swap a good file for an empty one. A new file has nothing to lose, and syncing is slow.
      if (replaced && state.kind === "file") fs.fsyncSync(fd);
    } finally {
      fs.closeSync(fd);
    }
  }

  private create(mode: number): number {
    try {
      return fs.openSync(stagedPath(this.path), "wx", mode);
    } catch (error) {
      if (errorCode(error) !== "EEXIST") throw error;
      unstage(this.host, this.path);
      return fs.openSync(stagedPath(this.path), "wx", mode);
    }
  }

  /** Takes the lock that `git config` takes. */
  lock(): void {
    const lock = lockPath(this.path);
    for (const deadline = Date.now() + LOCK_PATIENCE_MS; !this.tryLock(); sleep(20)) {
      if (Date.now() < deadline) continue;
      const shown = tilde(this.host, lock);
      throw new Failure(
        "write-failed",
        `${shown} exists, so another program is changing that file. Nothing was changed.`,
        {
          file: lock,
          remedies: [remedy("If no Git is running, remove the lock", ["rm", { path: lock }])],
        },
      );
    }
    this.locked = true;
  }

  private tryLock(): boolean {
    const staged = stagedPath(this.path);
    const lock = lockPath(this.path);
    try {
      try {
        fs.linkSync(staged, lock);
      } catch (error) {
        // Some file systems have no hard links, and each says so with another error: exFAT on Windows with EISDIR.
        if (errorCode(error) === "EEXIST") throw error;
        fs.copyFileSync(staged, lock, fs.constants.COPYFILE_EXCL);
        giveToFolderOwner(this.host, lock);
      }
      return true;
    } catch (error) {
      if (errorCode(error) === "EEXIST") return false;
      throw error;
    }
  }

  commit(): void {
    if (this.state.kind === "absent") removeIfPresent(this.path);
    else {
      fs.renameSync(this.locked ? lockPath(this.path) : stagedPath(this.path), this.path);
      this.gone = !this.locked;
      this.locked = false;
    }
  }

  release(): void {
    if (this.locked) removeIfPresent(lockPath(this.path));
    this.locked = false;
    if (!this.gone) removeIfPresent(stagedPath(this.path));
  }
}

/**
 * Runs a step of clean-up, and returns whether it worked. It never throws, which would hide the outcome of the work
 * before it.
 */
export function quietly(step: () => void): boolean {
  try {
    step();
    return true;
  } catch {
    return false;
  }
}
