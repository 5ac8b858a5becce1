import { remedy } from "#core/base/remedy.ts";
import { isConditional } from "#core/config/model.ts";
import { lastLocalCommitters } from "#model/history/local-commits.ts";
import { sameEmail } from "#model/identity/email.ts";
import { formatPerson } from "#model/identity/identity.ts";
import { gitConfigAt } from "#model/identity/source.ts";
import { OwnEmails } from "#model/profiles/emails/own-emails.ts";
import { repoOf } from "#model/repo/repo.ts";
import { type Check, finding, isProblem } from "../finding.ts";
import type { MachineSubject } from "../subject.ts";

/** Editors, agents and test suites run `git config --global`. The reflog still shows who committed here before. */
export const identityChanged: Check<MachineSubject> = ({ config, identity: { committer }, found }) => {
  // A rule that has stopped working explains the change, and the global line is then not to blame.
  if (found.some((item) => isProblem(item) && /^(include-|profile-|identity-typo)/.test(item.id))) return [];
  const repo = repoOf(config);
  const { entry, value } = committer.email;
  if (!repo || !value || entry?.scope !== "global" || isConditional(entry)) return [];
  const used = lastLocalCommitters(repo);
  const before = used.find(({ email }) => !sameEmail(email, value));
  if (!before || new OwnEmails(config).certain.has(before.email.toLowerCase())) return [];
  const count = used.filter(({ email }) => sameEmail(email, before.email)).length;
  if (count * 2 <= used.length) return [];
  const share = used.length === 1 ? "the last one made here was" : `${count} of the last ${used.length} made here were`;
  const message = `Commits are now by ${formatPerson(committer)}, but ${share} by ${before.name} <${before.email}>.`;
  const restore = remedy(
    "If a tool changed that line, put it back",
    [...gitConfigAt(entry), "user.email", before.email],
    ...(before.name === committer.name.value ? [] : [[...gitConfigAt(entry), "user.name", before.name]]),
  );
  return [finding("identity-changed", "info", entry, message, restore)];
};
