import { HEADS } from "../../git/repository.ts";
import { mappedTargets } from "../../push/refspec.ts";
import { type GuardSettings, isAllowed } from "../../push/settings.ts";
import { isUrl, type Upstream } from "../../push/upstreams.ts";

/** One remote branch that the push would change. Other kinds of ref are never judged. */
export interface BranchUpdate {
  /** As the hook is given it: a full ref name, or what the user typed. */
  source: string;
  /** The local branch that the source stands for. */
  local: string | null;
  target: string;
  /** Null for a deletion. */
  newHash: string | null;
  /** Null for a new branch. */
  oldHash: string | null;
  isProtected: boolean;
  /** The old tip is no ancestor of the new one, or is unknown here. Worked out for protected branches only. */
  rewrites: boolean;
  /** The local branch with the target's name contains the commit. Worked out for protected branches only. */
  inLocalBranch: boolean;
}

export interface PushFacts {
  /** The remote's name; for a URL that is no remote's, the URL. */
  remote: string;
  updates: BranchUpdate[];
  currentBranch: string | null;
  upstreams: ReadonlyMap<string, Upstream>;
  refspecs: string[];
  settings: GuardSettings;
}

export type Objection = "mismatch" | "unnamed" | "deletion" | "rewrite" | "strict-upstream";

export interface PushVerdict {
  blocked: { update: BranchUpdate; objection: Objection }[];
  /** Pushed under their own names while tracking other ones. */
  stillTracking: Upstream[];
}

function isDeliberate(facts: PushFacts, local: string, target: string): boolean {
  const { remote } = facts;
  const upstream = facts.upstreams.get(local);
  // `gh pr checkout` names a fork's main "alice/main", and gives it the fork's URL as its remote.
  const toFork =
    isUrl(remote) && upstream?.branch === target && [upstream.remote, upstream.pushRemote].includes(remote);
  const configured = mappedTargets(facts.refspecs, local, local === facts.currentBranch).includes(HEADS + target);
  return toFork || configured || isAllowed(facts.settings, local, remote, target);
}

function objectionTo(update: BranchUpdate, facts: PushFacts): Objection | null {
  const { local, target, isProtected } = update;
  if (update.newHash === null) return isProtected ? "deletion" : null;
  if (local !== null && local !== target && !isDeliberate(facts, local, target)) return "mismatch";
  if (local === null && isProtected && !update.inLocalBranch) return "unnamed";
  return isProtected && update.rewrites ? "rewrite" : null;
}

function upstreamOfOtherName({ local, target }: BranchUpdate, facts: PushFacts): Upstream | null {
  const upstream = local === target ? facts.upstreams.get(target) : undefined;
  if (!upstream || upstream.remote !== facts.remote || upstream.branch === target) return null;
  return isAllowed(facts.settings, target, upstream.remote, upstream.branch) ? null : upstream;
}

export function judgePush(facts: PushFacts): PushVerdict {
  const verdict: PushVerdict = { blocked: [], stillTracking: [] };
  for (const update of facts.updates) {
    const otherName = upstreamOfOtherName(update, facts);
    const objection =
      objectionTo(update, facts) ?? (otherName && facts.settings.strictUpstream ? "strict-upstream" : null);
    if (objection) verdict.blocked.push({ update, objection });
    else if (otherName) verdict.stillTracking.push(otherName);
  }
  return verdict;
}
