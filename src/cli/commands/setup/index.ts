import { isInside, tilde } from "../../base/paths.ts";
import { remedy } from "../../base/remedy.ts";
import { listed, plural } from "../../base/text.ts";
import { requireReadable, valueFor } from "../../config/model.ts";
import { resolveGlobal } from "../../config/resolve.ts";
import { refreshCache } from "../../hooks/cache.ts";
import { hookStatuses } from "../../hooks/status.ts";
import { identityChoices } from "../../profiles/choices.ts";
import { describeRule } from "../../profiles/rules.ts";
import { isRisky } from "../../push/tracking.ts";
import { oddOnesOut, propose } from "../../scan/proposals.ts";
import { Scanner } from "../../scan/scan.ts";
import { planSetup } from "../../scan/setup-plan.ts";
import { isToolFolder, type Surveyed, Surveyor } from "../../scan/survey.ts";
import { changeJson, makeChange, printPlan } from "../change.ts";
import { type ContextOf, defineCommand, type Flags, WRITE_FLAGS } from "../command.ts";
import { type Context, EXIT, type ExitCode } from "../context.ts";
import { launcher } from "../launcher.ts";
import { askYesNo, canAsk } from "../prompts.ts";
import { report } from "../report.ts";
import { EXCLUDE_FLAG, searchFolders } from "../search-folders.ts";
import { askUsualIdentity, type Decision, decideEach } from "./setup-questions.ts";

const FLAGS = {
  name: { value: "name", about: "your usual name, if Git has none yet" },
  email: { value: "email", about: "your usual email, if Git has none yet" },
  ...EXCLUDE_FLAG,
  ...WRITE_FLAGS,
  yes: { short: "y", about: "take, without asking, all that changes no existing repository's email" },
} satisfies Flags;

const MOST_LISTED = 20;

function surveyAll({ out, machine }: Context, paths: string[]): { repositories: Surveyed[]; unread: number } {
  const surveyor = new Surveyor(machine);
  const repositories = paths.flatMap((path, i) => {
    out.progress(() => `Surveyed ${i} of ${paths.length} repositories`);
    return surveyor.survey(path) ?? [];
  });
  return { repositories, unread: surveyor.unread };
}

function identitiesIn(repositories: Surveyed[]): { email: string; repositories: number }[] {
  const counts = new Map<string, number>();
  for (const { used, email } of repositories) {
    const key = (used?.email ?? email)?.toLowerCase();
    if (key) counts.set(key, (counts.get(key) ?? 0) + 1);
  }
  return [...counts]
    .map(([email, count]) => ({ email, repositories: count }))
    .sort((a, b) => b.repositories - a.repositories);
}

function printList({ out }: Context, headline: string, rows: string[]): void {
  if (rows.length === 0) return;
  out.line();
  out.message({
    headline,
    details: [
      ...rows.slice(0, MOST_LISTED),
      ...(rows.length > MOST_LISTED ? [`and ${rows.length - MOST_LISTED} more`] : []),
    ],
  });
}

function printLeftOut(context: Context, decisions: Decision[]): void {
  for (const { proposal, leftOut, changes } of decisions) {
    if (leftOut === null || (canAsk(context) && leftOut === "you said no")) continue;
    const { profile, rule, identity } = proposal;
    const place = rule.kind === "folder" ? [{ path: rule.place }] : ["--remote", rule.place];
    const command = [
      "gitguard",
      "profile",
      "add",
      profile,
      ...place,
      "--email",
      identity.email,
      ...(identity.name ? ["--name", identity.name] : []),
    ];
    context.out.line();
    context.out.message({
      headline: `Left out: ${describeRule(context.machine, rule)} looks like ${identity.email}, but ${leftOut}.`,
      remedies: changes.length > 0 || rule.kind === "remote" ? [remedy("If that is right", command)] : [],
    });
  }
}

async function runSetup(context: ContextOf<typeof FLAGS>): Promise<ExitCode> {
  const { out, machine, options } = context;
  const config = requireReadable(resolveGlobal(machine));
  const { roots, paths, findings } = searchFolders(context, "~", isToolFolder);
  const { repositories, unread } = surveyAll(context, paths);
  const identities = identitiesIn(repositories);
  out.line(
    `Surveyed ${plural(repositories.length, "repository", "repositories")} in ${listed(roots.map((root) => tilde(machine, root)))}.`,
  );
  for (const { email, repositories: count } of identities.slice(0, MOST_LISTED)) out.line(`  ${email}: ${count}`);
  if (unread > 0)
    out.line(`  In ${unread} of them you have made no commit on this machine, and their history was not read.`);

  const usual = await askUsualIdentity(context, config, repositories);
  const current = {
    name: usual.name ?? valueFor(config, "user.name") ?? undefined,
    email: usual.email ?? valueFor(config, "user.email") ?? undefined,
  };
  const sawEverything = roots.some((root) => isInside(machine.realHome ?? "", root)) && !options.exclude;
  const decisions = await decideEach(
    context,
    propose(config, repositories, roots, current),
    repositories,
    sawEverything,
  );
  const proposals = decisions.filter(({ leftOut }) => leftOut === null).map(({ proposal }) => proposal);
  const odd = oddOnesOut(
    repositories,
    decisions.map(({ proposal }) => proposal),
  );
  printList(
    context,
    "These differ from their neighbours or their rule:",
    odd.map(
      ({ repository, expected }) =>
        `${tilde(machine, repository.path)} uses ${repository.used?.email}, not ${expected}`,
    ),
  );

  const isRiskyAnywhere = isRisky(config) || repositories.some(({ hasRiskyTracking }) => hasRiskyTracking);
  const fixTracking =
    isRiskyAnywhere &&
    (!canAsk(context) ||
      (await askYesNo(context, "Stop branches from tracking, and being pushed to, branches of another name?")));
  const progress = (done: number): void =>
    out.progress(() => `Preparing ${done} of ${repositories.length} repositories`);
  const { plan, result, written } = await makeChange(context, {
    build: (draft) => planSetup(draft, { usual, proposals, fixTracking }, repositories, launcher(machine), progress),
    confirm: "Apply these changes?",
    summarize(planned) {
      if (planned.plan.isEmpty) return;
      out.line();
      printPlan(
        context,
        planned.plan,
        true,
        planned.plan.files.filter(({ config: isConfig, path }) => isConfig || path.endsWith(".gitconfig")),
      );
      printList(context, "In all:", planned.result.steps);
    },
  });
  const scanner = new Scanner(machine);
  for (const { path } of written ? repositories : []) {
    const after = scanner.resolve(path);
    if (hookStatuses(after).some(({ fault }) => fault === null)) refreshCache(after);
  }
  printLeftOut(context, decisions);
  out.line();
  if (written) out.suggest(remedy("Done. Take it all back", "gitguard undo"));
  else out.line(plan.isEmpty ? "Nothing to do." : "Dry run: nothing was written.");
  if (!current.email && !current.name && identityChoices(config).length === 0)
    out.line('Git has no name or email yet. Give them with: gitguard setup --name "<name>" --email <email>');

  report(context, [...result.findings, ...findings], {
    repositories: repositories.length,
    identities,
    proposals: decisions.map(({ proposal: { profile, identity, rule, adopts }, changes, leftOut }) => ({
      profile,
      ...identity,
      [rule.kind === "folder" ? "dir" : "remote"]: rule.place,
      adopts,
      changesEmailOf: changes.map(({ path }) => path),
      leftOut,
    })),
    disagreeing: odd.map(({ repository, expected }) => ({
      path: repository.path,
      email: repository.used?.email,
      expected,
    })),
    steps: result.steps,
    ...changeJson(context, plan),
  });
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
