import type { Host } from "#core/base/host.ts";
import { REMOTES, type RefStore } from "#core/git/ref-store.ts";
import type { Repository } from "#core/git/repository.ts";
import { type Move, openReflogs, tipBefore } from "./reflog.ts";

export interface LoggedPush extends Move {
  trackingRef: string;
}

/** This clone's pushes, as the remote-tracking reflogs have them. Newest first. */
export function loggedPushes(host: Host, repository: Repository, refs: RefStore): LoggedPush[] {
  const tracking = refs.list(REMOTES).filter((ref) => refs.follow(ref) === ref);
  const reflogOf = openReflogs(host, repository, tracking);
  const pushes = tracking.flatMap((trackingRef) =>
    reflogOf(trackingRef)
      .moves.filter(({ action }) => action.kind === "push")
      .map((move) => ({ ...move, trackingRef })),
  );
  // A reftable's log does not show whether its first entry created the branch, or followed a clone.
  for (const push of repository.plainRefs ? [] : pushes)
    push.from ??= tipBefore(host, repository.gitDir, push.trackingRef, reflogOf(push.trackingRef).moves);
  return pushes.sort((a, b) => b.time - a.time);
}
