import { plural } from "#core/base/text.ts";
import type { Commit, Signature } from "#core/git/log.ts";
import { domainOf, isSharedDomain, sameEmail } from "#model/identity/email.ts";
import type { Choice } from "./choices.ts";

/** How many of the newest commits are read for evidence about an email. */
export const MOST_COMMITS = 200;
const FEWEST_COLLEAGUES = 2;

export interface HistoryEvidence {
  /** The email that the next commit would get. */
  current: string;
  /** The user's identity that the history points to. */
  likely: Choice;
  why: string;
}

const isBot = ({ name, email }: Signature): boolean => /\[bot\]|\bbot\b|dependabot|renovate/i.test(`${name} ${email}`);

/**
 * Says which of the user's identities these commits point to, or null if they point to no other than the current one.
 */
export function weighHistory(
  history: Commit[],
  madeHere: Set<string>,
  current: string,
  choices: Choice[],
  isAnyPushed: (commits: Commit[]) => boolean = () => true,
): HistoryEvidence | null {
  const isCurrent = ({ author, committer }: Commit): boolean =>
    sameEmail(author.email, current) || sameEmail(committer.email, current);
  const asCurrent = history.filter(isCurrent);
  // A commit under the current email that came with the clone shows that the email belongs here. One that was made
  // since may be the very mistake.
  if (asCurrent.some(({ hash }) => !madeHere.has(hash))) return null;
  const commits = history.filter((commit) => !isCurrent(commit));
  const others = choices.filter(({ email }) => !sameEmail(email, current));
  for (const { author } of commits) {
    const likely = others.find(({ email }) => sameEmail(email, author.email));
    if (!likely) continue;
    const theirs = commits.filter((commit) => sameEmail(commit.author.email, likely.email));
    const isTheSlip = theirs.length <= asCurrent.length && theirs.every(({ hash }) => madeHere.has(hash));
    // Until one of the two has been pushed, either may be the slip.
    if (isTheSlip && isAnyPushed(asCurrent)) continue;
    const rest = asCurrent.length > 0 ? `${asCurrent.length} made here` : "none";
    const why = `recent history has ${plural(theirs.length, "commit")} of yours as ${likely.email}, and ${rest} as ${current}`;
    return { current, likely, why };
  }
  // Each person counts once, so that one busy maintainer is no majority.
  const domains = [
    ...new Set(commits.filter(({ author }) => !isBot(author)).map(({ author }) => author.email.toLowerCase())),
  ].map(domainOf);
  for (const likely of others) {
    const domain = domainOf(likely.email);
    const count = domains.filter((other) => other === domain).length;
    const isOtherOrganisation = !isSharedDomain(domain) && domain !== domainOf(current);
    const isMajority = count >= FEWEST_COLLEAGUES && count * 2 > domains.length;
    if (isOtherOrganisation && isMajority)
      return {
        current,
        likely,
        why: `${count} of the ${domains.length} recent authors are at ${domain}, like your ${likely.email}`,
      };
  }
  return null;
}
