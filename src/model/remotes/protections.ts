import type { Plan } from "#core/changes/plan.ts";
import { addValue, removeEntries } from "#core/config/edit.ts";
import { canonicalKey } from "#core/config/keys.ts";
import type { Resolution } from "#core/config/model.ts";
import { type BranchName, TAGS } from "#core/git/names.ts";
import { isPattern, type ListedRule, ruleFor, spellRule } from "#model/policy/patterns.ts";
import {
  type GuardSettings,
  isProtected,
  isProtectedAsDefault,
  isProtectedTag,
  type Protection,
  readSettings,
  rulesAgainst,
  USUAL_DEFAULTS,
  withoutSharedProtections,
} from "#model/policy/settings.ts";
import { PROTECTION_KEYS } from "#model/policy/shared-rules.ts";
import { readRemotes, standsFor, unconfiguredRemote } from "#model/repo/remotes.ts";
import { repoOf } from "#model/repo/repo.ts";

export interface ProtectionChange {
  /** The config as the plan has left it so far. */
  read(): Resolution;
  file: string;
  pattern: string;
  against: Protection;
  /** The one remote that the change is for, or null if it is for every remote. */
  remote: string | null;
}

type Question = Omit<ProtectionChange, "file">;

/** The branches that are protected against a rewrite without any setting. */
export function builtInBranches(config: Resolution): BranchName[] {
  const repo = repoOf(config);
  const defaults = repo ? [...repo.remotes.keys()].flatMap((remote) => repo.headOf(remote) ?? []) : [];
  return [...new Set([...USUAL_DEFAULTS, ...defaults])];
}

function settingsFor({ read, remote }: Question): GuardSettings {
  const config = read();
  if (remote === null) return readSettings(config);
  return readSettings(config, standsFor(config, readRemotes(config).get(remote) ?? unconfiguredRemote(remote)));
}

function localTags(config: Resolution): string[] {
  const refs = repoOf(config)?.refs.list(TAGS) ?? [];
  return refs.map((ref) => ref.slice(TAGS.length));
}

/** A pattern counts as covered if a branch or tag of that very name would be. */
export function isCovered(question: Question, settings = settingsFor(question)): boolean {
  const { read, pattern, against } = question;
  switch (against) {
    case "push":
      return ruleFor(settings.noDirectPush, pattern) !== null;
    case "commit":
      return ruleFor(settings.noDirectCommit, pattern) !== null;
    case "tag":
      return isProtectedTag(settings, pattern, localTags(read()));
    case "rewrite":
      return isProtected(settings, pattern, builtInBranches(read()).includes(pattern) ? pattern : null);
  }
}

/** The user's lines for this very pattern. A change for every remote takes in those for single ones. */
function linesFor({ read, pattern, against, remote }: Question, isException: boolean): ListedRule[] {
  const own = rulesAgainst(read(), against).filter(({ entry }) => entry.scope !== "shared");
  return own.filter(
    (rule) =>
      rule.pattern === pattern && rule.isException === isException && (remote === null || rule.remote === remote),
  );
}

function removeLines(plan: Plan, { file }: ProtectionChange, doomed: ListedRule[]): void {
  plan.editConfig(file, (text) =>
    removeEntries(text, ({ key, value }) =>
      doomed.some(({ entry }) => canonicalKey(entry.key) === key && entry.value === value),
    ),
  );
}

function addLine(plan: Plan, { file, against, pattern, remote }: ProtectionChange, isException: boolean): void {
  plan.editConfig(file, (text) =>
    addValue(text, PROTECTION_KEYS[against], spellRule({ pattern, remote, isException })),
  );
}

export function protect(plan: Plan, change: ProtectionChange): void {
  removeLines(plan, change, linesFor(change, true));
  const isListed = linesFor(change, false).some(({ remote }) => remote === change.remote);
  // A pattern needs its own line even if it is covered as a name, because it stands for more names than that one.
  const isPatternWithoutLine = isPattern(change.pattern) && !isListed;
  // The team's line is gone on any branch that lacks the file.
  const isCoveredByOwn = isCovered(change, withoutSharedProtections(settingsFor(change)));
  if (!isCoveredByOwn || isPatternWithoutLine) addLine(plan, change, false);
}

/** Any name may be, or have been, a remote's default branch, and any pattern of tags may cover a version. */
function mayBeBuiltIn(change: Question): boolean {
  const settings = settingsFor(change);
  if (change.against === "rewrite") return isProtectedAsDefault(settings, change.pattern);
  const isLifted = linesFor(change, true).length > 0;
  return change.against === "tag" && settings.protectVersions && isPattern(change.pattern) && !isLifted;
}

/** What is built in, or comes from another file or a wider pattern, is lifted by an exception. */
export function unprotect(plan: Plan, change: ProtectionChange): void {
  const listed = linesFor(change, false);
  removeLines(plan, change, listed);
  if ((listed.length === 0 && mayBeBuiltIn(change)) || isCovered(change)) addLine(plan, change, true);
}
