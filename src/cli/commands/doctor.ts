import { Failure } from "#core/base/failure.ts";
import { remedy } from "#core/base/remedy.ts";
import { listed, plural } from "#core/base/text.ts";
import { resolveCrossChecked } from "#core/config/cross-check.ts";
import type { Resolution } from "#core/config/model.ts";
import { type Finding, isProblem, worstFirst } from "#features/checks/finding.ts";
import { type FullInspection, inspectWithGit } from "#features/checks/inspect.ts";
import { planRepairs, repairsIn } from "#features/checks/plan-repairs.ts";
import { whatWasChecked } from "#features/checks/what-was-checked.ts";
import { failedBy, notTried, type Step } from "#features/rehearse/step.ts";
import { activeProfile } from "#model/profiles/emails/expected.ts";
import { repoOf } from "#model/repo/repo.ts";
import { defineCommand, WRITE_FLAGS } from "../command.ts";
import type { Context, ExitCode } from "../context.ts";
import { makeChange } from "../shared/change.ts";
import { launcher } from "../shared/launcher.ts";
import { askWhich, canAsk } from "../shared/prompts.ts";
import { printSteps, rehearsing, stepFinding, stepJson } from "../shared/rehearsal.ts";
import { reportRepairs } from "../shared/repairs.ts";
import { exitFor, printFindings, report } from "../shared/report.ts";
import { styled } from "../terminal/spans.ts";
import { printHeadline } from "./whoami.ts";

type DoctorContext = Context<{ fix?: boolean; verify?: boolean }>;
type Examination = ReturnType<typeof inspectWithGit>;

const examine = ({ machine }: Context): Examination => inspectWithGit(resolveCrossChecked(machine));

async function tryForReal(context: Context, { config, obstacles, findings }: Examination): Promise<Step[]> {
  const { problems, refusal } = config;
  const repo = repoOf(config);
  if (repo && problems.length === 0)
    return rehearsing(context, ({ rehearse }, audience) => rehearse(repo, obstacles, audience));
  const cause = problems.length > 0 || refusal ? findings[0] : undefined;
  const skipped = notTried(cause ? "Git cannot work here" : "this folder is not in a repository");
  return [
    { name: "commit", remote: null, ...(cause ? failedBy(cause) : skipped) },
    { name: "push", remote: null, ...skipped },
  ];
}

const TRY_FOR_REAL = remedy("Try a real commit and push, changing nothing", "gitguard doctor --verify");

/** Says what was checked, because no amount of reading shows that Git will work. */
function printAllClear({ out }: Context, config: Resolution, steps: Step[] | null): void {
  const nothingIn = `No problems found in the ${listed(whatWasChecked(config))}.`;
  const untried = steps?.filter(({ result }) => result === "not-tried").length ?? 0;
  if (steps && untried === 0) out.line(styled("green", "No problems found."));
  else if (steps) out.line(`No problems found, but ${plural(untried, "step")} could not be tried.`);
  else if (!config.repository) out.line(styled("green", nothingIn), " Inside a repository, more is checked.");
  else
    out.message({
      headline: nothingIn,
      remedies: [TRY_FOR_REAL],
    });
}

async function diagnose(
  context: DoctorContext,
  examination: Examination,
  fields: Record<string, unknown> = {},
): Promise<ExitCode> {
  const { out, options } = context;
  const { config, identity, hooks } = examination;
  const profile = activeProfile(config);
  const steps = options.verify ? await tryForReal(context, examination) : null;
  if (steps) printSteps(context, steps);
  else if (config.problems.length > 0) out.line("Git cannot run, so the other checks have to wait.");
  else printHeadline(context, identity, profile);
  if (steps && config.repository) out.line(styled("dim", "Hooks were not run, only checked that they could start."));

  const failures = worstFirst(steps?.filter(({ result }) => result === "failed").map(stepFinding) ?? []);
  const isShownAsStep = ({ file, line, repair }: Finding): boolean =>
    file !== null && !repair && failures.some((failure) => failure.file === file && failure.line === line);
  const others = examination.findings.filter((item) => !isShownAsStep(item));
  const findings = [...failures, ...others];
  report(context, out.json ? [...failures, ...examination.findings] : others, {
    profile,
    email: identity.author.email.value,
    hooks: hooks.map(({ name, fault }) => ({ name, state: fault ?? "on" })),
    ...(steps && { steps: steps.map(stepJson) }),
    ...fields,
  });
  // One setting can fail several steps, and have a finding with a repair besides.
  const otherProblems = others.filter(isProblem);
  const isRepeat = ({ file, line }: Finding, i: number): boolean =>
    file !== null &&
    [...failures.slice(0, i), ...otherProblems].some((other) => other.file === file && other.line === line);
  const distinctFailures = failures.filter((failure, i) => !isRepeat(failure, i));
  const problems = [...distinctFailures, ...otherProblems];
  const fixable = problems.filter(({ repair }) => repair).length;
  out.line();
  const left = options.fix ? " left" : "";
  if (problems.length === 0) printAllClear(context, config, steps);
  else if (fixable === 0 || options.fix) out.line(`${plural(problems.length, "problem")}${left}.`);
  else {
    const all = fixable > 1 ? "them" : "it";
    const which = fixable < problems.length ? `${fixable} of them` : all;
    out.suggest(remedy(`${plural(problems.length, "problem")}. To fix ${which}`, "gitguard doctor --fix"));
  }
  // Missing guards make nothing fail, and must not be taken for the cause of what does.
  if (!steps && problems.length > 0 && problems.every(({ id }) => id === "hook-missing")) out.suggest(TRY_FOR_REAL);
  return exitFor(findings);
}

async function chooseRepairs(context: Context, inspection: FullInspection): Promise<Map<string, boolean>> {
  const offered = repairsIn(inspection.findings);
  const { yes, dryRun } = context.options;
  if (yes || offered.length === 0 || (dryRun && !canAsk(context))) return new Map();
  if (!canAsk(context))
    throw new Failure(
      "usage",
      "there is no terminal to pick repairs on. Add --yes to take all that have one right answer, or --dry-run to see them.",
    );
  // The reasons come first. Their own fixes would only say to run this very command.
  const reasons = inspection.findings.filter(({ repair }) => repair).map((item) => ({ ...item, fix: null }));
  printFindings(context, reasons);
  context.out.line();
  const picked = await askWhich(context, "Which repairs?", offered);
  return new Map(offered.map(({ title }) => [title, picked.includes(title)]));
}

export const doctor = defineCommand({
  name: "doctor",
  about: "run every check here, worst first",
  examples: ["doctor", "doctor --verify", "doctor --fix"],
  flags: {
    verify: { about: "also try a real commit, its signature and a push to each remote, changing nothing" },
    fix: { about: "pick repairs; with --yes, all that have one right answer", inTitle: true },
    ...WRITE_FLAGS,
  },
  async run(context) {
    const { machine, options } = context;
    const inspection = examine(context);
    if (!options.fix) return diagnose(context, inspection);
    const choices = await chooseRepairs(context, inspection);
    const outcome = await makeChange(context, {
      build: (draft) => planRepairs(draft, launcher(machine), choices),
      confirm: "Apply these changes?",
      brief: true,
    });
    const fields = reportRepairs(context, outcome);
    return diagnose(context, outcome.written ? examine(context) : inspection, fields);
  },
});
