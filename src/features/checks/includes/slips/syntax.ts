import { KEYWORDS, parseCondition, REMOTE_KEYWORD } from "#core/config/conditions.ts";
import type { Include, Resolution } from "#core/config/model.ts";
import type { Slip } from "./slip.ts";

const SPACED_KEYWORD = /^([\w/]+|hasconfig:[^:]+?)\s*:\s*/;

const HOME_VARIABLE = /^([\w/]+:)(\$HOME\b|\$\{HOME\}|%(USERPROFILE|HOME)%)/;

const FOLDER_WITH_BACKSLASHES = /^(gitdir|worktree)[^:]*:([A-Za-z]:|~|\.)?[^\\]*\\+\w/;

/** `fix` takes the text between the quotes, as it was typed. */
type Rule = [why: string, fix: (text: string) => string];

const SLIPS: Rule[] = [
  ["spaces around the pattern count as part of it", (text) => text.trim().replace(SPACED_KEYWORD, "$1:")],
  [
    "Git knows the keyword only in lower case",
    (text) => {
      const known = KEYWORDS.find(({ keyword }) => text.toLowerCase().startsWith(keyword));
      return known ? known.keyword + text.slice(known.keyword.length) : text;
    },
  ],
  ["Git expands ~, but not variables", (text) => text.replace(HOME_VARIABLE, "$1~")],
  [
    "Git drops backslashes here, so folders need forward slashes",
    (text) => (FOLDER_WITH_BACKSLASHES.test(text) ? text.replace(/\\+/g, "/") : text),
  ],
];

const BARE_FOLDER = /^(?=~\/|\.?\/)/;

const ONE_REMOTE = /^hasconfig:remote\.[^:*]+\.url:/;

/** The correction of these slips may reach more repositories than the user meant. */
const UNCERTAIN_SLIPS: Rule[] = [
  ['a folder needs "gitdir:" before it', (text) => text.replace(BARE_FOLDER, "gitdir:")],
  ['Git cannot test one remote, only all of them with "*"', (text) => text.replace(ONE_REMOTE, REMOTE_KEYWORD)],
];

const DRIVE_AS_FOLDER = /^([\w/]+:)\/([a-z])\//i;

const GIT_BASH_DRIVE: Rule = [
  "Git for Windows knows a drive by its letter, not as Git Bash shows it",
  (text) => text.replace(DRIVE_AS_FOLDER, (_, keyword, drive) => `${keyword}${drive.toUpperCase()}:/`),
];

/** Returns the condition as it was typed, with the backslashes that Git has dropped from it. */
export function typedCondition({ entry, condition }: Include): string {
  const betweenQuotes = /"(.*)"\]$/s;
  return betweenQuotes.exec(entry.section?.header ?? "")?.[1] ?? condition ?? "";
}

/**
 * Returns the slips that make a condition false everywhere. Each is corrected on top of the last. The list is empty if
 * the result is still no condition.
 */
export function syntaxSlips(config: Resolution, include: Include): Slip[] {
  const ofPlatform = config.machine.system.hasDrives ? [GIT_BASH_DRIVE] : [];
  const slips: Slip[] = [];
  let fixed = typedCondition(include);
  for (const rule of [...UNCERTAIN_SLIPS, ...SLIPS, ...ofPlatform]) {
    const [why, fix] = rule;
    if (fix(fixed) === fixed) continue;
    fixed = fix(fixed);
    const condition = fixed.replace(/\\(.)/gs, "$1");
    slips.push({ id: "include-bad-condition", why, condition, certain: !UNCERTAIN_SLIPS.includes(rule) });
  }
  return parseCondition(fixed) ? slips : [];
}
