import { type ByteString, decodeUtf16 } from "#core/base/bytes.ts";
import { errorReason } from "#core/base/system-errors.ts";
import type { Machine } from "#core/git/installation.ts";
import { type ParsedEntry, type ParseError, parseConfig, type Section } from "./parse.ts";

export const MAX_FILE_BYTES = 16 * 1024 * 1024;

/** Something that stops Git from running at all. */
export interface ConfigProblem {
  kind: "syntax" | "encoding" | "unreadable" | "include" | "environment";
  cause: string;
  file: string | null;
  line: number | null;
  syntax?: ParseError;
  /** Git would hang or exhaust memory here, so it must not be started. */
  hazardous?: boolean;
}

export interface ConfigFile {
  /** Its lines end in CR alone, so Git reads it as one long line. */
  oldMacLineEnds?: boolean;
  exists: boolean;
  /** The operating system would not let us read it. */
  denied: boolean;
  size: number;
  sections: Section[];
  entries: ParsedEntry[];
  problem: ConfigProblem | null;
}

export const OLD_MAC_LINE_ENDS = "its lines end in CR alone, and Git knows only LF and CRLF";

export const hasOldMacLineEnds = (text: ByteString): boolean =>
  !text.slice(0, -1).includes("\n") && /\r\s*[^\s\0]/.test(text);

const EMPTY: ConfigFile = { exists: true, denied: false, size: 0, sections: [], entries: [], problem: null };

function unreadable(file: string, cause: string, more: Partial<ConfigProblem> = {}): ConfigFile {
  return { ...EMPTY, problem: { kind: "unreadable", cause, file, line: null, ...more } };
}

function readConfigFile(machine: Machine, file: string): ConfigFile {
  const failed = (cause: string, more?: Partial<ConfigProblem>): ConfigFile => unreadable(file, cause, more);
  const tooLarge = (): ConfigFile => failed("it is larger than 16 MiB", { hazardous: true });
  const { kind, size } = machine.fs.stat(file);
  if (kind === "missing") return { ...EMPTY, exists: false };
  if (kind === "directory") return failed("it is a folder, not a file");
  if (kind === "other") {
    const isNull = machine.fs.realPath(file) === "/dev/null";
    return isNull ? EMPTY : failed("it is a pipe or a device, and reading it may never end", { hazardous: true });
  }
  if (size > MAX_FILE_BYTES) return tooLarge();
  let bytes: Buffer;
  try {
    bytes = machine.fs.read(file, MAX_FILE_BYTES);
  } catch (error) {
    return { ...failed(errorReason(error)), denied: errorReason(error) === "permission denied" };
  }
  return bytes.length > MAX_FILE_BYTES ? tooLarge() : parseConfigFile(machine, file, bytes);
}

export function parseConfigFile(machine: Machine, file: string, bytes: Buffer): ConfigFile {
  const failed = (cause: string, more: Partial<ConfigProblem>): ConfigFile => unreadable(file, cause, more);
  const text = bytes.toString("latin1");
  const { sections, entries, error } = parseConfig(text, () => machine.git.has("innerWhitespace"));
  const oldMacLineEnds = hasOldMacLineEnds(text);
  if (error === null) return { ...EMPTY, size: bytes.length, sections, entries, oldMacLineEnds };
  if (decodeUtf16(bytes) !== null)
    return failed("it is saved as UTF-16, and Git reads only UTF-8", { kind: "encoding", line: 1 });
  if (oldMacLineEnds) return failed(OLD_MAC_LINE_ENDS, { kind: "encoding", line: 1 });
  return { ...failed(error.cause, { kind: "syntax", line: error.line, syntax: error }), entries };
}

/** Reads and parses each file once. Many repositories can share one through `forRepository`. */
export class ConfigFiles {
  private readonly parsed = new Map<string, ConfigFile>();
  private readonly answers = new Map<string, unknown>();
  private readonly realPaths: Map<string, string | null>;

  constructor(
    private readonly machine: Machine,
    private readonly shared: ConfigFiles | null = null,
  ) {
    this.realPaths = shared?.realPaths ?? new Map();
  }

  /** A view that forgets the repository's own files when it is dropped. */
  forRepository(): ConfigFiles {
    return new ConfigFiles(this.machine, this);
  }

  load(path: string, ofRepository = false): ConfigFile {
    if (this.shared && !ofRepository) return this.shared.load(path);
    const file = this.parsed.get(path) ?? readConfigFile(this.machine, path);
    this.parsed.set(path, file);
    return file;
  }

  /** Works something out once for all the repositories that share these files. */
  remember<T>(question: string, answer: () => T): T {
    const answers = this.shared?.answers ?? this.answers;
    if (!answers.has(question)) answers.set(question, answer());
    return answers.get(question) as T;
  }

  realPath(path: string): string | null {
    if (!this.realPaths.has(path)) this.realPaths.set(path, this.machine.fs.realPath(path));
    return this.realPaths.get(path) ?? null;
  }
}
