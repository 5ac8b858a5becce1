import { encode } from "./bytes.ts";

/** Controls other than tab, marks that reorder text, and bytes that are not UTF-8. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: finding them is the point
export const UNPRINTABLE = /[\0-\x08\n-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069\udc80-\udcff]+/gu;

/** Spaces, controls, zero-width marks and invalid UTF-8. Spelt out, because V8 takes milliseconds to build \p{C}. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: finding them is the point
export const INVISIBLE = /[\s\0-\x1f\x7f-\x9f\xad\u200b-\u200f\u202a-\u202e\u2060-\u2069\udc80-\udcff]/u;

/** Makes text harmless to a terminal. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (run) =>
    [...encode(run)].map((byte) => (byte === 10 ? "\\n" : `\\x${byte.toString(16).padStart(2, "0")}`)).join(""),
  );
}

export function isPrintable(text: string): boolean {
  return printable(text) === text;
}

/** One word for a POSIX shell, in a script or a setting. A command that is shown goes through `spellCommands`. */
export function shellWord(text: string): string {
  const needsNoQuotes = /^[\w@+,./:-][\w@+,./:=-]*$/.test(text);
  return needsNoQuotes ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

/** Like `quote`, but leaves a leading `~/` for the shell to expand. */
export function shellPath(path: string, quote = shellWord): string {
  return path.startsWith("~/") && path.length > 2 ? `~/${quote(path.slice(2))}` : quote(path);
}

/** Joins names as "a, b and c". */
export function listed(names: string[]): string {
  return names.length > 1 ? `${names.slice(0, -1).join(", ")} and ${names.at(-1)}` : names.join("");
}

export function plural(count: number, one: string, many = `${one}s`): string {
  const noun = count === 1 ? one : many;
  return `${count} ${noun}`;
}

export function lines(text: string): string[] {
  return text.split("\n").filter(Boolean);
}

/** Copies a string, because a slice of Git's output would keep the whole chunk in memory. */
export const detached = (text: string): string => Buffer.from(text).toString();

export function withoutPrefix(text: string, prefix: string): string | null {
  return text.startsWith(prefix) ? text.slice(prefix.length) : null;
}

const UNITS: [name: string, seconds: number][] = [
  ["day", 86_400],
  ["hour", 3600],
  ["minute", 60],
];

/** Words a time as "5 minutes ago". `time` is in milliseconds since 1970. */
export function ago(time: number): string {
  const elapsed = (Date.now() - time) / 1000;
  const unit = UNITS.find(([, seconds]) => elapsed >= seconds);
  return unit ? `${plural(Math.floor(elapsed / unit[1]), unit[0])} ago` : "just now";
}
