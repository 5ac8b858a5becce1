import { location, tilde } from "#core/base/paths.ts";
import { type Remedy, remedy } from "#core/base/remedy.ts";
import { listed, plural } from "#core/base/text.ts";
import type { Planned } from "#core/changes/apply.ts";
import type { Machine } from "#core/git/installation.ts";
import type { Finding } from "#features/checks/finding.ts";
import type { Decision } from "#features/setup/decisions.ts";
import type { SetupResult } from "#features/setup/plan.ts";
import { type MixedFolder, oddOnesOut, type Proposal } from "#features/setup/proposals.ts";
import { describeKeySettings } from "#features/setup/shared-keys.ts";
import type { Surveyed } from "#features/setup/survey.ts";
import type { Unguarded } from "#features/setup/unguarded.ts";
import { describeRule } from "#model/profiles/rules/rules.ts";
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

function leftAlone(machine: Machine, survey: Survey, decisions: Decision[], most: number): string[] {
  const { workingRules, faultyRules, toolClones } = survey;
  const leftOut = decisions.filter((decision) => decision.leftOut !== null);
  const odd = oddOnesIn(survey, decisions).map(
    ({ repository, expected }) => `${tilde(machine, repository.path)} uses ${repository.used?.email}, not ${expected}`,
  );
  const mixed = survey.mixedFolders.map(
    ({ folder, emails }) =>
      `${tilde(machine, folder)} gets no rule, because its repositories disagree: ${listed(firstOf(emails, most))}`,
  );
  const keys = decisions.flatMap(({ withKeys }) => (withKeys ? [describeKeysLeftOut(withKeys)] : []));
  const doubts = [...leftOut.map((decision) => describeLeftOut(machine, decision)), ...keys, ...mixed, ...odd];
  const rules = workingRules.length > 1 ? "Your rules, which work" : "Your rule, which works";
  return [
    ...(workingRules.length > 0 ? [`${rules}: ${listed(firstOf(workingRules, most))}`] : []),
    ...(faultyRules.length > 0 ? [describeFaults(machine, faultyRules, most)] : []),
    ...firstOf(doubts, most),
    ...(toolClones.length > 0 ? [describeToolClones(machine, toolClones)] : []),
  ];
}

export function printSummary(
  context: Context,
  survey: Survey,
  decisions: Decision[],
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
  // The guards are the last two steps, and are always shown.
  const steps = [...firstOf(result.steps.slice(0, -2), most + 1), ...result.steps.slice(-2)];
  printList(context, "Will change:", plan.isEmpty ? [] : steps);
  printList(context, "Leaves alone:", leftAlone(machine, survey, decisions, most));
}

export function printDetails(
  context: Context,
  survey: Survey,
  decisions: Decision[],
  planned: Planned<SetupResult>,
): void {
  const { plan } = planned;
  const configs = plan.files.filter(({ config, path }) => config || path.endsWith(".gitconfig"));
  printPlan(context, plan, true, configs);
  if (configs.length > 0) context.out.line();
  printSummary(context, survey, decisions, planned, Number.POSITIVE_INFINITY);
}

function addCommand(machine: Machine, { profile, rule, identity }: Proposal, usualName: string | undefined): Remedy {
  const place = rule.kind === "folder" ? [{ path: rule.place }] : ["--remote", rule.place];
  const name = identity.name && identity.name !== usualName ? ["--name", identity.name] : [];
  const command = ["gitguard", "profile", "add", profile, ...place, "--email", identity.email, ...name];
  return remedy(`To give ${describeRule(machine, rule)} its email anyway`, command);
}

export function printWaysToTake({ out, machine }: Context, decisions: Decision[], usualName: string | undefined): void {
  const open = decisions.filter(({ leftOut, isImpossible }) => leftOut !== null && !isImpossible);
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

export function printEnding({ out, options }: Context, { plan, result, written }: Outcome<SetupResult>): void {
  const { byHand } = result;
  out.line();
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
