import type { Plan } from "#core/changes/plan.ts";
import { REMOTE_KEYWORD } from "#core/config/conditions.ts";
import { type Edit, removeKey, setValue } from "#core/config/edit.ts";
import { type Entry, entriesFor, type Resolution, requireRepository, valueFor, winner } from "#core/config/model.ts";
import { localConfigFile } from "#core/git/repository.ts";
import { Scanner } from "#features/scan/scan.ts";
import { sameEmail } from "#model/identity/email.ts";
import { isRepositorySetting } from "#model/identity/source.ts";
import { EXPECTED_EMAIL_KEY } from "#model/policy/email-limits.ts";
import { DOUBT_SEEN_KEY, OPEN_QUESTION_KEY } from "#model/profiles/emails/doubts.ts";
import { expectedIdentity } from "#model/profiles/emails/expected.ts";
import { removeSettings, unsetLocalEmail } from "#model/profiles/emails/local-email.ts";
import { ruleBehind } from "#model/profiles/rules/inherited.ts";
import { pinProfile } from "#model/profiles/stored/pin.ts";
import { emailOf, everyProfile, profileAt } from "#model/profiles/stored/store.ts";
import type { OpenQuestion } from "./open-questions.ts";
import { KEY_SETTINGS } from "./shared-keys.ts";
import { emailIn, type Surveyed } from "./survey.ts";

// What `setup` writes into each repository's own config. All of it is planned after the profiles.

const resolveIn = (plan: Plan, path: string): Resolution => new Scanner(plan.machine).resolve(path);

function editOwnConfig(plan: Plan, config: Resolution, edit: Edit): void {
  plan.editConfig(localConfigFile(requireRepository(config)), edit);
}

/** Makes this the repository's email: by its rule if that gives it, else by a pin, or else by a line of its own. */
export function giveEmail(plan: Plan, { path, name, used, email: before }: Surveyed, email: string): void {
  const config = resolveIn(plan, path);
  const expected = expectedIdentity(config);
  const profile = everyProfile(config).find((one) => sameEmail(emailOf(one) ?? "", email));
  const isInEffect = sameEmail(emailIn(config) ?? "", email);
  const wasInDoubt = winner(config, OPEN_QUESTION_KEY) !== null || !sameEmail(used?.email ?? email, email);
  editOwnConfig(plan, config, (text) => removeKey(text, OPEN_QUESTION_KEY));
  if (expected && sameEmail(expected.email, email)) {
    if (!isInEffect) unsetLocalEmail(plan, config, "user.email");
  } else if (profile && (expected || !isInEffect)) pinProfile(plan, profile.name, config);
  else {
    if (!isInEffect) editOwnConfig(plan, config, (text) => setValue(text, "user.email", email));
    const losesItsName = sameEmail(before ?? "", email) && valueFor(config, "user.name") !== name;
    if (losesItsName && name) editOwnConfig(plan, config, (text) => setValue(text, "user.name", name));
    if (expected || wasInDoubt) editOwnConfig(plan, config, (text) => setValue(text, EXPECTED_EMAIL_KEY, email));
  }
}

/** `doctor`, `scan` and the next commit then name the question. Under a rule the guard blocks, and needs no note. */
export function leaveOpen(plan: Plan, { path }: Surveyed, { current, emails: [likely] }: OpenQuestion): boolean {
  const config = resolveIn(plan, path);
  const value = `${current} ${likely}`;
  if (expectedIdentity(config) || valueFor(config, OPEN_QUESTION_KEY) === value) return false;
  editOwnConfig(plan, config, (text) => setValue(removeKey(text, DOUBT_SEEN_KEY), OPEN_QUESTION_KEY, value));
  return true;
}

/**
 * Removes the lines that only repeat what the repository's profile gives. Such a line blocks every commit once the
 * profile changes. Clients built on libgit2 ignore a remote rule, so under one the lines go only if the user is asked.
 */
export function removeRepeats(plan: Plan, config: Resolution, isAsked: boolean): boolean {
  const givenBeneath = (own: Entry): Entry | undefined => {
    const other = entriesFor(config, own.key).findLast((entry) => !isRepositorySetting(entry));
    return other?.value === own.value && other.via.some(({ path }) => profileAt(config.machine, path))
      ? other
      : undefined;
  };
  const ownLines = ["user.email", "user.name", ...KEY_SETTINGS].flatMap(
    (key) => entriesFor(config, key).findLast(isRepositorySetting) ?? [],
  );
  const [email] = ownLines;
  const source = email?.key === "user.email" ? givenBeneath(email) : undefined;
  if (!source || winner(config, EXPECTED_EMAIL_KEY)) return false;
  if (!isAsked && ruleBehind(source)?.condition?.startsWith(REMOTE_KEYWORD)) return false;
  removeSettings(plan, ownLines.filter(givenBeneath), null);
  return true;
}
