import { isAllowed, noDirectPushRule } from "../../push/settings.ts";
import { isUrl, type Upstream } from "../../push/upstreams.ts";
import type { BranchUpdate, PushFacts } from "./facts.ts";

export type Objection = "mismatch" | "unnamed" | "deletion" | "rewrite" | "renamed" | "direct" | "strict-upstream";

export interface PushVerdict {
  blocked: { update: BranchUpdate; objection: Objection }[];
  /** Pushed under their own names while tracking other ones. */
  stillTracking: Upstream[];
}

function isDeliberate({ source, local, target, sameBranch, configured }: BranchUpdate, facts: PushFacts): boolean {
  const { remote } = facts;
  const upstream = facts.upstreams.get(local ?? "");
  // `gh pr checkout` names a fork's main "alice/main", and gives it the fork's URL as its remote.
  const toFork =
    isUrl(remote) && upstream?.branch === target && [upstream.remote, upstream.pushRemote].includes(remote);
  // git-annex keeps a copy of each branch under this name.
  const byAnnex = local !== null && target === `synced/${local}`;
  return sameBranch || toFork || byAnnex || configured || isAllowed(facts.settings, local ?? source, remote, target);
}

function objectionTo(update: BranchUpdate, facts: PushFacts): Objection | null {
  const { local, target, isProtected } = update;
  if (update.newHash === null) return isProtected ? "deletion" : null;
  if (update.renamed && isProtected) return "renamed";
  if (!isDeliberate(update, facts)) {
    if (local !== null) return "mismatch";
    if (isProtected && !update.inLocalBranch) return "unnamed";
  }
  if (noDirectPushRule(facts.settings, target)) return "direct";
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
    const upstream = upstreamOfOtherName(update, facts);
    const objection =
      objectionTo(update, facts) ?? (upstream && facts.settings.strictUpstream ? "strict-upstream" : null);
    if (objection) verdict.blocked.push({ update, objection });
    else if (upstream) verdict.stillTracking.push(upstream);
  }
  return verdict;
}
