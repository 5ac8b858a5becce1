import { Failure } from "#core/base/failure.ts";
import { tilde } from "#core/base/paths.ts";
import { remedy } from "#core/base/remedy.ts";
import { plural } from "#core/base/text.ts";
import { resolveGlobal } from "#core/config/resolve.ts";
import { problemFinding } from "#features/checks/config/broken-config.ts";
import { type Finding, isProblem, seenFromOutside } from "#features/checks/finding.ts";
import { guardAll } from "#features/scan/guard-all.ts";
import { repairAll } from "#features/scan/repair-all.ts";
import { asGuarded, type Scanned, Scanner, withoutHookFindings } from "#features/scan/scan.ts";
import { defineCommand, WRITE_FLAGS } from "../command.ts";
import type { Context } from "../context.ts";
import { changeJson, makeChange } from "../shared/change.ts";
import { launcher } from "../shared/launcher.ts";
import { reportRepairs } from "../shared/repairs.ts";
import { exitFor, findingJson, report, reportUnreadable } from "../shared/report.ts";
import { describeToolClones, EXCLUDE_FLAG, searchFolders } from "../shared/search-folders.ts";
import { printTable } from "../terminal/table.ts";

async function installEverywhere(
  context: Context,
  paths: string[],
  left: string[],
): Promise<{ rows: Scanned[]; notes: Finding[]; fields: Record<string, unknown> }> {
  const { out, machine, options } = context;
  // Each repository is checked as it is planned, which spares reading them all a second time.
  const rows: Scanned[] = [];
  const { plan, result, written } = await makeChange(context, {
    brief: true,
    build(draft) {
      const scanner = new Scanner(machine);
      return guardAll(draft, scanner, paths, launcher(machine), (i, config, willBeGuarded) => {
        out.progress(() => `Preparing ${i} of ${paths.length} repositories`);
        const row = scanner.inspect(paths[i] ?? "", config);
        rows[i] = willBeGuarded && !options.dryRun ? asGuarded(row) : row;
      });
    },
  });
  if (written) out.suggest(remedy("Installed the guards. Take it all back", "gitguard undo"));
  else out.line(options.dryRun && !plan.isEmpty ? "Dry run: nothing was written." : "No guard was installed.");
  if (left.length > 0) out.line(`Left alone: ${describeToolClones(machine, left)}.`);
  out.line();
  return { rows, notes: result, fields: { skipped: left, ...changeJson(context, plan) } };
}

async function repairEverywhere(context: Context, paths: string[]): Promise<Record<string, unknown>> {
  const { out, machine } = context;
  const progress = (done: number): void => out.progress(() => `Preparing ${done} of ${paths.length} repositories`);
  const outcome = await makeChange(context, {
    build: (plan) => repairAll(plan, paths, launcher(machine), progress),
    confirm: "Apply these changes?",
    brief: true,
  });
  return reportRepairs(context, outcome);
}

function printScan(
  { out, machine, options }: Context<{ exclude?: string[]; installHooks?: boolean }>,
  roots: string[],
  repositories: Scanned[],
): void {
  const problemsOf = ({ findings }: Scanned): string[] => [...new Set(findings.filter(isProblem).map(({ id }) => id))];
  const rows = repositories.map((row) => [
    tilde(machine, row.path),
    row.email || "-",
    row.profile ?? "-",
    row.guard,
    problemsOf(row).join(", ") || "-",
  ]);
  printTable(out, [["PATH", "EMAIL", "PROFILE", "GUARD", "PROBLEMS"], ...rows]);
  const lacksOnlyGuards = (row: Scanned): number => Number(problemsOf(row).every((id) => id === "hook-missing"));
  const worstFirst = (a: Scanned, b: Scanned): number =>
    lacksOnlyGuards(a) - lacksOnlyGuards(b) || problemsOf(b).length - problemsOf(a).length;
  const troubled = repositories.filter((row) => problemsOf(row).length > 0);
  const [worst] = troubled.toSorted(worstFirst);
  const needsGuards =
    !options.installHooks &&
    troubled.some((row) => problemsOf(row).some((id) => id === "hook-missing" || id === "hook-outdated"));
  const guarding = [
    "gitguard",
    "scan",
    ...roots.map((path) => ({ path })),
    ...(options.exclude ?? []).flatMap((pattern) => ["--exclude", pattern]),
    "--install-hooks",
  ];
  out.line();
  out.message({
    headline: `${plural(repositories.length, "repository", "repositories")}, ${troubled.length} with problems.`,
    remedies: worst
      ? [
          { ...remedy("Look at one", "gitguard doctor"), repository: worst.path },
          ...(needsGuards ? [remedy("Install or refresh the guards", guarding)] : []),
        ]
      : [],
  });
}

export const scan = defineCommand({
  name: "scan",
  args: "[dir...]",
  about: "run every check on every repository below",
  examples: ["scan ~/src --exclude vendor", "scan ~/src --install-hooks", "scan ~/src --fix"],
  flags: {
    ...EXCLUDE_FLAG,
    installHooks: { about: "guard them all, as one change", inTitle: true },
    fix: { about: "make every repair that has one right answer, as one change", inTitle: true },
    ...WRITE_FLAGS,
  },
  async run(context) {
    const { out, machine, options } = context;
    if (options.fix && options.installHooks)
      throw new Failure("usage", "--fix installs missing guards too, so leave out --install-hooks.");
    const { problems } = resolveGlobal(machine);
    if (problems.length > 0)
      return reportUnreadable(
        context,
        problems.map((problem) => problemFinding(machine, problem)),
        { repositories: [] },
      );
    const { roots, paths, findings, tools } = searchFolders(context, ".");
    const left = new Set(paths.filter((path) => tools.manages(path)));
    const own = paths.filter((path) => !left.has(path));
    const repairs = options.fix ? await repairEverywhere(context, own) : {};
    const installed = options.installHooks ? await installEverywhere(context, own, [...left]) : null;
    const { rows: guarded = [], notes = [], fields = {} } = installed ?? {};
    const known = new Map(guarded.map((row) => [row.path, row]));
    const scanner = new Scanner(machine);
    const repositories = paths.map((path, i) => {
      out.progress(() => `Checked ${i} of ${paths.length} repositories`);
      const row = known.get(path) ?? scanner.inspect(path);
      return left.has(path) ? withoutHookFindings(row) : row;
    });
    if (repositories.length === 0) out.line("Found no repositories.");
    else if (!out.json) printScan(context, roots, repositories);
    const rows = out.json
      ? repositories.map((row) => ({
          ...row,
          findings: row.findings.map((item) => findingJson(out, seenFromOutside(item, row.path))),
        }))
      : [];
    report(context, [...notes, ...findings], { repositories: rows, ...fields, ...repairs });
    return exitFor([...notes, ...repositories.flatMap((row) => row.findings)]);
  },
});
