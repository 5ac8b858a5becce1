import { braceExpand, minimatch } from "minimatch";
import type { Entry } from "#core/config/model.ts";
import { wildmatch } from "#core/config/wildmatch.ts";
import { emailFault } from "#model/identity/email.ts";

/** Before a pattern, this mark takes the matching names off the list. No ref's name can hold it. */
const EXCEPT = "^";

/** One line of a list of branches or tags: `[^][<remote>:]<pattern>`. */
export interface PatternRule {
  pattern: string;
  /** A remote's name or URL, or null if the line holds for every remote. */
  remote: string | null;
  isException: boolean;
}

export function parseRule(value: string): PatternRule {
  const isException = value.startsWith(EXCEPT);
  const body = value.slice(isException ? EXCEPT.length : 0);
  // A ref's name holds no colon, but a URL may.
  const cut = body.lastIndexOf(":");
  return { pattern: body.slice(cut + 1), remote: cut < 0 ? null : body.slice(0, cut), isException };
}

export function spellRule({ pattern, remote, isException }: PatternRule): string {
  return (isException ? EXCEPT : "") + (remote === null ? "" : `${remote}:`) + pattern;
}

export interface ListedRule extends PatternRule {
  entry: Entry;
}

export const isPattern = (text: string): boolean => /[*?[{]/.test(text);

/** To a matcher, "**" crosses slashes only when it stands alone between them. */
function withCrossingStars(pattern: string): string {
  const doubleStarInName = /(?<=[^/*])\*{2,}|\*{2,}(?=[^/*])/g;
  return pattern.replace(doubleStarInName, "{*,*/**/*}");
}

/** "!", "#" and parentheses are legal in branch names, so they mean nothing here, and a name always matches itself. */
export function matches(name: string, pattern: string): boolean {
  if (name === pattern || !isPattern(pattern)) return name === pattern;
  return minimatch(name, withCrossingStars(pattern), { dot: true, nonegate: true, nocomment: true, noext: true });
}

export const MOST_ALTERNATIVES = 16;

/** Braces multiply a pattern, so they are counted before they are expanded. The count may be too high, but never too low. */
export function isQuickToMatch(pattern: string): boolean {
  const [, ...groups] = withCrossingStars(pattern).split("{");
  const alternatives = groups.reduce((count, group) => count * Math.max(group.split(",").length, 2), 1);
  return alternatives <= MOST_ALTERNATIVES && !groups.some((group) => group.includes(".."));
}

/** A pattern with many stars makes minimatch's regular expression run for hours. wildmatch never backtracks. */
function matchesUntrusted(name: string, pattern: string): boolean {
  return name === pattern || braceExpand(withCrossingStars(pattern)).some((one) => wildmatch(one, name));
}

export function lastMatch(rules: ListedRule[], name: string): ListedRule | undefined {
  return rules.findLast(({ pattern, entry }) =>
    entry.scope === "shared" ? matchesUntrusted(name, pattern) : matches(name, pattern),
  );
}

/** Bots have emails like 1+app[bot]@host, so brackets stand for themselves here, with or without a backslash. */
const BRACKET = /\\?([[\]])/g;

export function matchesEmail(email: string, pattern: string): boolean {
  const globs = braceExpand(pattern.toLowerCase()).map((one) => one.replace(BRACKET, "\\$1"));
  return globs.some((glob) => wildmatch(glob, email.toLowerCase()));
}

/** Returns false for a bare domain, a list with commas and a regular expression. */
export function canMatchAnEmail(pattern: string): boolean {
  const withAtSign = (glob: string): string => (glob.includes("@") ? glob : glob.replace("*", "x@x"));
  const sampleOf = (glob: string): string => withAtSign(glob).replace(BRACKET, "$1").replace(/[*?]/g, "x");
  const looksLikeRegex = /^\^|^\.[*+]|\$$/.test(pattern);
  return !looksLikeRegex && braceExpand(pattern).some((glob) => emailFault(sampleOf(glob)) === null);
}

/** The line that puts the name on this list. The last match wins. */
export function ruleFor(rules: ListedRule[], name: string): Entry | null {
  const rule = lastMatch(rules, name);
  return rule && !rule.isException ? rule.entry : null;
}

/** Shell patterns that match at least what these do: a pattern can match only a name that starts as it does. */
export function globsCovering(rules: ListedRule[]): string[] {
  return rules.filter(({ isException }) => !isException).map(({ pattern }) => pattern.replace(/\/?[*?[{\\\n].*/s, "*"));
}

/** What `git check-ref-format` refuses. */
const IN_NO_REF_NAME = /[\s\p{Cc}~^:\\[]|\.\.|@\{|\/\/|^\/|[/.]$|(^|\/)\.|\.lock(\/|$)|^(@|HEAD|)$/u;

/** Whether Git would take any name that the pattern stands for. */
export function canMatchARef(pattern: string): boolean {
  const withSampleLetters = (text: string): string => text.replace(/\[[^\]]+\]|[*?]+/g, "x");
  const samples = [pattern, ...braceExpand(pattern)].map(withSampleLetters);
  return !/[~^:\\]/.test(pattern.replace(/\[\^/g, "[")) && samples.some((name) => !IN_NO_REF_NAME.test(name));
}
