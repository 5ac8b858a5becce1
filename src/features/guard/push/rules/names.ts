import { type Remedy, remedy } from "#core/base/remedy.ts";
import type { Command } from "#core/base/shell.ts";
import { booleanFor } from "#core/config/model.ts";
import { REMOTES } from "#core/git/names.ts";
import { ruleFor } from "#model/policy/patterns.ts";
import {
  ALLOW_KEY,
  ALLOW_NEW_BRANCH_KEY,
  ALLOW_OTHER_REMOTES_KEY,
  ALLOW_TYPED_KEY,
  isAllowed,
  isProtectedAsDefault,
} from "#model/policy/settings.ts";
import { allowCommand, unsetUpstreamCommand } from "#model/remotes/commands.ts";
import { renameOf } from "#model/remotes/renamed-branch.ts";
import { isUrl, type Upstream, upstreamName } from "#model/repo/upstreams.ts";
import type { BranchUpdate, PushFacts } from "../facts.ts";
import { type Blocked, followTheRename, pushToNewBranch, pushUnderOwnName } from "../remedies.ts";
import { isProtectedClause, stopProtecting } from "./protection.ts";
import type { Explanation, PushRule } from "./rule.ts";

// The rules against a push that goes to another name than the user meant.

/** In an allowed pair, this name stands for any commit that is pushed from no branch. No branch can have it. */
const NO_BRANCH = "HEAD";

/** The user spelt out a name that the remote does not have yet. An upstream did not lead there. */
function createsTypedBranch({ local, target, oldHash, isProtected }: BranchUpdate, facts: PushFacts): boolean {
  return oldHash === null && !isProtected && facts.upstreams.get(local ?? "")?.branch !== target;
}

function isDeliberate({ source, local, target, sameBranch, configured }: BranchUpdate, facts: PushFacts): boolean {
  const { remote } = facts;
  const upstream = facts.upstreams.get(local ?? "");
  // `gh pr checkout` names a fork's main "alice/main", and gives it the fork's URL as its remote.
  const toFork =
    isUrl(remote) && upstream?.branch === target && [upstream.remote, upstream.pushRemote].includes(remote);
  // git-annex keeps a copy of each branch under this name.
  const byAnnex = local !== null && target === `synced/${local}`;
  const names = local === null ? [source, NO_BRANCH] : [local];
  // A pair in the global config names the URL, since every repository has an origin.
  const isListed = names.some((name) =>
    [remote, facts.intent.url].some((place) => isAllowed(facts.settings, name, place, target)),
  );
  return sameBranch || toFork || byAnnex || configured || isListed;
}

/** Whether gitguard.allowOtherRemotes, if it is on, passes this push to another name. */
function isHarmlessElsewhere({ loss }: BranchUpdate, { role, isThrowaway }: PushFacts): boolean {
  // A repository that has fetched nothing cannot tell which remote it works against, or what would be lost.
  return !role.isWorkedAgainst && !isThrowaway && loss.kind === "nothing";
}

/** Allows a pair of names. For a throwaway repository, the pair goes into the global config, for this URL alone. */
function allowHere({ isThrowaway, intent, remote }: PushFacts, local: string, branch: string): Command {
  return isThrowaway ? [...allowCommand(local, intent.url, branch), "--global"] : allowCommand(local, remote, branch);
}

/** Whether gitguard.allowTyped, if it is on, passes this push to another name. */
function isHarmlessIfTyped({ isTyped, isProtected, loss, target }: BranchUpdate, { settings }: PushFacts): boolean {
  return isTyped && !isProtected && loss.kind === "nothing" && ruleFor(settings.noDirectPush, target) === null;
}

function underOwnName({ machine, facts, update, mayPush }: Blocked, label?: string): Remedy[] {
  return mayPush ? pushUnderOwnName(machine, facts, update, label) : [];
}

function explainMismatch(blocked: Blocked): Explanation {
  const { facts, update, background } = blocked;
  const { remote, repo } = facts;
  const local = update.local ?? "";
  const upstream = facts.upstreams.get(local);
  const tracked = upstream?.branch === update.target ? upstream : null;
  if (
    !facts.repo.refs.hash(`${REMOTES}${remote}/${local}`) &&
    renameOf({ repo, remote: facts.settingsOfRemote }, local)?.to === update.target
  )
    return {
      details: [`${remote} has no ${local}: that branch is named ${update.target} there.`],
      remedies: [followTheRename(blocked, update.target)],
    };
  const ownName = underOwnName(blocked);
  // Whoever types the name of a topic, as to help a colleague, wants no second branch under their own.
  const isTypedTopic = update.isTyped && facts.repo.kindOf(update.target, facts.settingsOfRemote) === "topic";
  const hasNoOtherWay = !tracked && (update.oldHash === null || (ownName.length === 0 && !update.isProtected));
  const ifMeant = isTypedTopic || hasNoOtherWay ? `${ALLOW_KEY}=${local}:${remote}/${update.target}` : undefined;
  if (!tracked)
    return {
      details: [`The push names ${update.target} as its target, but the branch is ${local}.`],
      remedies: ownName,
      ifMeant,
    };
  const { aimedBy, inheritedBy } = background;
  const cause = `${local} tracks ${upstreamName(tracked)}, and ${aimedBy ?? "the push names it as its target"}.`;
  const inheritance = inheritedBy ? [`It was ${inheritedBy}, and Git kept the old upstream.`] : [];
  const unset =
    inheritedBy || ownName.length === 0 ? [remedy("Fix the upstream only", unsetUpstreamCommand(local))] : [];
  const pastFork = facts.fork ? [`This push is for ${remote}, not for ${facts.fork}, which may be your fork.`] : [];
  return { details: [cause, ...inheritance, ...pastFork], remedies: [...ownName, ...unset], ifMeant };
}

export function upstreamOfOtherName({ local, target }: BranchUpdate, facts: PushFacts): Upstream | null {
  const upstream = local === target ? facts.upstreams.get(target) : undefined;
  if (!upstream || upstream.remote !== facts.remote || upstream.branch === target) return null;
  return isAllowed(facts.settings, target, upstream.remote, upstream.branch) ? null : upstream;
}

const isNameAllowed = (update: BranchUpdate, facts: PushFacts): boolean =>
  isDeliberate(update, facts) || (facts.settings.allowOtherRemotes && isHarmlessElsewhere(update, facts));

const turnOn = (label: string, key: string): Remedy => remedy(label, ["git", "config", "--local", key, "true"]);

/** Each pull request of a contributor's, and each deployment, pairs other names. */
function allowOtherRemotes(update: BranchUpdate, facts: PushFacts): Remedy[] {
  if (!isHarmlessElsewhere(update, facts)) return [];
  return [turnOn("Always allow other names on such remotes", ALLOW_OTHER_REMOTES_KEY)];
}

export const otherName: PushRule = {
  objects(update, facts) {
    if (update.local === null || isNameAllowed(update, facts)) return false;
    if (booleanFor(facts.repo.config, ALLOW_TYPED_KEY, false) && isHarmlessIfTyped(update, facts)) return false;
    return !(facts.settings.allowNewBranch && createsTypedBranch(update, facts));
  },
  explain: explainMismatch,
  lift: ({ local, target }, facts) => remedy("Always allow this pair", allowHere(facts, local ?? "", target)),
  widerLifts(update, facts) {
    const mayAllowTyped = isHarmlessIfTyped(update, facts) && !facts.isThrowaway;
    const typed = mayAllowTyped ? [remedy("Always allow names that you type", "gitguard allow --typed")] : [];
    // Backups and stacking tools use a new name each time.
    const isNewName = createsTypedBranch(update, facts) && !facts.isThrowaway;
    if (isHarmlessElsewhere(update, facts) || !isNewName) return [...allowOtherRemotes(update, facts), ...typed];
    return [turnOn("Always allow creating one", ALLOW_NEW_BRANCH_KEY), ...typed];
  },
};

export const commitFromNoBranch: PushRule = {
  objects(update, facts) {
    const isFromNoBranch = update.local === null && update.newHash !== null && !update.inLocalBranch;
    return isFromNoBranch && update.isProtected && !isNameAllowed(update, facts);
  },
  explain: (blocked) => ({
    details: [`${isProtectedClause(blocked)}, and this commit is not on your own ${blocked.update.target}.`],
    remedies: pushToNewBranch(blocked),
  }),
  lift: ({ target }, facts) => remedy("Always allow commits from no branch", allowHere(facts, NO_BRANCH, target)),
  widerLifts: allowOtherRemotes,
};

export const renamedDefault: PushRule = {
  objects: ({ recreates, target }, { settings }) =>
    recreates?.was === "renamed" && isProtectedAsDefault(settings, target),
  explain(blocked) {
    const { recreates, target } = blocked.update;
    const to = recreates?.was === "renamed" ? recreates.to : null;
    const successor = to ? `Its default branch is now ${to}` : "It has probably been renamed";
    const cause = `${blocked.facts.remote} no longer has ${target}. ${successor}.`;
    return { details: [cause], remedies: [followTheRename(blocked, to)] };
  },
  lift: stopProtecting,
};

export const strictUpstream: PushRule = {
  objects: (update, facts) => facts.settings.strictUpstream && upstreamOfOtherName(update, facts) !== null,
  explain(blocked) {
    const { remote, upstreams } = blocked.facts;
    const { target } = blocked.update;
    return {
      details: [
        `${target} still tracks ${remote}/${upstreams.get(target)?.branch}, and gitguard.strictUpstream is on.`,
      ],
      remedies: underOwnName(blocked, "Push it with its own upstream"),
    };
  },
  lift: ({ target }, { remote, upstreams }) =>
    remedy("Always allow this pair", allowCommand(target, remote, upstreams.get(target)?.branch ?? "")),
};
