import type { Message } from "#core/base/failure.ts";
import { type Remedy, remedy } from "#core/base/remedy.ts";
import { listed, plural } from "#core/base/text.ts";
import type { Resolution } from "#core/config/model.ts";
import { shortName } from "#core/git/names.ts";
import { sameEmail } from "#model/identity/email.ts";
import { configuredIdentity } from "#model/identity/identity.ts";
import { type Breach, breachOf, describeBreach } from "#model/policy/email-limits.ts";
import { liftLimit, waysToAllowedEmail } from "#model/profiles/emails/allowed.ts";
import { useHere } from "#model/profiles/emails/choices.ts";
import { pinRemedy } from "#model/profiles/emails/claims.ts";
import { type EmailDoubt, useLikely } from "#model/profiles/emails/doubts.ts";
import { exceptionRemedy, STOP_CHECKING } from "#model/profiles/emails/expected.ts";
import { belongsElsewhere, isWrong, type Standard, wrongEmails } from "#model/profiles/emails/standard.ts";
import { howToSkip } from "../skip.ts";
import { type EmailFacts, otherProfileOf, type Suspect } from "./email-facts.ts";
import type { Holders } from "./email-remedies.ts";

const MOST_LISTED = 5;

function listing(rows: string[]): string[] {
  return [
    ...rows.slice(0, MOST_LISTED),
    ...(rows.length > MOST_LISTED ? [`and ${rows.length - MOST_LISTED} more`] : []),
  ];
}

const commitRow = ({ hash, subject }: Suspect): string => `${hash.slice(0, 10)} ${subject}`;
const emailsOn = (commits: Suspect[], standard: Standard): string[] =>
  commits.flatMap((commit) => wrongEmails(commit, standard));

interface Objection {
  /** A clause that follows "but". */
  why: string;
  details: string[];
  remedies: Remedy[];
}

/** `audit --fix` needs an email to give the commits, so where the one in effect is ruled out, choosing another comes first. */
function objectionToLimits(config: Resolution, { limits }: Standard, breach: Breach, fixes: Remedy[]): Objection {
  const why = describeBreach(config.machine, breach);
  const { committer } = configuredIdentity(config);
  if (breachOf(limits, committer.email.value ?? "") === null)
    return { why, details: [], remedies: [...fixes, liftLimit(breach)] };
  const ways = waysToAllowedEmail(config, limits, committer);
  const [fix, ...others] = fixes;

  const andFix = (way: Remedy): Remedy =>
    fix ? { ...fix, label: `${way.label}, and fix the commits`, commands: [...way.commands, ...fix.commands] } : way;
  return { why, details: [], remedies: [...ways.map(andFix), ...others, liftLimit(breach)] };
}

/** Where either email may be the wrong one, `audit --fix` needs the user's choice first. */
function withChoice(objection: Objection, doubt: EmailDoubt | null, fixes: Remedy[]): Objection {
  if (!doubt) return objection;
  const andFix = (way: Remedy): Remedy => remedy(way.label, ...way.commands, ...(fixes[0]?.commands ?? []));
  return {
    why: objection.why,
    details: [`Choose which email is right here: ${doubt.why}.`],
    remedies: [useLikely(doubt), exceptionRemedy(doubt.current)].map(andFix),
  };
}

function objectionWithoutRule(standard: Standard, emails: string[], fixes: Remedy[]): Objection {
  const [owner] = emails.flatMap((email) => belongsElsewhere(email, standard) ?? []);
  if (!owner) return { why: "Git made that up from a host name", details: [], remedies: [...fixes, STOP_CHECKING] };
  const why = `that belongs to ${owner.by}, which does not cover this repository`;
  return { why, details: [], remedies: [...fixes, useHere(owner)] };
}

function objectionTo(config: Resolution, standard: Standard, emails: string[], fixes: Remedy[]): Objection {
  const { expected, limits } = standard;
  const [breach] = emails.flatMap((email) => breachOf(limits, email) ?? []);
  if (breach) return objectionToLimits(config, standard, breach, fixes);
  if (!expected) return objectionWithoutRule(standard, emails, fixes);
  const inEffect = configuredIdentity(config).author.email.value ?? "";
  const isConfigured = emails.every((email) => sameEmail(email, inEffect));
  const lasting = isConfigured ? exceptionRemedy(inEffect) : STOP_CHECKING;
  return { why: `${expected.by} expects ${expected.email}`, details: [], remedies: [...fixes, lasting] };
}

export function wrongEmailMessage(
  config: Resolution,
  { standard, tags }: EmailFacts,
  commits: Suspect[],
  holders: Holders,
): Message {
  const emails = [
    ...new Set([...emailsOn(commits, standard), ...tags.map(({ tagger }) => tagger.email.toLowerCase())]),
  ];
  const counts: string[] = [];
  if (commits.length > 0) counts.push(plural(commits.length, "commit"));
  if (tags.length > 0) counts.push(plural(tags.length, "tag"));
  const row = (commit: Suspect): string => {
    const isOnlyCredited = !isWrong(commit.author, standard) && !isWrong(commit.committer, standard);
    return commitRow(commit) + (isOnlyCredited ? "   (in a trailer)" : "");
  };
  const objection = objectionTo(config, standard, emails, holders.remedies);
  const { why, details, remedies } = withChoice(objection, standard.doubt(), holders.remedies);
  return {
    headline: `push blocked: ${listed(counts)} by ${listed(emails)}, but ${why}`,
    details: [
      ...listing([...commits.map(row), ...tags.map(({ ref }) => `the tag ${shortName(ref)}`)]),
      ...holders.details,
      ...details,
      howToSkip("push", config.machine),
    ],
    remedies,
  };
}

export function trespassMessage({ claim }: EmailFacts, remote: string, commits: Suspect[]): Message {
  const owners = [...new Set(commits.flatMap((commit) => otherProfileOf(commit, claim) ?? []))];
  return {
    headline: `push blocked: ${plural(commits.length, "commit")} of the profile ${listed(owners)} would go to ${remote}, which the profile ${claim?.profile} claims`,
    details: [
      ...listing(commits.map(commitRow)),
      "If they belong there, pin this repository to say whose it is, and push again.",
    ],
    remedies: [...owners, claim?.profile ?? ""].map(pinRemedy),
  };
}

export function tooLateNote({ standard }: EmailFacts, remote: string, commits: Suspect[]): Message {
  const emails = listed([...new Set(emailsOn(commits, standard))]);
  const why = commits.every(({ onOtherRemote }) => onOtherRemote)
    ? "another remote has that history already"
    : "that history may have been pushed before";
  return {
    headline: `note: this sends ${plural(commits.length, "commit")} by ${emails} to ${remote}. It is not blocked, because ${why}.`,
  };
}
