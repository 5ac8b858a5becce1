import { withoutPrefix } from "#core/base/text.ts";

/** Any plain string may be given for one of these, but one of them is never taken for another. */
type Named<Kind extends string> = string & { readonly names?: Kind };

/** A branch by its short name, such as "main". */
export type BranchName = Named<"branch">;
/** A ref by its full name, such as "refs/heads/main". */
export type RefName = Named<"ref">;
/** The full hash of an object. */
export type Hash = Named<"hash">;

export const HEADS = "refs/heads/";
export const TAGS = "refs/tags/";
export const REMOTES = "refs/remotes/";

export const branchRef = (branch: BranchName): RefName => HEADS + branch;

/** Returns null for a ref that is no branch. */
export const branchOf = (ref: RefName): BranchName | null => withoutPrefix(ref, HEADS);

/** "main" for a branch, "v1" for a tag, "origin/main" for a remote-tracking ref. Any other keeps its full name. */
export function shortName(ref: RefName): string {
  return withoutPrefix(ref, HEADS) ?? withoutPrefix(ref, TAGS) ?? withoutPrefix(ref, REMOTES) ?? ref;
}
