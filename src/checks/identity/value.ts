import { emailFault } from "../../identity/email.ts";
import { type Field, PARTS, type Part, ROLES } from "../../identity/identity.ts";
import { describeSource, malformedRemedy } from "../../identity/source.ts";
import { type Check, type Finding, finding, type Subject } from "../finding.ts";

const HOW = { email: "git config --global user.email <email>", name: "git config --global user.name <name>" };

function diagnose({ config: { machine } }: Subject, part: Part, field: Field): Finding | null {
  const { value, from, entry } = field;
  const unset = (severity: Finding["severity"], effect: string): Finding =>
    finding(
      "identity-unset",
      severity,
      entry,
      `user.${part} is not set, so ${effect}. Set it with "${HOW[part]}", or add a profile.`,
    );
  if (from === null)
    return value === null ? unset("error", "Git refuses to commit") : unset("warning", "commits get an empty email");
  // A name from the account is usually right. An email from the host name never is.
  if (from === "auto") return part === "email" ? unset("warning", `Git guesses ${value} from the host name`) : null;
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
        malformedRemedy(machine, field),
      )
    : null;
}

export const identityValue: Check = (subject) =>
  ROLES.flatMap((role) => PARTS.flatMap((part) => diagnose(subject, part, subject.identity[role][part]) ?? []));
