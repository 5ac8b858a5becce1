import { REMOTES } from "#core/git/names.ts";
import { type Move, openReflogs, tipBefore } from "#core/git/reflog.ts";
import type { Repo } from "#model/repo/repo.ts";

export interface LoggedPush extends Move {
  trackingRef: string;
}

/** This clone's pushes, as the remote-tracking reflogs have them. Newest first. */
export function loggedPushes(repo: Repo): LoggedPush[] {
  const { machine, refs } = repo;
  const tracking = refs.list(REMOTES).filter((ref) => refs.follow(ref) === ref);
  const reflogOf = openReflogs(machine, repo, tracking);
  const pushes = tracking.flatMap((trackingRef) =>
    reflogOf(trackingRef)
      .moves.filter(({ action }) => action.kind === "push")
      .map((move) => ({ ...move, trackingRef })),
  );
  // A reftable's log does not show whether its first entry created the branch, or followed a clone.
  for (const push of repo.plainRefs ? [] : pushes)
    push.from ??= tipBefore(machine, repo.gitDir, push.trackingRef, reflogOf(push.trackingRef).moves);
  return pushes.sort((a, b) => b.time - a.time);
}
