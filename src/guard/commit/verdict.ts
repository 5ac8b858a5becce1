import type { Message, Remedy } from "../../base/failure.ts";
import type { Host } from "../../base/host.ts";
import { plural, shellCommand } from "../../base/text.ts";
import type { Commit } from "../../git/log.ts";
import { emailFault, sameEmail } from "../../identity/email.ts";
import { type Field, ROLES, type Role } from "../../identity/identity.ts";
import {
  AUDIT_FIRST,
  describeSource,
  isRepositorySetting,
  malformedRemedy,
  overrideRemedy,
} from "../../identity/source.ts";
import type { Expected } from "../../profiles/expected.ts";

/** In lower case. */
export type OwnEmails = ReadonlySet<string>;

export interface CommitFacts {
  host: Host;
  emails: Record<Role, Field>;
  /** The author is being carried over from the commit that is amended. */
  amending: boolean;
  expected: Expected | null;
  otherOwn: OwnEmails;
}

interface Complaint {
  headline: string;
  cause: string;
  remedy: Remedy;
}

function complaintAbout(role: Role, { host, emails, amending, expected, otherOwn }: CommitFacts): Complaint | null {
  const field = emails[role];
  const email = field.value ?? "";
  const fault = emailFault(email);
  // Anyone may be the author, except the user under another of their own emails.
  const wrong =
    expected && (role === "committer" ? !sameEmail(email, expected.email) : otherOwn.has(email.toLowerCase()));
  if (!fault && !wrong) return null;
  const headline = fault
    ? `"${email}" is not an email address: ${fault}`
    : `it would be by ${email}, but the profile ${expected?.profile} expects ${expected?.email}`;
  if (role === "author" && amending) {
    const remedy = { label: "Take it over", command: "git commit --amend --reset-author --no-edit" };
    return { headline, cause: "The author comes from the commit being amended.", remedy };
  }
  const source = describeSource(host, field) + (field.from === "GIT_AUTHOR_EMAIL" ? ", or from --author or -C" : "");
  const byProfile = expected && !sameEmail(email, expected.email);
  return {
    headline,
    cause: `${email || "It"} comes from ${source}.`,
    remedy: byProfile ? overrideRemedy(host, field, expected) : malformedRemedy(host, field),
  };
}

export function judgeCommit(facts: CommitFacts): Message | null {
  const complaints = ROLES.flatMap((role) => complaintAbout(role, facts) ?? []);
  if (!complaints[0]) return null;
  const remedies = new Map(complaints.map(({ remedy }) => [remedy.command, remedy]));
  return {
    headline: `commit blocked: ${complaints[0].headline}`,
    details: [
      ...new Set(complaints.map(({ cause }) => cause)),
      ...(facts.expected && isRepositorySetting(facts.emails.committer.entry) ? [AUDIT_FIRST] : []),
      "To let one commit through, put GITGUARD_SKIP=1 before the command.",
    ],
    remedies: [...remedies.values()],
  };
}

/** The user's own wrong emails on a commit. Other people's never count. */
export function wrongEmails({ author, committer }: Pick<Commit, Role>, otherOwn: OwnEmails): string[] {
  const both = [author.toLowerCase(), committer.toLowerCase()];
  return both.filter((email, i) => otherOwn.has(email) && both.indexOf(email) === i);
}

const MOST_LISTED = 5;

/** `elsewhere` is the branch to repair, if that is not the one checked out. */
export function outgoingMessage(
  wrong: Commit[],
  expected: Expected,
  otherOwn: OwnEmails,
  elsewhere: string | null,
): Message {
  const emails = new Set(wrong.flatMap((commit) => wrongEmails(commit, otherOwn)));
  const listed = wrong.slice(0, MOST_LISTED).map(({ hash, subject }) => `${hash.slice(0, 10)} ${subject}`);
  const switchFirst = elsewhere === null ? "" : `${shellCommand("git", "switch", elsewhere)} && `;
  return {
    headline: `push blocked: ${plural(wrong.length, "commit")} by ${[...emails].join(" and ")}, but the profile ${expected.profile} expects ${expected.email}`,
    details: [
      ...listed,
      ...(wrong.length > MOST_LISTED ? [`and ${wrong.length - MOST_LISTED} more`] : []),
      "To let one push through, put GITGUARD_SKIP=1 before the command.",
    ],
    remedies: [{ label: "Correct the email", command: `${switchFirst}gitguard audit --fix` }],
  };
}
