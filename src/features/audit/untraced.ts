import { HEADS, REMOTES } from "#core/git/names.ts";
import { type Remote, trackingRef } from "#model/repo/remotes.ts";
import type { Repo } from "#model/repo/repo.ts";
import { isUrl } from "#model/repo/upstreams.ts";

export const remotesWithUrl = (repo: Repo): Remote[] =>
  [...repo.remotes.values()].filter(({ url, pushurl }) => url.length + pushurl.length > 0);

/** Why a branch could have been pushed without any remote-tracking ref showing it. */
interface Untraced {
  why: string;
  /** The remote's list of refs shows a branch that is there. One that may have been deleted takes asking about its commits. */
  settledBy: "listing" | "asking";
}

/** Returns why a branch may have been pushed without a trace, or null if nothing suggests that. */
export type WhyUntraced = (branch: string) => Untraced | null;

const unlisted = (why: string): Untraced => ({ why, settledBy: "listing" });
const perhapsDeleted = (why: string): Untraced => ({ why, settledBy: "asking" });

export function tracing(repo: Repo, hasHadContact: boolean): WhyUntraced {
  const remotes = remotesWithUrl(repo);
  const { refs, upstreams } = repo;
  // Removing a remote deletes its remote-tracking refs, and adding it again does not bring them back.
  const isBlank = hasHadContact && refs.list(REMOTES).length === 0;
  return (branch) => {
    const narrow = remotes.find((remote) => !trackingRef(remote, HEADS + branch)?.startsWith(REMOTES));
    if (narrow) return unlisted(`this clone does not track all of ${narrow.name}'s branches`);
    if (isBlank && remotes[0]) return unlisted(`nothing has been fetched from ${remotes[0].name} since it was added`);
    const upstream = upstreams.get(branch);
    if (upstream && isUrl(upstream.remote)) return unlisted(`${branch} is pushed by URL, which Git keeps no record of`);
    const remote = remotes.find(({ name }) => name === upstream?.remote);
    const isGone = upstream && remote && !repo.tipOn(remote, upstream.branch);
    return isGone && hasHadContact
      ? perhapsDeleted(`the upstream of ${branch} is gone, and Git has forgotten what it held`)
      : null;
  };
}

/**
 * Applies the offline rule: a branch with no remote-tracking ref may have been pushed all the same, because Git deletes
 * a pruned ref's reflog too.
 */
export function tracingStrictly(repo: Repo, usual: WhyUntraced): WhyUntraced {
  const remotes = remotesWithUrl(repo);
  const isTracked = (branch: string): boolean => remotes.some((remote) => repo.tipOn(remote, branch));
  return (branch) =>
    usual(branch) ?? (isTracked(branch) ? null : perhapsDeleted(`${branch} has no remote-tracking ref`));
}
