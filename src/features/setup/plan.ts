import { Failure } from "#core/base/failure.ts";
import { dirname, isInside, ownFolder, physical, tilde } from "#core/base/paths.ts";
import { remedy } from "#core/base/remedy.ts";
import { listed, plural } from "#core/base/text.ts";
import { machineFile } from "#core/changes/machine-file.ts";
import type { Plan } from "#core/changes/plan.ts";
import { byHand, isReadOnlyConfig } from "#core/changes/read-only.ts";
import { setValue } from "#core/config/edit.ts";
import { globalFileToWrite } from "#core/config/layers.ts";
import { winner } from "#core/config/model.ts";
import { resolveGlobal } from "#core/config/resolve.ts";
import type { Machine } from "#core/git/installation.ts";
import type { Signature } from "#core/git/log.ts";
import { localConfigFile } from "#core/git/repository.ts";
import { type Finding, finding } from "#features/checks/finding.ts";
import { configHook } from "#features/hooks/config-hooks.ts";
import { hooksFolder } from "#features/hooks/folder.ts";
import type { Launcher } from "#features/hooks/guard-scripts.ts";
import { installGlobally } from "#features/hooks/install-global.ts";
import { guardAll } from "#features/scan/guard-all.ts";
import { Scanner } from "#features/scan/scan.ts";
import { sameEmail } from "#model/identity/email.ts";
import { PARTS } from "#model/identity/identity.ts";
import { lowerMachineFile, reserveSection } from "#model/profiles/rules/placement.ts";
import { describeRule } from "#model/profiles/rules/rules.ts";
import { emailOf, listProfiles } from "#model/profiles/stored/store.ts";
import { AUTO_SETUP_KEY, isRisky } from "#model/remotes/tracking.ts";
import {
  branchesTrackingOtherNames,
  recommendedMode,
  type SafeMode,
  setTracking,
} from "#model/remotes/tracking-changes.ts";
import { chooseUpstreamFixes, describeUpstreamFix, fixUpstreams } from "#model/remotes/upstream-fixes.ts";
import { repoOf } from "#model/repo/repo.ts";
import { applyProposal } from "./effect.ts";
import { giveEmail, leaveOpen, removeRepeats } from "./local-emails.ts";
import { namePaths } from "./name-paths.ts";
import { isPressing, type OpenQuestion } from "./open-questions.ts";
import type { Proposal } from "./proposals.ts";
import { describeKeySettings } from "./shared-keys.ts";
import type { Surveyed } from "./survey.ts";

export interface SetupChoices {
  /** The parts of the default identity that are to be set. */
  usual: Partial<Signature>;
  proposals: Proposal[];
  questions: OpenQuestion[];
  /** The answers to those questions, or null if there was no terminal to ask on. */
  answers: ReadonlyMap<Surveyed, string> | null;
  fixTracking: boolean;
}

export interface SetupResult {
  /** What is done, a line each. */
  steps: string[];
  /** The steps that install the guards. */
  guarding: string[];
  findings: Finding[];
  /** The lines that the user has to add to a read-only global config. */
  byHand: Failure | null;
}

function setUsualIdentity(plan: Plan, usual: Partial<Signature>): void {
  for (const part of PARTS.toReversed()) {
    const value = usual[part];
    if (value)
      plan.editConfig(globalFileToWrite(plan.machine), (text) =>
        setValue(reserveSection(text, "user"), `user.${part}`, value),
      );
  }
}

/** The value goes into this machine's own file, because an older Git on another machine would stop on it. */
function fixTrackingEverywhere(plan: Plan): string[] {
  const { machine } = plan;
  if (!isRisky(resolveGlobal(machine))) return [];
  const mode = recommendedMode(machine);
  lowerMachineFile(plan, (config) => winner(config, AUTO_SETUP_KEY));
  setTracking(plan, machineFile(machine), mode);
  const caveat = mode === "simple" ? " (needs Git 2.37)" : "";
  return [`Set tracking to "${mode}", so that a new branch is not pushed onto the one it started from${caveat}`];
}

function fixTrackingInEach(plan: Plan, repositories: Surveyed[]): string[] {
  const { machine } = plan;
  const mode = (): SafeMode => recommendedMode(machine);
  const steps: string[] = [];
  const scanner = new Scanner(machine);
  for (const { path } of repositories.filter(({ hasRiskyTracking }) => hasRiskyTracking)) {
    const config = scanner.resolve(path);
    const repo = repoOf(config);
    if (!repo) continue;
    const fixes = chooseUpstreamFixes(repo, branchesTrackingOtherNames(repo));
    const certain = fixes.filter(({ doubt }) => doubt === null);
    const outcome = plan.attempt(() => {
      if (isRisky(config)) setTracking(plan, localConfigFile(repo), mode());
      fixUpstreams(plan, certain);
    });
    if (outcome instanceof Failure) continue;
    if (isRisky(config)) steps.push(`Set tracking to "${mode()}" in ${tilde(machine, path)}`);
    steps.push(...certain.map((fix) => `${describeUpstreamFix(fix)} in ${tilde(machine, path)}`));
  }
  return steps;
}

function guardNewClones(plan: Plan, launcher: Launcher): Finding[] {
  const outcome = plan.attempt(() => installGlobally(plan, launcher), { finishByHand: true });
  if (!(outcome instanceof Failure)) return [];
  const fix = remedy("See the ways forward", "gitguard install-hook --global");
  return [finding("hook-not-installed", "warning", null, `New clones get no guards: ${outcome.message}`, fix)];
}

/** If one of the user's config files is read-only, all are left to them: a rule may be on its way from one to another. */
function leaveReadOnlyFiles(plan: Plan): Failure | null {
  const machine = plan.real;
  const configs = plan.files.filter(({ config }) => config);
  const readOnly = configs.filter((change) => isReadOnlyConfig(machine, change));
  if (readOnly.length === 0) return null;
  const ownFolders = [ownFolder(machine, "CONFIG"), ownFolder(machine, "DATA")].map((folder) =>
    physical(machine, folder),
  );
  const theirs = configs.filter(({ path }) => !ownFolders.some((folder) => isInside(path, folder)));
  const left = [...new Set([...readOnly, ...theirs])];
  plan.withdraw(left);
  return byHand(machine, left, true);
}

/** Config hooks and a common hooks folder cover existing repositories too. */
const coversAll = (machine: Machine): boolean =>
  machine.git.has("configHooks") || hooksFolder(resolveGlobal(machine)) !== null;

export function describeProposal(machine: Machine, { profile, identity, rule, isPin, keySettings }: Proposal): string {
  const parts = [`the email ${identity.email}`, ...describeKeySettings(keySettings)];
  return `Give ${describeRule(machine, rule)} ${listed(parts)}, ${isPin ? "by a pin to" : "as"} the profile ${profile}`;
}

function planGlobalSettings(plan: Plan, choices: SetupChoices, launcher: Launcher): SetupResult {
  const { usual, proposals } = choices;
  const steps: string[] = [];
  setUsualIdentity(plan, usual);
  for (const part of PARTS.toReversed()) if (usual[part]) steps.push(`Set your usual ${part} to ${usual[part]}`);
  for (const proposal of proposals) {
    applyProposal(plan, proposal);
    steps.push(describeProposal(plan.machine, proposal));
  }
  if (choices.fixTracking) steps.push(...fixTrackingEverywhere(plan));
  const plannedBefore = new Set(plan.files.map(({ after }) => after));
  const findings = guardNewClones(plan, launcher);
  const guarding: string[] = [];
  if (plan.files.some(({ after }) => !plannedBefore.has(after)))
    guarding.push(coversAll(plan.machine) ? "Guard every repository, and future clones" : "Guard future clones");
  return { steps, guarding, findings, byHand: leaveReadOnlyFiles(plan) };
}

function planOwnEmails(plan: Plan, { questions, answers }: SetupChoices, repositories: Surveyed[]): string[] {
  const { machine } = plan;
  const steps: string[] = [];
  // A repository whose config cannot be written is named when its guards are installed.
  const succeeds = (step: () => boolean | undefined): boolean => plan.attempt(step) === true;
  for (const question of questions) {
    const { named, current } = question;
    const places = namePaths(machine, named);
    const answer = named[0] && answers?.get(named[0]);
    if (answer) {
      const given = question.repositories.map((one) => plan.attempt(() => giveEmail(plan, one, answer)));
      if (given.some((outcome) => outcome instanceof Failure)) continue;
      steps.push(
        sameEmail(answer, current) ? `Keep ${answer} in ${places}` : `Change the email of ${places} to ${answer}`,
      );
    } else if (
      isPressing(question) &&
      question.repositories.filter((one) => succeeds(() => leaveOpen(plan, one, question))).length > 0
    )
      steps.push(`Note in ${places} that its email is an open question`);
  }
  const scanner = new Scanner(machine);
  // Opening a repository again is costly, so that is done only where its email is a profile's.
  const ofProfiles = new Set(listProfiles(resolveGlobal(machine)).map(emailOf));
  const withOwnEmail = repositories.filter(
    ({ hasOwnEmail, email }) => hasOwnEmail && email !== null && ofProfiles.has(email),
  );
  const tidied = withOwnEmail.filter(({ path }) =>
    succeeds(() => removeRepeats(plan, scanner.resolve(path), answers !== null)),
  );
  if (tidied.length > 0) steps.push(`Remove the lines that repeat their profile from ${namePaths(machine, tidied)}`);
  return steps;
}

/** `paths` also has the repositories that could not be surveyed, so that each is named with its reason. */
export function planSetup(
  plan: Plan,
  choices: SetupChoices,
  { repositories, paths }: { repositories: Surveyed[]; paths: string[] },
  launcher: Launcher,
  progress: (done: number) => void,
): SetupResult {
  const result = planGlobalSettings(plan, choices, launcher);
  // Beside a read-only config the rules are not in place yet, so no repository may count on them.
  if (!result.byHand) result.steps.push(...planOwnEmails(plan, choices, repositories));
  if (choices.fixTracking) result.steps.push(...fixTrackingInEach(plan, repositories));
  const plannedBefore = plan.files.length;
  // Only the planned config shows what is covered already, but the real one is quicker to read.
  const scanner = new Scanner(coversAll(plan.machine) ? plan.machine : plan.real);
  result.findings.push(...guardAll(plan, scanner, paths, launcher, progress));
  const guarded = new Set(plan.files.slice(plannedBefore).map(({ path }) => dirname(dirname(path))));
  const reason = configHook(resolveGlobal(plan.machine), "pre-push")
    ? " with hook files too, for clients with an older Git"
    : "";
  if (guarded.size > 0) result.guarding.push(`Guard ${plural(guarded.size, "repository", "repositories")}${reason}`);
  return result;
}
