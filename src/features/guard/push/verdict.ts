import type { Upstream } from "#model/repo/upstreams.ts";
import type { BranchUpdate, PushFacts, TagUpdate } from "./facts.ts";
import { behind, overwrite, returnOfPurged } from "./rules/lost-work.ts";
import { commitFromNoBranch, otherName, renamedDefault, strictUpstream, upstreamOfOtherName } from "./rules/names.ts";
import { directPush, protectedDeletion, protectedRewrite } from "./rules/protection.ts";
import type { PushRule } from "./rules/rule.ts";

export interface PushVerdict {
  blocked: { update: BranchUpdate; objection: PushRule }[];
  blockedTags: TagUpdate[];
  /** The upstreams of the branches that are pushed under their own names while they track other ones. */
  stillTracking: Upstream[];
}

/** Every rule for the update of a branch. A block explains the first that objects, so the order matters. */
export const PUSH_RULES: PushRule[] = [
  protectedDeletion,
  renamedDefault,
  otherName,
  commitFromNoBranch,
  directPush,
  behind,
  protectedRewrite,
  overwrite,
  returnOfPurged,
  strictUpstream,
];

export function objectionsTo(update: BranchUpdate, facts: PushFacts): PushRule[] {
  return PUSH_RULES.filter((rule) => rule.objects(update, facts));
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
