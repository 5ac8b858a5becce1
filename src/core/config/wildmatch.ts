import { type ByteString, toBytes } from "#core/base/bytes.ts";

/**
 * Git's glob dialect, with `*` stopping at slashes. It works on bytes, so `?` does not match "é".
 * Instead of backtracking, it carries the set of text positions that the pattern so far can reach,
 * which bounds the time by pattern length times text length.
 */
type Token = "segment" | "anything" | "folders" | ((byte: string) => boolean);

const NAMED_CLASSES = new Map<string, RegExp>([
  ["alnum", /[A-Za-z0-9]/],
  ["alpha", /[A-Za-z]/],
  ["blank", /[ \t]/],
  ["cntrl", /[^ -~\x80-\xff]/],
  ["digit", /[0-9]/],
  ["graph", /[!-~]/],
  ["lower", /[a-z]/],
  ["print", /[ -~]/],
  ["punct", /[!-/:-@[-`{-~]/],
  ["space", /[ \t\n\r]/],
  ["upper", /[A-Z]/],
  ["xdigit", /[0-9A-Fa-f]/],
]);

const lower = (bytes: ByteString): ByteString => bytes.replace(/[A-Z]+/g, (run) => run.toLowerCase());

/** Reads the set that opens at `start`. Returns null if the set is malformed, and so matches nothing. */
function readSet(pattern: ByteString, start: number, ignoreCase: boolean): { token: Token; end: number } | null {
  let at = start + 1;
  const negated = pattern[at] === "!" || pattern[at] === "^";
  if (negated) at++;
  const tests: ((byte: string) => boolean)[] = [];
  // Under ignoreCase Git folds ranges and named classes, but not single members: [A] then matches nothing.
  const folding = (test: (byte: string) => boolean) => (byte: string) =>
    test(byte) || (ignoreCase && /[a-z]/.test(byte) && test(byte.toUpperCase()));
  const member = (): string | undefined => (pattern[at] === "\\" ? pattern[++at] : pattern[at]);
  let previous: string | undefined;
  let closing = -1;
  do {
    if (closing <= at + 1) closing = pattern.indexOf("]", at + 2);
    if (closing < 0) closing = pattern.length;
    const from = previous;
    previous = undefined;
    if (pattern[at] === "-" && from !== undefined && pattern[at + 1] !== "]") {
      at++;
      const to = member();
      if (to === undefined) return null;
      tests.push(folding((byte) => byte >= from && byte <= to));
    } else if (pattern.startsWith("[:", at) && closing > at + 2 && pattern.startsWith(":]", closing - 1)) {
      const named = NAMED_CLASSES.get(pattern.slice(at + 2, closing - 1));
      if (!named) return null;
      tests.push(folding((byte) => named.test(byte)));
      at = closing;
    } else {
      const single = member();
      if (single === undefined) return null;
      tests.push((byte) => byte === single);
      previous = single;
    }
  } while (pattern[++at] !== "]");
  return { token: (byte) => byte !== "/" && tests.some((test) => test(byte)) !== negated, end: at + 1 };
}

function readStars(pattern: ByteString, start: number): { token: Token; end: number } {
  let end = start;
  while (pattern[end] === "*") end++;
  // Two stars cross folders only when they stand alone between slashes.
  if (end - start < 2 || (start > 0 && pattern[start - 1] !== "/")) return { token: "segment", end };
  if (pattern[end] === "/") return { token: "folders", end: end + 1 };
  return { token: end === pattern.length || pattern.startsWith("\\/", end) ? "anything" : "segment", end };
}

function readToken(pattern: ByteString, at: number, ignoreCase: boolean): { token: Token; end: number } | null {
  const first = pattern[at] ?? "";
  if (first === "*") return readStars(pattern, at);
  if (first === "[") return readSet(pattern, at, ignoreCase);
  if (first === "?") return { token: (byte) => byte !== "/", end: at + 1 };
  if (first === "\\") return { token: (byte) => byte === pattern[at + 1], end: at + 2 };
  const literal = ignoreCase ? lower(first) : first;
  return { token: (byte) => byte === literal, end: at + 1 };
}

/** Given the ascending positions that the pattern reaches before this token, returns those that it reaches after it. */
function advance(token: Token, text: ByteString, reached: number[]): number[] {
  if (typeof token === "function")
    return reached.filter((at) => at < text.length && token(text.charAt(at))).map((at) => at + 1);
  const next: number[] = [];
  let taken = 0;
  let running = false;
  for (let at = reached[0] ?? 0; at <= text.length; at++) {
    const startsHere = reached[taken] === at;
    const afterSlash = text[at - 1] === "/";
    if (startsHere) taken++;
    running = startsHere || (running && !(token === "segment" && afterSlash));
    if (token === "folders" ? startsHere || afterSlash : running) next.push(at);
  }
  return next;
}

/** The plain characters at the pattern's end, or before its last "/**". Every text that matches holds them. */
function plainEnding(pattern: ByteString): ByteString {
  const end = pattern.endsWith("/**") ? pattern.length - "/**".length : pattern.length;
  let start = end;
  while (start > 0 && !"*?]\\/".includes(pattern.charAt(start - 1))) start--;
  return pattern.slice(start, end);
}

export function wildmatch(patternText: string, subject: string, ignoreCase = false): boolean {
  const pattern = toBytes(patternText);
  const text = ignoreCase ? lower(toBytes(subject)) : toBytes(subject);
  const special = pattern.search(/[*?[\\]/);
  let at = special < 0 ? pattern.length : special;
  if (!text.startsWith(ignoreCase ? lower(pattern.slice(0, at)) : pattern.slice(0, at))) return false;
  // The patterns of remote rules all start with a star, and differ only at the end.
  if (!ignoreCase && !text.includes(plainEnding(pattern))) return false;
  let reached = [at];
  while (at < pattern.length && reached.length > 0) {
    const read = readToken(pattern, at, ignoreCase);
    if (read === null) return false;
    reached = advance(read.token, text, reached);
    at = read.end;
  }
  return reached.at(-1) === text.length;
}

export function escapeGlob(text: string): string {
  return text.replace(/[*?[\]\\]/g, "\\$&");
}

/** Returns the text that a pattern without wildcards stands for, or null if it has any. */
export function unescapeGlob(pattern: string): string | null {
  return /[*?[]/.test(pattern.replace(/\\./gs, "")) ? null : pattern.replace(/\\(.)/gs, "$1");
}
