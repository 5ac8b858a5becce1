import type { Message } from "../../base/failure.ts";
import type { Host } from "../../base/host.ts";
import { location } from "../../base/paths.ts";
import { remedy } from "../../base/remedy.ts";
import { plural } from "../../base/text.ts";
import { REMOTES } from "../../git/ref-store.ts";
import { HEADS } from "../../git/repository.ts";
import { allowCommand, unsetUpstreamCommand } from "../../push/commands.ts";
import { FORMER_DEFAULTS, successorOf } from "../../push/renamed-branch.ts";
import { noDirectPushRule } from "../../push/settings.ts";
import { type Upstream, upstreamName } from "../../push/upstreams.ts";
import type { Background } from "./background.ts";
import type { BranchUpdate, PushFacts } from "./facts.ts";
import {
  type Blocked,
  catchUp,
  followTheRename,
  moveToNewBranch,
  pushToNewBranch,
  pushUnderOwnName,
  seeRemoteCommits,
  skipOnce,
} from "./remedies.ts";
import type { Objection } from "./verdict.ts";

type Explanation = Pick<Message, "details" | "remedies">;

export function blockHeadline(remote: string, update: BranchUpdate, objection: Objection): string {
  const source = update.local ?? update.source.replace(/^([0-9a-f]{12})[0-9a-f]{28,}$/, "$1");
  const target = `${remote}/${update.target}`;
  if (objection === "deletion") return `push blocked: this would delete ${target}`;
  const verb = objection === "rewrite" ? "rewrite the history of" : update.oldHash === null ? "create" : "update";
  return `push blocked: ${source} would ${verb} ${target}`;
}

function size({ added, dropped }: Background): string {
  return added === null ? "" : ` (${plural(added, "commit")}${dropped ? `, dropping ${dropped}` : ""})`;
}

function explainMismatch(blocked: Blocked): Explanation {
  const { facts, update, background } = blocked;
  const { remote, refs } = facts;
  const local = update.local ?? "";
  const allow = remedy("Always allow this pair", allowCommand(local, remote, update.target));
  const upstream = facts.upstreams.get(local);
  const tracked = upstream?.branch === update.target ? upstream : null;
  const isFormerName =
    FORMER_DEFAULTS.includes(local) &&
    !refs.hash(`${REMOTES}${remote}/${local}`) &&
    successorOf(refs, remote, local) === update.target;
  if (isFormerName)
    return {
      details: [`${remote} has no ${local}: that branch is named ${update.target} there.`],
      remedies: [followTheRename(blocked, update.target), allow],
    };
  if (!tracked)
    return {
      details: [`The push names ${update.target} as its target, but the branch is ${local}.`],
      remedies: [pushUnderOwnName(blocked), allow],
    };
  const cause = `${local} tracks ${upstreamName(tracked)}, and ${background.aimedBy ?? "the push names it as its target"}.`;
  if (!background.inheritedBy) return { details: [cause], remedies: [pushUnderOwnName(blocked), allow] };
  return {
    details: [cause, `It was ${background.inheritedBy}, and Git kept the old upstream.`],
    remedies: [pushUnderOwnName(blocked), remedy("Fix the upstream only", unsetUpstreamCommand(local)), allow],
  };
}

function explainRewrite(blocked: Blocked): Explanation {
  const { unfetched, droppedByUser } = blocked.background;
  const details = [
    `${blocked.update.target} is protected, and has commits that this push lacks${unfetched ? " and you have not fetched" : ""}.`,
    ...(droppedByUser > 0
      ? ["You rewrote commits that were already pushed. A pull would bring the old ones back."]
      : []),
  ];
  const pull = catchUp(blocked);
  return { details, remedies: [seeRemoteCommits(blocked), ...(pull.length > 0 ? pull : [pushToNewBranch(blocked)])] };
}

function explainDeletion(blocked: Blocked): Explanation {
  const { facts, update } = blocked;
  const { target, oldHash } = update;
  const unseen = skipOnce(blocked).length === 0 ? `, and has commits that were never on your own ${target}` : "";
  if (!facts.mirrors) return { details: [`${target} is protected${unseen}.`], remedies: [seeRemoteCommits(blocked)] };
  return {
    details: [
      `${target} is protected, and a mirror push deletes every branch that you do not have.`,
      'If it is gone there already, "git fetch --prune" ends this block.',
    ],
    remedies: oldHash ? [remedy("Keep it", ["git", "fetch", facts.remote, `${HEADS}${target}:${HEADS}${target}`])] : [],
  };
}

function explain(host: Host, blocked: Blocked, objection: Objection): Explanation {
  const { facts, update } = blocked;
  const { remote } = facts;
  const { target } = update;
  switch (objection) {
    case "mismatch":
      return explainMismatch(blocked);
    case "deletion":
      return explainDeletion(blocked);
    case "rewrite":
      return explainRewrite(blocked);
    case "unnamed":
      return {
        details: [`${target} is protected, and this commit is not on your own ${target}.`],
        remedies: [pushToNewBranch(blocked)],
      };
    case "renamed": {
      const to = update.renamed?.to ?? null;
      const cause = `${remote} no longer has ${target}. ${to ? `Its default branch is now ${to}` : "It has probably been renamed"}.`;
      return { details: [cause], remedies: [followTheRename(blocked, to)] };
    }
    case "direct": {
      const rule = noDirectPushRule(facts.settings, target);
      return {
        details: [`${target} takes no direct push: gitguard.noDirectPush (${rule && location(host, rule)}).`],
        remedies: [moveToNewBranch(blocked)],
      };
    }
    case "strict-upstream": {
      const tracked = facts.upstreams.get(target)?.branch ?? "";
      return {
        details: [`${target} still tracks ${remote}/${tracked}, and gitguard.strictUpstream is on.`],
        remedies: [
          pushUnderOwnName(blocked, "Push it with its own upstream"),
          remedy("Always allow this pair", allowCommand(target, remote, tracked)),
        ],
      };
    }
  }
}

export function blockMessage(host: Host, blocked: Blocked, objection: Objection): Message {
  const { details, remedies = [] } = explain(host, blocked, objection);
  const headline = blockHeadline(blocked.facts.remote, blocked.update, objection) + size(blocked.background);
  return { headline, details, remedies: [...remedies, ...skipOnce(blocked)] };
}

/** Where the hook cannot see the command line it cannot know of -u, so this has to be true either way. */
export function trackingNote({ fork, remote }: PushFacts, upstream: Upstream): Message {
  const headline = `note: ${upstream.local} tracks ${upstreamName(upstream)} until it is pushed with -u.`;
  if (!fork) return { headline };
  return {
    headline: `note: ${upstream.local} goes to ${remote}, not to your fork ${fork}.`,
    remedies: [remedy("Push to the fork from now on", ["git", "config", "--local", "remote.pushDefault", fork])],
  };
}
