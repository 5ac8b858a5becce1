import type { Message } from "#core/base/failure.ts";
import { remedy } from "#core/base/remedy.ts";
import { configuredIdentity, type Field } from "#model/identity/identity.ts";
import {
  DOUBT_SEEN_KEY,
  describeDoubt,
  type EmailDoubt,
  isUnweighed,
  useLikely,
} from "#model/profiles/emails/doubts.ts";
import { emailStandard, type Standard } from "#model/profiles/emails/standard.ts";
import type { Repo } from "#model/repo/repo.ts";
import { type GuardOutcome, PASS } from "./outcome.ts";

function doubtWarning(doubt: EmailDoubt, what: "commit" | "push"): Message {
  const { current, why } = doubt;
  const subject = what === "commit" ? "this commit is" : "commits here are";
  const way = useLikely(doubt);
  return {
    headline: `warning: ${subject} by ${current}, but ${describeDoubt(doubt)}`,
    details: [
      `${why[0]?.toUpperCase()}${why.slice(1)}.`,
      `If ${current} is right, go on: later commits get no warning.`,
    ],
    remedies: [remedy(way.label, ...way.commands, "gitguard audit --fix")],
  };
}

/** Looks for a doubt once for each email, and leaves a mark that it has. */
export function warnOfDoubt(repo: Repo, standard: Standard, email: Field, what: "commit" | "push"): GuardOutcome {
  if (!email.value || !isUnweighed(repo, standard.expected, email)) return PASS;
  const doubt = standard.doubt();
  return { blocked: false, messages: doubt ? [doubtWarning(doubt, what)] : [], marks: [[DOUBT_SEEN_KEY, email.value]] };
}

/** A pick or a merge runs no commit hook, so the push may be the first to meet the email that a new remote has brought. */
export function warnOfSecondRemote(repo: Repo): GuardOutcome {
  const standard = emailStandard(repo.config);
  if (!standard.expected) return PASS;
  return warnOfDoubt(repo, standard, configuredIdentity(repo.config).committer.email, "push");
}
