import type { Plan } from "#core/changes/plan.ts";
import { type Edit, removeKey, setValue } from "#core/config/edit.ts";
import { type Resolution, requireRepository } from "#core/config/model.ts";
import { localConfigFile } from "#core/git/repository.ts";
import { sameEmail } from "#model/identity/email.ts";
import { configuredIdentity } from "#model/identity/identity.ts";
import { EXPECTED_EMAIL_KEY } from "#model/policy/email-limits.ts";
import { OPEN_QUESTION_KEY } from "../emails/doubts.ts";
import { expectedIdentity } from "../emails/expected.ts";
import { unsetLocalEmail } from "../emails/local-email.ts";
import { pinProfile } from "./pin.ts";
import { emailOf, everyProfile } from "./store.ts";

export function editOwnConfig(plan: Plan, config: Resolution, edit: Edit): void {
  plan.editConfig(localConfigFile(requireRepository(config)), edit);
}

/**
 * Makes this the repository's email: by its rule if that gives it, else by a pin, or else by a line of its own. Where
 * something spoke for another email, the choice is recorded, so that it is not questioned again.
 */
export function chooseEmail(plan: Plan, config: Resolution, email: string, wasInDoubt: boolean): void {
  const expected = expectedIdentity(config);
  const profile = everyProfile(config).find((one) => sameEmail(emailOf(one) ?? "", email));
  const isInEffect = sameEmail(configuredIdentity(config).committer.email.value ?? "", email);
  const isByRule = expected !== null && sameEmail(expected.email, email);
  editOwnConfig(plan, config, (text) => removeKey(text, OPEN_QUESTION_KEY));
  if (isByRule && !isInEffect) unsetLocalEmail(plan, config, "user.email");
  else if (profile && !isByRule && (expected || !isInEffect)) pinProfile(plan, profile.name, config);
  else {
    if (!isInEffect) editOwnConfig(plan, config, (text) => setValue(text, "user.email", email));
    if (wasInDoubt || (expected && !isByRule))
      editOwnConfig(plan, config, (text) => setValue(text, EXPECTED_EMAIL_KEY, email));
  }
}
