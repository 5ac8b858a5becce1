import { dirname, location, ownFolder, tilde } from "#core/base/paths.ts";
import { type Remedy, remedy } from "#core/base/remedy.ts";
import { listed, plural } from "#core/base/text.ts";
import type { Planned } from "#core/changes/apply.ts";
import { globalFileToWrite } from "#core/config/layers.ts";
import type { Machine } from "#core/git/installation.ts";
import type { Finding } from "#features/checks/finding.ts";
import { DECLINED, type Decision, takenIn } from "#features/setup/decisions.ts";
import { namePaths } from "#features/setup/name-paths.ts";
import { type MixedFolder, oddOnesOut } from "#features/setup/odd-ones.ts";
import { isPressing } from "#features/setup/open-questions.ts";
import type { SetupChoices, SetupResult } from "#features/setup/plan.ts";
import type { Proposal } from "#features/setup/proposals.ts";
import { describeKeySettings } from "#features/setup/shared-keys.ts";
import type { Surveyed } from "#features/setup/survey.ts";
import type { Unguarded } from "#features/setup/unguarded.ts";
import { pinRemedy } from "#model/profiles/emails/claims.ts";
import { describeRule } from "#model/profiles/rules/rules.ts";
import { profileNames } from "#model/profiles/stored/store.ts";
import type { Context } from "../../context.ts";
import { type Outcome, printPlan } from "../../shared/change.ts";
import { describeToolClones } from "../../shared/search-folders.ts";

/** What `setup` found on the machine. */
export interface Survey {
  roots: string[];
  /** The user's repositories, with the bare and the broken ones. */
  paths: string[];
  repositories: Surveyed[];
  toolClones: string[];
  /** How many histories were left unread. */
  unread: number;
  workingRules: string[];
  faultyRules: Finding[];
  mixedFolders: MixedFolder[];
}

/** Where the dialogue stands. */
export interface Answers extends Omit<SetupChoices, "proposals"> {
  decisions: Decision[];
}

/** The summary's lists are cut to fit on one screen. The details have every line. */
const MOST_IN_SUMMARY = 4;

export function identitiesIn(repositories: Surveyed[]): { email: string; repositories: number }[] {
  const counts = new Map<string, number>();
  for (const { used, email } of repositories) {
    const key = (used?.email ?? email)?.toLowerCase();
    if (key) counts.set(key, (counts.get(key) ?? 0) + 1);
  }
  return [...counts]
    .map(([email, count]) => ({ email, repositories: count }))
    .sort((a, b) => b.repositories - a.repositories);
}

function firstOf(rows: string[], most: number): string[] {
  return rows.length > most ? [...rows.slice(0, most - 1), `${rows.length - most + 1} more`] : rows;
}

function printList({ out }: Context, headline: string, details: string[]): void {
  if (details.length === 0) return;
  out.line();
  out.message({ headline, details });
}

/** A repository that has set its own email is right without a pin. */
function isWorthOffering({ proposal, leftOut, changes }: Decision): boolean {
  return leftOut !== null && leftOut !== DECLINED && !(proposal.isPin && changes.length === 0);
}

function describeLeftOut(machine: Machine, { proposal, leftOut }: Decision): string {
  return `${describeRule(machine, proposal.rule)} looks like ${proposal.identity.email}, but ${leftOut}`;
}

function describeKeysLeftOut({ proposal, leftOut }: Decision): string {
  return `The profile ${proposal.profile} does not get ${listed(describeKeySettings(proposal.keySettings))}: ${leftOut}`;
}

export function oddOnesIn({ repositories }: Survey, decisions: Decision[]): ReturnType<typeof oddOnesOut> {
  const proposals = decisions.map(({ proposal }) => proposal);
  return oddOnesOut(repositories, proposals);
}

function describeFaults(machine: Machine, faults: Finding[], most: number): string {
  const places = faults.map((fault) => location(machine, fault));
  return `${plural(faults.length, "rule")} with a fault, at ${listed(firstOf(places, most))}; the fix is shown at the end`;
}

/** What stays in doubt. A repository that the user was asked about, or that a taken proposal covers, does not. */
function doubtsLeft(machine: Machine, survey: Survey, { decisions, answers }: Answers, most: number): string[] {
  const changed = new Set(takenIn(decisions).flatMap(({ agreeing }) => agreeing));
  const isSettled = (repository: Surveyed): boolean => changed.has(repository) || answers?.has(repository) === true;
  const leftOut = decisions.filter(
    (decision) => isWorthOffering(decision) && !decision.proposal.agreeing.every(isSettled),
  );
  const named = new Set(leftOut.flatMap(({ proposal, changes }) => [...proposal.agreeing, ...changes]));
  const odd = oddOnesIn(survey, decisions)
    .filter(({ repository }) => !isSettled(repository) && !named.has(repository))
    .map(
      ({ repository, expected }) =>
        `${tilde(machine, repository.path)} uses ${repository.used?.email}, not ${expected}`,
    );
  const mixed = survey.mixedFolders
    .filter(({ folder }) => !survey.repositories.some((one) => dirname(one.path) === folder && isSettled(one)))
    .map(
      ({ folder, emails }) =>
        `${tilde(machine, folder)} gets no rule, because its repositories disagree: ${listed(firstOf(emails, most))}`,
    );
  const keys = decisions.flatMap(({ withKeys }) => (withKeys ? [describeKeysLeftOut(withKeys)] : []));
  return [...leftOut.map((decision) => describeLeftOut(machine, decision)), ...keys, ...mixed, ...odd];
}

function leftAlone(machine: Machine, survey: Survey, answers: Answers, most: number): string[] {
  const { workingRules, faultyRules, toolClones } = survey;
  const rules = workingRules.length > 1 ? "Your rules, which work" : "Your rule, which works";
  return [
    ...(workingRules.length > 0 ? [`${rules}: ${listed(firstOf(workingRules, most))}`] : []),
    ...(faultyRules.length > 0 ? [describeFaults(machine, faultyRules, most)] : []),
    ...firstOf(doubtsLeft(machine, survey, answers, most), most),
    ...(toolClones.length > 0 ? [describeToolClones(machine, toolClones)] : []),
  ];
}

export function printSummary(
  context: Context,
  survey: Survey,
  answers: Answers,
  { plan, result }: Planned<SetupResult>,
  most = MOST_IN_SUMMARY,
): void {
  const { out, machine } = context;
  const { repositories, roots, unread } = survey;
  const places = listed(roots.map((root) => tilde(machine, root)));
  const emails = identitiesIn(repositories).map(({ email, repositories: count }) => `${email} in ${count}`);
  out.message({
    headline: `Found ${plural(repositories.length, "repository", "repositories")} in ${places}.`,
    details: [
      ...(emails.length > 0 ? [`You use ${listed(firstOf(emails, most))}.`] : []),
      ...(unread > 0 ? [`In ${unread} you have made no commit on this machine, and their history was not read.`] : []),
    ],
  });
  const steps = [...firstOf(result.steps, 2 * most), ...result.guarding];
  printList(context, "Will change:", plan.isEmpty ? [] : steps);
  printList(context, "Leaves alone:", leftAlone(machine, survey, answers, most));
}

export function printDetails(context: Context, survey: Survey, answers: Answers, planned: Planned<SetupResult>): void {
  const { plan } = planned;
  const configs = plan.files.filter(({ config, path }) => config || path.endsWith(".gitconfig"));
  printPlan(context, plan, true, configs);
  if (configs.length > 0) context.out.line();
  printSummary(context, survey, answers, planned, Number.POSITIVE_INFINITY);
}

function addCommand(
  machine: Machine,
  { profile, rule, identity, isPin }: Proposal,
  usualName: string | undefined,
): Remedy {
  const place = rule.kind === "folder" ? [{ path: rule.place }] : ["--remote", rule.place];
  const name = identity.name && identity.name !== usualName ? ["--name", identity.name] : [];
  const add = ["gitguard", "profile", "add", profile, ...(isPin ? [] : place), "--email", identity.email, ...name];
  const label = `To give ${describeRule(machine, rule)} its email anyway`;
  return isPin ? { ...remedy(label, add, ...pinRemedy(profile).commands), repository: rule.place } : remedy(label, add);
}

export function printWaysToTake({ out, machine }: Context, decisions: Decision[], usualName: string | undefined): void {
  const open = decisions.filter((decision) => isWorthOffering(decision) && !decision.isImpossible);
  if (open.length > 0) out.line();
  for (const { proposal } of open) out.suggest(addCommand(machine, proposal, usualName));
}

export function printUnguarded(context: Context, unguarded: Unguarded[]): void {
  const rows = unguarded.map(({ path, reason, isBare }) => {
    const why = isBare ? reason : "the cause and its fix are above";
    return `${tilde(context.machine, path)}: ${why}`;
  });
  printList(context, "Still unguarded:", rows);
}

export function printEnding({ out, options, machine }: Context, outcome: Outcome<SetupResult> & Answers): void {
  const { plan, result, written, questions, answers } = outcome;
  const { byHand } = result;
  const open = answers ? [] : questions.filter(isPressing).flatMap(({ named }) => named);
  out.line();
  if (open.length > 0)
    out.line(`The email of ${namePaths(machine, open)} is an open question. Run setup on a terminal to answer it.`);
  if (written && profileNames(machine).length > 0) {
    const places = [globalFileToWrite(machine), ownFolder(machine, "CONFIG")].map((path) => tilde(machine, path));
    out.line(`For a second machine, sync both ${listed(places)}, and run setup there.`);
  }
  if (byHand) {
    const unwritten = options.dryRun
      ? byHand.message.replace("The rest is written; finish", "You would have to finish")
      : byHand.message;
    out.message({ headline: unwritten, ...byHand.more });
    out.line();
  }
  const done = byHand ? "Done, but for those lines" : "Done";
  if (written) out.suggest(remedy(`${done}. Take it all back`, "gitguard undo"));
  else if (!plan.isEmpty) out.line("Dry run: nothing was written.");
  else out.line(byHand ? "Only those lines are missing. Nothing was changed." : "Nothing to do. Nothing was changed.");
}
