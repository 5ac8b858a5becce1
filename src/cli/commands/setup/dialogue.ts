import { Failure } from "#core/base/failure.ts";
import { type Change, type Planned, planChange } from "#core/changes/apply.ts";
import { type SurveyEvidence, takenIn } from "#features/setup/decisions.ts";
import { planSetup, type SetupResult } from "#features/setup/plan.ts";
import type { Context } from "../../context.ts";
import { applyPlanned, type Outcome } from "../../shared/change.ts";
import { launcher } from "../../shared/launcher.ts";
import { askChoice, askYesNo, canAsk, requireConsent } from "../../shared/prompts.ts";
import { askAboutEach } from "./questions.ts";
import { type Answers, printDetails, printSummary, type Survey } from "./screen.ts";

const QUESTION = "Go ahead?";
const ANSWERS = {
  yes: "Yes",
  no: "No",
  details: "Details: show every line that changes",
  choose: "Choose: decide on each profile and setting yourself",
};

function changeFor({ out, machine, title }: Context, survey: Survey, answers: Answers): Change<SetupResult> {
  const choices = { ...answers, proposals: takenIn(answers.decisions) };
  const progress = (done: number): void =>
    out.progress(() => `Preparing ${done} of ${survey.paths.length} repositories`);
  return { command: title, build: (plan) => planSetup(plan, choices, survey, launcher(machine), progress) };
}

async function chooseOneByOne(
  context: Context,
  answers: Answers,
  evidence: SurveyEvidence,
  isTrackingRisky: boolean,
): Promise<Answers> {
  const decisions = await askAboutEach(context, answers.decisions, evidence);
  if (isTrackingRisky)
    context.out.line("With push.default=upstream, a branch made from origin/dev is pushed onto dev.");
  const question = "Stop branches from tracking one of another name?";
  const fixTracking = isTrackingRisky && (await askYesNo(context, question, answers.fixTracking));
  return { ...answers, decisions, fixTracking };
}

/** Shows the summary, and asks until the answer is yes or no. */
export async function agreeAndApply(
  context: Context,
  survey: Survey,
  suggested: Answers,
  evidence: SurveyEvidence,
): Promise<Outcome<SetupResult> & Answers> {
  const { out, machine, options } = context;
  const hasChoices = suggested.decisions.length > 0 || suggested.fixTracking;
  const { choose: _, ...withoutChoose } = ANSWERS;
  const offered: Record<string, string> = hasChoices ? ANSWERS : withoutChoose;
  let answers = suggested;
  let planned: Planned<SetupResult> = planChange(machine, changeFor(context, survey, answers));
  if (options.dryRun) printDetails(context, survey, answers, planned);
  else printSummary(context, survey, answers, planned);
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
    if (answer === "details") printDetails(context, survey, answers, planned);
    else printSummary(context, survey, answers, planned);
  }
  return { ...applyPlanned(context, changeFor(context, survey, answers), planned), ...answers };
}
