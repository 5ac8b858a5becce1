import { tilde } from "#core/base/paths.ts";
import { remedy } from "#core/base/remedy.ts";
import { listed } from "#core/base/text.ts";
import { booleanFor, describeInclude, type Resolution } from "#core/config/model.ts";
import { emailFault } from "#model/identity/email.ts";
import { type Field, PARTS, type Part, ROLES } from "#model/identity/identity.ts";
import { describeSource, malformedRemedy } from "#model/identity/source.ts";
import { type Choice, identityChoices, useHere } from "#model/profiles/emails/choices.ts";
import { expectedIdentity } from "#model/profiles/emails/expected.ts";
import { type Check, type Finding, finding, type Subject } from "../finding.ts";
import { EMAIL_FOR_RULE, rulesWithoutSettings } from "../includes/file-missing.ts";

/** `git config --global` would add its [user] below the rules, where it beats every one of them. */
function unsetBesideRules(
  config: Resolution,
  severity: Finding["severity"],
  message: string,
  choices: Choice[],
): Finding | null {
  // Having no default is a sound way never to commit under the wrong email.
  if (!config.repository) return null;
  const [rule] = rulesWithoutSettings(config);
  if (rule) {
    const state = rule.missing ? "does not exist" : "is empty";
    const why = `${describeInclude(rule)} covers this repository, but its file ${tilde(config.machine, rule.path)} ${state}.`;
    return finding("identity-unset", severity, rule, `${message} ${why}`, EMAIL_FOR_RULE);
  }
  const [first, ...others] = choices.map(useHere);
  const rules = listed(choices.map(({ email, by }) => `${email} (${by})`));
  const base = finding(
    "identity-unset",
    severity,
    null,
    `${message} No rule covers this repository. You have ${rules}.`,
    first,
  );
  return { ...base, alternatives: others };
}

function diagnose({ config, identity }: Subject, part: Part, field: Field): Finding | null {
  const { machine } = config;
  const { value, from, entry } = field;
  const unset = (severity: Finding["severity"], effect: string): Finding | null => {
    const message = `user.${part} is not set, so ${effect}.`;
    const choices = expectedIdentity(config) ? [] : identityChoices(config);
    // The choice that the email's finding offers brings the name too.
    if (choices.length > 0 && part === "name" && !identity.author.email.entry) return null;
    const hasRules = choices.length > 0 || rulesWithoutSettings(config).length > 0;
    if (hasRules && part === "email") return unsetBesideRules(config, severity, message, choices);
    if (!config.repository && booleanFor(config, "user.useConfigOnly", false)) return null;
    return finding("identity-unset", severity, entry, message, remedy("Set it", "gitguard setup"));
  };
  if (from === null && value === null) return unset("error", "Git refuses to commit");
  if (from === null) return unset("warning", "commits get an empty email");
  // A name from the account is usually right. An email from the host name never is.
  if (from === "auto") return part === "email" ? unset("warning", `Git guesses ${value} from the host name`) : null;
  // `badValues` reports a key that has no value.
  if (entry?.value === null) return null;
  const source = describeSource(machine, field);
  if (value === null)
    return finding(
      "identity-unset",
      "error",
      entry,
      `Git refuses to commit, because ${source} gives an empty name. Put a name there.`,
    );
  const fault = part === "email" ? emailFault(value) : null;
  return fault
    ? finding(
        "identity-malformed",
        "warning",
        entry,
        `"${value}", from ${from}, would go into every commit, but ${fault}.`,
        malformedRemedy(field),
      )
    : null;
}

export const identityValue: Check = (subject) =>
  ROLES.flatMap((role) => PARTS.flatMap((part) => diagnose(subject, part, subject.identity[role][part]) ?? []));
