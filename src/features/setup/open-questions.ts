import type { Machine } from "#core/git/installation.ts";
import { domainOf, sameEmail } from "#model/identity/email.ts";
import type { Decision } from "./decisions.ts";
import { namePaths } from "./name-paths.ts";
import { oddOnesOut } from "./odd-ones.ts";
import { emailUsedIn, groupBy } from "./proposals.ts";
import type { Surveyed } from "./survey.ts";

/** Repositories whose right email only the user knows. */
export interface OpenQuestion {
  /** Those that the question names. */
  named: Surveyed[];
  /** The same, with their worktrees and submodules. */
  repositories: Surveyed[];
  /** The email that the next commit there gets today. */
  current: string;
  /** The emails to choose from. The likely one comes first. */
  emails: string[];
  /** A clause that says what speaks against the current email. */
  why: string;
}

type Doubt = Pick<OpenQuestion, "emails" | "why">;

/** Beyond this many, repositories that are alike share one question. */
const MOST_ASKED_SINGLY = 3;

/** One commit under another email, among the user's own projects or older commits, is more likely a slip than a choice. */
function isStray(repository: Surveyed, repositories: Surveyed[]): boolean {
  const { email: current, owners, project, colleaguesDomain } = repository;
  if (domainOf(emailUsedIn(repository)) === colleaguesDomain) return false;
  const count = (email: string): number => repository.emailsInHistory().filter((one) => sameEmail(one, email)).length;
  const used = count(emailUsedIn(repository));
  const isOwnersUsual = (other: Surveyed): boolean =>
    other.project !== project &&
    owners.some((owner) => other.owners[0] === owner) &&
    sameEmail(emailUsedIn(other), current ?? "");
  return used <= count(current ?? "") || (used === 1 && repositories.some(isOwnersUsual));
}

const emailShownBy = ({ used, ruleEmail }: Surveyed): string => used?.email ?? ruleEmail ?? "";

/** The other projects whose remote has the same owner. */
function ownersOthers({ owners: [owner], project }: Surveyed, all: Surveyed[]): Surveyed[] {
  return all.filter((other) => owner !== undefined && other.owners[0] === owner && other.project !== project);
}

/** The remotes show that the repository belongs to someone else than those that have `theirs`. */
function isGuest(repository: Surveyed, theirs: string, all: Surveyed[]): boolean {
  if (repository.owners.length === 0) return false;
  const hasTheirs = (other: Surveyed): boolean => sameEmail(emailShownBy(other), theirs);
  const related = ownersOthers(repository, all);
  if (related.some(hasTheirs)) return false;
  const hasItsEmail = ({ email }: Surveyed): boolean => sameEmail(email ?? "", repository.email ?? "");
  return related.some(hasItsEmail) || all.some((other) => hasTheirs(other) && other.owners.length > 0);
}

/** An email that the user has in another clone of the same owner, or at the domain of the repository's other authors. */
function witnessFor(repository: Surveyed, all: Surveyed[]): Surveyed | undefined {
  const { hasOwnEmail, ruleEmail, isMissedByRule, used, email, colleaguesDomain } = repository;
  const current = email ?? "";
  const showsAnother = used !== null && !sameEmail(used.email, current);
  if (hasOwnEmail || isMissedByRule || showsAnother || domainOf(current) === colleaguesDomain) return undefined;
  const differs = (other: Surveyed): boolean => emailShownBy(other) !== "" && !sameEmail(emailShownBy(other), current);
  const likeColleagues = all.find((other) => differs(other) && domainOf(emailShownBy(other)) === colleaguesDomain);
  if (likeColleagues) return likeColleagues;

  // A commit under an email that a clone merely inherits may be the very mistake, so it has less weight.
  const related = ownersOthers(repository, all);
  const isDeliberate = (one: Surveyed): boolean => {
    if (one.hasOwnEmail) return true;
    if (one.ruleEmail !== null)
      return (
        ownersOthers(one, all).some(({ ruleEmail: theirs }) => theirs === one.ruleEmail) ||
        !isGuest(one, one.ruleEmail, all)
      );
    return !sameEmail(emailUsedIn(one), one.email ?? "") && !isStray(one, all);
  };
  const witnesses = related.filter((other) => differs(other) && isDeliberate(other));
  const alike = [repository, ...related].filter((one) => one.used !== null && !differs(one));
  const isAmongItsOwn = ruleEmail !== null && !isGuest(repository, ruleEmail, all);
  return witnesses.length > alike.length && !isAmongItsOwn ? witnesses[0] : undefined;
}

/** A line of the repository's own was a choice, unless it only repeats the default email among its owner's clones. */
function amongNeighbours(repository: Surveyed, theirs: string, usualEmail: string, all: Surveyed[]): string[] {
  const { used, email, hasOwnEmail } = repository;
  const own = used?.email ?? usualEmail;
  const hasOwnReason = sameEmail(own, usualEmail)
    ? hasOwnEmail && isGuest(repository, theirs, all)
    : hasOwnEmail || !isStray(repository, all);
  return hasOwnReason ? [own, theirs, email ?? ""] : [theirs, email ?? "", own];
}

function doubtsIn(
  machine: Machine,
  repositories: Surveyed[],
  decisions: Decision[],
  usualEmail: string,
): Map<Surveyed, Doubt> {
  const doubts = new Map<Surveyed, Doubt>();
  const note = (repository: Surveyed, emails: string[], why: string): void => {
    if (!doubts.has(repository)) doubts.set(repository, { emails, why });
  };
  const sound = decisions.filter(({ proposal, isImpossible }) => !isImpossible && proposal.doubt === null);
  for (const { proposal, changes } of sound) {
    const { identity, agreeing, disagreeing, isPin } = proposal;
    for (const repository of new Set([...changes, ...disagreeing])) {
      const emails = [identity.email, repository.email ?? ""];
      if (agreeing.includes(repository)) {
        const isSlip = isPin && isStray(repository, repositories);
        note(repository, isSlip ? emails.toReversed() : emails, `you have committed there as ${identity.email}`);
      } else if (!isPin) {
        const why = `you use ${identity.email} in ${namePaths(machine, agreeing)}`;
        note(repository, amongNeighbours(repository, identity.email, usualEmail, repositories), why);
      }
    }
  }
  for (const repository of repositories) {
    const witness = witnessFor(repository, repositories);
    if (!witness) continue;
    const email = emailShownBy(witness);
    note(repository, [email, repository.email ?? ""], `you use ${email} in ${namePaths(machine, [witness])}`);
  }
  const proposals = decisions.map(({ proposal }) => proposal);
  for (const { repository, expected } of oddOnesOut(repositories, proposals)) {
    const { ruleEmail, hasOwnEmail, email } = repository;
    if (ruleEmail)
      note(
        repository,
        amongNeighbours(repository, ruleEmail, usualEmail, repositories),
        `a rule gives it ${ruleEmail}`,
      );
    else if (!hasOwnEmail && !sameEmail(expected, email ?? ""))
      note(repository, [email ?? "", expected], `the repositories beside it use ${expected}`);
  }
  return doubts;
}

/** `decisions` are those that were made without any answer. */
export function openQuestions(
  machine: Machine,
  repositories: Surveyed[],
  decisions: Decision[],
  usualEmail: string,
): OpenQuestion[] {
  const doubts = doubtsIn(machine, repositories, decisions, usualEmail);
  const projects = [...groupBy([...doubts.keys()], ({ project, email }) => [`${project} ${email}`]).values()];
  const alike = new Map<string, OpenQuestion[]>();
  for (const project of projects) {
    // A worktree or a submodule in which the user has not committed follows the one in which they have.
    const [first] = project.toSorted((a, b) => Number(a.used === null) - Number(b.used === null));
    const doubt = first && doubts.get(first);
    if (!first || !doubt) continue;
    const emails = doubt.emails.filter(
      (email, i) => email && doubt.emails.findIndex((one) => sameEmail(one, email)) === i,
    );
    const question = { named: [first], repositories: project, current: first.email ?? "", emails, why: doubt.why };
    const key = JSON.stringify([question.current, emails, doubt.why]);
    alike.set(key, [...(alike.get(key) ?? []), question]);
  }
  return [...alike.values()].flatMap((group) => {
    const [first] = group;
    if (!first || group.length <= MOST_ASKED_SINGLY) return group;
    return {
      ...first,
      named: group.flatMap(({ named }) => named),
      repositories: group.flatMap((one) => one.repositories),
    };
  });
}

/** Enter would change the email, so the question must not be forgotten where nobody is asked. */
export const isPressing = ({ emails: [likely = ""], current }: OpenQuestion): boolean =>
  current !== "" && !sameEmail(likely, current);
