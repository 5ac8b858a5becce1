import { type Hash, HEADS, TAGS } from "#core/git/names.ts";
import { isProtected, withoutSharedProtections } from "#model/policy/settings.ts";
import { knownBranches, trackingRef } from "#model/repo/remotes.ts";
import type { BranchUpdate, PushFacts } from "./facts.ts";

const lastFetched = ({ repo, settingsOfRemote }: PushFacts, ref: string): string[] => {
  const tip = repo.refs.hash(trackingRef(settingsOfRemote, ref) ?? "");
  return tip === null ? [] : [tip];
};

const refsOf = (updates: BranchUpdate[]): Set<string> => new Set(updates.map(({ target }) => HEADS + target));

/** The remote's default branch and the branch's own base there, as of the last fetch. A branch is never its own base. */
export function basesBeside({ repo, settingsOfRemote: remote }: PushFacts, { local, target }: BranchUpdate): Hash[] {
  const own = repo.baseOf(local ?? target);
  const bases = [repo.defaultOf(remote), own?.remote === remote.name ? own : null];
  return [...new Set(bases.flatMap((base) => (base && base.branch !== target ? base.tip : [])))];
}

/** The tips of the remote's branches that this push leaves in place, as of the last fetch. */
export function keptByLastFetch(facts: PushFacts, replaced: BranchUpdate[]): string[] {
  const gone = refsOf(replaced);
  const others = knownBranches(facts.settingsOfRemote, facts.repo.refs).filter((ref) => !gone.has(ref));
  return others.flatMap((ref) => lastFetched(facts, ref));
}

/**
 * The tips that this push leaves in place by the remote's own word, with its tags, and with what this push adds.
 * The remote is asked because a remote-tracking ref may outlive its branch. A forge's other refs, such as those of pull
 * requests, keep nothing where anyone would look.
 */
export function keptByServer(facts: PushFacts, replaced: BranchUpdate[]): string[] {
  const gone = refsOf(replaced);
  const growing = facts.updates.filter(({ target }) => !gone.has(HEADS + target));
  const newTags = facts.tags.filter(({ oldHash }) => oldHash === null);
  const pushed = [...growing, ...newTags].flatMap(({ newHash }) => newHash ?? []);
  // A mirror push also deletes whatever the remote has gained since the last fetch.
  const answer = facts.mirrors ? null : facts.server();
  if (answer?.kind !== "refs") return [...keptByLastFetch(facts, replaced), ...pushed];
  const staying = [...answer.tips].filter(([ref]) => (ref.startsWith(HEADS) && !gone.has(ref)) || ref.startsWith(TAGS));
  // A branch's newest tip may not have been fetched. A protected branch is taken to have only grown, so its last
  // fetched tip counts too.
  const ownSettings = withoutSharedProtections(facts.settings);
  const onlyGrows = (ref: string): boolean =>
    ref.startsWith(HEADS) &&
    isProtected(ownSettings, ref.slice(HEADS.length), facts.repo.headOf(facts.settingsOfRemote.name));
  return [...staying.flatMap(([ref, tip]) => [tip, ...(onlyGrows(ref) ? lastFetched(facts, ref) : [])]), ...pushed];
}
