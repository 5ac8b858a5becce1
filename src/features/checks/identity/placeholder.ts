import { remedy } from "#core/base/remedy.ts";
import { lastLocalCommitters } from "#model/history/local-commits.ts";
import { isPlaceholder, sameEmail } from "#model/identity/email.ts";
import { formatPerson } from "#model/identity/identity.ts";
import { isRepositorySetting, settingsToRemove, unsetEmailCommand } from "#model/identity/source.ts";
import { exceptionRemedy, expectedIdentity } from "#model/profiles/emails/expected.ts";
import { OwnEmails } from "#model/profiles/emails/own-emails.ts";
import { repoOf } from "#model/repo/repo.ts";
import { type Check, correctedLine, finding } from "../finding.ts";
import { removalRepair } from "./local-override.ts";

/** A test suite that runs `git config` without a folder of its own leaves its identity in the real repository. */
export const identityPlaceholder: Check = ({ config, identity: { committer } }) => {
  const { entry, value } = committer.email;
  if (!entry || !value || expectedIdentity(config) || !isPlaceholder(value)) return [];
  if (entry.scope === "global") {
    const message = `Commits are by ${formatPerson(committer)}, a placeholder that was copied from an example or left by a script.`;
    return [finding("identity-placeholder", "warning", entry, message, correctedLine("email = <your email>"))];
  }
  if (!isRepositorySetting(entry)) return [];
  const own = new OwnEmails(config);
  if (own.certain.has(value.toLowerCase())) return [];
  const doomed = settingsToRemove(committer, own.hasName(committer.name.value ?? ""));
  const message = `Commits here are by ${formatPerson(committer)}, which looks like a placeholder that a test or a script left behind.`;
  const fix = remedy("Remove that setting", unsetEmailCommand(entry));
  // Whoever has only ever committed under it here may want to stay anonymous.
  const repo = repoOf(config);
  const used = repo ? lastLocalCommitters(repo) : [];
  const isChosen = used.length > 0 && used.every(({ email }) => sameEmail(email, value));
  const isCertain = committer.email.overrides.length > 0 && !isChosen;
  return [
    {
      ...finding("identity-placeholder", "warning", entry, message, fix),
      alternatives: [exceptionRemedy(value)],
      repair: removalRepair(config.machine, committer, true, isCertain, doomed),
    },
  ];
};
