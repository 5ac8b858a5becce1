import type { Remedy } from "#core/base/remedy.ts";
import type { ListedRule } from "#model/policy/patterns.ts";
import type { GuardSettings } from "#model/policy/settings.ts";
import type { BranchUpdate, PushFacts } from "../facts.ts";
import type { Blocked } from "../remedies.ts";

export interface Explanation {
  details: string[];
  remedies: Remedy[];
  /** What the user typed is probably what they meant. This setting lets it pass, and leaves every other rule on. */
  ifMeant?: string;
}

/** One reason to block the update of a branch: when it holds, how it is said, and how it is lifted. */
export interface PushRule {
  objects(update: BranchUpdate, facts: PushFacts): boolean;
  /** Follows "push blocked: ". By default it says which branch would be created, updated or deleted. */
  headline?(source: string, target: string): string;
  /** The details count the commits, and a second count in the headline would only confuse. */
  countsForItself?: true;
  explain(blocked: Blocked): Explanation;
  /** The narrowest setting that ends the objection for good, or null if none may be offered. */
  lift(update: BranchUpdate, facts: PushFacts): Remedy | null;
  /** Wider settings, which are offered only if this is the one objection. */
  widerLifts?(update: BranchUpdate, facts: PushFacts): Remedy[];
  /** The branches to which even an ordinary push needs a verdict. For any other, the hook script starts no Node. */
  watches?(settings: GuardSettings): ListedRule[];
}
