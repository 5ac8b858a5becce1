import type { Message } from "#core/base/failure.ts";
import { type Remedy, remedy } from "#core/base/remedy.ts";
import { operands } from "#core/base/shell.ts";
import { listed, plural } from "#core/base/text.ts";
import { HEADS, REMOTES } from "#core/git/names.ts";
import { placeOfRule } from "#model/policy/settings.ts";
import { unsetUpstreamCommand } from "#model/remotes/commands.ts";
import { renameOf } from "#model/remotes/renamed-branch.ts";
import { targetName } from "#model/remotes/tracking.ts";
import { type Upstream, upstreamName } from "#model/repo/upstreams.ts";
import { howToSkip } from "../skip.ts";
import type { Background } from "./background.ts";
import type { BranchUpdate, PushFacts } from "./facts.ts";
import { FLAGS_UNKNOWN } from "./forcing.ts";
import { allowOverwrite, lastingWays } from "./lasting.ts";
import { commitLines, lossLines, MOST_LISTED } from "./loss-messages.ts";
import {
  type Blocked,
  fetchFirst,
  followTheRename,
  moveToNewBranch,
  namesClash,
  pushToNewBranch,
  pushUnderOwnName,
  seeRemoteCommits,
  skipOnce,
} from "./remedies.ts";
import { EVERY_BRANCH, type Objection } from "./verdict.ts";

interface Explanation {
  details: string[];
  remedies: Remedy[];
  /** What the user typed is probably what they meant, so it is offered first. */
  isProbablyMeant?: boolean;
}

export function blockHeadline({ remote }: PushFacts, update: BranchUpdate, objection: Objection): string {
  const fullHash = /^([0-9a-f]{12})[0-9a-f]{28,}$/;
  const source = update.local ?? update.source.replace(fullHash, "$1");
  const target = `${remote}/${update.target}`;
  if (update.newHash === null) return `push blocked: this would delete ${target}`;
  if (objection === "behind") return `push blocked: ${target} has commits that ${source} lacks`;
  if (objection === "return") return `push blocked: ${source} would bring back what was removed from ${target}`;
  if (objection === "overwrite") return `push blocked: ${source} would overwrite ${target}`;
  if (objection === "rewrite") return `push blocked: ${source} would rewrite the history of ${target}`;
  const verb = update.oldHash === null ? "create" : "update";
  return `push blocked: ${source} would ${verb} ${target}`;
}

function size({ added, dropped }: Background): string {
  const dropping = dropped ? `, dropping ${dropped}` : "";
  return added === null ? "" : ` (${plural(added, "commit")}${dropping})`;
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
  if (!tracked)
    return {
      details: [`The push names ${update.target} as its target, but the branch is ${local}.`],
      remedies: ownName,
      isProbablyMeant: update.oldHash === null || (ownName.length === 0 && !update.isProtected),
    };
  const { aimedBy, inheritedBy } = background;
  const cause = `${local} tracks ${upstreamName(tracked)}, and ${aimedBy ?? "the push names it as its target"}.`;
  const inheritance = inheritedBy ? [`It was ${inheritedBy}, and Git kept the old upstream.`] : [];
  const unset =
    inheritedBy || ownName.length === 0 ? [remedy("Fix the upstream only", unsetUpstreamCommand(local))] : [];
  const pastFork = facts.fork ? [`This push is for ${remote}, not for ${facts.fork}, which may be your fork.`] : [];
  return { details: [cause, ...inheritance, ...pastFork], remedies: [...ownName, ...unset] };
}

function explainOverwrite(blocked: Blocked): Explanation {
  const elsewhere = blocked.update.newHash === null ? [] : pushToNewBranch(blocked);
  return { details: [], remedies: [seeRemoteCommits(blocked), ...elsewhere] };
}

function explainReturn({ machine, facts, update }: Blocked): Explanation {
  const { returning, target, oldHash, newHash } = update;
  const range = `${oldHash?.slice(0, 12)}..${newHash?.slice(0, 12)}`;
  return {
    details: [
      `A forced push from elsewhere took ${plural(returning.length, "commit")} off ${target}, perhaps on purpose:`,
      ...commitLines(machine, returning),
      `To send only your own work, fetch, start from ${facts.remote}/${target}, and cherry-pick the other commits.`,
    ],
    remedies: [remedy("See all that would go out", ["git", "log", range])],
  };
}

function isProtectedClause({ machine, facts, update }: Blocked): string {
  return `${update.target} is protected${placeOfRule(machine, facts.settings.protect, update.target)}`;
}

function explainRewrite(blocked: Blocked): Explanation {
  const rewritten = "You rewrote commits that were already pushed. A pull would bring the old ones back.";
  return {
    details: [
      `${isProtectedClause(blocked)}, and has commits that this push lacks.`,
      ...(blocked.background.droppedByUser > 0 ? [rewritten] : []),
    ],
    remedies: [seeRemoteCommits(blocked), ...pushToNewBranch(blocked)],
  };
}

function explainDeletion(blocked: Blocked): Explanation {
  const { facts, update } = blocked;
  const { target, oldHash } = update;
  const { unfetched } = blocked.background;
  const dropsCommits = update.loss.kind !== "nothing";
  if (!facts.mirrors)
    return { details: [`${isProtectedClause(blocked)}.`], remedies: dropsCommits ? [seeRemoteCommits(blocked)] : [] };
  const mayKeep = oldHash && !unfetched && !facts.repo.refs.list(HEADS).some((ref) => namesClash(ref, HEADS + target));
  return {
    details: [
      `${isProtectedClause(blocked)}, and a mirror push deletes every branch that you do not have.`,
      'If it is gone there already, "git fetch --prune" ends this block.',
    ],
    remedies: mayKeep ? [remedy("Keep it", ["git", "branch", ...operands(target, oldHash.slice(0, 12))])] : [],
  };
}

function explain(blocked: Blocked, objection: Objection): Explanation {
  const { machine, facts, update } = blocked;
  const { remote } = facts;
  const { target } = update;
  switch (objection) {
    case "mismatch":
      return explainMismatch(blocked);
    case "behind":
      return { details: [], remedies: [fetchFirst(blocked)] };
    case "deletion":
      return explainDeletion(blocked);
    case "rewrite":
      return explainRewrite(blocked);
    case "overwrite":
      return explainOverwrite(blocked);
    case "return":
      return explainReturn(blocked);
    case "unnamed":
      return {
        details: [`${isProtectedClause(blocked)}, and this commit is not on your own ${target}.`],
        remedies: pushToNewBranch(blocked),
      };
    case "renamed": {
      const to = update.recreates?.was === "renamed" ? update.recreates.to : null;
      const successor = to ? `Its default branch is now ${to}` : "It has probably been renamed";
      const cause = `${remote} no longer has ${target}. ${successor}.`;
      return { details: [cause], remedies: [followTheRename(blocked, to)] };
    }
    case "direct": {
      const place = placeOfRule(machine, facts.settings.noDirectPush, target);
      return {
        details: [`${target} takes no direct push: gitguard.noDirectPush${place}.`],
        remedies: moveToNewBranch(blocked),
      };
    }
    case "strict-upstream": {
      const tracked = facts.upstreams.get(target)?.branch ?? "";
      return {
        details: [`${target} still tracks ${remote}/${tracked}, and gitguard.strictUpstream is on.`],
        remedies: underOwnName(blocked, "Push it with its own upstream"),
      };
    }
  }
}

export function blockMessage(blocked: Blocked, objection: Objection): Message {
  const { details, remedies, isProbablyMeant } = explain(blocked, objection);
  // Whatever the objection, the way past it discards nothing that has not been shown.
  const losses = lossLines(blocked.machine, blocked.update);
  const asTyped = skipOnce(blocked);
  const ways = [...remedies, ...lastingWays(blocked.facts, blocked.update)];
  // The details of an overwrite count the commits that are lost, and a second count would only confuse.
  const counts = ["overwrite", "return", "behind"].includes(objection) ? "" : size(blocked.background);
  const headline = blockHeadline(blocked.facts, blocked.update, objection) + counts;
  const offers = isProbablyMeant && losses.length === 0 ? [...asTyped, ...ways] : [...ways, ...asTyped];
  return { headline, details: [...details, ...losses], remedies: offers };
}

/** Each offer is for one ref, so after pasting one the rest are easily taken for pushed. */
export function alsoStoppedNote({ remote }: PushFacts, refs: string[]): Message {
  const spelt = refs.map((ref) => targetName(remote, ref));
  const names = refs.length > MOST_LISTED ? plural(refs.length, "other ref") : listed(spelt);
  return { headline: `note: a block stops the whole push, so nothing went to ${names} either.` };
}

/** Git names none of the branches that it deletes to the hook, and those made since the last fetch are unknown here. */
export function mirrorBlock({ remote, intent }: PushFacts): Message {
  const seeBranches = remedy("See its branches", ["git", "ls-remote", "--heads", ...operands(intent.url)]);
  if (!intent.areFlagsKnown)
    return {
      headline: `push blocked: this looks like --mirror, which would delete every branch of ${remote} that you do not have`,
      details: [FLAGS_UNKNOWN, "To send all of your branches, use --all."],
      remedies: [seeBranches],
    };
  return {
    headline: `push blocked: --mirror would delete every branch of ${remote} that you do not have`,
    details: [
      "This is an ordinary clone of it, and no mirror. To send all of your branches, use --all.",
      howToSkip("push"),
    ],
    remedies: [seeBranches, allowOverwrite(EVERY_BRANCH)],
  };
}

export function recreationWarning({ remote, repo }: PushFacts, { target, newHash }: BranchUpdate): Message {
  const remoteDefault = repo.headOf(remote);
  const base = `${remote}/${remoteDefault}`;
  const compare = remedy(`See what ${base} lacks`, ["git", "log", `${REMOTES}${base}..${newHash?.slice(0, 12)}`]);
  return {
    headline: `warning: ${remote} had deleted ${target}, and this push creates it again`,
    details: ["If its pull request was merged or closed, these commits need a new one."],
    remedies: remoteDefault === null || remoteDefault === target ? [] : [compare],
  };
}

/** Where the hook cannot see the command line it cannot know of -u, so this has to be true either way. */
export function trackingNote({ fork, remote }: PushFacts, upstream: Upstream): Message {
  const headline = `note: ${upstream.local} tracks ${upstreamName(upstream)} until it is pushed with -u.`;
  if (!fork) return { headline };
  return {
    headline: `note: ${upstream.local} goes to ${remote}, not to ${fork}.`,
    remedies: [
      remedy("If that is your fork, push there from now on", ["git", "config", "--local", "remote.pushDefault", fork]),
    ],
  };
}
