import { isInside } from "#core/base/paths.ts";
import { type Resolution, requireReadable, valueFor } from "#core/config/model.ts";
import { resolveGlobal } from "#core/config/resolve.ts";
import { oldMacLineEnds } from "#features/checks/config/broken-config.ts";
import { type Finding, finding, isProblem } from "#features/checks/finding.ts";
import { type Decision, decideEach } from "#features/setup/decisions.ts";
import { mixedFolders } from "#features/setup/odd-ones.ts";
import { openQuestions } from "#features/setup/open-questions.ts";
import { OwnRules } from "#features/setup/own-rules.ts";
import { propose } from "#features/setup/proposals.ts";
import { Surveyor } from "#features/setup/survey.ts";
import { stillUnguarded, unguardedFinding } from "#features/setup/unguarded.ts";
import { identityChoices } from "#model/profiles/emails/choices.ts";
import { isRisky } from "#model/remotes/tracking.ts";
import { type ContextOf, defineCommand, type Flags, WRITE_FLAGS } from "../../command.ts";
import { EXIT, type ExitCode } from "../../context.ts";
import { changeJson } from "../../shared/change.ts";
import { canAsk } from "../../shared/prompts.ts";
import { messageJson, report, reportUnreadable } from "../../shared/report.ts";
import { EXCLUDE_FLAG, searchFolders } from "../../shared/search-folders.ts";
import { agreeAndApply } from "./dialogue.ts";
import { askOpenQuestions, askUsualIdentity } from "./questions.ts";
import { identitiesIn, oddOnesIn, printEnding, printUnguarded, printWaysToTake, type Survey } from "./screen.ts";

const FLAGS = {
  name: { value: "name", about: "your usual name, if Git has none yet" },
  email: { value: "email", about: "your usual email, if Git has none yet" },
  ...EXCLUDE_FLAG,
  ...WRITE_FLAGS,
  yes: { short: "y", about: "take, without asking, all that changes no existing repository's email" },
} satisfies Flags;

type SetupContext = ContextOf<typeof FLAGS>;

function surveyMachine(
  context: SetupContext,
  config: Resolution,
): { found: Omit<Survey, "mixedFolders">; findings: Finding[] } {
  const { out, machine } = context;
  const search = searchFolders(context, "~", (tools) => tools.isTooDeep);
  const managed = new Set(search.paths.filter((path) => search.tools.manages(path)));
  const paths = search.paths.filter((path) => !managed.has(path));
  const rules = new OwnRules(config);
  const surveyor = new Surveyor(machine, rules);
  const repositories = paths.flatMap((path, i) => {
    out.progress(() => `Surveyed ${i} of ${paths.length} repositories`);
    return surveyor.survey(path) ?? [];
  });
  const faults = rules.findings();
  const unreadable = search.findings.filter(({ file }) => !search.tools.manages(file ?? ""));
  const found = {
    roots: search.roots,
    paths,
    repositories,
    toolClones: [...managed],
    unread: surveyor.unread,
    workingRules: rules.working(),
    faultyRules: faults.filter(isProblem),
  };
  return { found, findings: [...faults, ...unreadable] };
}

function surveyJson(survey: Survey, decisions: Decision[], usualName: string | undefined): Record<string, unknown> {
  return {
    repositories: survey.repositories.length,
    identities: identitiesIn(survey.repositories),
    proposals: decisions.map(({ proposal: { profile, identity, rule, isPin, keySettings }, changes, leftOut }) => ({
      profile,
      name: identity.name || (usualName ?? ""),
      email: identity.email,
      [rule.kind === "folder" ? "dir" : "remote"]: rule.place,
      settings: Object.fromEntries(keySettings),
      pin: isPin,
      adopts: false,
      changesEmailOf: changes.map(({ path }) => path),
      leftOut,
    })),
    disagreeing: oddOnesIn(survey, decisions).map(({ repository, expected }) => ({
      path: repository.path,
      email: repository.used?.email,
      expected,
    })),
    mixedFolders: survey.mixedFolders,
    skipped: survey.toolClones,
  };
}

async function runSetup(context: SetupContext): Promise<ExitCode> {
  const { out, machine, options } = context;
  const config = requireReadable(resolveGlobal(machine));
  const misread = oldMacLineEnds({ config });
  if (misread.length > 0) return reportUnreadable(context, misread);
  const { found, findings } = surveyMachine(context, config);
  const { repositories, roots, paths } = found;
  const usual = await askUsualIdentity(context, config, repositories);
  const current = {
    name: usual.name ?? valueFor(config, "user.name") ?? undefined,
    email: usual.email ?? valueFor(config, "user.email") ?? undefined,
  };
  const sawEverything = roots.some((root) => isInside(machine.realHome ?? "", root)) && !options.exclude;
  const proposals = propose(config, repositories, roots, current);
  const survey = { ...found, mixedFolders: mixedFolders(repositories, proposals, current.email) };
  const unasked = decideEach(machine, proposals, { repositories, sawEverything, answers: null });
  const questions = openQuestions(machine, repositories, unasked, current.email ?? "");
  const answers = canAsk(context) ? await askOpenQuestions(context, questions) : null;
  const evidence = { repositories, sawEverything, answers };
  const suggested = {
    questions,
    answers,
    usual,
    decisions: answers ? decideEach(machine, proposals, evidence) : unasked,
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
    steps: [...result.steps, ...result.guarding],
    questions: questions.map(({ named, current: email, emails: [likely] }) => ({
      paths: named.map(({ path }) => path),
      email,
      likely,
    })),
    unguarded: unguarded.map(({ path, reason }) => ({ path, reason })),
    byHand: byHand && messageJson(out, { headline: byHand.message, details: byHand.more.details }),
    ...changeJson(context, plan),
  });
  printWaysToTake(context, decisions, current.name);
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
