import { Failure } from "../base/failure.ts";
import type { Plan } from "../changes/plan.ts";
import { inspectAll } from "../checks/all-checks.ts";
import type { Finding, Repair } from "../checks/finding.ts";
import { resolve } from "../config/resolve.ts";
import type { Launcher } from "../hooks/guard-scripts.ts";
import { withCheckedReach } from "../profiles/reach.ts";

export interface Repaired {
  done: string[];
  failed: Failure[];
}

export function repairsIn(findings: Finding[]): Repair[] {
  return [...new Map(findings.flatMap(({ repair }) => (repair ? [[repair.title, repair] as const] : []))).values()];
}

/**
 * Plans one repair at a time, and looks again after each: fixing one fault can uncover the next, as when a UTF-16
 * file turns out to hold a misspelt include. Titles hold line numbers, which move, so a choice is known by its words.
 */
export function planRepairs(plan: Plan, launcher: Launcher, choices: ReadonlyMap<string, boolean>): Repaired {
  const words = (title: string): string => title.replace(/:\d+/g, "");
  const chosen = new Map([...choices].map(([title, yes]) => [words(title), yes]));
  const repaired: Repaired = { done: [], failed: [] };
  for (const tried = new Set<string>(); ; ) {
    const pending = repairsIn(inspectAll(resolve(plan.machine)).findings).filter(({ title }) => !tried.has(title));
    const repair = pending.find(({ title, certain }) => chosen.get(words(title)) ?? certain);
    if (!repair) return repaired;
    tried.add(repair.title);
    const outcome = plan.attempt(() => {
      const apply = (): void => repair.apply(plan, launcher);
      if (repair.reaches) withCheckedReach(plan, { files: repair.reaches, rules: [] }, apply);
      else apply();
    });
    if (outcome instanceof Failure) repaired.failed.push(outcome);
    else repaired.done.push(repair.title);
  }
}
