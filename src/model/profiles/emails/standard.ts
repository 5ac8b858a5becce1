import { once } from "#core/base/once.ts";
import {
  entriesFor,
  type Include,
  isConditional,
  isRepositoryScope,
  type Resolution,
  winner,
} from "#core/config/model.ts";
import type { Commit, Signature } from "#core/git/log.ts";
import { sameEmail } from "#model/identity/email.ts";
import { configuredIdentity, ROLES, resolveIdentity } from "#model/identity/identity.ts";
import {
  breachOf,
  checksIdentity,
  type EmailLimits,
  EXPECTED_EMAIL_KEY,
  emailLimits,
  hasLimits,
} from "#model/policy/email-limits.ts";
import { lastRuledEmail } from "../rules/inherited.ts";
import { isOwnSettingsFile, profileAt } from "../stored/store.ts";
import { type Choice, identityChoices } from "./choices.ts";
import { type EmailDoubt, emailDoubt } from "./doubts.ts";
import { type Expected, expectedIdentity } from "./expected.ts";
import { OwnEmails } from "./own-emails.ts";

/** Which emails are right in a repository, how sure that is, and why. */
export interface Standard {
  /** The one right identity. Where it is null, no rule applies, and any email is right that nothing below rules out. */
  expected: Expected | null;
  limits: EmailLimits;
  own: OwnEmails;
  /** Emails that belong where a rule gives them out, and that the user has not chosen here. */
  elsewhere: Choice[];
  /** Whether an email that Git guessed from the host name is wrong. It is not where that is all that Git has. */
  refusesGuesses: boolean;
  /** The rule that would decide here, if its profile is not on this machine. */
  missingProfile: { name: string; rule: Include } | null;
  /** Why the next commit's email may be the wrong one all the same. It may read the history. */
  doubt(): EmailDoubt | null;
}

/** A standard that names the right email, as a rewrite needs. */
export interface FullStandard extends Standard {
  expected: Expected;
}

/** A rule for a branch or a worktree may cover another part of this very repository. */
function coversPartOfAny({ includes, machine }: Resolution, { file, profile }: Choice): boolean {
  const leadsToIt = ({ path }: Include): boolean =>
    path === file || (profile !== null && profileAt(machine, path) === profile);
  const isForPart = ({ condition }: Include): boolean => /^(onbranch|worktree)|\/worktrees\//.test(condition ?? "");
  return includes.some((include) => isForPart(include) && leadsToIt(include));
}

function belongingElsewhere(config: Resolution): Choice[] {
  const identities = [configuredIdentity(config), resolveIdentity(config)];
  const inEffect = identities.flatMap((identity) => ROLES.map((role) => identity[role].email.value ?? ""));
  // The default email belongs everywhere, even if a rule gives it out too.
  const defaults = entriesFor(config, "user.email").filter(
    (entry) => entry.scope === "global" && !isConditional(entry),
  );
  const choices = identityChoices(config);
  const partial = choices.filter((choice) => coversPartOfAny(config, choice)).map(({ email }) => email);
  const chosen = [...inEffect, defaults.at(-1)?.value ?? "", ...partial];
  return choices.filter(({ email }) => !chosen.some((other) => sameEmail(other, email)));
}

/** Git skips such a rule in silence, and the default email then takes the profile's place. */
function findMissingProfile(config: Resolution): Standard["missingProfile"] {
  const { machine, includes, entries } = config;
  const rule = includes.findLast(({ missing, condition, path }) => missing && condition && profileAt(machine, path));
  if (!rule || winner(config, EXPECTED_EMAIL_KEY)) return null;
  const email = winner(config, "user.email");
  const isDecidedLater =
    email !== null &&
    (isRepositoryScope(email.scope) || isConditional(email)) &&
    entries.indexOf(email) > entries.indexOf(rule.entry);
  // A profile that follows a hand-written rule gets its email from that rule.
  const isOnlyFollower = isOwnSettingsFile(rule.path) && lastRuledEmail(config) !== undefined;
  return isDecidedLater || isOnlyFollower ? null : { name: profileAt(machine, rule.path) ?? "", rule };
}

/** The one answer for the guards, `whoami`, `doctor`, `scan` and `audit`. `declared` are emails that the user calls theirs. */
export function emailStandard(config: Resolution, declared: string[] = []): Standard {
  const isChecked = checksIdentity(config);
  const expected = isChecked ? expectedIdentity(config) : null;
  const own = once(() => new OwnEmails(config, declared));
  const elsewhere = once(() => (isChecked && !expected ? belongingElsewhere(config) : []));
  return {
    expected,
    limits: emailLimits(config),
    get own() {
      return own();
    },
    get elsewhere() {
      return elsewhere();
    },
    refusesGuesses: isChecked && winner(config, "user.email") !== null,
    missingProfile: isChecked ? findMissingProfile(config) : null,
    doubt: once(() => (isChecked ? emailDoubt(config, expected) : null)),
  };
}

/** Whether a rule or a limit says what is right here. Without one, only commits that no remote has are looked at. */
export const isRuled = ({ expected, limits }: Standard): boolean => expected !== null || hasLimits(limits);

export function belongsElsewhere(email: string, { elsewhere }: Standard): Choice | undefined {
  return elsewhere.find((choice) => sameEmail(choice.email, email));
}

export function isRightEmail(email: string, standard: Standard): boolean {
  const { expected, limits } = standard;
  if (breachOf(limits, email)) return false;
  return expected ? sameEmail(email, expected.email) : !belongsElsewhere(email, standard);
}

/** Whether the email is the user's own, but not one for this repository. Other people's emails are never wrong. */
export function isWrong(signature: Signature, standard: Standard): boolean {
  const { own, expected, refusesGuesses } = standard;
  if (!isRightEmail(signature.email, standard)) return own.has(signature);
  return expected === null && refusesGuesses && own.isGuessed(signature);
}

/** Lists the user's wrong emails on a commit, each once and in lower case. */
export function wrongEmails({ author, committer, credited }: Commit, standard: Standard): string[] {
  const wrong: string[] = [];
  const isSamePerson = committer.email === author.email && committer.name === author.name;
  for (const signature of isSamePerson ? [author, ...credited] : [author, committer, ...credited]) {
    const email = isWrong(signature, standard) ? signature.email.toLowerCase() : null;
    if (email !== null && !wrong.includes(email)) wrong.push(email);
  }
  return wrong;
}
