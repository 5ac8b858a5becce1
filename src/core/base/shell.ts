import { encode, hasInvalidUtf8 } from "./bytes.ts";
import type { Host } from "./host.ts";
import { shellPath, shellWord, UNPRINTABLE } from "./text.ts";

/**
 * A path is marked, because only some shells expand "~" for the programs that they start. An operand is marked, because
 * a branch or a remote may be named like a flag.
 */
export type Word = string | { path: string } | { operand: string };

export const operands = (...texts: string[]): Word[] => texts.map((operand) => ({ operand }));

/** A program and its arguments. "cd", "unset", "export", "rm" and "rm -r" stand for each shell's own way to do that. */
export type Command = Word[];

interface Dialect {
  word(text: string): string;
  /** Spells a path that may start with "~". A shell in which paths have to be written in full has no such function. */
  homePath?(path: string): string;
  chain(commands: string[]): string;
  unset(name: string): string;
  export(name: string, value: string): string;
  rm: string;
  rmFolder: string;
  cd: string;
}

const withAnd = (commands: string[]): string => commands.join(" && ");
const hex = (number: number, digits: number): string => number.toString(16).padStart(digits, "0");

/** A pasted tab would set off the shell's completion. */
const UNPASTABLE = new RegExp(`(?:${UNPRINTABLE.source.slice(0, -1)}|\t)+`, "gu");

/** "$(…)" drops final newlines, so a run that ends in one takes the next character along. */
const FOR_PRINTF = new RegExp(`${UNPASTABLE.source}(?:(?<=\n).)?`, "gsu");

/** Nothing follows a newline at the end of a word. Only a variable can hold that one. */
const FINAL_NEWLINE = `"\${nl%.}"`;
const SET_FINAL_NEWLINE = "nl=$(printf '\\n.')";

function posixWord(text: string): string {
  if (text.endsWith("\n")) return posixWord(text.slice(0, -1)) + FINAL_NEWLINE;
  if (shellWord(text) === text) return text;
  const octal = (run: string): string => [...encode(run)].map((byte) => `\\${byte.toString(8)}`).join("");
  const escaped = (piece: string): string => (piece === "'" ? "'\\''" : `'"$(printf '${octal(piece)}')"'`);
  return `'${text.replace(new RegExp(`${FOR_PRINTF.source}|'`, "gsu"), escaped)}'`;
}

function posixChain(commands: string[]): string {
  const needsNewline = commands.some((command) => command.includes(FINAL_NEWLINE));
  return withAnd(needsNewline ? [SET_FINAL_NEWLINE, ...commands] : commands);
}

function fishWord(text: string): string {
  if (shellWord(text) === text) return text;
  const bytes = (run: string): string => `'${[...encode(run)].map((byte) => `\\X${hex(byte, 2)}`).join("")}'`;
  return `'${text.replace(/['\\]/g, "\\$&").replace(UNPASTABLE, bytes)}'`;
}

function powerShellWord(text: string): string {
  // PowerShell splits an unquoted "-a.b" or "-a:b" in two.
  const needsNoQuotes = /^(\w[\w@./:=-]*|[./][\w./-]*|--?[a-z][\w-]*)$/i.test(text);
  return needsNoQuotes ? text : powerShellString(text);
}

/** PowerShell takes typographic quotes for quotes. */
function powerShellString(text: string): string {
  const codes = (run: string): string => `'+${[...run].map((c) => `[char]0x${hex(c.charCodeAt(0), 4)}`).join("+")}+'`;
  const quoted = `'${text.replace(/['‘’‚‛]/g, "$&$&")}'`;
  const visible = quoted.replace(UNPASTABLE, codes);
  return visible === quoted ? quoted : `(${visible})`;
}

function cmdWord(text: string): string {
  if (/^[\w@+./:=-]+$/.test(text)) return text;
  // cmd expands %NAME% even inside quotes, so each percent sign steps outside them.
  return `"${text.replace(/(\\*)("|$|(?=%))/g, "$1$1$2$2").replaceAll("%", '"^%"')}"`;
}

/** Nushell turns a bare "..." into "../..", and takes a bare "+=" for an assignment. */
function nushellWord(text: string): string {
  const needsNoQuotes = shellWord(text) === text && /\w|^--$/.test(text) && !text.includes("...");
  return needsNoQuotes ? text : nushellString(text);
}

/**
 * Nushell's single quotes take no escapes. It has no way to spell a byte that is not UTF-8, so such a command is not
 * shown.
 */
function nushellString(text: string): string {
  if (!text.includes("'") && text.search(UNPASTABLE) < 0) return `'${text}'`;
  const code = (character: string): string => `\\u{${hex(character.charCodeAt(0), 2)}}`;
  const codes = (run: string): string => (hasInvalidUtf8(run) ? run : [...run].map(code).join(""));
  return `"${text.replace(/["\\]/g, "\\$&").replace(UNPASTABLE, codes)}"`;
}

const DIALECTS = {
  sh: {
    word: posixWord,
    homePath: (path) => shellPath(path, posixWord),
    chain: posixChain,
    unset: (name) => `unset ${name}`,
    export: (name, value) => `export ${name}=${posixWord(value)}`,
    rm: "rm",
    rmFolder: "rm -r",
    cd: "cd",
  },
  fish: {
    word: fishWord,
    homePath: (path) => shellPath(path, fishWord),
    chain: withAnd,
    unset: (name) => `set -e ${name}`,
    export: (name, value) => `set -gx ${name} ${fishWord(value)}`,
    rm: "rm",
    rmFolder: "rm -r",
    cd: "cd",
  },
  nushell: {
    word: nushellWord,
    // Nushell has no "&&", and stops at a command that fails.
    chain: (commands) => commands.join("; "),
    unset: (name) => `hide-env --ignore-errors ${name}`,
    export: (name, value) => `$env.${name} = ${nushellString(value)}`,
    rm: "rm",
    rmFolder: "rm -r",
    cd: "cd",
  },
  powershell: {
    word: powerShellWord,
    // Windows PowerShell 5 has no "&&".
    chain: (commands) => commands.reduceRight((rest, command) => `${command}; if ($?) { ${rest} }`),
    unset: (name) => `$env:${name} = $null`,
    export: (name, value) => `$env:${name} = ${powerShellString(value)}`,
    rm: "Remove-Item -LiteralPath",
    rmFolder: "Remove-Item -Recurse -LiteralPath",
    cd: "Set-Location -LiteralPath",
  },
  cmd: {
    word: cmdWord,
    chain: withAnd,
    unset: (name) => `set "${name}="`,
    export: (name, value) => `set "${name}=${value}"`,
    rm: "del",
    rmFolder: "rmdir /s /q",
    cd: "cd /d",
  },
} satisfies Record<string, Dialect>;

const BY_PROGRAM = new Map<string, Dialect>([
  ["fish", DIALECTS.fish],
  ["nu", DIALECTS.nushell],
  ["nushell", DIALECTS.nushell],
  ["pwsh", DIALECTS.powershell],
  ["powershell", DIALECTS.powershell],
  ["cmd", DIALECTS.cmd],
]);

function dialectNamed(shell: string): Dialect {
  const program = shell.toLowerCase().replace(/^.*[/\\]|\.exe$/g, "");
  return BY_PROGRAM.get(program) ?? DIALECTS.sh;
}

/** $SHELL names the login shell. Nushell and PowerShell are often started from that one, and leave other signs. */
function dialectOf({ env, system }: Pick<Host, "env" | "system">): Dialect {
  if (env.GITGUARD_SHELL) return dialectNamed(env.GITGUARD_SHELL);
  if (env.NU_VERSION) return DIALECTS.nushell;
  // On Windows every process has PSModulePath. There Git Bash exports SHELL, cmd exports PROMPT, and PowerShell neither.
  if (!system.hasWindowsConsole) return env.PSModulePath ? DIALECTS.powershell : dialectNamed(env.SHELL ?? "sh");
  if (env.SHELL) return dialectNamed(env.SHELL);
  return env.PROMPT ? DIALECTS.cmd : DIALECTS.powershell;
}

/** Spells text that a sentence tells the reader to type, such as the value of a flag. */
export function spellWord(host: Pick<Host, "env" | "system">, text: string): string {
  return dialectOf(host).word(text);
}

const isOperand = (word: Word): word is { operand: string } => typeof word === "object" && "operand" in word;

/** Where an operand looks like a flag, all of them go behind "--". */
function withOperandsSafe(words: Word[]): Word[] {
  const given = words.filter(isOperand);
  if (!given.some(({ operand }) => operand.startsWith("-"))) return words;
  return [...words.filter((word) => !isOperand(word)), "--", ...given];
}

export function spellCommands(
  commands: Command[],
  host: Pick<Host, "env" | "system">,
  withTilde: (path: string) => string,
): string {
  const dialect = dialectOf(host);
  const spell = (word: Word): string => {
    if (typeof word === "string") return dialect.word(word);
    if (isOperand(word)) return dialect.word(word.operand);
    // Quoted, a lone "~" would name a folder of that name.
    if (dialect.homePath) return withTilde(word.path) === "~" ? "~" : dialect.homePath(withTilde(word.path));
    return dialect.word(host.system.hasDrives ? word.path.replaceAll("/", "\\") : word.path);
  };
  return dialect.chain(
    commands.flatMap(([program = "", ...words]) => {
      if (program === "unset") return words.map((name) => dialect.unset(String(name)));
      if (program === "export") return dialect.export(String(words[0]), String(words[1]));
      if (program === "cd") return [dialect.cd, ...words.map(spell)].join(" ");
      if (program === "rm" && words[0] === "-r") return [dialect.rmFolder, ...words.slice(1).map(spell)].join(" ");
      return [program === "rm" ? dialect.rm : spell(program), ...withOperandsSafe(words).map(spell)].join(" ");
    }),
  );
}
