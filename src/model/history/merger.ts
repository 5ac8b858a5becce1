import { valueFor } from "#core/config/model.ts";
import { type MergeResult, ScratchMerger } from "#core/git/scratch-merge.ts";
import type { Repo } from "#model/repo/repo.ts";
import { isCleanByPatches } from "./copies.ts";
import type { CommitNode } from "./graph.ts";

const mergers = new WeakMap<Repo, ScratchMerger>();

/** The patches find, and Git's merge is their second opinion. Its folder is made only once it is asked. */
export function mergerOf(repo: Repo): ScratchMerger {
  const format = valueFor(repo.config, "extensions.objectFormat") === "sha256" ? "sha256" : "sha1";
  const merger = mergers.get(repo) ?? new ScratchMerger(repo.machine, repo, format);
  mergers.set(repo, merger);
  return merger;
}

/** Returns what the merge's parents give by themselves. An octopus is not asked about. */
export function automaticMerge(repo: Repo, { parents }: CommitNode): MergeResult {
  const [first, second, ...more] = parents;
  const [result] = first && second && more.length === 0 ? mergerOf(repo).merge([[first, second]]) : [];
  return result ?? { kind: "unknown" };
}

/** Whether the merge only adds one parent's changes to the other. A resolved conflict, or an edit, is a change of its own. */
export function isCleanMerge(repo: Repo, node: CommitNode): boolean {
  const result = automaticMerge(repo, node);
  if (result.kind === "unknown") return isCleanByPatches(repo.machine, node);
  return result.kind === "clean" && result.tree === node.tree;
}
