import type { ByteString } from "#core/base/bytes.ts";
import { Failure } from "#core/base/failure.ts";
import { type FileInfo, type FileSystem, listIfPossible, MISSING } from "#core/base/file-system.ts";
import { basename, child, dirname, physical, tilde } from "#core/base/paths.ts";
import { remedy } from "#core/base/remedy.ts";
import type { Edit } from "#core/config/edit.ts";
import { hasOldMacLineEnds, MAX_FILE_BYTES, OLD_MAC_LINE_ENDS } from "#core/config/files.ts";
import { parseConfig } from "#core/config/parse.ts";
import type { Machine } from "#core/git/installation.ts";
import type { Hash } from "#core/git/names.ts";
import type { BranchRename, RefChange } from "#core/git/refs.ts";
import { byHand, canWriteAt, isReadOnlyConfig } from "./read-only.ts";
import { ABSENT, bytesOf, type FileChange, type FileState, modeOf, readState, sameContent, sameMode } from "./state.ts";

/**
 * This is a copy of `MISSING`, because `remembering` looks no further below `MISSING` itself, and a planned file may
 * lie in a folder that is not there yet.
 */
const NOT_MADE_YET: FileInfo = { ...MISSING };

/** A change as data. Nothing is written until it is applied, and files are then written in the order they were planned. */
export class Plan {
  /** The machine as it would be afterwards, so that one step can build on another. */
  readonly machine: Machine;
  readonly refs: RefChange[] = [];
  readonly renames: BranchRename[] = [];
  /** Tips that will outlast the journal, so that their history need not be kept for undo. By default, any other branch. */
  readonly lastingTips: Hash[] = [];
  /** The `.keep` files for what the refs gave up. They are known once the plan is applied. */
  readonly keepFiles: string[] = [];
  /** Git folders that a group shares, each with the mode for new folders inside it. */
  readonly shared = new Map<string, number>();
  /** Folders to remove afterwards, if they are empty by then. */
  readonly emptied: string[] = [];
  /** Disposable files to remove afterwards. Undo does not bring them back. */
  readonly discarded: string[] = [];
  private readonly planned = new Map<string, FileChange>();
  /** Each file is read once, so that the whole plan rests on one version of it. */
  private readonly seen = new Map<string, FileState>();
  private readonly realFolders = new Map<string, string>();
  private readonly missingFolders = new Set<string>();
  /** Holds one buffer for each text, because thousands of repositories get the same few scripts. */
  private readonly contents = new Map<ByteString, Buffer>();
  private readonly lastRead = new Map<string, Buffer>();
  /** While an `attempt` runs, this holds what was planned for each path before the attempt touched it. */
  private replaced: Map<string, FileChange | undefined> | null = null;

  constructor(readonly real: Machine) {
    this.machine = { ...real, fs: this.overlay() };
  }

  private readonly isChange = ({ before, after }: FileChange): boolean =>
    !sameContent(before, after) || !sameMode(this.real, before, after);

  get files(): FileChange[] {
    return [...this.planned.values()].filter(this.isChange);
  }

  get isEmpty(): boolean {
    return this.files.length === 0 && this.refs.length === 0 && this.renames.length === 0;
  }

  sharedModeAt(folder: string): number | null {
    if (this.shared.size === 0 || dirname(folder) === folder) return null;
    return this.shared.get(folder) ?? this.sharedModeAt(dirname(folder));
  }

  /** What will stand at exactly this path. */
  state(path: string): FileState {
    const key = this.keyFor(path);
    return this.planned.get(key)?.after ?? this.original(key);
  }

  /** Replaces whatever stands at this path, a symlink included. */
  put(path: string, after: FileState, config = false): void {
    const key = this.keyFor(path);
    if (this.replaced?.has(key) === false) this.replaced.set(key, this.planned.get(key));
    this.planned.set(key, {
      path: key,
      before: this.original(key),
      after,
      config: this.planned.get(key)?.config ?? config,
    });
  }

  write(path: string, text: ByteString, mode = modeOf(this.state(path))): void {
    const data = this.contents.get(text) ?? Buffer.from(text, "latin1");
    this.contents.set(text, data);
    this.put(path, { kind: "file", data, mode });
  }

  remove(path: string): void {
    this.put(path, ABSENT);
  }

  /** Edits a config file, through any symlink that leads to it. */
  editConfig(file: string, edit: Edit): void {
    const path = physical(this.real, file);
    const state = this.state(path);
    const before = bytesOf(state);
    const after = edit(before);
    if (after === before) return;
    // One added LF would hide the fault from `doctor`, and Git would go on misreading the rest.
    if (hasOldMacLineEnds(before) && /\r(?!\n)/.test(after) && after.includes("\n")) {
      const remedies = [remedy("Save it with LF line ends, or run", "gitguard doctor --fix")];
      const headline = `cannot edit ${tilde(this.real, file)}: ${OLD_MAC_LINE_ENDS}.`;
      throw new Failure("config-unreadable", headline, { file, line: 1, remedies });
    }
    const { error } = parseConfig(after);
    if (error) {
      const headline = `cannot edit ${tilde(this.real, file)}: line ${error.line} would not parse: ${error.cause}`;
      throw new Failure("config-unreadable", headline, { file, line: error.line });
    }
    this.put(path, { kind: "file", data: Buffer.from(after, "latin1"), mode: modeOf(state) }, true);
  }

  /**
   * Runs a step that the rest of the plan can do without. If it fails, or plans a write that is bound to,
   * what it planned is taken back and the failure is returned. `finishByHand` lets it plan for a read-only config.
   */
  attempt<T>(step: () => T, { finishByHand = false } = {}): T | Failure {
    const replaced = new Map<string, FileChange | undefined>();
    const outer = this.replaced;
    this.replaced = replaced;
    const renamesBefore = this.renames.length;
    try {
      const result = step();
      const changed = [...replaced.keys()].flatMap((key) => this.planned.get(key) ?? []).filter(this.isChange);
      const touched = changed.filter((change) => !finishByHand || !isReadOnlyConfig(this.real, change));
      const readOnly = touched.filter((change) => isReadOnlyConfig(this.real, change));
      if (readOnly.length > 0) throw byHand(this.real, readOnly, false);
      const onePerFolder = new Map(touched.map((change) => [dirname(change.path), change]));
      const barred = [...onePerFolder.values()].find(({ path }) => !canWriteAt(this.real, path));
      if (barred)
        throw new Failure("write-failed", `cannot write ${tilde(this.real, barred.path)}: its folder is read-only.`, {
          file: barred.path,
        });
      return result;
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      this.renames.length = renamesBefore;
      for (const [key, change] of replaced) {
        if (change) this.planned.set(key, change);
        else this.planned.delete(key);
      }
      return error;
    } finally {
      // An attempt around this one has to be able to take all of it back.
      for (const [key, change] of replaced) if (outer?.has(key) === false) outer.set(key, change);
      this.replaced = outer;
    }
  }

  /** Takes these changes out of the plan again. */
  withdraw(changes: FileChange[]): void {
    for (const { path } of changes) this.planned.delete(path);
  }

  private keyFor(path: string): string {
    return child(this.realFolder(dirname(path)), basename(path));
  }

  /** Like `physical`, but one lstat is enough for a folder whose parent is known. */
  realFolder(folder: string): string {
    let real = this.realFolders.get(folder);
    if (real !== undefined) return real;
    const { kind } = this.real.fs.lstat(folder);
    const isPlain =
      !this.real.system.foldsCase &&
      dirname(folder) !== folder &&
      !/\/\.*$/.test(folder) &&
      (kind === "directory" || kind === "missing");
    real = isPlain ? child(this.realFolder(dirname(folder)), basename(folder)) : physical(this.real, folder);
    if (kind === "missing") this.missingFolders.add(real);
    this.realFolders.set(folder, real);
    return real;
  }

  private original(key: string): FileState {
    const state = this.seen.get(key) ?? (this.missingFolders.has(dirname(key)) ? ABSENT : this.readShared(key));
    this.seen.set(key, state);
    return state;
  }

  /** Holds one copy of a script that thousands of repositories have. */
  private readShared(key: string): FileState {
    const state = readState(this.real, key);
    const namesake = this.lastRead.get(basename(key));
    if (state.kind === "file" && namesake?.equals(state.data)) return { ...state, data: namesake };
    if (state.kind === "file") this.lastRead.set(basename(key), state.data);
    return state;
  }

  private overlay(): FileSystem {
    const { fs } = this.real;
    const plannedAt = (path: string): FileState | undefined => this.planned.get(this.keyFor(path))?.after;
    const followed = (path: string): string => (plannedAt(path)?.kind === "file" ? path : physical(this.real, path));
    const describe = (state: FileState): FileInfo => {
      if (state.kind === "absent") return NOT_MADE_YET;
      return {
        ...MISSING,
        kind: state.kind,
        mode: modeOf(state) ?? 0o644,
        size: state.kind === "file" ? state.data.length : 0,
      };
    };
    const inspect = (call: FileSystem["stat"], path: string, state: FileState | undefined): FileInfo => {
      if (state && state.kind !== "link") return describe(state);
      const info = call(path);
      if (info.kind !== "missing") return info;
      // That a file was missing is also something that the plan rests on.
      const key = physical(this.real, path);
      if (!this.seen.has(key)) this.seen.set(key, ABSENT);
      return NOT_MADE_YET;
    };
    return {
      ...fs,
      stat: (path) =>
        inspect(fs.stat, path, this.planned.size ? (plannedAt(path) ?? plannedAt(followed(path))) : undefined),
      lstat: (path) => inspect(fs.lstat, path, this.planned.size ? plannedAt(path) : undefined),
      read: (path, limit, part) => {
        // Only logs are read in part, and no plan writes one.
        if (part?.from !== undefined) return fs.read(path, limit, part);
        const key = this.keyFor(followed(path));
        if (!this.planned.has(key) && !this.seen.has(key)) {
          const data = fs.read(path, limit);
          if (data.length > (limit ?? MAX_FILE_BYTES)) return data;
          this.seen.set(key, { kind: "file", data, mode: fs.stat(path).mode });
        }
        const state = this.state(key);
        return state.kind === "file" ? state.data : fs.read(path, limit);
      },
      list: (path) => {
        const folder = physical(this.real, path);
        const kinds = new Map(listIfPossible(fs, path).map(({ name, kind }) => [name, kind]));
        for (const { path: file, after } of this.planned.values()) {
          if (dirname(file) === folder) kinds.set(basename(file), describe(after).kind);
        }
        return [...kinds].flatMap(([name, kind]) => (kind === "missing" ? [] : [{ name, kind }]));
      },
    };
  }
}
