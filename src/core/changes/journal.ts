import fs from "node:fs";
import { Failure } from "#core/base/failure.ts";
import { listIfPossible } from "#core/base/file-system.ts";
import type { Host } from "#core/base/host.ts";
import { basename, child, ownFolder, tilde } from "#core/base/paths.ts";
import { remedy } from "#core/base/remedy.ts";
import type { BranchRename, RefChange } from "#core/git/refs.ts";
import { keepPacks, releasePacks } from "./kept-objects.ts";
import { giveToFolderOwner, makePrivateFolder, quietly, removeIfPresent } from "./staging.ts";
import { ABSENT, type FileChange, type FileState } from "./state.ts";

const VERSION = 1;
const MAX_ENTRIES = 50;
const MAX_BYTES = 64 * 1024 * 1024;

export interface JournalEntry {
  command: string;
  time: string;
  files: FileChange[];
  refs: RefChange[];
  renames: BranchRename[];
  /** The folders that the change created. */
  folders: string[];
  /** The `.keep` files of the packs that hold what the refs gave up. */
  kept: string[];
}

type StoredState = null | { link: string } | { blob: number; mode: number | null };

interface StoredEntry extends Omit<JournalEntry, "files" | "renames" | "kept"> {
  kept?: string[];
  renames?: BranchRename[];
  version: number;
  /**
   * The files' contents, in Base64. Each distinct content is stored once: a thousand repositories get the same hooks.
   */
  blobs: string[];
  files: { path: string; config: boolean; before: StoredState; after: StoredState }[];
}

export const journalFolder = (host: Host): string => child(ownFolder(host, "STATE"), "journal");

/** Lists the journal's files, oldest first. */
export function journalFiles(host: Host): string[] {
  const names = listIfPossible(host.fs, journalFolder(host)).map(({ name }) => name);
  return names
    .filter((name) => /^\d{10}\.json$/.test(name))
    .sort()
    .map((name) => child(journalFolder(host), name));
}

function serialize(entry: JournalEntry): StoredEntry {
  const blobs = new Map<string, number>();
  const byBuffer = new Map<Buffer, number>();
  const store = (state: FileState): StoredState => {
    if (state.kind !== "file") return state.kind === "link" ? { link: state.target } : null;
    let blob = byBuffer.get(state.data);
    if (blob === undefined) {
      const text = state.data.toString("base64");
      blob = blobs.get(text) ?? blobs.size;
      blobs.set(text, blob);
      byBuffer.set(state.data, blob);
    }
    return { blob, mode: state.mode };
  };
  const files = entry.files.map((change) => ({ ...change, before: store(change.before), after: store(change.after) }));
  return { version: VERSION, ...entry, files, blobs: [...blobs.keys()] };
}

function deserialize(stored: StoredEntry): JournalEntry {
  const { command, time, refs, renames = [], folders, kept = [], files, blobs } = stored;
  const contents = blobs.map((text) => Buffer.from(text, "base64"));
  const load = (state: StoredState): FileState => {
    if (state === null) return ABSENT;
    if ("link" in state) return { kind: "link", target: state.link };
    const data = contents[state.blob];
    if (!data) throw new RangeError("no such blob");
    return { kind: "file", data, mode: state.mode };
  };
  const changes = files.map((change) => ({ ...change, before: load(change.before), after: load(change.after) }));
  return {
    command,
    time,
    refs: [...refs],
    renames: [...renames],
    folders: [...folders],
    kept: [...kept],
    files: changes,
  };
}

/** What the last `undo` did, so that it can be undone in turn. It is no numbered entry. */
export const lastUndoFile = (host: Host): string => child(journalFolder(host), "undone.json");

/** Only the owner may read an entry, because it holds copies of config files. */
export function writeEntry(host: Host, file: string, entry: JournalEntry): void {
  const draft = child(journalFolder(host), "draft");
  makePrivateFolder(host, journalFolder(host));
  fs.writeFileSync(draft, JSON.stringify(serialize(entry)), { mode: 0o600, flush: true });
  giveToFolderOwner(host, draft);
  fs.renameSync(draft, file);
  keepPacks(host, entry.kept, entry.time);
}

/** Returns null if the file is missing, damaged or too new. */
export function entryIfReadable(host: Host, file: string): JournalEntry | null {
  try {
    return readEntry(host, file);
  } catch {
    return null;
  }
}

/** Deletes an entry, and leaves the commits that it kept to `git gc`. */
export function dropEntry(host: Host, file: string): void {
  const entry = entryIfReadable(host, file);
  removeIfPresent(file);
  if (entry) releasePacks(host, entry.kept, entry.time);
}

/** Adds an entry to the journal, and returns its file. */
export function record(host: Host, entry: JournalEntry): string {
  const number = Number.parseInt(basename(journalFiles(host).at(-1) ?? "0"), 10) + 1;
  const file = child(journalFolder(host), `${String(number).padStart(10, "0")}.json`);
  writeEntry(host, file, entry);
  return file;
}

/** Drops the oldest entries. The newest stays whatever its size. */
export function prune(host: Host): void {
  let bytes = 0;
  for (const [age, file] of journalFiles(host).reverse().entries()) {
    bytes += host.fs.stat(file).size;
    if (age >= MAX_ENTRIES || (age > 0 && bytes > MAX_BYTES)) quietly(() => dropEntry(host, file));
  }
}

/** Returns the entries that can be read, newest first. */
export function readableEntries(host: Host): JournalEntry[] {
  return journalFiles(host)
    .reverse()
    .flatMap((file) => entryIfReadable(host, file) ?? []);
}

export const DISCARD_REMEDY = remedy("Leave it as it is, and forget it", "gitguard undo --discard");

export function readEntry(host: Host, file: string): JournalEntry {
  let why = "is damaged";
  try {
    const stored: StoredEntry = JSON.parse(host.fs.read(file).toString());
    if (stored.version === VERSION) return deserialize(stored);
    if (stored.version > VERSION) why = "was written by a newer gitguard. Upgrade to undo it";
  } catch {
    // Reported below.
  }
  throw new Failure("refused", `the record of the last change, ${tilde(host, file)}, ${why}.`, {
    file,
    remedies: [DISCARD_REMEDY],
  });
}
