import { type Remedy, remedy } from "#core/base/remedy.ts";
import { parseCondition, REMOTE_KEYWORD } from "#core/config/conditions.ts";
import { type Resolution, valueFor, winner } from "#core/config/model.ts";
import { wildmatch } from "#core/config/wildmatch.ts";
import { type Commit, NOT_ON_REMOTES, recentCommits, revList } from "#core/git/log.ts";
import { branchRef } from "#core/git/names.ts";
import { hashesOf } from "#model/history/graph.ts";
import { localCommits } from "#model/history/local-commits.ts";
import { sameEmail } from "#model/identity/email.ts";
import { configuredIdentity, type Field } from "#model/identity/identity.ts";
import { checksIdentity, EXPECTED_EMAIL_KEY, emailLimits } from "#model/policy/email-limits.ts";
import type { Remote } from "#model/repo/remotes.ts";
import { type Repo, repoOf } from "#model/repo/repo.ts";
import { lastRuledEmail, ruleBehind } from "../rules/inherited.ts";
import { PROFILE_KEY } from "../stored/store.ts";
import { type Choice, identityChoices, useHere } from "./choices.ts";
import { type Expected, exceptionRemedy, isPinned } from "./expected.ts";
import { MOST_COMMITS, weighHistory } from "./history-evidence.ts";
import { OwnEmails } from "./own-emails.ts";

/** `setup` or a guard leaves this in a repository whose email is in question: "<the email now> <the likely one>". */
export const OPEN_QUESTION_KEY = "gitguard.openQuestion";
/** This mark records the email about which a guard has looked for a doubt. */
export const DOUBT_SEEN_KEY = "gitguard.historySeen";

/** A reason to think that the next commit gets the wrong email. It is a guess, so it never blocks. */
export interface EmailDoubt {
  kind: "open-question" | "history" | "second-remote";
  /** A rule gives the current email. */
  isRuled: boolean;
  current: string;
  likely: string;
  /** The profile or rule that gives out the likely email, if one does. */
  choice: Choice | undefined;
  /** A clause that says what points to the likely email. */
  why: string;
}

const choiceOf = (config: Resolution, email: string): Choice | undefined =>
  identityChoices(config).find((choice) => sameEmail(choice.email, email));

function openQuestion(config: Resolution, current: string, isRuled: boolean): EmailDoubt | null {
  const [askedAbout = "", likely] = valueFor(config, OPEN_QUESTION_KEY)?.split(" ") ?? [];
  if (!likely || !sameEmail(askedAbout, current)) return null;
  const why = `its history, or the repositories beside it, point to ${likely}`;
  return { kind: "open-question", isRuled, current, likely, choice: choiceOf(config, likely), why };
}

const isDefault = ({ entry }: Field): boolean => !entry || entry.scope === "global" || entry.scope === "system";

/** Under a rule, only what came with the clone speaks against it: a commit that was made here may be a slip. */
function byHistory(repo: Repo, current: string, isRuled: boolean): EmailDoubt | null {
  const { config, machine, branch, gitDir } = repo;
  const hasOptedOutOfProfiles = valueFor(config, PROFILE_KEY) === "";
  if (hasOptedOutOfProfiles || emailLimits(config).patternLists.length > 0) return null;
  const choices = identityChoices(config);
  if (choices.every(({ email }) => sameEmail(email, current))) return null;
  const tip = branch === null ? "HEAD" : repo.refs.hash(branchRef(branch));
  if (tip === null) return null;
  const local = localCommits(repo);
  const beganHere = local.at(-1)?.isRoot && local.every(({ email }) => sameEmail(email, current));
  if (beganHere) return null;
  const subject = branch === null ? gitDir : tip;
  // Clones of one project often stand at the same commit, and `scan` need not read that history twice.
  const history = config.files.remember(`history ${subject}`, () => recentCommits(machine, gitDir, tip, MOST_COMMITS));
  const isAnyPushed = (commits: Commit[]): boolean => {
    // A repository with no remote is nobody's clone.
    if (repo.remotes.size === 0) return true;
    const unpushed = new Set(revList(machine, hashesOf(commits), ...NOT_ON_REMOTES));
    return commits.some(({ hash }) => !unpushed.has(hash));
  };
  const madeHere = new Set(hashesOf(local));
  const evidence = isRuled ? history.filter(({ hash }) => !madeHere.has(hash)) : history;
  const found = weighHistory(evidence, madeHere, current, choices, isAnyPushed);
  return (
    found && { kind: "history", isRuled, current, likely: found.likely.email, choice: found.likely, why: found.why }
  );
}

/** A remote rule applies as soon as any one remote matches. Returns that remote, if another one does not match. */
function remoteBehindEmail({ config, remotes }: Repo): string | null {
  const rule = remotes.size > 1 ? ruleBehind(lastRuledEmail(config)) : null;
  if (!rule?.condition?.startsWith(REMOTE_KEYWORD) || isPinned(config) || winner(config, EXPECTED_EMAIL_KEY))
    return null;
  const patterns = config.includes
    .filter(({ path }) => path === rule.path)
    .map(({ condition }) => parseCondition(condition ?? ""));
  const matches = ({ url }: Remote): boolean =>
    url.some(({ value }) => patterns.some((one) => one?.subject === "remote" && wildmatch(one.pattern, value ?? "")));
  const all = [...remotes.values()].filter(({ url }) => url.length > 0);
  return all.every(matches) ? null : (all.find(matches)?.name ?? null);
}

function bySecondRemote(repo: Repo, current: string): EmailDoubt | null {
  const remote = remoteBehindEmail(repo);
  if (remote === null) return null;
  const made = localCommits(repo);
  const earliest = made.at(-1);
  if (!earliest || sameEmail(earliest.email, current) || !new OwnEmails(repo.config).has(earliest)) return null;
  const likely = earliest.email;
  const why = `a rule matches its remote ${remote}, and your earlier commits here are by ${likely}`;
  return { kind: "second-remote", isRuled: true, current, likely, choice: choiceOf(repo.config, likely), why };
}

/** A folder gives this email, and the user has another rule's too. So the clone may have landed in the wrong folder. */
function isByFolderAlone(config: Resolution, current: string): boolean {
  const rule = ruleBehind(lastRuledEmail(config));
  if (!rule?.condition?.startsWith("gitdir") || isPinned(config) || winner(config, EXPECTED_EMAIL_KEY)) return false;
  return identityChoices(config).some(({ email }) => !sameEmail(email, current));
}

/** Ask `emailStandard` for this. There is none where the user has chosen the email in the repository itself. */
export function emailDoubt(config: Resolution, expected: Expected | null): EmailDoubt | null {
  const repo = repoOf(config);
  const field = configuredIdentity(config).committer.email;
  if (!repo?.workTree || !field.value || !isDefault(field)) return null;
  const current = field.value;
  if (!expected) return openQuestion(config, current, false) ?? byHistory(repo, current, false);
  if (!isByFolderAlone(config, current)) return bySecondRemote(repo, current);
  // The guard records what it finds, so a repository under a rule has its history read only until the first commit.
  const isWeighed = valueFor(config, DOUBT_SEEN_KEY) === current;
  return openQuestion(config, current, true) ?? (isWeighed ? null : byHistory(repo, current, true));
}

/**
 * Whether a guard still has to look for a doubt about this email. The answer rests on the settings alone. Someone with
 * one email never has one.
 */
export function isUnweighed(repo: Repo, expected: Expected | null, field: Field): boolean {
  const { config } = repo;
  if (!field.entry || !isDefault(field) || !checksIdentity(config) || valueFor(config, DOUBT_SEEN_KEY) === field.value)
    return false;
  if (expected) return remoteBehindEmail(repo) !== null || isByFolderAlone(config, expected.email);
  const ruleLacksItsFile = config.includes.some(({ condition, missing }) => condition !== null && missing);
  const hasOtherEmail = identityChoices(config).some(({ email }) => email !== field.value);
  return ruleLacksItsFile || hasOtherEmail || winner(config, OPEN_QUESTION_KEY) !== null;
}

/** Gives the likely email to this repository, and to no other: one repository's history shows nothing about the rest. */
export function useLikely({ isRuled, likely, choice }: EmailDoubt): Remedy {
  if (choice?.profile) return useHere(choice);
  const setHere = choice ? useHere(choice).commands : [["git", "config", "--local", "user.email", likely]];
  const pastTheRule = isRuled ? exceptionRemedy(likely).commands : [];
  return remedy(`Use ${likely} here`, ...setHere, ...pastTheRule);
}

/** Follows "but", in a sentence about the email of the next commit. */
export function describeDoubt({ likely, choice }: EmailDoubt): string {
  return `this repository looks like one for ${choice?.by ?? likely}`;
}

/** A pick or a merge runs no commit hook, so a push may be the first to meet the email that a new remote has brought. */
export function isUnweighedForPush(repo: Repo, expected: Expected | null, field: Field): boolean {
  return expected !== null && remoteBehindEmail(repo) !== null && isUnweighed(repo, expected, field);
}
