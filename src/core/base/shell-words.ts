/** One word of a command line that Git hands to sh, such as core.sshCommand. */
export interface ShellWord {
  /** The word as it is written, with its quotes. */
  written: string;
  /** The white space before it. */
  space: string;
}

const WORD = /(\s*)((?:'[^']*'|"(?:\\.|[^"\\])*"|\\.|[^\s'"\\])+)/gsy;
/** Matches a word in which nothing is expanded or run, except perhaps a leading "~". */
const LITERAL = /^(?:'[^']*'|"[^"$`\\]*"|\\.|[^'"\\$`;&|<>()*?#{}])*$/s;
const QUOTED_OR_ESCAPED = /'([^']*)'|"([^"]*)"|\\(.)/g;
const HOME_VARIABLE = /^("?)\$(?:HOME|\{HOME\})(?="?\/)/;
const HARMLESS_QUOTING = /'[^']*'|"[^"$`]*"|\\.|\$\{HOME\}/g;
const SYNTAX = /[;&|(){}`\n]/;

/**
 * Returns null if a quote is never closed. Operators such as ";" stay inside the words: ask `hasShellSyntax` about
 * those.
 */
export function splitShellWords(line: string): ShellWord[] | null {
  const words = [...line.matchAll(WORD)].map(([, space = "", written = ""]) => ({ space, written }));
  return joinShellWords(words) === line.trimEnd() ? words : null;
}

export function joinShellWords(words: ShellWord[]): string {
  return words.map(({ space, written }) => space + written).join("");
}

/** Whether the line is more than one plain call, so that its first word may not be what runs. */
export function hasShellSyntax(line: string): boolean {
  return SYNTAX.test(line.replace(HARMLESS_QUOTING, ""));
}

/** Returns the word without its quotes, or null if only a shell could tell what it means. A leading "~" stays. */
export function literalText(written: string): string | null {
  return LITERAL.test(written) ? written.replace(QUOTED_OR_ESCAPED, "$1$2$3") : null;
}

/** Like `literalText`, but puts the home folder in place of a leading "~/" or "$HOME/". */
export function expandedText(written: string, home: string | null): string | null {
  const belowHome = written.startsWith("~/") ? written.slice(1) : written.replace(HOME_VARIABLE, "$1");
  const text = literalText(belowHome);
  return text === null || belowHome === written ? text : (home ?? "") + text;
}
