import type { Plan } from "#core/changes/plan.ts";
import { REMOTE_KEYWORD } from "#core/config/conditions.ts";
import { removeKey, setValue } from "#core/config/edit.ts";
import { type Entry, entriesFor, type Resolution, valueFor, winner } from "#core/config/model.ts";
import { Scanner } from "#features/scan/scan.ts";
import { sameEmail } from "#model/identity/email.ts";
import { isRepositorySetting } from "#model/identity/source.ts";
import { EXPECTED_EMAIL_KEY } from "#model/policy/email-limits.ts";
import { DOUBT_SEEN_KEY, emailDoubt, OPEN_QUESTION_KEY } from "#model/profiles/emails/doubts.ts";
import { expectedIdentity } from "#model/profiles/emails/expected.ts";
import { removeSettings } from "#model/profiles/emails/local-email.ts";
import { ruleBehind } from "#model/profiles/rules/inherited.ts";
import { chooseEmail, editOwnConfig } from "#model/profiles/stored/choose-email.ts";
import { pinProfile } from "#model/profiles/stored/pin.ts";
import { profileAt } from "#model/profiles/stored/store.ts";
import type { OpenQuestion } from "./open-questions.ts";
import { KEY_SETTINGS } from "./shared-keys.ts";
import type { Surveyed } from "./survey.ts";

// What `setup` writes into each repository's own config. All of it is planned after the profiles.

const resolveIn = (plan: Plan, path: string): Resolution => new Scanner(plan.machine).resolve(path);

/** A fork's earlier commits speak against the rule for its upstream. The guard must not ask what was just answered. */
function pinIfStillInDoubt(plan: Plan, path: string): void {
  const config = resolveIn(plan, path);
  const expected = expectedIdentity(config);
  if (expected?.profile && emailDoubt(config, expected)) pinProfile(plan, expected.profile, config);
}

/** A repository that keeps its email keeps its name too, whatever profile now covers it. */
export function giveEmail(plan: Plan, { path, name, used, email: before }: Surveyed, email: string): void {
  const config = resolveIn(plan, path);
  const isKept = sameEmail(before ?? "", email);
  const spokeForAnother = winner(config, OPEN_QUESTION_KEY) !== null || !sameEmail(used?.email ?? email, email);
  chooseEmail(plan, config, email, isKept && spokeForAnother);
  pinIfStillInDoubt(plan, path);
  if (isKept && name && valueFor(config, "user.name") !== name)
    editOwnConfig(plan, config, (text) => setValue(text, "user.name", name));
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
