import { child } from "#core/base/paths.ts";
import { countCommits } from "#core/git/ancestry.ts";
import { excluding } from "#core/git/log.ts";
import { HEADS, REMOTES } from "#core/git/names.ts";
import { type KnownRemote, mayHaveBeenDefault, renameOf, wasDefault } from "#model/remotes/renamed-branch.ts";
import { knownBranches, trackingRef } from "#model/repo/remotes.ts";
import type { Upstream } from "#model/repo/upstreams.ts";
import type { PushRequest } from "./input.ts";
import { commitsOnServer, type Server } from "./server.ts";

/** The remote had this branch, and has deleted it or, if it was the default, given it another name. */
export type Recreation = { was: "deleted" } | { was: "renamed"; to: string | null };

function remoteHadBranch({ repo, remote }: KnownRemote, branch: string, upstream: Upstream | undefined): boolean {
  const { machine, refs } = repo;
  const tracking = `${REMOTES}${remote.name}/${branch}`;
  if (upstream?.remote === remote.name && upstream.branch === branch) return knownBranches(remote, refs).length > 0;
  // The hook script can see these two files, and not into packed-refs.
  const hasFile = [tracking, `logs/${tracking}`].some(
    (name) => machine.fs.stat(child(repo.commonDir, name)).kind === "file",
  );
  return refs.hash(tracking) !== null && (hasFile || !repo.plainRefs);
}

/** A fresh branch of an old name sends none of the old one's commits, and nor does one whose work was merged as it was. */
function sendsOldCommits(known: KnownRemote, branch: string, newHash: string, request: PushRequest): boolean {
  const { repo, remote } = known;
  const { machine, refs } = repo;
  const oldTip = refs.hash(`${REMOTES}${remote.name}/${branch}`);
  // To put back just what was there adds nothing that could be overlooked.
  if (oldTip === newHash) return false;
  const others = knownBranches(remote, refs).filter((ref) => ref !== HEADS + branch);
  const outgoing = [newHash, ...excluding(others.flatMap((ref) => refs.hash(trackingRef(remote, ref) ?? "") ?? []))];
  const count = countCommits(machine, outgoing);
  if (count === 0) return false;
  // Pruning has taken the old tip with it, but the server still has the commits.
  const old = oldTip === null ? commitsOnServer(machine, request, newHash) : [oldTip];
  return old === "unknown" || countCommits(machine, [...outgoing, ...excluding(old)]) < count;
}

/** Says whether a push that creates the branch brings back one that the remote had. Returns null if it does not. */
export function recreationOf(
  known: KnownRemote,
  branch: string,
  newHash: string,
  upstream: Upstream | undefined,
  request: PushRequest,
  server: Server,
): Recreation | null {
  const { remote } = known;
  // A single-branch clone has no ref for it either way. Only in a real push does Git say that the remote lacks it.
  const isNeverFetched = trackingRef(remote, HEADS + branch) === null;
  if (!remoteHadBranch(known, branch, upstream) || (isNeverFetched && !request.isUnderWay)) return null;
  const renamed = renameOf(known, branch);
  if (renamed?.to) return { was: "renamed", to: renamed.to };
  // Only the remote can tell a default branch that was renamed from a new, empty server.
  const answer = mayHaveBeenDefault(known, branch) ? server() : null;
  if (answer?.kind === "refs") {
    if (![...answer.tips.keys()].some((ref) => ref.startsWith(HEADS))) return null;
    if (answer.head && answer.head !== branch && wasDefault(known, branch, answer.head))
      return { was: "renamed", to: answer.head };
  }
  if (renamed) return { was: "renamed", to: null };
  return sendsOldCommits(known, branch, newHash, request) ? { was: "deleted" } : null;
}
