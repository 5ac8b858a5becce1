import { Failure } from "../../../base/failure.ts";
import { isInside } from "../../../base/paths.ts";
import { remedy } from "../../../base/remedy.ts";
import { type Change, type Planned, planChange } from "../../../changes/apply.ts";
import { oldMacLineEnds } from "../../../checks/config/broken-config.ts";
import { type Finding, finding, isProblem } from "../../../checks/finding.ts";
import { type Resolution, requireReadable, valueFor } from "../../../config/model.ts";
import { resolveGlobal } from "../../../config/resolve.ts";
import { identityChoices } from "../../../profiles/emails/choices.ts";
import { isRisky } from "../../../push/tracking.ts";
import { type Decision, decideEach, type Evidence, takenIn } from "../../../scan/setup/decisions.ts";
import { OwnRules } from "../../../scan/setup/own-rules.ts";
import { planSetup, type SetupChoices, type SetupResult } from "../../../scan/setup/plan.ts";
import { propose } from "../../../scan/setup/proposals.ts";
import { Surveyor } from "../../../scan/setup/survey.ts";
import { stillUnguarded, unguardedFinding } from "../../../scan/setup/unguarded.ts";
import { type ContextOf, defineCommand, type Flags, WRITE_FLAGS } from "../../command.ts";
import { EXIT, type ExitCode } from "../../context.ts";
import { applyPlanned, changeJson, type Outcome } from "../../shared/change.ts";
import { launcher } from "../../shared/launcher.ts";
import { askChoice, askYesNo, canAsk, requireConsent } from "../../shared/prompts.ts";
import { messageJson, report, reportUnreadable } from "../../shared/report.ts";
import { EXCLUDE_FLAG, searchFolders } from "../../shared/search-folders.ts";
import { askAboutEach, askUsualIdentity, DECLINED } from "./questions.ts";
import {
  identitiesIn,
  oddOnesIn,
  printDetails,
  printSummary,
  printUnguarded,
  printWaysToTake,
  type Survey,
} from "./screen.ts";

const FLAGS = {
  name: { value: "name", about: "your usual name, if Git has none yet" },
  email: { value: "email", about: "your usual email, if Git has none yet" },
  ...EXCLUDE_FLAG,
  ...WRITE_FLAGS,
  yes: { short: "y", about: "take, without asking, all that changes no existing repository's email" },
} satisfies Flags;

type SetupContext = ContextOf<typeof FLAGS>;

/** Where the dialogue stands. */
interface Answers extends Omit<SetupChoices, "proposals"> {
  decisions: Decision[];
}

const QUESTION = "Go ahead?";
const ANSWERS = {
  yes: "Yes",
  no: "No",
  details: "Details: show every line that changes",
  choose: "Choose: decide on each profile yourself",
};

function surveyMachine(context: SetupContext, config: Resolution): { survey: Survey; findings: Finding[] } {
  const { out, machine } = context;
  const found = searchFolders(context, "~", (tools) => tools.isTooDeep);
  const managed = new Set(found.paths.filter((path) => found.tools.manages(path)));
  const paths = found.paths.filter((path) => !managed.has(path));
  const rules = new OwnRules(config);
  const surveyor = new Surveyor(machine, rules);
  const repositories = paths.flatMap((path, i) => {
    out.progress(() => `Surveyed ${i} of ${paths.length} repositories`);
    return surveyor.survey(path) ?? [];
  });
  const faults = rules.findings();
  const unreadable = found.findings.filter(({ file }) => !found.tools.manages(file ?? ""));
  const survey = {
    roots: found.roots,
    paths,
    repositories,
    toolClones: [...managed],
    unread: surveyor.unread,
    workingRules: rules.working(),
    faultyRules: faults.filter(isProblem).length,
  };
  return { survey, findings: [...faults, ...unreadable] };
}

function changeFor({ out, machine, title }: SetupContext, survey: Survey, answers: Answers): Change<SetupResult> {
  const choices = { ...answers, proposals: takenIn(answers.decisions) };
  const progress = (done: number): void =>
    out.progress(() => `Preparing ${done} of ${survey.paths.length} repositories`);
  return { command: title, build: (plan) => planSetup(plan, choices, survey, launcher(machine), progress) };
}

async function chooseOneByOne(
  context: SetupContext,
  answers: Answers,
  evidence: Evidence,
  isTrackingRisky: boolean,
): Promise<Answers> {
  const decisions = await askAboutEach(context, answers.decisions, evidence);
  const question = "Stop branches from tracking, and being pushed to, branches of another name?";
  const fixTracking = isTrackingRisky && (await askYesNo(context, question, answers.fixTracking));
  return { ...answers, decisions, fixTracking };
}

/** Shows the summary, and asks until the answer is yes or no. */
async function agreeAndApply(
  context: SetupContext,
  survey: Survey,
  suggested: Answers,
  evidence: Evidence,
): Promise<Outcome<SetupResult> & Answers> {
  const { out, machine, options } = context;
  const hasChoices = suggested.decisions.length > 0 || suggested.fixTracking;
  const { choose: _, ...withoutChoose } = ANSWERS;
  const offered: Record<string, string> = hasChoices ? ANSWERS : withoutChoose;
  let answers = suggested;
  let planned: Planned<SetupResult> = planChange(machine, changeFor(context, survey, answers));
  (options.dryRun ? printDetails : printSummary)(context, survey, answers.decisions, planned);
  if (options.dryRun || planned.plan.isEmpty) return { ...planned, ...answers, written: false };
  if (!canAsk(context)) await requireConsent(context, QUESTION);
  while (canAsk(context)) {
    out.line();
    const answer = await askChoice(context, QUESTION, offered, "yes");
    if (answer === "yes") break;
    if (answer === "no") throw new Failure("usage", "cancelled. Nothing was changed.");
    if (answer === "choose") {
      answers = await chooseOneByOne(context, answers, evidence, suggested.fixTracking);
      planned = planChange(machine, changeFor(context, survey, answers));
    }
    out.line();
    (answer === "details" ? printDetails : printSummary)(context, survey, answers.decisions, planned);
  }
  return { ...applyPlanned(context, changeFor(context, survey, answers), planned), ...answers };
}

function surveyJson(survey: Survey, decisions: Decision[], usualName: string | undefined): Record<string, unknown> {
  return {
    repositories: survey.repositories.length,
    identities: identitiesIn(survey.repositories),
    proposals: decisions.map(({ proposal: { profile, identity, rule }, changes, leftOut }) => ({
      profile,
      name: identity.name || (usualName ?? ""),
      email: identity.email,
      [rule.kind === "folder" ? "dir" : "remote"]: rule.place,
      adopts: false,
      changesEmailOf: changes.map(({ path }) => path),
      leftOut,
    })),
    disagreeing: oddOnesIn(survey, decisions).map(({ repository, expected }) => ({
      path: repository.path,
      email: repository.used?.email,
      expected,
    })),
    skipped: survey.toolClones,
  };
}

function printEnding({ out, options }: SetupContext, { plan, result, written }: Outcome<SetupResult>): void {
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

async function runSetup(context: SetupContext): Promise<ExitCode> {
  const { out, machine, options } = context;
  const config = requireReadable(resolveGlobal(machine));
  const misread = oldMacLineEnds({ config });
  if (misread.length > 0) return reportUnreadable(context, misread);
  const { survey, findings } = surveyMachine(context, config);
  const { repositories, roots, paths } = survey;
  const usual = await askUsualIdentity(context, config, repositories);
  const current = {
    name: usual.name ?? valueFor(config, "user.name") ?? undefined,
    email: usual.email ?? valueFor(config, "user.email") ?? undefined,
  };
  const sawEverything = roots.some((root) => isInside(machine.realHome ?? "", root)) && !options.exclude;
  const evidence = { repositories, sawEverything };
  const suggested = {
    usual,
    decisions: decideEach(machine, propose(config, repositories, roots, current), evidence),
    fixTracking: isRisky(config) || repositories.some(({ hasRiskyTracking }) => hasRiskyTracking),
  };
  const outcome = await agreeAndApply(context, survey, suggested, evidence);
  const { plan, result, written, decisions } = outcome;

  const unguarded = options.dryRun ? [] : stillUnguarded(machine, paths, result.findings, written);
  const unexplained = unguarded.filter(
    ({ path, isBare }) => !isBare && !result.findings.some(({ file }) => file === path),
  );
  const { byHand } = result;
  const unfinished = byHand && out.json ? [finding("machine-settings", "warning", byHand.more, byHand.message)] : [];
  report(context, [...unfinished, ...findings, ...result.findings, ...unexplained.map(unguardedFinding)], {
    ...surveyJson(survey, decisions, current.name),
    steps: result.steps,
    unguarded: unguarded.map(({ path, reason }) => ({ path, reason })),
    byHand: byHand && messageJson(out, { headline: byHand.message, details: byHand.more.details }),
    ...changeJson(context, plan),
  });
  printWaysToTake(
    context,
    decisions.filter(({ leftOut }) => leftOut !== DECLINED),
    current.name,
  );
  printUnguarded(context, unguarded);
  printEnding(context, outcome);
  if (!current.email && !current.name && identityChoices(config).length === 0)
    out.line('Git has no name or email yet. Give them with: gitguard setup --name "<name>" --email <email>');
  return EXIT.done;
}

export const setup = defineCommand({
  name: "setup",
  args: "[dir...]",
  about: "survey your repositories, then set up profiles and guards, as one change",
  examples: ["setup", "setup ~/src ~/work --dry-run"],
  flags: FLAGS,
  run: runSetup,
});
