import { once } from "#core/base/once.ts";
import { areAncestors, type Pair } from "#core/git/ancestry.ts";
import { type BranchName, HEADS, REMOTES, type RefName } from "#core/git/names.ts";
import type { Move } from "#core/git/reflog.ts";
import { branchesOfRemoteContaining } from "#core/git/refs.ts";
import { lastFetch } from "#model/history/fetch-head.ts";
import { USUAL_DEFAULTS } from "#model/policy/settings.ts";
import { knownBranches, type Remote, sameUrl, trackingRef } from "#model/repo/remotes.ts";
import type { Repo } from "#model/repo/repo.ts";

/** One remote, as this repository knows it. */
export interface KnownRemote {
  repo: Repo;
  remote: Remote;
}

function firstMove({ repo }: KnownRemote, ref: string): Move | undefined {
  return repo.reflog(ref).moves.at(-1);
}

/** The branches that the last fetch brought from the remote, if it took them all. */
function lastFullFetch({ repo, remote }: KnownRemote): Set<string | null> | null {
  const url = remote.url[0]?.value ?? "";
  const fetched = lastFetch(repo.machine, repo.gitDir).filter(({ source }) => sameUrl(source, url));
  const wasFull = fetched.some(({ branch, incidental }) => branch !== null && incidental);
  return wasFull ? new Set(fetched.map(({ branch }) => branch)) : null;
}

const MOST_REFLOGS = 50;

/** Git does not record when it fetched. But a fetch that moved another ref after the user's last push came after that push. */
function movedBeforeFetch({ repo, remote }: KnownRemote, tracking: RefName, listed: Set<BranchName | null>): boolean {
  const [last] = repo.reflog(tracking).moves;
  if (last?.action.kind !== "push") return true;
  const refs = [...listed].slice(0, MOST_REFLOGS).flatMap((branch) => trackingRef(remote, HEADS + branch) ?? []);
  const fetches = refs.flatMap((ref) => repo.reflog(ref).moves.find(({ action }) => action.kind !== "push") ?? []);
  if (fetches.some(({ time }) => time > last.time)) return true;
  // A reflog has whole seconds. Within one, the fetch was later if it brought the pushed commit under another name.
  const sameSecond = fetches.filter(({ time }) => time === last.time);
  return areAncestors(
    repo.machine,
    sameSecond.map(({ to }): Pair => [last.to, to]),
  ).includes(true);
}

/** Those of these branches that the refspecs cover, and that the remote did not have at the last fetch. */
export function goneBranches(known: KnownRemote, branches: string[]): string[] {
  const { repo, remote } = known;
  const { refs } = repo;
  const fetched = once(() => lastFullFetch(known));
  const hasOthers = once(() => knownBranches(remote, refs).length > 0);
  return branches.filter((branch) => {
    const tracking = trackingRef(remote, HEADS + branch);
    if (!tracking) return false;
    if (!refs.hash(tracking)) return hasOthers();
    // Without --prune the old ref stays, but the fetch no longer lists it. Nor does it list what was pushed later.
    const listed = fetched();
    return listed?.has(branch) === false && movedBeforeFetch(known, tracking, listed);
  });
}

function isPlainlyDefault({ repo, remote }: KnownRemote, branch: string): boolean {
  return repo.headOf(remote.name) === branch || USUAL_DEFAULTS.includes(branch);
}

/** A clone checks the default branch out, unless it is given another. */
export function mayHaveBeenDefault(known: KnownRemote, branch: string): boolean {
  return isPlainlyDefault(known, branch) || firstMove(known, HEADS + branch)?.action.kind === "clone";
}

/** Whether the remote's HEAD named this branch. `now` is what it names today, if that is known. */
export function wasDefault(known: KnownRemote, branch: string, now: string | null): boolean {
  if (isPlainlyDefault(known, branch)) return true;
  if (now === null || !mayHaveBeenDefault(known, branch)) return false;
  // Had the clone been given another branch than the default, the default would have come with it.
  const newDefault = `${REMOTES}${known.remote.name}/${now}`;
  return !known.repo.refs.hash(newDefault) || firstMove(known, newDefault)?.from === null;
}

/** The remote's default branch, if that is known and has another name than this. */
function successorOf({ repo, remote }: KnownRemote, branch: string): string | null {
  const { machine, refs } = repo;
  const prefix = `${REMOTES}${remote.name}/`;
  const named = repo.headOf(remote.name);
  if (named !== null && named !== branch && refs.hash(prefix + named)) return named;
  // A fetch does not update the remote's HEAD. A renamed branch still holds all that it held.
  const usual = USUAL_DEFAULTS.find((name) => name !== branch && refs.hash(prefix + name));
  const tip = refs.hash(prefix + branch) ?? refs.hash(HEADS + branch);
  if (usual || !tip) return usual ?? null;
  const others = knownBranches(remote, refs)
    .map((ref) => ref.slice(HEADS.length))
    .filter((name) => name !== branch);
  const holders = others.length > 1 ? branchesOfRemoteContaining(machine, prefix, tip) : others;
  const candidates = holders.filter((name) => others.includes(name));
  return candidates.length === 1 ? (candidates[0] ?? null) : null;
}

/**
 * Returns null unless the last fetch shows that the remote's default branch has lost this name. `to` is the new name,
 * or null if that is not known.
 */
export function renameOf(known: KnownRemote, branch: string): { to: string | null } | null {
  const named = known.repo.headOf(known.remote.name);
  if (!wasDefault(known, branch, named) || goneBranches(known, [branch]).length === 0) return null;
  return { to: successorOf(known, branch) };
}
