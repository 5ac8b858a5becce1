import type { Host } from "#core/base/host.ts";
import { location } from "#core/base/paths.ts";
import { withoutPrefix } from "#core/base/text.ts";
import { booleanFor, entriesFor, listFor, type Resolution } from "#core/config/model.ts";
import { HEADS, TAGS } from "#core/git/names.ts";
import { type ListedRule, lastMatch, matches, parseRule, ruleFor } from "./patterns.ts";
import { PROTECTION_KEYS, sharedRules } from "./shared-rules.ts";

export const ALLOW_KEY = "gitguard.allow";
export const ALLOW_TYPED_KEY = "gitguard.allowTyped";
export const ALLOW_NEW_BRANCH_KEY = "gitguard.allowNewBranch";
export const ALLOW_OTHER_REMOTES_KEY = "gitguard.allowOtherRemotes";
export const ALLOW_OVERWRITE_KEY = "gitguard.allowOverwrite";

export type Protection = keyof typeof PROTECTION_KEYS;

export interface GuardSettings {
  /** The allowed pairs, each as `<local>:<remote>/<branch>`. */
  allow: string[];
  allowNewBranch: boolean;
  allowOtherRemotes: boolean;
  allowOverwrite: ListedRule[];
  protect: ListedRule[];
  /** Whether main, master and the remote's default branch are protected too. */
  protectDefaults: boolean;
  protectTag: ListedRule[];
  /** Whether the tags of versions are protected too. */
  protectVersions: boolean;
  strictUpstream: boolean;
  noDirectPush: ListedRule[];
  noDirectCommit: ListedRule[];
}

/** The team's lines come first. The last match wins, so the user's own lines have the last word. */
function rulesAt(config: Resolution, key: string): ListedRule[] {
  const entries = [...entriesFor(sharedRules(config), key), ...listFor(config, key).entries];
  return entries.map((entry) => ({ ...parseRule(entry.value ?? ""), entry }));
}

const isForTags = ({ pattern }: ListedRule): boolean => pattern.startsWith(TAGS);

function shortened(rule: ListedRule, prefix: string): ListedRule {
  return { ...rule, pattern: withoutPrefix(rule.pattern, prefix) ?? rule.pattern };
}

/** Every line of one protection, whichever remote it is for. "refs/tags/" before a pattern makes it one of tags. */
export function rulesAgainst(config: Resolution, kind: Protection): ListedRule[] {
  const own = rulesAt(config, PROTECTION_KEYS[kind]);
  if (kind !== "tag") return own.filter((rule) => !isForTags(rule)).map((rule) => shortened(rule, HEADS));
  const amongBranches = rulesAt(config, PROTECTION_KEYS.rewrite).filter(isForTags);
  return [...amongBranches, ...own].map((rule) => shortened(rule, TAGS));
}

/** Says whether a name or URL in a rule stands for the remote in question. */
export type RemoteTest = (nameOrUrl: string) => boolean;

/** Without `isThisRemote`, the lines for single remotes are left out. */
export function readSettings(config: Resolution, isThisRemote: RemoteTest = () => false): GuardSettings {
  const here = (rules: ListedRule[]): ListedRule[] =>
    rules.filter(({ remote }) => remote === null || isThisRemote(remote));
  return {
    allow: listFor(config, ALLOW_KEY).entries.flatMap(({ value }) => value ?? []),
    allowNewBranch: booleanFor(config, ALLOW_NEW_BRANCH_KEY, false),
    allowOtherRemotes: booleanFor(config, ALLOW_OTHER_REMOTES_KEY, false),
    allowOverwrite: here(rulesAt(config, ALLOW_OVERWRITE_KEY)),
    protect: here(rulesAgainst(config, "rewrite")),
    protectDefaults: !listFor(config, PROTECTION_KEYS.rewrite).cleared,
    protectTag: here(rulesAgainst(config, "tag")),
    protectVersions: !listFor(config, PROTECTION_KEYS.tag).cleared,
    strictUpstream: booleanFor(config, "gitguard.strictUpstream", false),
    noDirectPush: here(rulesAgainst(config, "push")),
    noDirectCommit: here(rulesAgainst(config, "commit")),
  };
}

export function isAllowed(settings: GuardSettings, local: string, remote: string, branch: string): boolean {
  return settings.allow.some((pair) => {
    // A branch name holds no colon, but a URL in the remote's place may.
    const cut = pair.indexOf(":");
    return cut > 0 && matches(local, pair.slice(0, cut)) && matches(`${remote}/${branch}`, pair.slice(cut + 1));
  });
}

/** Whether the branch would be protected if it were the remote's default branch. */
export const isProtectedAsDefault = (settings: GuardSettings, branch: string): boolean =>
  isProtected(settings, branch, branch);

export const USUAL_DEFAULTS = ["main", "master"];

export function isProtected(settings: GuardSettings, branch: string, remoteDefault: string | null): boolean {
  const rule = lastMatch(settings.protect, branch);
  if (rule) return !rule.isException;
  return settings.protectDefaults && [...USUAL_DEFAULTS, remoteDefault].includes(branch);
}

/** Leaves out the lines of `.gitguard`. They must never make a verdict milder, or take the place of the user's own line. */
export function withoutSharedProtections(settings: GuardSettings): GuardSettings {
  const own = (rules: ListedRule[]): ListedRule[] => rules.filter(({ entry }) => entry.scope !== "shared");
  return {
    ...settings,
    protect: own(settings.protect),
    protectTag: own(settings.protectTag),
    noDirectPush: own(settings.noDirectPush),
    noDirectCommit: own(settings.noDirectCommit),
  };
}

/** Returns the rule's place for a message, as " (~/.gitconfig:7)", or "" if the protection is built in. */
export function placeOfRule(host: Host, rules: ListedRule[], name: string): string {
  const entry = ruleFor(rules, name);
  return entry ? ` (${location(host, entry)})` : "";
}

const VERSION = /\d\.\d/;

/** A version is meant to stay put, unless a longer one continues it: v1.2 beside v1.2.3 follows the newest patch. */
export function isProtectedTag(settings: GuardSettings, tag: string, allTags: string[]): boolean {
  const rule = lastMatch(settings.protectTag, tag);
  if (rule) return !rule.isException;
  const continues = (other: string): boolean => /^\d/.test(withoutPrefix(other, `${tag}.`) ?? "");
  return settings.protectVersions && VERSION.test(tag) && !allTags.some(continues);
}
