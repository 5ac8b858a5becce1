import type { Plan } from "#core/changes/plan.ts";
import { removeEntries } from "#core/config/edit.ts";
import { splitKey } from "#core/config/keys.ts";
import { HEADS } from "#core/git/names.ts";
import { isInUse } from "#core/git/operation-in-progress.ts";
import { localConfigFile } from "#core/git/repository.ts";
import type { Repo } from "#model/repo/repo.ts";
import { upstreamName } from "#model/repo/upstreams.ts";
import { type Branch, surveyBranches } from "./survey.ts";

/** A topic is made here, pushed and merged. A branch that others push to, or that was only checked out, may go on. */
function isLongLived(repo: Repo, { name, tip, onRemote, wasWorkedOn }: Branch): boolean {
  if (onRemote.kind !== "there") return false;
  if (!wasWorkedOn || onRemote.tip !== tip || repo.kindOf(name) === "long-lived") return true;
  return repo.reflog(onRemote.trackingRef).moves.some(({ action }) => action.kind === "arrival");
}

/** Returns why a merged branch has to be kept, or null if it may be deleted. */
export function whyKept(repo: Repo, branch: Branch): string | null {
  const { name } = branch;
  const kind = repo.kindOf(name);
  if (kind === "default") return "it is a remote's default branch";
  if (kind === "protected") return "it is protected";
  // No name marks every long-lived branch. Work that started from one may be a backport of what the default branch has.
  const upstream = repo.upstreams.get(name);
  const tracksOther = upstream && upstream.branch !== name && repo.kindOf(upstream.branch) === "topic";
  if (
    tracksOther &&
    branch.merging.kind !== "contained" &&
    repo.tipOn(repo.remoteNamed(upstream.remote), upstream.branch)
  )
    return `it tracks ${upstreamName(upstream)}, and may be meant for that`;
  if (isInUse(repo.machine, repo, name)) return "it is checked out";
  return isLongLived(repo, branch) ? "the remote still has it, and it may be long-lived" : null;
}

export function planDeletion(plan: Plan, repo: Repo, branches: Branch[]): void {
  const names = new Set(branches.map(({ name }) => name));
  const isTheirs = ({ key }: { key: string }): boolean =>
    key.startsWith("branch.") && names.has(splitKey(key).subsection ?? "");
  if (names.size > 0) plan.editConfig(localConfigFile(repo), (text) => removeEntries(text, isTheirs));
  // Any other branch that holds these commits may be the next to go.
  plan.lastingTips.push(...branches.flatMap(({ bases }) => bases).map(({ tip }) => tip));
  for (const { name, tip } of branches)
    plan.refs.push({ gitDir: repo.commonDir, ref: HEADS + name, before: tip, after: null });
}

/** The local branches, and which of the merged ones may go. */
export interface Stock {
  repo: Repo;
  branches: Branch[];
  doomed: Branch[];
  staying: { branch: Branch; why: string }[];
}

export function takeStock(repo: Repo, progress: (done: number, all: number) => void): Stock {
  const stock: Stock = { repo, branches: surveyBranches(repo, progress), doomed: [], staying: [] };
  for (const branch of stock.branches.filter(({ state }) => state === "merged")) {
    const why = whyKept(repo, branch);
    if (why === null) stock.doomed.push(branch);
    else stock.staying.push({ branch, why });
  }
  return stock;
}
