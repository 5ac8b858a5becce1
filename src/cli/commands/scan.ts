import { Failure } from "../../base/failure.ts";
import { tilde, typedPath } from "../../base/paths.ts";
import { plural, shellPath } from "../../base/text.ts";
import { problemFinding } from "../../checks/config/broken-config.ts";
import { type Finding, finding, isProblem } from "../../checks/finding.ts";
import { resolveGlobal } from "../../config/resolve.ts";
import { installHooks } from "../../hooks/install.ts";
import { findRepositories, type Scanned, Scanner } from "../../scan/scan.ts";
import { changeJson, makeChange } from "../change.ts";
import { type Context, launcher, type Run } from "../context.ts";
import { styled } from "../output.ts";
import { exitFor, findingJson, report, reportUnreadable } from "../report.ts";
import { printTable } from "../table.ts";

function rootsFrom({ machine, args }: Context): string[] {
  return (args.length > 0 ? args : ["."]).map((typed) => {
    const path = typedPath(machine, typed);
    if (machine.fs.stat(path).kind !== "directory")
      throw new Failure("usage", `${tilde(machine, path)} is not a folder.`);
    return machine.fs.realPath(path) ?? path;
  });
}

/** One repository that cannot be guarded does not stop the others. */
async function guardAll(
  context: Context,
  paths: string[],
): Promise<{ notes: Finding[]; fields: Record<string, unknown> }> {
  const { out, machine, options } = context;
  const [scanner, starter] = [new Scanner(machine), launcher(machine)];
  const { plan, result, written } = await makeChange(context, {
    brief: true,
    build: (draft) =>
      paths.flatMap((path, i): Finding[] => {
        out.progress(() => `Preparing ${i} of ${paths.length} repositories`);
        const config = scanner.resolve(path);
        const outcome =
          config.repository && !config.repository.workTree
            ? []
            : draft.attempt(() => installHooks(draft, config, starter));
        const fix = {
          label: "See the ways forward",
          command: `gitguard -C ${shellPath(tilde(machine, path))} install-hook`,
        };
        if (outcome instanceof Failure)
          return [finding("hook-not-installed", "warning", { file: path }, outcome.message, fix)];
        return outcome.map(({ headline }) => finding("hook-not-installed", "info", { file: path }, headline, fix));
      }),
  });
  if (written) out.line("Installed the guards. Take it all back:  ", styled("cyan", "gitguard undo"));
  else out.line(options.dryRun && !plan.isEmpty ? "Dry run: nothing was written." : "No guard was installed.");
  out.line();
  return { notes: result, fields: changeJson(context, plan) };
}

function printScan({ out, machine }: Context, repositories: Scanned[]): void {
  const problemsOf = ({ findings }: Scanned): string[] => [...new Set(findings.filter(isProblem).map(({ id }) => id))];
  const rows = repositories.map((row) => [
    tilde(machine, row.path),
    row.email || "-",
    row.profile ?? "-",
    row.guard,
    problemsOf(row).join(", ") || "-",
  ]);
  printTable(out, [["PATH", "EMAIL", "PROFILE", "GUARD", "PROBLEMS"], ...rows]);
  const troubled = repositories.filter((row) => problemsOf(row).length > 0);
  const worst = troubled.find((row) => problemsOf(row).some((id) => id !== "hook-missing")) ?? troubled[0];
  out.line();
  out.message({
    headline: `${plural(repositories.length, "repository", "repositories")}, ${troubled.length} with problems.`,
    remedies: worst
      ? [{ label: "Look at one", command: `gitguard -C ${shellPath(tilde(machine, worst.path))} doctor` }]
      : [],
  });
}

export const scan: Run = async (context) => {
  const { out, machine, options } = context;
  const { problems } = resolveGlobal(machine);
  if (problems.length > 0)
    return reportUnreadable(
      context,
      problems.map((problem) => problemFinding(machine, problem)),
      { repositories: [] },
    );
  const paths: string[] = [];
  const findings: Finding[] = [];
  for (const item of findRepositories(machine, rootsFrom(context), options.exclude ?? [])) {
    if (typeof item === "string") paths.push(item);
    else if (item) findings.push(item);
    out.progress(() => `Found ${paths.length} repositories`);
  }
  const { notes = [], fields = {} } = options.installHooks ? await guardAll(context, paths) : {};
  const scanner = new Scanner(machine);
  const repositories = paths.map((path, i) => {
    out.progress(() => `Checked ${i} of ${paths.length} repositories`);
    return scanner.inspect(path);
  });
  if (repositories.length === 0) out.line("Found no repositories.");
  else if (!out.json) printScan(context, repositories);
  const rows = out.json
    ? repositories.map((row) => ({ ...row, findings: row.findings.map((item) => findingJson(out, item)) }))
    : [];
  report(context, [...notes, ...findings], { repositories: rows, ...fields });
  return exitFor([...notes, ...repositories.flatMap((row) => row.findings)]);
};
