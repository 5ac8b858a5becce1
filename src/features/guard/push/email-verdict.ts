import { wrongEmails } from "#model/profiles/emails/standard.ts";
import { type EmailFacts, otherProfileOf, type Suspect } from "./email-facts.ts";

export interface EmailVerdict {
  /** One profile's commits, on their way to a remote that another profile claims. */
  trespassing: Suspect[];
  /** Commits with a wrong email that were never pushed, and so can still be fixed. */
  blocked: Suspect[];
  /** Commits with a wrong email that are new to this remote, but that it may be too late to fix. */
  remarked: Suspect[];
}

export function judgeEmails({ suspects, claim, standard }: EmailFacts): EmailVerdict {
  const verdict: EmailVerdict = { trespassing: [], blocked: [], remarked: [] };
  for (const commit of suspects) {
    const owner = otherProfileOf(commit, claim);
    const isFixable = commit.standing === "local" && wrongEmails(commit, standard).length > 0;
    // If the folder gives that profile, its commits are no slip, and rewriting them is no answer.
    if (owner !== null && (!isFixable || owner === claim?.byFolder)) verdict.trespassing.push(commit);
    else if (isFixable) verdict.blocked.push(commit);
    else if (commit.onOtherRemote || (commit.standing === "unknown" && commit.madeHere)) verdict.remarked.push(commit);
  }
  return verdict;
}
