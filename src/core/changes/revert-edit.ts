import { diffArrays } from "diff";
import type { ByteString } from "#core/base/bytes.ts";
import { parseConfig } from "#core/config/parse.ts";

const splitLines = (text: ByteString): ByteString[] => text.match(/[^\n]*\n|[^\n]+/g) ?? [];

const isHeader = (line: ByteString): boolean => /^\s*\[/.test(line);

/** Returns, for each line of `from`, its index in `to`, or -1 if `to` lacks the line. */
function trace(from: ByteString[], to: ByteString[]): number[] {
  const indexes: number[] = [];
  let next = 0;
  for (const part of diffArrays(from, to, { comparator: (a, b) => a.trimEnd() === b.trimEnd() })) {
    for (let i = 0; i < part.count; i++) {
      if (part.added) next++;
      else indexes.push(part.removed ? -1 : next++);
    }
  }
  return indexes;
}

/** Returns each key with its values in order, or null if the text does not parse. */
function meaning(text: ByteString): Map<string, (string | null)[]> | null {
  const { entries, error } = parseConfig(text);
  const values = new Map<string, (string | null)[]>();
  for (const { key, value } of entries) values.set(key, [...(values.get(key) ?? []), value]);
  return error ? null : values;
}

/** Lines can merge cleanly and still land under the wrong header, so compare what the four versions mean. */
function meansTheRevert(texts: ByteString[]): boolean {
  const [before, after, now, merged] = texts.map(meaning);
  if (!before || !after || !now || !merged) return false;
  return [...new Set([before, after, now, merged].flatMap((values) => [...values.keys()]))].every((key) => {
    const [was = [], became = [], is = [], willBe = []] = [before, after, now, merged].map((values) => values.get(key));
    const same = (a: unknown[], b: unknown[]): boolean => JSON.stringify(a) === JSON.stringify(b);
    if (same(was, became)) return same(is, willBe);
    if (same(is, became)) return same(was, willBe);
    // Both touched this key. That is safe only where it is a list, to which values were added.
    const kept = became.every((value) => is.includes(value)) && was.every((value) => became.includes(value));
    return kept && same([...willBe, ...became].sort(), [...is, ...was].sort());
  });
}

/**
 * Takes the step from `before` to `after` out of a config file that has changed since. Returns null if the edits
 * collide.
 */
export function revertEdit(before: ByteString, after: ByteString, now: ByteString): ByteString | null {
  const oldLines = splitLines(before);
  const ourLines = splitLines(after);
  const lines = splitLines(now);
  const toOld = trace(ourLines, oldLines);
  const toNow = trace(ourLines, lines);
  const dropped = new Set(toNow.filter((_, i) => toOld[i] === -1));

  // A header that we added stays if later lines have come to depend on it.
  for (const { line, section } of parseConfig(now).entries)
    if (section && !dropped.has(line - 1)) dropped.delete(section.line - 1);

  const restored = new Map<number, ByteString>();
  let nextOld = 0;
  let position = 0;
  const restoreUpTo = (end: number): void => {
    const text = oldLines.slice(nextOld, end).join("");
    // A whole section goes back below any keys that were added to the one before it.
    if (isHeader(text)) while (/^\s*[a-z]/i.test(lines[position] ?? "")) position++;
    if (text) restored.set(position, (restored.get(position) ?? "") + text);
    nextOld = end + 1;
  };
  for (const [i, old] of toOld.entries()) {
    const index = toNow[i] ?? -1;
    if (old >= 0) restoreUpTo(old);
    if (index >= 0) position = index + 1;
  }
  restoreUpTo(oldLines.length);

  const parts = [...lines, ""]
    .flatMap((line, i) => [restored.get(i) ?? "", dropped.has(i) ? "" : line])
    .filter(Boolean);
  const merged = parts.map((part, i) => (i < parts.length - 1 && !part.endsWith("\n") ? `${part}\n` : part)).join("");
  return meansTheRevert([before, after, now, merged]) ? merged : null;
}
