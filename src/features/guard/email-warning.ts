import type { Message } from "#core/base/failure.ts";
import { remedy } from "#core/base/remedy.ts";
import { configuredIdentity, type Field } from "#model/identity/identity.ts";
import {
  DOUBT_SEEN_KEY,
  describeDoubt,
  type EmailDoubt,
  isUnweighed,
  isUnweighedForPush,
  OPEN_QUESTION_KEY,
  useLikely,
} from "#model/profiles/emails/doubts.ts";
import { emailStandard, type Standard } from "#model/profiles/emails/standard.ts";
import type { Repo } from "#model/repo/repo.ts";
import { type GuardOutcome, type Mark, PASS } from "./outcome.ts";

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
  const marks: Mark[] = [[DOUBT_SEEN_KEY, email.value]];
  if (doubt?.isRuled && doubt.kind === "history") marks.push([OPEN_QUESTION_KEY, `${doubt.current} ${doubt.likely}`]);
  return { blocked: false, messages: doubt ? [doubtWarning(doubt, what)] : [], marks };
}

/** Only a second remote's email is looked at in a push. */
export function warnOfSecondRemote(repo: Repo): GuardOutcome {
  const standard = emailStandard(repo.config);
  const { email } = configuredIdentity(repo.config).committer;
  return isUnweighedForPush(repo, standard.expected, email) ? warnOfDoubt(repo, standard, email, "push") : PASS;
}
