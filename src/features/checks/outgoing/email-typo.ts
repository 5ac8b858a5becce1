import { type Remedy, remedy } from "#core/base/remedy.ts";
import type { Command } from "#core/base/shell.ts";
import { plural } from "#core/base/text.ts";
import type { Resolution } from "#core/config/model.ts";
import { type Commit, NOT_ON_REMOTES, recentCommits, revList } from "#core/git/log.ts";
import { isTypoOf, sameEmail } from "#model/identity/email.ts";
import type { Field } from "#model/identity/identity.ts";
import { FORMER_EMAIL_KEY, gitConfigAt } from "#model/identity/source.ts";
import { checksIdentity } from "#model/policy/email-limits.ts";
import { MOST_COMMITS } from "#model/profiles/emails/history-evidence.ts";
import { OwnEmails } from "#model/profiles/emails/own-emails.ts";
import { type Check, type Finding, finding } from "../finding.ts";

const under = (commits: Commit[], email: string): Commit[] =>
  commits.filter(({ author }) => sameEmail(author.email, email));

const rewrite = (typo: string): Command => ["gitguard", "audit", "--from", typo, "--fix"];

/** `older` is the email on the user's other commits. Only the user knows which of the two is the typo. */
function inSettings(
  config: Resolution,
  { value, entry, from }: Field,
  older: string,
  count: number,
  isUsed: boolean,
): Finding[] {
  // A rule or a note of the user's says that both are theirs.
  if (!value || new OwnEmails(config).certain.has(older.toLowerCase())) return [];
  const message = `Your email here, ${value}, is one letter off ${older}, which is on ${plural(count, "commit")} of yours.`;
  const correct: Command = entry?.file ? [...gitConfigAt(entry), entry.key, older] : ["export", from ?? "EMAIL", older];
  const keep: Remedy = remedy("If it is right as it is", [
    "git",
    "config",
    "--local",
    "--add",
    FORMER_EMAIL_KEY,
    older,
  ]);
  const fix = remedy("Correct it", correct, ...(isUsed ? [rewrite(value)] : []));
  return [{ ...finding("identity-typo", "warning", entry, message, fix), alternatives: [keep] }];
}

/** A forge links a commit to an account by its email, and says nothing when that is misspelt. */
export const emailTypo: Check = ({ config, identity: { author } }) => {
  const { machine, repository } = config;
  const current = author.email.value;
  if (!repository?.workTree || !current || !checksIdentity(config)) return [];
  const history = recentCommits(machine, repository.gitDir, "HEAD", MOST_COMMITS);
  const own = history.filter((commit) => commit.author.name === author.name.value);
  const other = own.find((commit) => isTypoOf(commit.author.email, current))?.author.email;
  if (!other) return [];
  const outgoing = new Set(revList(machine, ["HEAD"], `-${MOST_COMMITS}`, ...NOT_ON_REMOTES));
  const isOutgoing = ({ hash }: Commit): boolean => outgoing.has(hash);
  // What has been pushed weighs more than any number of commits that have not.
  const weight = (commits: Commit[]): number =>
    commits.reduce((sum, commit) => sum + (isOutgoing(commit) ? 1 : MOST_COMMITS), 0);
  const [asCurrent, asOther] = [under(own, current), under(own, other)];
  if (weight(asOther) > weight(asCurrent))
    return inSettings(config, author.email, other, asOther.length, asCurrent.some(isOutgoing));
  const slips = asOther.filter(isOutgoing);
  if (slips.length === 0) return [];
  const message = `${other}, on ${plural(slips.length, "outgoing commit")}, is one letter off your ${current}.`;
  return [finding("identity-typo", "warning", null, message, remedy("Correct that", rewrite(other)))];
};
