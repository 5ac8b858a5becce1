import { SHARED_FILE, type SharedRules, sharedRules } from "#model/policy/shared-rules.ts";
import { type Check, type Finding, finding } from "../finding.ts";

const MOST_NAMED = 20;

export function sharedRuleFindings({ fault, ignored }: SharedRules): Finding[] {
  if (fault) {
    const message = `No rule in ${SHARED_FILE} applies: ${fault.cause}. Correct the file, and commit it.`;
    return [finding("shared-rules-unreadable", "warning", fault, message)];
  }
  return ignored
    .slice(0, MOST_NAMED)
    .map(({ entry, why }) => finding("shared-rule-ignored", "warning", entry, `${entry.key} is ignored: ${why}.`));
}

export const sharedRuleFaults: Check = ({ config }) => sharedRuleFindings(sharedRules(config));
