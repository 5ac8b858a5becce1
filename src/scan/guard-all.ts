import { Failure } from "../base/failure.ts";
import { remedy } from "../base/remedy.ts";
import type { Plan } from "../changes/plan.ts";
import { type Finding, finding } from "../checks/finding.ts";
import type { Machine } from "../git/installation.ts";
import type { Launcher } from "../hooks/guard-scripts.ts";
import { installHooks } from "../hooks/install.ts";
import { Scanner } from "./scan.ts";

/** Plans guards for each work tree. One that cannot be guarded does not stop the others. `seen` is the config to go by. */
export function guardAll(
  plan: Plan,
  seen: Machine,
  paths: string[],
  launcher: Launcher,
  progress: (done: number) => void,
): Finding[] {
  const scanner = new Scanner(seen);
  return paths.flatMap((path, i): Finding[] => {
    progress(i);
    const config = scanner.resolve(path);
    if (config.repository && !config.repository.workTree) return [];
    const outcome = plan.attempt(() => installHooks(plan, config, launcher));
    const fix = { ...remedy("See the ways forward", "gitguard install-hook"), repository: path };
    if (outcome instanceof Failure)
      return [finding("hook-not-installed", "warning", { file: path }, outcome.message, fix)];
    return outcome.map(({ headline }) => finding("hook-not-installed", "info", { file: path }, headline, fix));
  });
}
