import { remedy } from "#core/base/remedy.ts";
import { ago, listed, plural } from "#core/base/text.ts";
import { worktreesOf } from "#core/git/worktrees.ts";
import { planDeletion, whyKept } from "#features/branches/prune.ts";
import { type Branch, surveyBranches, unmergedCommits } from "#features/branches/survey.ts";
import { lastFetchTime } from "#model/history/fetch-head.ts";
import type { Base } from "#model/repo/bases.ts";
import { openRepo, type Repo } from "#model/repo/repo.ts";
import { defineCommand, WRITE_FLAGS } from "../command.ts";
import { type Context, EXIT, type ExitCode } from "../context.ts";
import { closeChange, makeChange } from "../shared/change.ts";
import { report } from "../shared/report.ts";
import { printTable } from "../shared/rows.ts";

function stateText({ name, state, merging }: Branch, bases: Base[]): string {
  if (bases.some(({ branch }) => branch === name)) return "default";
  return state === "merged-with-later-commits" ? `merged, ${unmergedCommits(merging).length} later` : state;
}

function whereItIs({ name, namesake, pushesTo, onlyHere }: Branch): string[] {
  const own = namesake.kind === "none" ? null : `${namesake.remote}/${name}`;
  const elsewhere = pushesTo !== null && pushesTo !== own ? [`a push goes to ${pushesTo}`] : [];
  if (namesake.kind === "none") return elsewhere;
  const places = {
    deleted: `deleted on ${namesake.remote}`,
    "never-pushed": `not on ${namesake.remote}`,
    there: onlyHere > 0 ? `ahead of ${own}` : `pushed to ${own}`,
  };
  return [places[namesake.kind], ...elsewhere];
}

function remarksOn(branch: Branch, bases: Base[]): string {
  const { name, state, merging, onlyHere, wasReverted } = branch;
  const isBase = bases.some((base) => base.branch === name);
  const how = "later" in merging ? merging.kind : "merged";
  const remarks: string[] = [];
  if (state.startsWith("merged")) remarks.push(`${how} into ${bases.map(({ label }) => label).join(" or ")}`);
  if (state === "unmerged" && merging.kind === "contained" && !isBase)
    remarks.push(wasReverted ? "merged, and then reverted" : "no commit of its own");
  remarks.push(...whereItIs(branch));
  if (onlyHere > 0) remarks.push(`${plural(onlyHere, "commit")} only here`);
  return remarks.join("; ");
}

function printBranches(context: Context, repo: Repo, branches: Branch[], bases: Base[]): void {
  const { out, machine } = context;
  const current = repo.branch;
  const rowOf = (branch: Branch): string[] => [
    `${branch.name === current ? "*" : " "} ${branch.name}`,
    stateText(branch, bases),
    remarksOn(branch, bases),
  ];
  printTable(context, branches.map(rowOf));
  if (branches.length === 0) out.line("There is no branch yet.");
  out.line();
  if (bases.length === 0) out.line("No default branch is known here, so nothing can be called merged.");
  else if (branches.some(({ state }) => state === "unknown"))
    out.line('"unknown" means that its commits could not be compared, as in a shallow or partial clone.');
  const fetched = lastFetchTime(machine, worktreesOf(machine, repo));
  if (bases.some(({ remote }) => remote !== "."))
    out.line(
      fetched === null
        ? "No fetch is on record, so this may be out of date."
        : `This is as of the last fetch, ${ago(fetched)}.`,
    );
}

async function runBranches(context: Context<{ prune?: boolean }>): Promise<ExitCode> {
  const { out, machine, options } = context;
  const repo = openRepo(machine);
  const progress = (done: number, all: number): void =>
    out.progress(() => `Compared ${done} of ${plural(all, "branch", "branches")}`);
  const { branches, bases } = surveyBranches(repo, progress);
  const merged = branches
    .filter(({ state }) => state === "merged")
    .map((branch) => ({ branch, why: whyKept(repo, branch) }));
  const doomed = merged.filter(({ why }) => why === null).map(({ branch }) => branch);
  const fields = {
    branches: branches.map(({ name, state, onlyHere, pushesTo }) => ({ name, state, onlyHere, pushesTo })),
  };
  if (!options.prune) {
    printBranches(context, repo, branches, bases);
    const which = doomed.length > 1 ? `${doomed.length} merged ones` : "merged one";
    if (doomed.length > 0) out.suggest(remedy(`Delete the ${which}`, "gitguard branches --prune"));
    report(context, [], fields);
    return EXIT.done;
  }

  for (const { branch, why } of merged) if (why) out.line(`${branch.name} is merged, but stays: ${why}.`);
  const count = plural(doomed.length, "merged branch", "merged branches");
  const outcome = await makeChange(context, {
    build: (plan) => planDeletion(plan, repo, doomed),
    summarize: () =>
      printTable(
        context,
        doomed.map((branch) => [`delete ${branch.name}`, remarksOn(branch, bases)]),
      ),
    confirm: `Delete ${count}?`,
  });
  return closeChange(context, outcome, {
    unchanged: "No branch is certainly merged and free to go.",
    done: () =>
      out.message({
        headline: `Deleted ${count}: ${listed(doomed.map(({ name }) => name))}.`,
        remedies: [remedy("Bring them back", "gitguard undo")],
      }),
    fields: { ...fields, pruned: doomed.map(({ name }) => name) },
  });
}

export const branches = defineCommand({
  name: "branches",
  about: "which local branches are merged, pushed, or only here",
  examples: ["branches", "branches --prune"],
  flags: { prune: { about: "delete those that are certainly merged", inTitle: true }, ...WRITE_FLAGS },
  run: runBranches,
});
