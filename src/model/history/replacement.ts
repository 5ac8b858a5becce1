import type { Signature } from "#core/git/log.ts";
import type { Hash } from "#core/git/names.ts";
import type { WhyUncompared } from "./copies.ts";

/** A branch that is about to leave `oldTip` behind. */
export interface Replacement {
  oldTip: Hash;
  /** The branch's new tip, or null if the branch is deleted. */
  newTip: Hash | null;
  /** The states that the user's own branch is or has been in, newest first. */
  held: Hash[];
  /** Where this clone has seen the remote's branch, newest first. */
  seen: Hash[];
  /** The tips of the other refs that stay beside it. It may ask the remote, so call it only where the answer matters. */
  kept(): Hash[];
  /** The tips of the branches that it starts from and is merged into, such as main. */
  bases: Hash[];
  isOwn(person: Signature): boolean;
}

export type Loss =
  | { kind: "nothing" }
  /** The old tip is not in this clone. */
  | { kind: "unfetched" }
  /** A shallow clone lacks some of the commits below it. */
  | { kind: "cut-off" }
  /** These commits, newest first, may or may not be copies of what the user has had. */
  | { kind: "uncompared"; why: WhyUncompared; commits: Hash[] }
  /** The user never had these commits on their branch, or they are someone else's. */
  | { kind: "never-had" | "someone-elses"; commits: Hash[] };

export const NOTHING: Loss = { kind: "nothing" };
