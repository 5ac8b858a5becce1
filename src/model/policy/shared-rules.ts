import { child } from "#core/base/paths.ts";
import { errorReason } from "#core/base/system-errors.ts";
import { OLD_MAC_LINE_ENDS, parseConfigFile } from "#core/config/files.ts";
import { listedSpelling } from "#core/config/keys.ts";
import { booleanFor, type Entry, type Resolution } from "#core/config/model.ts";
import type { Machine } from "#core/git/installation.ts";
import { canMatchAnEmail, canMatchARef, isQuickToMatch, MOST_ALTERNATIVES, parseRule } from "./patterns.ts";

export const SHARED_FILE = ".gitguard";
export const SHARED_RULES_KEY = "gitguard.sharedRules";
export const EMAIL_PATTERN_KEY = "gitguard.emailPattern";
export const MAX_SHARED_BYTES = 8 * 1024;

/** Each kind of protection, and the key that lists the patterns for it. All but the last are for branches. */
export const PROTECTION_KEYS = {
  rewrite: "gitguard.protect",
  push: "gitguard.noDirectPush",
  commit: "gitguard.noDirectCommit",
  tag: "gitguard.protectTag",
};

const SHARED_KEYS = [EMAIL_PATTERN_KEY, ...Object.values(PROTECTION_KEYS)];

/** What stands at the path of `.gitguard`, in a work tree or in a commit. */
export type SharedFile = { kind: "absent" } | { kind: "refused"; cause: string } | { kind: "read"; bytes: Buffer };

export const REFUSED = {
  link: { kind: "refused", cause: "it is a symlink, and gitguard does not follow one here" },
  noFile: { kind: "refused", cause: "it is not a regular file" },
  tooLarge: { kind: "refused", cause: `it is larger than ${MAX_SHARED_BYTES / 1024} KiB` },
} satisfies Record<string, SharedFile>;

export interface SharedRules {
  entries: Entry[];
  /** The lines that are no rule, each with a clause that says why. */
  ignored: { entry: Entry; why: string }[];
  /** Why none of the file counts. */
  fault: { file: string; line: number | null; cause: string } | null;
}

const NO_RULES: SharedRules = { entries: [], ignored: [], fault: null };

/**
 * Returns why a line of `.gitguard` does not count, or null if it counts. Whoever wrote the repository wrote the line,
 * so it may only add a rule.
 */
export function whyNoRule({ key, value }: Pick<Entry, "key" | "value">): string | null {
  if (!SHARED_KEYS.map(listedSpelling).includes(key))
    return `the only keys for this file are ${SHARED_KEYS.join(", ")}`;
  if (!value) return "it has no pattern, and this file cannot clear a list";
  if (!isQuickToMatch(value)) return `its braces may stand for no range, and for at most ${MOST_ALTERNATIVES} patterns`;
  if (key === listedSpelling(EMAIL_PATTERN_KEY))
    return canMatchAnEmail(value) ? null : "it can match no email. Write a pattern like *@corp.example";
  const { isException, pattern } = parseRule(value);
  if (isException) return "it is an exception, and this file can only add rules";
  return canMatchARef(pattern) ? null : "it can match no branch or tag";
}

/** `file` is the name for messages. Includes are never followed: to this parser they are keys like any other. */
export function parseSharedRules(machine: Machine, file: string, content: SharedFile): SharedRules {
  const unusable = (cause: string, line: number | null): SharedRules => ({ ...NO_RULES, fault: { file, line, cause } });
  if (content.kind === "absent") return NO_RULES;
  if (content.kind === "refused") return unusable(content.cause, null);
  const parsed = parseConfigFile(machine, file, content.bytes);
  if (parsed.problem) return unusable(parsed.problem.cause, parsed.problem.line);
  if (parsed.oldMacLineEnds) return unusable(OLD_MAC_LINE_ENDS, 1);
  const rules: SharedRules = { entries: [], ignored: [], fault: null };
  for (const { key, value, line, section } of parsed.entries) {
    const entry: Entry = { key, value, scope: "shared", file, line, via: [], section };
    const why = whyNoRule(entry);
    if (why === null) rules.entries.push(entry);
    else rules.ignored.push({ entry, why });
  }
  return rules;
}

export function readSharedFile({ fs }: Machine, path: string): SharedFile {
  const { kind } = fs.lstat(path);
  if (kind === "missing") return { kind: "absent" };
  if (kind === "link") return REFUSED.link;
  if (kind !== "file") return REFUSED.noFile;
  try {
    const bytes = fs.read(path, MAX_SHARED_BYTES);
    return bytes.length > MAX_SHARED_BYTES ? REFUSED.tooLarge : { kind: "read", bytes };
  } catch (error) {
    return { kind: "refused", cause: errorReason(error) };
  }
}

const readAlready = new WeakMap<Resolution, { content: SharedFile; rules: SharedRules }>();

/** The work tree's `.gitguard`. It is read once for each resolution, so that a verdict and its cache rest on the same bytes. */
export function sharedFileOf(config: Resolution): { content: SharedFile; rules: SharedRules } {
  const { machine, repository } = config;
  if (!repository?.workTree) return { content: { kind: "absent" }, rules: NO_RULES };
  const known = readAlready.get(config);
  if (known) return known;
  const path = child(repository.workTree, SHARED_FILE);
  const content = readSharedFile(machine, path);
  const found = { content, rules: parseSharedRules(machine, path, content) };
  readAlready.set(config, found);
  return found;
}

/** The team's rules that this clone's guards go by. */
export function sharedRules(config: Resolution): SharedRules {
  return booleanFor(config, SHARED_RULES_KEY, true) ? sharedFileOf(config).rules : NO_RULES;
}
