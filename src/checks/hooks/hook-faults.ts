import { resolve } from "../../config/resolve.ts";
import { installHooks } from "../../hooks/install.ts";
import type { HookStatus } from "../../hooks/status.ts";
import { type Finding, finding } from "../finding.ts";

const list = (names: string[]): string => names.join(", ").replace(/, (?!.*, )/, " and ");

/** One finding for each cause, naming the hooks that it stops. */
export function hookFindings(statuses: HookStatus[]): Finding[] {
  const causes = new Map(statuses.toReversed().map((status) => [`${status.fault} ${status.cause}`, status]));
  return [...causes.values()].reverse().flatMap(({ fault, cause, at }): Finding[] => {
    if (fault === null) return [];
    const names = statuses.filter((other) => other.fault === fault && other.cause === cause).map(({ name }) => name);
    const [guards, are] = names.length > 1 ? [`The ${list(names)} guards`, "are"] : [`The ${list(names)} guard`, "is"];
    const effect = fault === "node-missing" || fault === "script-missing" ? "may not run" : "will not run";
    const message = fault === "missing" ? `${guards} ${are} not installed.` : `${guards} ${effect}: ${cause}.`;
    if (fault === "disabled") return [finding("hook-disabled", "warning", at, `${message} Remove that setting.`)];
    return [
      {
        ...finding(`hook-${fault}`, "warning", at, message, { label: "Run", command: "gitguard install-hook" }),
        repair: {
          title: "Install the guards",
          certain: true,
          apply: (plan, launcher) => void installHooks(plan, resolve(plan.machine), launcher),
        },
      },
    ];
  });
}
