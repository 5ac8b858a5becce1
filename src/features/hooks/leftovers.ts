import { listIfPossible } from "#core/base/file-system.ts";
import { child } from "#core/base/paths.ts";
import type { Plan } from "#core/changes/plan.ts";
import { REMOVALS_FILE } from "#model/remotes/removals.ts";
import { CACHE_FILE } from "./cache.ts";
import { TELLTALE_SCRIPT } from "./guard-scripts.ts";
import { LAST_LOOK_FILE } from "./last-look.ts";
import { LAST_MESSAGE_FILE } from "./last-message.ts";

/** Discards the files that the guards have written by themselves, in each worktree. */
export function discardLeftovers(plan: Plan, commonDir: string): void {
  const worktrees = child(commonDir, "worktrees");
  const gitDirs = [commonDir, ...listIfPossible(plan.real.fs, worktrees).map(({ name }) => child(worktrees, name))];
  plan.discarded.push(child(commonDir, REMOVALS_FILE));
  for (const gitDir of gitDirs)
    plan.discarded.push(...[CACHE_FILE, LAST_LOOK_FILE, LAST_MESSAGE_FILE].map((name) => child(gitDir, name)));
}

/** Discards the guards' own files in each repository whose guards the plan removes. */
export function discardLeftoversOfRemoved(plan: Plan): void {
  const removed = plan.files.filter(({ path, after }) => after.kind === "absent" && path.endsWith(TELLTALE_SCRIPT));
  for (const { path } of removed) discardLeftovers(plan, path.slice(0, -TELLTALE_SCRIPT.length));
}
