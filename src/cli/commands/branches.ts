import { remedy } from "#core/base/remedy.ts";
import { ago, listed, plural } from "#core/base/text.ts";
import { worktreesOf } from "#core/git/worktrees.ts";
import { planDeletion, type Stock, takeStock } from "#features/branches/prune.ts";
import type { Branch } from "#features/branches/survey.ts";
import { lastFetchTime } from "#model/history/fetch-head.ts";
import { unmergedCommits } from "#model/history/merged.ts";
import type { Base } from "#model/repo/bases.ts";
import { openRepo, type Repo } from "#model/repo/repo.ts";
import { defineCommand, WRITE_FLAGS } from "../command.ts";
import { type Context, EXIT, type ExitCode } from "../context.ts";
import { closeChange, makeChange } from "../shared/change.ts";
import { report } from "../shared/report.ts";
import { printTable } from "../shared/rows.ts";

function stateText({ name, state, merging, bases }: Branch): string {
  if (bases.some(({ branch }) => branch === name)) return "default";
  return state === "merged-with-later-commits" ? `merged, ${unmergedCommits(merging).length} later` : state;
}

const RELATIONS = { pushed: "pushed to", ahead: "ahead of", diverged: "diverged from" };

function whereItIs({ name, onRemote, pushesTo, relation }: Branch): string[] {
  const own = onRemote.kind === "none" ? null : `${onRemote.remote}/${name}`;
  const elsewhere = pushesTo !== null && pushesTo !== own ? [`a push goes to ${pushesTo}`] : [];
  if (onRemote.kind === "none") return elsewhere;
  const places = {
    deleted: `deleted on ${onRemote.remote}`,
    "never-pushed": `not on ${onRemote.remote}`,
    there: `${RELATIONS[relation]} ${own}`,
  };
  return [places[onRemote.kind], ...elsewhere];
}

function remarksOn(branch: Branch): string {
  const { name, bases, state, merging, onlyHere, wasReverted } = branch;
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
    stateText(branch),
    remarksOn(branch),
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

function survey({ out, machine }: Context): Stock {
  const progress = (done: number, all: number): void =>
    out.progress(() => `Compared ${done} of ${plural(all, "branch", "branches")}`);
  return takeStock(openRepo(machine), progress);
}

const branchesJson = ({ branches }: Stock): object[] =>
  branches.map(({ name, state, onlyHere, pushesTo }) => ({ name, state, onlyHere, pushesTo }));

function list(context: Context): ExitCode {
  const stock = survey(context);
  const { repo, branches, doomed } = stock;
  printBranches(context, repo, branches, repo.defaults);
  const which = doomed.length > 1 ? `${doomed.length} merged ones` : "merged one";
  if (doomed.length > 0) context.out.suggest(remedy(`Delete the ${which}`, "gitguard branches --prune"));
  report(context, [], { branches: branchesJson(stock) });
  return EXIT.done;
}

async function prune(context: Context): Promise<ExitCode> {
  const { out } = context;
  const count = ({ doomed }: Stock): string => plural(doomed.length, "merged branch", "merged branches");
  const printStaying = ({ staying }: Stock): void => {
    for (const { branch, why } of staying) out.line(`${branch.name} is merged, but stays: ${why}.`);
  };
  const outcome = await makeChange(context, {
    // After the question this runs again, so that no branch goes which has stopped being merged and free.
    build(plan) {
      const stock = survey(context);
      planDeletion(plan, stock.repo, stock.doomed);
      return stock;
    },
    summarize({ result }) {
      printStaying(result);
      const rows = result.doomed.map((branch) => [`delete ${branch.name}`, remarksOn(branch)]);
      printTable(context, rows);
    },
    confirm: (stock) => `Delete ${count(stock)}?`,
  });
  const stock = outcome.result;
  const pruned = stock.doomed.map(({ name }) => name);
  if (pruned.length === 0 && !context.options.dryRun) printStaying(stock);
  return closeChange(context, outcome, {
    unchanged: "No branch is certainly merged and free to go.",
    done: () =>
      out.message({
        headline: `Deleted ${count(stock)}: ${listed(pruned)}.`,
        remedies: [remedy("Bring them back", "gitguard undo")],
      }),
    fields: { branches: branchesJson(stock), pruned },
  });
}

export const branches = defineCommand({
  name: "branches",
  about: "which local branches are merged, pushed, or only here",
  examples: ["branches", "branches --prune"],
  flags: { prune: { about: "delete those that are certainly merged", inTitle: true }, ...WRITE_FLAGS },
  run: (context) => (context.options.prune ? prune(context) : list(context)),
});
