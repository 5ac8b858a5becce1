import type { Machine } from "#core/git/installation.ts";
import { sameEmail } from "#model/identity/email.ts";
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
  const { email: current, owners, project } = repository;
  const count = (email: string): number => repository.emailsInHistory().filter((one) => sameEmail(one, email)).length;
  const used = count(emailUsedIn(repository));
  const isOwnersUsual = (other: Surveyed): boolean =>
    other.project !== project &&
    owners.some((owner) => other.owners[0] === owner) &&
    sameEmail(emailUsedIn(other), current ?? "");
  return used <= count(current ?? "") || (used === 1 && repositories.some(isOwnersUsual));
}

/** A line of the repository's own was a choice, unless it only repeats the default email. */
function amongNeighbours(repository: Surveyed, theirs: string, usualEmail: string, all: Surveyed[]): string[] {
  const { used, email, hasOwnEmail } = repository;
  const own = used?.email ?? usualEmail;
  const hasOwnReason = !sameEmail(own, usualEmail) && (hasOwnEmail || !isStray(repository, all));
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
