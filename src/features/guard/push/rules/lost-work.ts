import { type Remedy, remedy } from "#core/base/remedy.ts";
import { plural } from "#core/base/text.ts";
import { ALLOW_OVERWRITE_KEY } from "#model/policy/settings.ts";
import { isMirror } from "#model/repo/remotes.ts";
import type { BranchUpdate, PushFacts } from "../facts.ts";
import { commitLines } from "../loss-messages.ts";
import { type Blocked, fetchFirst, keepByPicking, pushToNewBranch, seeRemoteCommits } from "../remedies.ts";
import type { Explanation, PushRule } from "./rule.ts";

// The rules against undoing what someone else did to a branch. One setting lifts them all.

/** The remote has commits that were not fetched, and nothing shows that the push is forced. Most such pushes are only behind, so no protection is lifted for them. */
export function mayBeOnlyBehind({ newHash, forcing, loss }: BranchUpdate): boolean {
  return newHash !== null && forcing === "unknown" && loss.kind === "unfetched";
}

export const EVERY_BRANCH = "**";

/**
 * Whether this is a typed --mirror to a remote that the user's branches follow. A remote that is set to mirror is
 * judged branch by branch instead.
 */
export function mirrorsOverOrigin({
  mirrors,
  settingsOfRemote,
  remote,
  upstreams,
  settings,
  repo,
}: PushFacts): boolean {
  const isFollowed = [...upstreams.values()].some((upstream) => upstream.remote === remote);
  const isAllowedAnyway = settings.allowOverwrite.some(
    ({ pattern, isException }) => pattern === EVERY_BRANCH && !isException,
  );
  return mirrors && !isMirror(settingsOfRemote) && repo.workTree !== null && isFollowed && !isAllowedAnyway;
}

export function allowOverwrite(pattern: string): Remedy {
  const what = pattern === EVERY_BRANCH ? "any branch" : pattern;
  const command = ["git", "config", "--local", "--add", ALLOW_OVERWRITE_KEY, pattern];
  return {
    ...remedy("Always allow that", command),
    discards: `what others have done on ${what}, on any remote, each time`,
  };
}

function explainOverwrite(blocked: Blocked): Explanation {
  const elsewhere = blocked.update.newHash === null ? [] : pushToNewBranch(blocked);
  return { details: [], remedies: [...keepByPicking(blocked), seeRemoteCommits(blocked), ...elsewhere] };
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

const allowUndoing = ({ target }: BranchUpdate, facts: PushFacts): Remedy =>
  allowOverwrite(mirrorsOverOrigin(facts) ? EVERY_BRANCH : target);

export const behind: PushRule = {
  objects: mayBeOnlyBehind,
  headline: (source, target) => `${target} has commits that ${source} lacks`,
  countsForItself: true,
  explain: (blocked) => ({ details: [], remedies: [fetchFirst(blocked)] }),
  lift: () => null,
};

export const overwrite: PushRule = {
  objects: ({ loss }) => loss.kind !== "nothing",
  headline: (source, target) => `${source} would overwrite ${target}`,
  countsForItself: true,
  explain: explainOverwrite,
  lift: (update, facts) => (mayBeOnlyBehind(update) ? null : allowUndoing(update, facts)),
};

export const returnOfPurged: PushRule = {
  objects: ({ returning }) => returning.length > 0,
  headline: (source, target) => `${source} would bring back what was removed from ${target}`,
  countsForItself: true,
  explain: explainReturn,
  lift: allowUndoing,
};
