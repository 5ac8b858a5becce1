import { HEADS } from "#core/git/names.ts";
import { commitsBehind } from "#model/history/graph.ts";
import { type LeftBehind, leftBehind } from "#model/history/left-behind.ts";
import { loggedPushes } from "#model/history/pushes.ts";
import { type Removal, readRemovals } from "#model/remotes/removals.ts";
import { knownBranches, trackingRef } from "#model/repo/remotes.ts";
import type { Repo } from "#model/repo/repo.ts";

/** A push of the user's that changed one ref of a remote. */
export interface Sent extends Omit<Removal, "from"> {
  kind: "push";
  /** The ref's hash before the push. It is null if the push created the ref. */
  from: string | null;
  /** Where the ref stands now, as far as this clone knows. */
  now: string | null;
}

export type Event = Sent | LeftBehind;

/** Returns the tip to get back. A push that created a branch has no earlier tip, so its new one stands in. */
export const tipOf = (event: Event): string => (event.kind === "push" ? (event.from ?? event.to ?? "") : event.tip);
export const idOf = (event: Event): string => tipOf(event).slice(0, 7);

function pushesByReflog(repo: Repo): Sent[] {
  const { refs } = repo;
  const places = [...repo.remotes.values()].flatMap((remote) =>
    knownBranches(remote, refs).map((ref) => [trackingRef(remote, ref), { remote: remote.name, ref }] as const),
  );
  const placeOf = new Map(places);
  return loggedPushes(repo).flatMap(({ trackingRef: tracking, time, from, to }) => {
    const place = placeOf.get(tracking);
    return place ? { kind: "push", ...place, time, from, to, now: refs.hash(tracking) } : [];
  });
}

/** The guard notes a push before the server has answered. A branch that is still there was not deleted, or is back. */
function pushesByGuard(repo: Repo): Sent[] {
  const { remotes } = repo;
  return readRemovals(repo.machine, repo).flatMap((removal) => {
    const remote = remotes.get(removal.remote);
    const isBranch = removal.ref.startsWith(HEADS);
    const now = isBranch ? repo.refs.hash((remote && trackingRef(remote, removal.ref)) ?? "") : removal.to;
    return isBranch && now === removal.from ? [] : { kind: "push", ...removal, now };
  });
}

/** Returns the events whose commits this clone still has, newest first. */
export function eventsIn(repo: Repo): Event[] {
  const { machine } = repo;
  const pushes = [...pushesByGuard(repo), ...pushesByReflog(repo)];
  const commits = commitsBehind(machine, pushes.map(tipOf));
  const sent = pushes.filter((_, i) => commits[i] !== null);
  const explained = new Set(sent.map(tipOf));
  const local = leftBehind(repo).filter(({ kind, tip }) => kind !== "unreferenced" || !explained.has(tip));
  return [...sent, ...local].sort((a, b) => b.time - a.time);
}

export function freeName(repo: Repo, event: Event): string {
  const taken = repo.refs.list(HEADS).map((ref) => ref.slice(HEADS.length));
  const isFree = (name: string): boolean =>
    taken.every((other) => !`${other}/`.startsWith(`${name}/`) && !name.startsWith(`${other}/`));
  if (event.kind === "branch-deleted" && event.branch !== null && isFree(event.branch)) return event.branch;
  const usual = `recovered-${idOf(event)}`;
  let name = usual;
  for (let number = 2; !isFree(name); number++) name = `${usual}-${number}`;
  return name;
}
