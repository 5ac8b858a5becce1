import type { Resolution } from "../config/model.ts";
import { type HookStatus, hookStatuses } from "../hooks/status.ts";
import { everyProfile } from "../profiles/store.ts";
import { profileKeyMissing } from "./account/key-missing.ts";
import { worstFirst } from "./finding.ts";
import { hookFindings } from "./hooks/hook-faults.ts";
import { type Inspection, inspectIdentity } from "./identity-checks.ts";
import { trackingMismatch, trackingRisky } from "./push/tracking.ts";

export interface FullInspection extends Inspection {
  hooks: HookStatus[];
}

/** Every check. None of them runs a command that the repository configures. */
export function inspectAll(config: Resolution): FullInspection {
  const inspection = inspectIdentity(config);
  if (config.problems.length > 0) return { ...inspection, hooks: [] };
  const hooks = hookStatuses(config);
  // Nobody commits or checks out in a bare repository, so it is not expected to have guards.
  const relevant = hooks.filter(({ fault }) => fault !== "missing" || config.repository?.workTree);
  const findings = [
    ...inspection.findings,
    ...trackingRisky(inspection),
    ...trackingMismatch(inspection),
    ...hookFindings(relevant),
    // Outside a repository no profile applies, so look at them all.
    ...(config.repository || config.refusal ? [] : everyProfile(config)).flatMap((profile) =>
      profileKeyMissing(config.machine, profile),
    ),
  ];
  return { ...inspection, hooks, findings: worstFirst(findings) };
}

export function guardState(hooks: HookStatus[]): "on" | "off" | "broken" {
  if (hooks.every(({ fault }) => fault === "missing")) return "off";
  return hooks.every(({ fault }) => fault === null) ? "on" : "broken";
}
