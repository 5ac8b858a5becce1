import { type ByteString, decodeUtf16, toBytes } from "#core/base/bytes.ts";
import { readText } from "#core/base/file-system.ts";
import { tilde } from "#core/base/paths.ts";
import { remedy } from "#core/base/remedy.ts";
import { type ConfigProblem, OLD_MAC_LINE_ENDS } from "#core/config/files.ts";
import { fileLayers } from "#core/config/layers.ts";
import { isRepositoryScope } from "#core/config/model.ts";
import { type ParseError, parseConfig } from "#core/config/parse.ts";
import type { Machine } from "#core/git/installation.ts";
import { type Check, correctedLine, type Finding, finding, type Subject } from "../finding.ts";

const SPACED_HEADER = /^\[\s*([\w-]+)\s*\]/;

const MISQUOTED_SUBSECTION = /^\[\s*([\w-]+)[\s:]*["“”']?(.*?)["“”']?\s*\]?$/;

const INVISIBLE_SPACE = /[\u00a0\u200b\ufeff]/g;

/** `trim` would also remove the no-break space that is the fault. */
const OUTER_BLANKS = /^[ \t]+|[ \t\r]+$/g;

const KEY_WITHOUT_EQUALS = /^([\w-]+)(:\s*|\s+(?![\s=]))/;

const GUESSES: Record<ParseError["kind"], (line: string) => string[]> = {
  escape: (line) => [line.replace(/\\+/g, /path|dir|file|key/i.test(line) ? "/" : "\\\\")],
  quote: (line) => [`${line}"`],
  header: (line) => [
    `${line}]`,
    line.replace(/\]?$/, '"]'),
    line.replace(SPACED_HEADER, "[$1]"),
    line.replace(MISQUOTED_SUBSECTION, '[$1 "$2"]'),
  ],
  key: (line) => [line.replace(INVISIBLE_SPACE, " ").trim(), line.replace(KEY_WITHOUT_EQUALS, "$1 = ")],
};

/** Returns the line with the first small change that makes it parse. */
function guessCorrection(machine: Machine, file: string, error: ParseError): string | undefined {
  const line = readText(machine.fs, file)?.split("\n")[error.line - 1]?.replace(OUTER_BLANKS, "") ?? "";
  return GUESSES[error.kind](line).find((guess) => guess !== line && line !== "" && !parseConfig(toBytes(guess)).error);
}

function encodingFinding(machine: Machine, file: string, base: Finding): Finding {
  const wide = (text: ByteString): string | null => decodeUtf16(Buffer.from(text, "latin1"));
  const form = base.message.includes(OLD_MAC_LINE_ENDS) ? "with LF line ends" : "as UTF-8";
  return {
    ...base,
    fix: remedy(`Save it ${form}, or run`, "gitguard doctor --fix"),
    repair: {
      title: `Save ${tilde(machine, file)} ${form}`,
      certain: true,
      apply: (plan) => plan.editConfig(file, (text) => (toBytes(wide(text) ?? "") || text).replace(/\r(?!\n)/g, "\n")),
    },
  };
}

/** Git accepts a file whose lines end in a lone CR, and takes all that follows its first key for that key's value. */
export const oldMacLineEnds = ({ config }: Pick<Subject, "config">): Finding[] => {
  const { machine, files } = config;
  const read = [
    ...fileLayers(machine, config.repository),
    ...config.includes.filter(({ matched }) => matched).map(({ path, entry }) => ({ file: path, scope: entry.scope })),
  ];
  return read
    .filter(({ file, scope }) => files.load(file, isRepositoryScope(scope)).oldMacLineEnds)
    .map(({ file }) =>
      encodingFinding(
        machine,
        file,
        finding("config-encoding", "error", { file, line: 1 }, `Git misreads this file: ${OLD_MAC_LINE_ENDS}.`),
      ),
    );
};

export function problemFinding(machine: Machine, problem: ConfigProblem): Finding {
  const { kind, file, syntax } = problem;
  const cause = syntax ? `line ${syntax.line}, column ${syntax.column}: ${syntax.cause}` : problem.cause;
  const base = finding(`config-${kind}`, "error", problem, `Git cannot read its config: ${cause}.`);
  if (file && kind === "encoding") return encodingFinding(machine, file, base);
  const guess = file && syntax && guessCorrection(machine, file, syntax);
  return guess ? { ...base, fix: correctedLine(guess) } : base;
}

export const brokenConfig: Check = ({ config }) =>
  config.problems.map((problem) => problemFinding(config.machine, problem));
