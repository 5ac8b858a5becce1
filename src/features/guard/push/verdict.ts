import { ruleFor } from "#model/policy/patterns.ts";
import { isAllowed, isProtectedAsDefault } from "#model/policy/settings.ts";
import { isMirror } from "#model/repo/remotes.ts";
import { isUrl, type Upstream } from "#model/repo/upstreams.ts";
import type { BranchUpdate, PushFacts, TagUpdate } from "./facts.ts";

export type Objection =
  | "mismatch"
  | "unnamed"
  | "behind"
  | "deletion"
  | "rewrite"
  | "overwrite"
  | "return"
  | "renamed"
  | "direct"
  | "strict-upstream";

/** In an allowed pair, this name stands for any commit that is pushed from no branch. No branch can have it. */
export const NO_BRANCH = "HEAD";

export interface PushVerdict {
  blocked: { update: BranchUpdate; objection: Objection }[];
  blockedTags: TagUpdate[];
  /** The upstreams of the branches that are pushed under their own names while they track other ones. */
  stillTracking: Upstream[];
}

/** The user spelt out a name that the remote does not have yet. An upstream did not lead there. */
export function createsTypedBranch({ local, target, oldHash, isProtected }: BranchUpdate, facts: PushFacts): boolean {
  return oldHash === null && !isProtected && facts.upstreams.get(local ?? "")?.branch !== target;
}

function isDeliberate({ source, local, target, sameBranch, configured }: BranchUpdate, facts: PushFacts): boolean {
  const { remote } = facts;
  const upstream = facts.upstreams.get(local ?? "");
  // `gh pr checkout` names a fork's main "alice/main", and gives it the fork's URL as its remote.
  const toFork =
    isUrl(remote) && upstream?.branch === target && [upstream.remote, upstream.pushRemote].includes(remote);
  // git-annex keeps a copy of each branch under this name.
  const byAnnex = local !== null && target === `synced/${local}`;
  const names = local === null ? [source, NO_BRANCH] : [local];
  // A pair in the global config names the URL, since every repository has an origin.
  const isListed = names.some((name) =>
    [remote, facts.intent.url].some((place) => isAllowed(facts.settings, name, place, target)),
  );
  return sameBranch || toFork || byAnnex || configured || isListed;
}

/** Whether gitguard.allowOtherRemotes, if it is on, passes this push to another name. */
export function isHarmlessElsewhere({ loss }: BranchUpdate, { role, isThrowaway }: PushFacts): boolean {
  // A repository that has fetched nothing cannot tell which remote it works against, or what would be lost.
  return !role.isWorkedAgainst && !isThrowaway && loss.kind === "nothing";
}

function objectionToName(update: BranchUpdate, facts: PushFacts): Objection | null {
  if (isDeliberate(update, facts)) return null;
  if (facts.settings.allowOtherRemotes && isHarmlessElsewhere(update, facts)) return null;
  if (update.local === null) {
    if (update.inLocalBranch) return null;
    return update.isProtected ? "unnamed" : null;
  }
  const isAllowedNewBranch = facts.settings.allowNewBranch && createsTypedBranch(update, facts);
  return isAllowedNewBranch ? null : "mismatch";
}

/** The remote has commits that were not fetched, and nothing shows that the push is forced. Most such pushes are only behind. */
export function mayBeOnlyBehind({ newHash, forcing, loss }: BranchUpdate): boolean {
  return newHash !== null && forcing === "unknown" && loss.kind === "unfetched";
}

/** Lists every objection to an update. The block explains the first one, so the order matters. */
export function objectionsTo(update: BranchUpdate, facts: PushFacts): Objection[] {
  const { target, isProtected, loss } = update;
  const { settings } = facts;
  const overwrites = loss.kind !== "nothing";
  const objections: Objection[] = [];
  if (update.newHash === null) {
    if (isProtected) objections.push("deletion");
    if (overwrites) objections.push("overwrite");
    return objections;
  }
  if (update.recreates?.was === "renamed" && isProtectedAsDefault(settings, target)) objections.push("renamed");
  const toName = objectionToName(update, facts);
  if (toName) objections.push(toName);
  if (ruleFor(settings.noDirectPush, target) && !update.onlyCatchesUp) objections.push("direct");
  if (mayBeOnlyBehind(update)) objections.push("behind");
  if (isProtected && update.rewrites) objections.push("rewrite");
  if (overwrites) objections.push("overwrite");
  if (update.returning.length > 0) objections.push("return");
  if (settings.strictUpstream && upstreamOfOtherName(update, facts)) objections.push("strict-upstream");
  return objections;
}

function upstreamOfOtherName({ local, target }: BranchUpdate, facts: PushFacts): Upstream | null {
  const upstream = local === target ? facts.upstreams.get(target) : undefined;
  if (!upstream || upstream.remote !== facts.remote || upstream.branch === target) return null;
  return isAllowed(facts.settings, target, upstream.remote, upstream.branch) ? null : upstream;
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

/** Git tells the hook of a tag that it is about to refuse just as it does of a forced one. */
function disturbsProtectedTag({ isProtected, newHash, forcing }: TagUpdate): boolean {
  return isProtected && (newHash === null || forcing !== "plain");
}

export function judgePush(facts: PushFacts): PushVerdict {
  const verdict: PushVerdict = { blocked: [], blockedTags: facts.tags.filter(disturbsProtectedTag), stillTracking: [] };
  for (const update of facts.updates) {
    const upstream = upstreamOfOtherName(update, facts);
    const [objection] = objectionsTo(update, facts);
    if (objection) verdict.blocked.push({ update, objection });
    else if (upstream) verdict.stillTracking.push(upstream);
  }
  return verdict;
}
