import { decodeUtf16, toBytes } from "../../base/bytes.ts";
import { readText } from "../../base/file-system.ts";
import { tilde } from "../../base/paths.ts";
import type { ConfigProblem } from "../../config/model.ts";
import { type ParseError, parseConfig } from "../../config/parse.ts";
import type { Machine } from "../../git/installation.ts";
import { type Check, correctedLine, type Finding, finding } from "../finding.ts";

const GUESSES: Record<ParseError["kind"], (line: string) => string[]> = {
  escape: (line) => [line.replace(/\\+/g, /path|dir|file|key/i.test(line) ? "/" : "\\\\")],
  quote: (line) => [`${line}"`],
  header: (line) => [
    `${line}]`,
    line.replace(/\]?$/, '"]'),
    line.replace(/^\[\s*([\w-]+)\s*\]/, "[$1]"),
    line.replace(/^\[\s*([\w-]+)[\s:]*["“”']?(.*?)["“”']?\s*\]?$/, '[$1 "$2"]'),
  ],
  key: (line) => [line.replace(/[\u00a0\u200b\ufeff]/g, " ").trim(), line.replace(/^([\w-]+)(:\s*|\s+)/, "$1 = ")],
};

/** The first small change that makes the line parse. */
function guessCorrection(machine: Machine, file: string, error: ParseError): string | undefined {
  const line = readText(machine.fs, file)?.split("\n")[error.line - 1]?.trim() ?? "";
  return GUESSES[error.kind](line).find((guess) => guess !== line && line !== "" && !parseConfig(toBytes(guess)).error);
}

function encodingFinding(machine: Machine, file: string, base: Finding): Finding {
  return {
    ...base,
    fix: { label: "Save it as UTF-8, or run", command: "gitguard doctor --fix" },
    repair: {
      title: `Save ${tilde(machine, file)} as UTF-8`,
      certain: true,
      apply: (plan) => plan.editConfig(file, (text) => toBytes(decodeUtf16(Buffer.from(text, "latin1")) ?? "") || text),
    },
  };
}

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
