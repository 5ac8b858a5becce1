import { type ByteString, toBytes } from "#core/base/bytes.ts";
import { canonicalKey, splitKey } from "./keys.ts";
import { BYTE_ORDER_MARK, type ParsedEntry, parseConfig, type Section } from "./parse.ts";

/** Edits to a config file's bytes. Each leaves every other byte as it was. */
export type Edit = (text: ByteString) => ByteString;

interface Splice {
  start: number;
  end: number;
  text: ByteString;
}

export function quoteValue(value: string): string {
  const escaped = value.replace(/["\\]/g, "\\$&").replaceAll("\n", "\\n").replaceAll("\t", "\\t");
  return /^ | $|[#;\r]/.test(value) ? `"${escaped}"` : escaped;
}

export function sectionHeader(section: string, subsection: string | null): string {
  return subsection === null ? `[${section}]` : `[${section} "${subsection.replace(/["\\]/g, "\\$&")}"]`;
}

function entryLine(name: string, value: string): string {
  return `\t${name} = ${quoteValue(value)}`;
}

export function includeLines(condition: string | null, path: string): string[] {
  return [sectionHeader(condition === null ? "include" : "includeIf", condition), entryLine("path", path)];
}

function splice(text: ByteString, splices: Splice[]): ByteString {
  let done = 0;
  const parts = splices
    .toSorted((a, b) => a.start - b.start)
    .map(({ start, end, text: replacement }) => {
      const part = text.slice(done, Math.max(done, start)) + replacement;
      done = Math.max(done, end);
      return part;
    });
  return parts.join("") + text.slice(done);
}

function lineStart(text: ByteString, at: number): number {
  const start = at === 0 ? 0 : text.lastIndexOf("\n", at - 1) + 1;
  return start === 0 && text.startsWith(BYTE_ORDER_MARK) ? BYTE_ORDER_MARK.length : start;
}

function lineEnd(text: ByteString, at: number): number {
  return text.indexOf("\n", at) + 1 || text.length;
}

/** Cuts out a range, and takes its whole line if nothing else stands on it. */
function cut(text: ByteString, { start, end }: { start: number; end: number }): Splice {
  const from = lineStart(text, start);
  const to = lineEnd(text, end);
  const alone = /^[ \t\r\n]*$/.test(text.slice(from, start) + text.slice(end, to));
  return alone ? { start: from, end: to, text: "" } : { start, end, text: "" };
}

/** Where new sections can go before this one: above the comment lines that introduce it. */
export function beforeSection(text: ByteString, section: Section): number {
  let start = lineStart(text, section.start);
  if (text.slice(start, section.start).trim() !== "") return section.start;
  while (text[start - 1] === "\n" && /^[#;]/.test(text.charAt(lineStart(text, start - 1))))
    start = lineStart(text, start - 1);
  return start;
}

export function insertLines(text: ByteString, at: number, lines: string[]): ByteString {
  if (lines.length === 0) return text;
  const eol = text[text.indexOf("\n") - 1] === "\r" ? "\r\n" : "\n";
  let head = text.slice(0, at);
  if (lineStart(text, at) !== at) head += eol;
  // A value that ends in a backslash would swallow the next line.
  if (/\\\r?\n$/.test(head.slice(-3)) && parseConfig(head).entries.at(-1)?.end === head.length) head += eol;
  return head + lines.map((line) => toBytes(line) + eol).join("") + text.slice(at);
}

/** Adds a line to the last section of that name, or to a new section at the end. */
export function addValue(text: ByteString, key: string, value: string): ByteString {
  const { section, subsection, name } = splitKey(key);
  const { sections, entries } = parseConfig(text);
  const wanted = canonicalKey(key);
  const home = sections.findLast((candidate) => `${candidate.name}.${name.toLowerCase()}` === wanted);
  const following = home && sections[sections.indexOf(home) + 1];
  if (!home) return insertLines(text, text.length, [sectionHeader(section, subsection), entryLine(name, value)]);
  const last = entries.findLast((entry) => entry.section === home) ?? home;
  return insertLines(text, Math.min(lineEnd(text, last.end), following?.start ?? text.length), [
    entryLine(name, value),
  ]);
}

/** Gives a new value to each entry for which `choose` returns one. */
export function replaceValues(text: ByteString, choose: (entry: ParsedEntry) => string | undefined): ByteString {
  const splices = parseConfig(text).entries.flatMap((entry): Splice[] => {
    const value = choose(entry);
    if (value === undefined || value === entry.value) return [];
    return [
      {
        start: entry.valueStart,
        end: entry.end,
        text: (entry.value === null ? " = " : "") + toBytes(quoteValue(value)),
      },
    ];
  });
  return splice(text, splices);
}

/** Changes the entry that wins in this file, or adds one. */
export function setValue(text: ByteString, key: string, value: string): ByteString {
  const wanted = canonicalKey(key);
  const last = parseConfig(text).entries.findLast((entry) => entry.key === wanted);
  return last
    ? replaceValues(text, (entry) => (entry.start === last.start ? value : undefined))
    : addValue(text, key, value);
}

/** Removes the entries, and the header of each section that this empties. Comments stay. */
export function removeEntries(text: ByteString, doomed: (entry: ParsedEntry) => boolean): ByteString {
  const { entries } = parseConfig(text);
  const going = new Set(entries.filter(doomed));
  const emptied = new Set([...going].flatMap((entry) => entry.section ?? []));
  for (const entry of entries) if (entry.section && !going.has(entry)) emptied.delete(entry.section);
  return splice(
    text,
    [...going, ...emptied].map((range) => cut(text, range)),
  );
}

export function removeKey(text: ByteString, key: string): ByteString {
  const wanted = canonicalKey(key);
  return removeEntries(text, (entry) => entry.key === wanted);
}

/** Rewrites every header that is written exactly so. */
export function replaceHeader(text: ByteString, header: string, replacement: string): ByteString {
  const sections = parseConfig(text).sections.filter((section) => section.header === header);
  return splice(
    text,
    sections.map(({ start, end }) => ({ start, end, text: toBytes(replacement) })),
  );
}

export function insertAtTop(text: ByteString, lines: string[]): ByteString {
  return insertLines(text, lineStart(text, 0), lines);
}

/** Puts new sections right after the one that holds this line. */
export function insertBelow(text: ByteString, line: number, lines: string[]): ByteString {
  const next = parseConfig(text).sections.find((section) => section.line > line);
  return insertLines(text, next ? beforeSection(text, next) : text.length, lines);
}

/** Gives each entry of this key another name in its section. */
export function renameKey(text: ByteString, key: string, name: string): ByteString {
  const { length } = splitKey(key).name;
  const entries = parseConfig(text).entries.filter((entry) => entry.key === key);
  return splice(
    text,
    entries.map(({ start }) => ({ start, end: start + length, text: name })),
  );
}
