import { fromBytes } from "#core/base/bytes.ts";
import type { Host } from "#core/base/host.ts";
import { headerValues, isSigned, parseIdent, type RawCommit, readCommits } from "#core/git/commit-objects.ts";
import { NOT_ON_REMOTES, revList } from "#core/git/log.ts";
import { sameEmail } from "#model/identity/email.ts";

/** Only the committer is compared, because a signature vouches for the committer. */
function isCommittedBy(commit: RawCommit, email: string): boolean {
  return sameEmail(fromBytes(parseIdent(headerValues(commit, "committer")[0] ?? "").email), email);
}

/** The user's commits below these revisions that have no signature, and that no remote-tracking ref holds. Newest first. */
export function unsignedCommits(host: Host, revisions: string[], email: string, ...options: string[]): string[] {
  const outgoing = readCommits(host, revList(host, revisions, ...options, ...NOT_ON_REMOTES));
  return [...outgoing].filter(([, commit]) => !isSigned(commit) && isCommittedBy(commit, email)).map(([hash]) => hash);
}
