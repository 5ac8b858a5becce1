import { location } from "#core/base/paths.ts";
import { remedy } from "#core/base/remedy.ts";
import type { Resolution } from "#core/config/model.ts";
import type { GuardOutcome } from "#features/guard/outcome.ts";
import { resolveIdentity } from "#model/identity/identity.ts";
import { expectedIdentity } from "#model/profiles/emails/expected.ts";
import { missedRules } from "./missed-rules.ts";

/**
 * The commit guard warns once in a repository that has no rule, and leaves a mark. If a rule nearly matches, that
 * replaces the warning, because it says more than the history.
 */
export function withMissedRule(config: Resolution, outcome: GuardOutcome): GuardOutcome {
  const [missed] = outcome.marks && !expectedIdentity(config) ? missedRules(config) : [];
  if (!missed) return outcome;
  const { email } = resolveIdentity(config).committer;
  const place = location(config.machine, missed);
  const warning = {
    headline: `warning: this commit is by ${email.value}, because the rule at ${place} misses this repository`,
    details: [missed.message, "Later commits get no warning."],
    remedies: [remedy("See the fix", "gitguard doctor")],
  };
  return { ...outcome, messages: [warning] };
}
