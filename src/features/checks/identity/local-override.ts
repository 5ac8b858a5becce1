import { location } from "#core/base/paths.ts";
import { listed } from "#core/base/text.ts";
import { isConditional, isRepositoryScope } from "#core/config/model.ts";
import type { Machine } from "#core/git/installation.ts";
import { sameEmail } from "#model/identity/email.ts";
import { configuredIdentity, type Person, ROLES, signatureOf } from "#model/identity/identity.ts";
import { overrideRemedy, settingsToRemove } from "#model/identity/source.ts";
import { breachOf, emailLimits } from "#model/policy/email-limits.ts";
import { exceptionRemedy, expectedIdentity } from "#model/profiles/emails/expected.ts";
import { removeSettings } from "#model/profiles/emails/local-email.ts";
import { OwnEmails } from "#model/profiles/emails/own-emails.ts";
import { type Check, type Finding, finding, type Repair } from "../finding.ts";
import { widerRuleWins } from "../includes/overridden.ts";

/** Removes a repository's own email. If it is the user's, it is recorded, so that its commits can still be found. */
export function removalRepair(
  machine: Machine,
  person: Person,
  isOwn: boolean,
  certain: boolean,
  doomed = settingsToRemove(person, isOwn),
): Repair | undefined {
  const { entry } = person.email;
  if (!entry?.file || !doomed.includes(entry)) return undefined;
  return {
    title: `Remove ${listed(doomed.map(({ key }) => key))} from ${location(machine, entry)}`,
    certain,
    apply: (plan) => removeSettings(plan, doomed, isOwn ? entry : null),
  };
}

/** A local email is healthy by itself. It is a fault only when it beats one that was chosen for this repository. */
export const identityLocalOverride: Check = ({ config }) => {
  const { machine } = config;
  const expected = expectedIdentity(config);
  if (!expected) return [];
  const limits = emailLimits(config);
  const identity = configuredIdentity(config);
  return ROLES.flatMap((role): Finding[] => {
    const person = identity[role];
    const { entry, value, overrides } = person.email;
    // `identityValue` speaks of an empty email.
    if (!entry?.file || !value || sameEmail(expected.email, value)) return [];
    const message = `${entry.key} is ${value} here, which beats ${expected.email} from ${expected.by}.`;
    const isOwn = new OwnEmails(config).has(signatureOf(person));
    // `identityRuledOut` reports an email that may not be used at all.
    if (breachOf(limits, value)) return [];
    if (breachOf(limits, expected.email))
      return [finding("identity-local-override", "warning", entry, message, exceptionRemedy(value))];
    const fix = overrideRemedy(person, expected);
    if (isRepositoryScope(entry.scope)) {
      const base = finding("identity-local-override", "warning", entry, message, fix);
      return [
        { ...base, alternatives: [exceptionRemedy(value)], repair: removalRepair(machine, person, isOwn, false) },
      ];
    }
    // A later global user.email that beats a rule is reported as include-overridden.
    const isLaterLine = entry.key === "user.email" && overrides.some(isConditional);
    const isReportedElsewhere = isLaterLine && (!isConditional(entry) || widerRuleWins(config) !== null);
    return isReportedElsewhere ? [] : [finding("profile-not-applied", "warning", entry, message, fix)];
  });
};
