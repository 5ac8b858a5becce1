import { location } from "#core/base/paths.ts";
import type { Resolution } from "#core/config/model.ts";
import { SHARED_FILE, sharedRules } from "#model/policy/shared-rules.ts";
import { type GuardOutcome, hasMark, type Mark } from "./outcome.ts";

const SEEN_KEY = "gitguard.sharedFaultSeen";

/** A `.gitguard` that cannot be read stops no work. Its fault is said once, and `doctor` goes on naming it. */
export function withSharedFileWarning(config: Resolution, outcome: GuardOutcome): GuardOutcome {
  const { fault } = sharedRules(config);
  if (!fault) return outcome;
  const mark: Mark = [SEEN_KEY, `${fault.line ?? 0}: ${fault.cause}`];
  if (hasMark(config, mark)) return outcome;
  const marks = outcome.marks ?? [];
  const warning = {
    headline: `warning: no rule in ${SHARED_FILE} applies, because that file cannot be read`,
    details: [`${location(config.machine, fault)}: ${fault.cause}.`],
  };
  return { ...outcome, messages: [...outcome.messages, warning], marks: [...marks, mark] };
}
