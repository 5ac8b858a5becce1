import { location } from "../../base/paths.ts";
import { removeKey } from "../../config/edit.ts";
import { isConditional, isRepositoryScope } from "../../config/model.ts";
import { sameEmail } from "../../identity/email.ts";
import { configuredIdentity, ROLES } from "../../identity/identity.ts";
import { AUDIT_FIRST, overrideRemedy } from "../../identity/source.ts";
import { expectedByProfile } from "../../profiles/expected.ts";
import { type Check, type Finding, finding } from "../finding.ts";

/** A local email is healthy by itself. It is a fault only when it beats one that was chosen for this repository. */
export const identityLocalOverride: Check = ({ config }) => {
  const { machine } = config;
  const identity = configuredIdentity(config);
  const expected = expectedByProfile(config);
  return ROLES.flatMap((role): Finding[] => {
    const field = identity[role].email;
    const { entry, value } = field;
    const local = entry !== null && isRepositoryScope(entry.scope);
    const chosen = field.overrides.findLast((lost) => isConditional(lost) && !isRepositoryScope(lost.scope));
    const email = expected?.email ?? (local ? chosen?.value : null);
    if (!entry?.file || !email || sameEmail(email, value ?? "")) return [];
    const whose = expected ? `the profile ${expected.profile}` : chosen && location(machine, chosen);
    const message = `${entry.key} is ${value} here, which beats ${email} from ${whose}.`;
    const fix = overrideRemedy(machine, field, { email, profile: expected?.profile ?? null });
    // An unconditional global user.email is include-overridden's to report.
    if (!local)
      return entry.key === "user.email" && !isConditional(entry) && chosen
        ? []
        : [finding("profile-not-applied", "warning", entry, message, fix)];
    const { file, key } = entry;
    const repair = {
      title: `Remove ${key} from ${location(machine, entry)}`,
      certain: false,
      apply: (plan) => plan.editConfig(file, (text) => removeKey(text, key)),
    } satisfies Finding["repair"];
    return [
      {
        ...finding("identity-local-override", "warning", entry, expected ? `${message} ${AUDIT_FIRST}` : message, fix),
        repair,
      },
    ];
  });
};
