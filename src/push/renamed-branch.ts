import { lastFetch } from "../git/fetch-head.ts";
import type { Machine } from "../git/installation.ts";
import { REMOTES, type RefStore } from "../git/ref-store.ts";
import type { Repository } from "../git/repository.ts";
import { HEADS } from "../git/repository.ts";
import { defaultBranch, type Remote, sameUrl, trackingRef } from "./remotes.ts";

/** The names that default branches are renamed from. A missing topic branch has merely been merged. */
export const FORMER_DEFAULTS = ["master", "trunk"];

/** The remote's default branch, if that is known and has another name than this. */
export function successorOf(refs: RefStore, remote: string, branch: string): string | null {
  const names = [defaultBranch(remote, refs), "main"];
  return names.find((name) => name && name !== branch && refs.hash(`${REMOTES}${remote}/${name}`)) ?? null;
}

/** The branch's new name, if the last fetch shows that the remote has renamed it. */
export function renamedTo(
  machine: Machine,
  repository: Repository,
  refs: RefStore,
  remote: Remote,
  branch: string,
): string | null {
  if (!FORMER_DEFAULTS.includes(branch)) return null;
  const successor = successorOf(refs, remote.name, branch);
  const tracking = trackingRef(remote, HEADS + branch);
  if (!successor || !tracking) return null;
  if (!refs.hash(tracking)) return successor;
  // Without --prune the old ref stays, but a fetch of everything no longer lists it.
  const fetched = lastFetch(machine, repository.gitDir).filter(({ source }) =>
    sameUrl(source, remote.url[0]?.value ?? ""),
  );
  const wasFull = fetched.some((item) => item.branch === successor && item.incidental);
  return wasFull && !fetched.some((item) => item.branch === branch) ? successor : null;
}
