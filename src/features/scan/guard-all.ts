import { Failure } from "#core/base/failure.ts";
import { remedy } from "#core/base/remedy.ts";
import type { Plan } from "#core/changes/plan.ts";
import type { Resolution } from "#core/config/model.ts";
import { type Finding, finding } from "#features/checks/finding.ts";
import type { Launcher } from "#features/hooks/guard-scripts.ts";
import { installHooks } from "#features/hooks/install.ts";
import type { Scanner } from "./scan.ts";

/** `guardAll` calls this for each repository, with its config from before the change. */
type Visit = (index: number, config: Resolution, willBeGuarded: boolean) => void;

/** Plans guards for each work tree. One that cannot be guarded does not stop the others. */
export function guardAll(plan: Plan, scanner: Scanner, paths: string[], launcher: Launcher, visit: Visit): Finding[] {
  return paths.flatMap((path, i): Finding[] => {
    const config = scanner.resolve(path);
    const isBare = config.repository !== null && !config.repository.workTree;
    const outcome = isBare ? [] : plan.attempt(() => installHooks(plan, config, launcher));
    visit(i, config, !isBare && !(outcome instanceof Failure));
    const fix = { ...remedy("See the ways forward", "gitguard install-hook"), repository: path };
    if (outcome instanceof Failure)
      return [finding("hook-not-installed", "warning", { file: path }, outcome.message, fix)];
    return outcome.map(({ headline }) => finding("hook-not-installed", "info", { file: path }, headline, fix));
  });
}
