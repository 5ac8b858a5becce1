import type { Message } from "#core/base/failure.ts";
import { type Remedy, remedy, safestFirst } from "#core/base/remedy.ts";
import { operands } from "#core/base/shell.ts";
import { listed, plural } from "#core/base/text.ts";
import { REMOTES } from "#core/git/names.ts";
import { targetName } from "#model/remotes/tracking.ts";
import { type Upstream, upstreamName } from "#model/repo/upstreams.ts";
import { howToSkip } from "../skip.ts";
import type { Background } from "./background.ts";
import type { BranchUpdate, PushFacts } from "./facts.ts";
import { FLAGS_UNKNOWN } from "./forcing.ts";
import { lossLines, MOST_LISTED } from "./loss-messages.ts";
import { type Blocked, seeWhatIsAtStake, skipOnce } from "./remedies.ts";
import { allowOverwrite, EVERY_BRANCH } from "./rules/lost-work.ts";
import type { PushRule } from "./rules/rule.ts";
import { objectionsTo } from "./verdict.ts";

export function blockHeadline({ remote }: PushFacts, update: BranchUpdate, objection: PushRule): string {
  const fullHash = /^([0-9a-f]{12})[0-9a-f]{28,}$/;
  const source = update.local ?? update.source.replace(fullHash, "$1");
  const target = `${remote}/${update.target}`;
  if (update.newHash === null) return `push blocked: this would delete ${target}`;
  if (objection.headline) return `push blocked: ${objection.headline(source, target)}`;
  const verb = update.oldHash === null ? "create" : "update";
  return `push blocked: ${source} would ${verb} ${target}`;
}

function size({ added, dropped }: Background): string {
  const dropping = dropped ? `, dropping ${dropped}` : "";
  return added === null ? "" : ` (${plural(added, "commit")}${dropping})`;
}

/** Ends all of the objections at once, so that the user is asked only once. */
function lastingWays(facts: PushFacts, update: BranchUpdate): Remedy[] {
  const objections = objectionsTo(update, facts);
  const lifts = safestFirst(objections.flatMap((rule) => rule.lift(update, facts) ?? []));
  const leading = lifts.find(({ discards }) => discards) ?? lifts[0];
  if (!leading) return [];
  const commands = new Map(lifts.flatMap((lift) => lift.commands).map((command) => [JSON.stringify(command), command]));
  const lifted = objections.filter((rule) => rule.lift(update, facts));
  const wider = lifted.length === 1 ? lifted[0]?.widerLifts?.(update, facts) : undefined;
  return [{ ...leading, commands: [...commands.values()] }, ...(wider ?? [])].map((way) => ({
    ...way,
    isLasting: true,
  }));
}

export function blockMessage(blocked: Blocked, objection: PushRule): Message {
  const { machine, facts, update, background } = blocked;
  const { details, remedies, ifMeant } = objection.explain(blocked);
  // Whatever the objection, the way past it discards nothing that has not been shown.
  const losses = lossLines(machine, update);
  const isMeant = ifMeant !== undefined && objectionsTo(update, facts).length === 1 && background.dropped === 0;
  const keeping = isMeant ? [...skipOnce(blocked, ifMeant), ...remedies] : remedies;
  // People paste the first offer, so it is never one that switches a guard off.
  const first = keeping.length > 0 ? keeping : [seeWhatIsAtStake(blocked)];
  const counts = objection.countsForItself || "commits" in update.loss ? "" : size(background);
  return {
    headline: blockHeadline(facts, update, objection) + counts,
    details: [...details, ...losses],
    remedies: [...first, ...(isMeant ? [] : skipOnce(blocked)), ...lastingWays(facts, update)],
  };
}

/** Each offer is for one ref, so after pasting one the rest are easily taken for pushed. */
export function alsoStoppedNote({ remote }: PushFacts, refs: string[]): Message {
  const spelt = refs.map((ref) => targetName(remote, ref));
  const names = refs.length > MOST_LISTED ? plural(refs.length, "other ref") : listed(spelt);
  return { headline: `note: a block stops the whole push, so nothing went to ${names} either.` };
}

/** Git names none of the branches that it deletes to the hook, and those made since the last fetch are unknown here. */
export function mirrorBlock({ remote, intent, repo }: PushFacts): Message {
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
      howToSkip("push", repo.machine),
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
