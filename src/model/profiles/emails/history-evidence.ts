import { plural } from "#core/base/text.ts";
import { type Resolution, valueFor } from "#core/config/model.ts";
import { type Commit, recentCommits, type Signature } from "#core/git/log.ts";
import { HEADS } from "#core/git/names.ts";
import { localCommits } from "#model/history/local-commits.ts";
import { domainOf, isSharedDomain, sameEmail } from "#model/identity/email.ts";
import { configuredIdentity } from "#model/identity/identity.ts";
import { checksIdentity, emailLimits } from "#model/policy/email-limits.ts";
import { repoOf } from "#model/repo/repo.ts";
import { PROFILE_KEY } from "../stored/store.ts";
import { type Choice, identityChoices } from "./choices.ts";
import { expectedIdentity } from "./expected.ts";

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
 * It reads nothing.
 */
export function weighHistory(
  history: Commit[],
  madeHere: Set<string>,
  current: string,
  choices: Choice[],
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
    if (isTheSlip) continue;
    const rest = asCurrent.length > 0 ? `only ${asCurrent.length} made here` : "none";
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

/** Returns null if a rule or a local setting has chosen the email, or if the history has nothing to say against it. */
export function historyEvidence(config: Resolution): HistoryEvidence | null {
  const repo = repoOf(config);
  if (!repo?.workTree || !checksIdentity(config)) return null;
  const hasOptedOutOfProfiles = valueFor(config, PROFILE_KEY) === "";
  if (hasOptedOutOfProfiles || expectedIdentity(config)) return null;
  if (emailLimits(config).patternLists.length > 0) return null;
  const { value: current, entry } = configuredIdentity(config).committer.email;
  if (!current || (entry && entry.scope !== "global" && entry.scope !== "system")) return null;
  const choices = identityChoices(config);
  if (choices.every(({ email }) => sameEmail(email, current))) return null;
  const { machine, branch } = repo;
  const tip = branch === null ? "HEAD" : repo.refs.hash(HEADS + branch);
  if (tip === null) return null;
  const local = localCommits(repo);
  const beganHere = local.at(-1)?.isRoot && local.every(({ email }) => sameEmail(email, current));
  if (beganHere) return null;
  const subject = branch === null ? repo.gitDir : tip;
  // Clones of one project often stand at the same commit, and `scan` need not read that history twice.
  const history = config.files.remember(`history ${subject}`, () =>
    recentCommits(machine, repo.gitDir, tip, MOST_COMMITS),
  );
  return weighHistory(history, new Set(local.map(({ hash }) => hash)), current, choices);
}
