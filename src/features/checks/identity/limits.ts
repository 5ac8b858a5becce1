import { location } from "#core/base/paths.ts";
import { remedy } from "#core/base/remedy.ts";
import { listFor } from "#core/config/model.ts";
import { ROLES } from "#model/identity/identity.ts";
import { describeSource, gitConfigAt } from "#model/identity/source.ts";
import {
  breachOf,
  describeBreach,
  EXPECTED_EMAIL_KEY,
  emailLimits,
  hasLimits,
  isRetired,
  misfiledPattern,
} from "#model/policy/email-limits.ts";
import { canMatchAnEmail } from "#model/policy/patterns.ts";
import { EMAIL_PATTERN_KEY } from "#model/policy/shared-rules.ts";
import { waysToAllowedEmail, waysToEndProfile } from "#model/profiles/emails/allowed.ts";
import { type Check, correctedLine, type Finding, finding } from "../finding.ts";

/** The next commit would get an email that is retired, or that matches no pattern. */
export const identityRuledOut: Check = ({ config, identity }) => {
  const { machine, repository } = config;
  const all = emailLimits(config);
  // A pattern is about commits, and none are made outside a work tree.
  const limits = repository?.workTree ? all : { ...all, patternLists: [] };
  if (!hasLimits(limits)) return [];
  return ROLES.flatMap((role): Finding[] => {
    const { email } = identity[role];
    const breach = email.value ? breachOf(limits, email.value) : null;
    if (!breach) return [];
    const [fix, ...alternatives] = repository ? waysToAllowedEmail(config, limits, identity[role]) : [];
    const cause = `Commits here would be by ${email.value}, from ${describeSource(machine, email)}, but ${describeBreach(machine, breach)}.`;

    const id = breach.kind === "retired" ? "identity-retired" : "identity-pattern";
    return [
      { ...finding(id, "warning", email.entry, fix ? cause : `${cause} Put your new email there.`, fix), alternatives },
    ];
  });
};

const SETS_AN_EMAIL = /^((user|author|committer)\.email|gitguard\.expectedemail)$/;

/** A retired email that is overridden today comes back once the line that beats it is gone. */
export const retiredEmailStillSet: Check = ({ config, identity }) => {
  const inEffect = ROLES.map((role) => identity[role].email.entry);
  const leftovers = config.entries.filter(
    (entry) => SETS_AN_EMAIL.test(entry.key) && !inEffect.includes(entry) && isRetired(config, entry.value ?? ""),
  );
  return leftovers
    .filter(({ file }) => file !== null)
    .map((entry) => {
      const message = `${entry.key} is still ${entry.value}, which is retired. That line has no effect here.`;
      const removal = [...gitConfigAt(entry), "--fixed-value", "--unset-all", entry.key, entry.value ?? ""];
      const [fix = remedy("Remove it", removal)] = waysToEndProfile(config, entry);
      return finding("identity-retired", "warning", entry, message, fix);
    });
};

export const badEmailPatterns: Check = ({ config }) => {
  const useless = listFor(config, EMAIL_PATTERN_KEY).entries.filter(({ value }) => !canMatchAnEmail(value ?? ""));
  const findings = useless.map((entry) => {
    const message = `${EMAIL_PATTERN_KEY} is "${entry.value}", which can match no email, so gitguard ignores it.`;
    return finding("config-value", "warning", entry, message, correctedLine("emailPattern = *@<your domain>"));
  });
  const misfiled = misfiledPattern(config);
  if (!misfiled) return findings;
  const place = location(config.machine, misfiled);
  const message = `${EXPECTED_EMAIL_KEY} takes one email, but ${place} gives it a pattern. A pattern belongs in ${EMAIL_PATTERN_KEY}, and is treated as if it stood there.`;
  const fix = correctedLine(`emailPattern = ${misfiled.value}`);
  return [...findings, finding("config-value", "warning", misfiled, message, fix)];
};
