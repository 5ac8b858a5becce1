import { ruleFor } from "../../policy/patterns.ts";
import { isAllowed, isProtectedAsDefault } from "../../policy/settings.ts";
import { isMirror } from "../../remotes/remotes.ts";
import { isUrl, type Upstream } from "../../remotes/upstreams.ts";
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

/** In an allowed pair, it stands for any commit that is pushed from no branch. No branch can have this name. */
export const NO_BRANCH = "HEAD";

export interface PushVerdict {
  blocked: { update: BranchUpdate; objection: Objection }[];
  blockedTags: TagUpdate[];
  /** Pushed under their own names while tracking other ones. */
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
  if (update.local === null) return update.isProtected && !update.inLocalBranch ? "unnamed" : null;
  return facts.settings.allowNewBranch && createsTypedBranch(update, facts) ? null : "mismatch";
}

/** The remote has commits that were not fetched, and nothing shows that the push is forced. Most such pushes are only behind. */
export function mayBeOnlyBehind({ newHash, forcing, loss }: BranchUpdate): boolean {
  return newHash !== null && forcing === "unknown" && loss.kind === "unfetched";
}

/** The first is the one to explain. */
export function objectionsTo(update: BranchUpdate, facts: PushFacts): Objection[] {
  const { target, isProtected, loss } = update;
  const { settings } = facts;
  const overwrites = loss.kind !== "nothing";
  const candidates: (Objection | false | null)[] =
    update.newHash === null
      ? [isProtected && "deletion", overwrites && "overwrite"]
      : [
          update.recreates?.was === "renamed" && isProtectedAsDefault(settings, target) && "renamed",
          objectionToName(update, facts),
          ruleFor(settings.noDirectPush, target) && !update.onlyCatchesUp && "direct",
          mayBeOnlyBehind(update) && "behind",
          isProtected && update.rewrites && "rewrite",
          overwrites && "overwrite",
          update.returning.length > 0 && "return",
          settings.strictUpstream && upstreamOfOtherName(update, facts) && "strict-upstream",
        ];
  return candidates.filter((objection) => typeof objection === "string");
}

function upstreamOfOtherName({ local, target }: BranchUpdate, facts: PushFacts): Upstream | null {
  const upstream = local === target ? facts.upstreams.get(target) : undefined;
  if (!upstream || upstream.remote !== facts.remote || upstream.branch === target) return null;
  return isAllowed(facts.settings, target, upstream.remote, upstream.branch) ? null : upstream;
}

export const EVERY_BRANCH = "**";

/** A typed --mirror to a remote that the user's branches follow. One that is set to mirror is judged branch by branch. */
export function mirrorsOverOrigin({
  mirrors,
  settingsOfRemote,
  remote,
  upstreams,
  settings,
  hasWorkTree,
}: PushFacts): boolean {
  const isFollowed = [...upstreams.values()].some((upstream) => upstream.remote === remote);
  const isAllowedAnyway = settings.allowOverwrite.some(
    ({ pattern, isException }) => pattern === EVERY_BRANCH && !isException,
  );
  return mirrors && !isMirror(settingsOfRemote) && hasWorkTree && isFollowed && !isAllowedAnyway;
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
