import { listIfPossible, readText } from "#core/base/file-system.ts";
import { once } from "#core/base/once.ts";
import { child } from "#core/base/paths.ts";
import { lines } from "#core/base/text.ts";
import type { Machine } from "./installation.ts";
import { type Hash, REMOTES, type RefName, TAGS } from "./names.ts";
import { openPackedRefs } from "./packed-refs.ts";
import type { Repository } from "./repository.ts";
import { gitText, isolated } from "./run.ts";

const MAX_SYMBOLIC_DEPTH = 5;

/** A repository's shared refs, by full name. */
export interface RefStore {
  /** Returns null if there is no such ref. */
  hash(ref: RefName): Hash | null;
  /** The ref that a symbolic one leads to; any other leads to itself. */
  follow(ref: RefName): RefName;
  /** Lists the refs below `prefix`, which has to end in a slash. */
  list(prefix: string): RefName[];
}

/** `read` gives a hash, or the name of another ref. */
function storeOver(read: (ref: string) => string | undefined, names: (prefix: string) => string[]): RefStore {
  const follow = (ref: string, depth = 0): string => {
    const value = read(ref);
    return value?.startsWith("refs/") && depth < MAX_SYMBOLIC_DEPTH ? follow(value, depth + 1) : ref;
  };
  const hash = (ref: string): string | null => /^[0-9a-f]{40,64}$/.exec(read(follow(ref)) ?? "")?.[0] ?? null;
  return { hash, follow: (ref) => follow(ref), list: (prefix) => [...new Set(names(prefix))].filter(hash).sort() };
}

/** Makes a table from lines of "<value> <ref>", which are read when first needed. */
function lazyTable(text: () => string): () => Map<string, string> {
  let table: Map<string, string> | undefined;
  return () => {
    table ??= new Map(lines(text()).map((line) => [line.slice(line.indexOf(" ") + 1), line.split(" ", 1)[0] ?? ""]));
    return table;
  };
}

const startingWith = (table: Map<string, string>, prefix: string): string[] =>
  [...table.keys()].filter((ref) => ref.startsWith(prefix));

/** Reads plain files itself, so that `scan` starts no process. Works while the user's global config is broken. */
export function openRefs(machine: Machine, { gitDir, commonDir, plainRefs }: Repository): RefStore {
  if (!plainRefs) {
    const format = "--format=%(if)%(symref)%(then)%(symref)%(else)%(objectname)%(end) %(refname)";
    const all = lazyTable(() => gitText(machine, ["for-each-ref", format], { env: isolated(gitDir) }));
    return storeOver(
      (ref) => all().get(ref),
      (prefix) => startingWith(all(), prefix),
    );
  }
  const packed = once(() => openPackedRefs(machine.fs, child(commonDir, "packed-refs")));
  const known = new Map<string, string | undefined>();
  const read = (ref: string): string | undefined => {
    if (known.has(ref)) return known.get(ref);
    if (!ref.startsWith("refs/") || /\.\.|\.lock$/.test(ref)) return undefined;
    const looseText = readText(machine.fs, child(commonDir, ref), 4096);
    const value = looseText === null ? packed().hash(ref) : looseText.replace(/^ref:/, "").trim();
    known.set(ref, value);
    return value;
  };
  const loose = (prefix: string): string[] =>
    listIfPossible(machine.fs, child(commonDir, prefix)).flatMap(({ name, kind }) =>
      kind === "directory" ? loose(`${prefix}${name}/`) : [prefix + name],
    );
  const names = (prefix: string): string[] => {
    // Asking first is far cheaper than the error for a folder that is not there.
    const hasFolder = machine.fs.stat(child(commonDir, prefix)).kind === "directory";
    const found = new Set(hasFolder ? loose(prefix) : []);
    for (const [ref, hash] of packed().startingWith(prefix)) {
      // The folder has been listed, so there is no need to look for each ref's own file.
      if (!found.has(ref)) known.set(ref, hash);
      found.add(ref);
    }
    return [...found];
  };
  return storeOver(read, names);
}

/** The refs that a short name can stand for, in the order that Git tries them. */
export function spellingsOf(name: string): string[] {
  return [name, `refs/${name}`, TAGS + name, `refs/heads/${name}`, REMOTES + name, `${REMOTES}${name}/HEAD`];
}
