import type { Plan } from "#core/changes/plan.ts";
import { addValue, removeKey } from "#core/config/edit.ts";
import { type Entry, entriesFor, type Resolution } from "#core/config/model.ts";
import { isPlaceholder } from "#model/identity/email.ts";
import { configuredIdentity } from "#model/identity/identity.ts";
import { FORMER_EMAIL_KEY, isRepositorySetting } from "#model/identity/source.ts";
import { OwnEmails } from "./own-emails.ts";

/** Commits under a removed email are known as the user's own only if that email is recorded. */
export function removeSettings(plan: Plan, doomed: Entry[], former: Entry | null): void {
  for (const { file, key } of doomed) if (file) plan.editConfig(file, (text) => removeKey(text, key));
  if (!former?.file || !former.value) return;
  const { file, value } = former;
  plan.editConfig(file, (text) => addValue(text, FORMER_EMAIL_KEY, value));
}

/**
 * Removes the repository's own email, and returns the keys that go. Someone else's name goes with their email, as after
 * pairing.
 */
export function unsetLocalEmail(plan: Plan, config: Resolution, key: string): string[] {
  const email = entriesFor(config, key).findLast(isRepositorySetting);
  if (!email) return [];
  const { name } = configuredIdentity(config)[key === "author.email" ? "author" : "committer"];
  const isOwn = new OwnEmails(config).has({ name: name.value ?? "", email: email.value ?? "" });
  const doomed = !isOwn && name.entry && isRepositorySetting(name.entry) ? [email, name.entry] : [email];
  // What was committed under a test's placeholder was still the user's work.
  removeSettings(plan, doomed, isOwn || isPlaceholder(email.value ?? "") ? email : null);
  return doomed.map((entry) => entry.key);
}
