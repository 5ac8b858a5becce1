import { tilde } from "#core/base/paths.ts";
import type { Plan } from "#core/changes/plan.ts";
import { inspectRepository } from "#features/checks/inspect.ts";
import { planRepairs, type Repaired } from "#features/checks/plan-repairs.ts";
import type { Launcher } from "#features/hooks/guard-scripts.ts";
import { Scanner } from "./scan.ts";

/** Plans the repairs that have one right answer, one repository after another. Each sees what was planned before it. */
export function repairAll(plan: Plan, paths: string[], launcher: Launcher, progress: (done: number) => void): Repaired {
  const all: Repaired = { done: [], failed: [], undecided: [] };
  const undecided = new Map<string, string>();
  for (const [i, path] of paths.entries()) {
    progress(i);
    // A scanner remembers the files that repositories share, and a repair may have changed one.
    const site = { read: () => new Scanner(plan.machine).resolve(path), inspect: inspectRepository };
    const { done, failed, undecided: left } = planRepairs(plan, launcher, new Map(), site);
    const placed = (title: string): string => `${tilde(plan.machine, path)}: ${title}`;
    all.done.push(...done.map(placed));
    all.failed.push(...failed);
    // A doubt about the global config comes up in every repository.
    for (const title of left) if (!undecided.has(title)) undecided.set(title, placed(title));
  }
  return { ...all, undecided: [...undecided.values()] };
}
