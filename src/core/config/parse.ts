import { type ByteString, fromBytes } from "#core/base/bytes.ts";
import { INVISIBLE } from "#core/base/text.ts";

export interface Section {
  /** The section as it starts a key, such as `user` or `includeif.gitdir:~/work/`. */
  name: string;
  /** The header as it was written, brackets included. */
  header: string;
  line: number;
  start: number;
  end: number;
}

export interface ParsedEntry {
  key: string;
  value: string | null;
  section: Section | null;
  line: number;
  start: number;
  /** Where the value's text begins. */
  valueStart: number;
  /** The offset after the last character that counts, and so before any comment. */
  end: number;
}

export interface ParseError {
  line: number;
  column: number;
  cause: string;
  kind: "escape" | "quote" | "header" | "key";
}

export interface Parsed {
  sections: Section[];
  /** If there is an error, these are only the entries before it. */
  entries: ParsedEntry[];
  error: ParseError | null;
}

export const BYTE_ORDER_MARK: ByteString = "\xef\xbb\xbf";
const ESCAPES: Record<string, string> = { t: "\t", b: "\b", n: "\n", "\\": "\\", '"': '"' };
const BLANKS = /[ \t\r]*/y;
const COMMENT = /[#;][^\n]*/y;
const SECTION_NAME = /[A-Za-z0-9.-]*/y;
const KEY_NAME = /[A-Za-z][A-Za-z0-9-]*/y;
const KEY_GAP = /[ \t]*/y;
const SUBSECTION_TEXT = /[^"\\\n]*/y;
const BARE_TEXT = /[^ \t\r\n"\\#;]*/y;

/** Git holds keys and values as C strings, which end at the first NUL. */
function cString(bytes: ByteString): string {
  const nul = bytes.indexOf("\0");
  return fromBytes(nul < 0 ? bytes : bytes.slice(0, nul));
}

class Parser {
  readonly result: Parsed = { sections: [], entries: [], error: null };
  private at: number;
  private line = 1;
  private lineStart: number;
  private section: Section | null = null;
  private keyPrefix: ByteString = "";

  constructor(
    private readonly text: ByteString,
    private readonly keepsInnerWhitespace: () => boolean,
  ) {
    this.at = text.startsWith(BYTE_ORDER_MARK) ? BYTE_ORDER_MARK.length : 0;
    this.lineStart = this.at;
  }

  run(): Parsed {
    while (this.result.error === null) {
      this.take(BLANKS);
      this.take(COMMENT);
      if (this.at >= this.text.length) break;
      if (this.atLineEnd()) this.nextLine();
      else if (this.text[this.at] === "[") this.readHeader();
      else this.readEntry();
    }
    return this.result;
  }

  private take(pattern: RegExp): ByteString {
    pattern.lastIndex = this.at;
    if (!pattern.test(this.text)) return "";
    const taken = this.text.slice(this.at, pattern.lastIndex);
    this.at = pattern.lastIndex;
    return taken;
  }

  private skip(character: string): boolean {
    const found = this.text[this.at] === character;
    if (found) this.at++;
    return found;
  }

  private atLineEnd(): boolean {
    const next = this.text[this.at];
    return next === undefined || next === "\n" || (next === "\r" && this.text[this.at + 1] === "\n");
  }

  private nextLine(): void {
    this.skip("\r");
    this.skip("\n");
    this.line++;
    this.lineStart = this.at;
  }

  private describeNext(): string {
    if (this.atLineEnd()) return "the end of the line";
    const [character = ""] = fromBytes(this.text.slice(this.at, this.at + 4));
    const invisible = character > "~" && INVISIBLE.test(character);
    return invisible ? `the invisible character U+${character.codePointAt(0)?.toString(16)}` : `"${character}"`;
  }

  private fail(kind: ParseError["kind"], cause: string, at = this.at): void {
    const column = [...fromBytes(this.text.slice(this.lineStart, Math.max(at, this.lineStart)))].length + 1;
    this.result.error = { kind, cause, line: this.line, column };
  }

  private readHeader(): void {
    const start = this.at++;
    let name = this.take(SECTION_NAME).toLowerCase();
    if (!this.atLineEnd() && this.take(BLANKS)) {
      const subsection = this.readSubsection();
      if (subsection === null) return;
      name += `.${subsection}`;
    }
    if (name === "" || !this.skip("]")) {
      const wanted = name === "" ? "a section name" : '"]" to close the section header';
      this.fail("header", `expected ${wanted}, found ${this.describeNext()}`);
      return;
    }
    const header = fromBytes(this.text.slice(start, this.at));
    this.section = { name: fromBytes(name), header, line: this.line, start, end: this.at };
    this.keyPrefix = `${name}.`;
    this.result.sections.push(this.section);
  }

  private readSubsection(): ByteString | null {
    const opening = this.at;
    if (!this.skip('"')) {
      this.fail("header", `expected a subsection in double quotes, found ${this.describeNext()}`);
      return null;
    }
    let name = this.take(SUBSECTION_TEXT);
    // Unlike in a value, a backslash here is simply dropped, whatever follows it.
    while (this.skip("\\") && !this.atLineEnd()) name += this.text[this.at++] + this.take(SUBSECTION_TEXT);
    if (this.skip('"')) return name;
    this.fail("header", "the quote in the section header is never closed", opening);
    return null;
  }

  private readEntry(): void {
    const { at: start, line, section } = this;
    const name = this.take(KEY_NAME).toLowerCase();
    if (name === "") {
      this.fail("key", `expected a key, which starts with a letter, found ${this.describeNext()}`);
      return;
    }
    const key = cString(this.keyPrefix + name);
    const entry: ParsedEntry = { key, value: null, section, line, start, valueStart: this.at, end: this.at };
    this.take(KEY_GAP);
    if (this.skip("=")) this.readValue(entry);
    else if (!this.atLineEnd()) this.fail("key", `expected "=" after the key ${name}, found ${this.describeNext()}`);
    if (this.result.error === null) this.result.entries.push(entry);
  }

  private innerGap(gap: ByteString): ByteString {
    const spaces = " ".repeat(gap.length);
    return gap === spaces || this.keepsInnerWhitespace() ? gap : spaces;
  }

  private readValue(entry: ParsedEntry): void {
    this.take(KEY_GAP);
    entry.valueStart = this.at;
    entry.end = this.at;
    let value = "";
    let openQuote: number | null = null;
    for (;;) {
      const before = this.at;
      const gap = this.take(BLANKS);
      const next = this.text[this.at];
      if (this.atLineEnd() || (openQuote === null && (next === "#" || next === ";"))) break;
      if (openQuote !== null) value += gap;
      else if (value !== "") value += this.innerGap(gap);

      if (this.skip('"')) openQuote = openQuote === null ? before + gap.length : null;
      else if (!this.skip("\\")) value += this.take(BARE_TEXT) || this.text[this.at++];
      else if (this.atLineEnd()) this.nextLine();
      else {
        const escaped = ESCAPES[this.text[this.at] ?? ""];
        if (escaped === undefined) {
          this.fail("escape", `a backslash before ${this.describeNext()} is not an escape that Git knows`, this.at - 1);
          return;
        }
        value += escaped;
        this.at++;
      }
      entry.end = this.at;
    }
    if (openQuote !== null) this.fail("quote", "this quote is never closed", openQuote);
    entry.value = cString(value);
  }
}

/**
 * Before 2.45, Git turned each tab inside an unquoted value into a space. `keepsInnerWhitespace` is called only when
 * such a tab turns up.
 */
export function parseConfig(text: ByteString, keepsInnerWhitespace: () => boolean = () => true): Parsed {
  return new Parser(text, keepsInnerWhitespace).run();
}
