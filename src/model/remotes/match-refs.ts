import { withoutPrefix } from "#core/base/text.ts";
import type { Resolution } from "#core/config/model.ts";
import { HEADS, TAGS } from "#core/git/names.ts";
import { type RefStore, spellingsOf } from "#core/git/ref-store.ts";
import { readRef } from "#core/git/refs.ts";
import { isLeftOut, mapRef, type Refspec } from "#model/repo/refspec.ts";
import { isMirror, knownBranches, type Remote, trackingRef } from "#model/repo/remotes.ts";

/** One ref that a push sends: a line of the pre-push hook's input. */
export interface PushedRef {
  /** A full ref name, or the text as typed. */
  source: string;
  ref: string;
  /** The object that is pushed, or null if the push deletes the ref. */
  newHash: string | null;
  /** What the remote's ref points at before the push, or null if the remote has no such ref. */
  oldHash: string | null;
}

export interface RefUpdate extends PushedRef {
  /** The local branch that the source is. */
  local: string | null;
  forced: boolean;
}

export const DELETION = "(delete)";

/** Among the refs that a short name can mean, branches and tags come before all others. */
function candidates(name: string, exists: (ref: string) => boolean): string[] {
  const found = spellingsOf(name).filter((ref) => ref.startsWith("refs/") && exists(ref));
  const strong = found.filter(
    (ref) => ref === name || ref === `refs/${name}` || ref.startsWith(HEADS) || ref.startsWith(TAGS),
  );
  return strong.length > 0 ? strong : found;
}

/** The updates that a push would make, or the reason why Git gives up on it. */
export type Match = { kind: "matched"; updates: RefUpdate[] } | Refused;
type Refused = { kind: "refused"; why: string };

const refused = (why: string): Refused => ({ kind: "refused", why });

interface Push {
  config: Resolution;
  refs: RefStore;
  remote: Remote;
  /** The branch that is checked out, or null if HEAD is detached. */
  branch: string | null;
}

/** What a ref of the remote pointed at, as of the last fetch. */
function tipThere({ refs, remote }: Push, ref: string): string | null {
  // origin/HEAD looks like the remote-tracking ref of a branch named HEAD, and is not.
  if (ref === `${HEADS}HEAD`) return null;
  return refs.hash(trackingRef(remote, ref) ?? "");
}

interface Source extends Pick<PushedRef, "source" | "newHash"> {
  kind: "found";
  /** The source once HEAD and other symbolic refs are followed. */
  resolved: string;
}

/** Looks up the left side of a refspec that has no wildcard. An empty side asks for a deletion. */
function findSource({ config, refs, branch }: Push, typed: string): Source | Refused {
  if (typed === "") return { kind: "found", source: DELETION, resolved: DELETION, newHash: null };
  const named = typed === "HEAD" ? [] : candidates(typed, (ref) => refs.hash(ref) !== null);
  if (named.length > 1) return refused(`${typed} names more than one ref here`);
  const source = named[0] ?? typed;
  const ref = typed === "HEAD" && branch !== null ? HEADS + branch : source;
  let newHash = refs.hash(ref);
  // Only Git can resolve a hash, a detached HEAD or a revision such as main~1.
  if (!source.startsWith("refs/")) newHash ??= readRef(config.machine, config.repository?.gitDir ?? "", typed);
  if (newHash !== null) return { kind: "found", source, resolved: refs.follow(ref), newHash };
  return refused(ref === HEADS + branch ? `${branch} has no commits yet` : `there is no ${typed} here to push`);
}

/** Returns the full name on the remote that `wanted` stands for, or null if Git cannot tell. */
function findTarget(push: Push, wanted: string, resolvedSource: string): string | null {
  const [existing] = candidates(wanted, (ref) => tipThere(push, ref) !== null);
  if (existing) return existing;
  if (wanted.startsWith("refs/")) return wanted;
  // A new ref is a branch or a tag as its source is.
  const prefix = [HEADS, TAGS].find((kind) => resolvedSource.startsWith(kind));
  return prefix ? prefix + wanted : null;
}

/** The refspec ":" pushes each branch that the remote has too. */
const isMatching = ({ source, target }: Refspec): boolean => source === "" && target === "";

/** Pairs the local refs with the remote's by the refspecs that name no single ref. A wildcard beats ":". */
function pairByPattern(push: Push, general: Refspec[]): Pick<RefUpdate, "source" | "ref" | "forced">[] {
  if (general.length === 0) return [];
  const patterns = general.filter((refspec) => !isMatching(refspec));
  const matching = general.filter(isMatching);
  const mirrors = isMirror(push.remote);
  const sources = push.refs.list(patterns.length > 0 || mirrors ? "refs/" : HEADS);
  return sources.flatMap((source) => {
    const pattern = patterns.find((refspec) => mapRef(source, refspec.source, "") !== null);
    if (pattern) {
      const ref = mapRef(source, pattern.source, pattern.target ?? pattern.source);
      return ref ? [{ source, ref, forced: pattern.forced }] : [];
    }
    if (matching.length === 0) return [];
    const isPushed = mirrors || (source.startsWith(HEADS) && tipThere(push, source) !== null);
    return isPushed ? [{ source, ref: source, forced: matching.some(({ forced }) => forced) }] : [];
  });
}

/** Pairs local refs with the remote's, as the refspecs ask. */
export function matchRefs(
  config: Resolution,
  refs: RefStore,
  remote: Remote,
  refspecs: Refspec[],
  branch: string | null,
): Match {
  const push: Push = { config, refs, remote, branch };
  const updates = new Map<string, RefUpdate>();
  const add = (source: string, newHash: string | null, ref: string, forced: boolean): void => {
    const local = source === "HEAD" ? branch : withoutPrefix(source, HEADS);
    const oldHash = tipThere(push, ref);
    updates.set(ref, { source, local, ref, newHash, oldHash, forced: forced || isMirror(remote) });
  };
  const positive = refspecs.filter(({ negative }) => !negative);
  const general = positive.filter((refspec) => refspec.source.includes("*") || isMatching(refspec));
  const explicit = positive.filter((refspec) => !general.includes(refspec));

  for (const { source: typed, target, forced } of explicit) {
    const found = findSource(push, typed);
    if (found.kind === "refused") return found;
    const wanted = target ?? found.resolved;
    const ref = findTarget(push, wanted, found.resolved);
    if (ref === null) {
      if (typed === "") return refused(`${remote.name} has no ${wanted} to delete`);
      return refused(`Git cannot tell which ref on ${remote.name} ${typed} should go to`);
    }
    if (updates.has(ref)) return refused(`two refspecs send something to ${ref}`);
    add(found.source, found.newHash, ref, forced);
  }
  for (const { source, ref, forced } of pairByPattern(push, general))
    if (!updates.has(ref)) add(source, refs.hash(source), ref, forced);
  if (isMirror(remote))
    for (const ref of knownBranches(remote, refs)) if (!updates.has(ref)) add(DELETION, null, ref, true);
  // In a push, Git tries negative refspecs on the targets, those of deletions too.
  return { kind: "matched", updates: [...updates.values()].filter(({ ref }) => !isLeftOut(refspecs, ref)) };
}
