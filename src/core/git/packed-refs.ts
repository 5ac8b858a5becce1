import { decode, encode } from "#core/base/bytes.ts";
import type { FileSystem } from "#core/base/file-system.ts";

export interface PackedRefs {
  hash(ref: string): string | undefined;
  startingWith(prefix: string): Iterable<[ref: string, hash: string]>;
}

const NO_REFS = Buffer.alloc(0);
const NEWLINE = 0x0a;
const SPACE = 0x20;
/** A caret starts the line after a tag's, which holds the commit that the tag names. */
const CARET = 0x5e;

function readSorted(fs: FileSystem, file: string): Buffer {
  let data: Buffer;
  try {
    data = fs.stat(file).kind === "file" ? fs.read(file) : NO_REFS;
  } catch {
    return NO_REFS;
  }
  if (data.length === 0) return data;
  const header = /^#.*\n/.exec(data.toString("latin1", 0, 200))?.[0] ?? "";
  if (header.includes(" sorted") && data.at(-1) === NEWLINE) return data.subarray(header.length);
  const nameOf = (row: string): string => row.slice(row.indexOf(" "));
  const rows = data.toString("latin1").match(/^\w+ .+/gm) ?? [];
  rows.sort((a, b) => (nameOf(a) < nameOf(b) ? -1 : 1));
  return Buffer.from(rows.map((row) => `${row}\n`).join(""), "latin1");
}

/** The file can hold hundreds of thousands of refs. They are sorted, so it is searched by halves. */
export function openPackedRefs(fs: FileSystem, file: string): PackedRefs {
  const data = readSorted(fs, file);
  if (data.length === 0) return { hash: () => undefined, startingWith: () => [] };
  const endOfLine = (at: number): number => data.indexOf(NEWLINE, at);
  const nameAt = (start: number): Buffer => data.subarray(data.indexOf(SPACE, start) + 1, endOfLine(start));

  const recordAround = (at: number): number => {
    const start = at === 0 ? 0 : data.lastIndexOf(NEWLINE, at - 1) + 1;
    return start > 0 && data[start] === CARET ? recordAround(start - 1) : start;
  };
  const recordAfter = (start: number): number => {
    const next = endOfLine(start) + 1;
    return data[next] === CARET ? recordAfter(next) : next;
  };

  function* startingWith(prefix: string): Iterable<[string, string]> {
    const wanted = encode(prefix);
    let low = 0;
    let high = data.length;
    while (low < high) {
      const middle = recordAround((low + high) >>> 1);
      if (nameAt(middle).compare(wanted) < 0) low = recordAfter(middle);
      else high = middle;
    }
    for (let start = low; start < data.length; start = recordAfter(start)) {
      const ref = decode(nameAt(start));
      if (!ref.startsWith(prefix)) return;
      yield [ref, data.toString("latin1", start, data.indexOf(SPACE, start))];
    }
  }

  const hash = (ref: string): string | undefined => {
    const [first] = startingWith(ref);
    return first?.[0] === ref ? first[1] : undefined;
  };
  return { hash, startingWith };
}
