import { Failure, type Message } from "#core/base/failure.ts";
import { remedy } from "#core/base/remedy.ts";
import { type Resolution, valueFor } from "#core/config/model.ts";
import { type Commit, resolveRange, streamHistory } from "#core/git/log.ts";
import { type AnnotatedTag, annotatedTags } from "#core/git/tags.ts";
import { emailFault, sameEmail } from "#model/identity/email.ts";
import { configuredIdentity } from "#model/identity/identity.ts";
import { breachOf, describeBreach, type EmailLimits } from "#model/policy/email-limits.ts";
import { allowedIdentities, waysToAllowedEmail } from "#model/profiles/emails/allowed.ts";
import { identityChoices } from "#model/profiles/emails/choices.ts";
import { type Expected, expectedIdentity } from "#model/profiles/emails/expected.ts";
import {
  emailStandard,
  type FullStandard,
  isRightEmail,
  isWrong,
  type Standard,
  wrongEmails,
} from "#model/profiles/emails/standard.ts";
import type { Verdict } from "./ask-remotes.ts";
import { type Standing, standingOf } from "./published.ts";

/** Where the limits rule out the email in effect, the right one is the user's only allowed one, if there is just one. */
function onlyAllowed(config: Resolution, limits: EmailLimits): Expected | null {
  const [only, ...others] = allowedIdentities(config, limits);
  return only && others.length === 0 ? only : null;
}

/** Without a rule, the email in effect is taken to be the right one. */
export function auditStandard(config: Resolution, declared: string[]): Standard {
  const standard = emailStandard(config, declared);
  const { own, limits } = standard;
  // Whoever has switched the guards' check off may still ask for an audit.
  const expected = expectedIdentity(config);
  const { name, email } = configuredIdentity(config).committer;
  if (expected && breachOf(limits, expected.email) === null) return { ...standard, expected };
  if (breachOf(limits, email.value ?? "")) return { ...standard, expected: onlyAllowed(config, limits) };
  if (!email.value || email.from === "auto" || emailFault(email.value)) {
    throw new Failure("refused", "there is no proper email here to compare commits with.", {
      remedies: [remedy("See why", "gitguard whoami")],
    });
  }
  if (own.has({ name: name.value ?? "", email: email.value }))
    return { ...standard, expected: { email: email.value, profile: null, by: null, entries: config.entries } };
  throw new Failure(
    "refused",
    `the identity in effect here, ${name.value} <${email.value}>, does not have your usual name.`,
    {
      details: ["It may be someone else's, as after pairing, so your commits are not compared with it."],
      remedies: [remedy("If it is yours", ["gitguard", "audit", "--from", email.value])],
    },
  );
}

/** Says why no email can be called the right one, and how to choose one. */
export function noRightEmail(config: Resolution, { limits }: Standard): Message {
  const { committer } = configuredIdentity(config);
  const email = committer.email.value ?? "";
  const breach = breachOf(limits, email);
  const remedies = waysToAllowedEmail(config, limits, committer);
  const why = breach ? `, but ${describeBreach(config.machine, breach)}` : "";
  return {
    headline: `Your email here is ${email || "not set"}${why}. Choose another before you fix any commit.`,
    remedies,
  };
}

export function requireRightEmail(config: Resolution, standard: Standard): FullStandard {
  const { expected } = standard;
  if (expected) return { ...standard, expected };
  const { headline, ...more } = noRightEmail(config, standard);
  throw new Failure("refused", `nothing was changed. ${headline}`, more);
}

export interface Batch {
  read: number;
  wrong: Commit[];
  standing(hash: string): Standing;
  /**
   * The verdict on the wrong commits. It is null if the batch has none, or if a remote-tracking ref holds the batch.
   */
  verdict: Verdict | null;
  /** Emails on unpushed commits that are not known to be the user's, but come with the user's name. */
  unclaimed: string[];
}

export function revisionsOf({ machine }: Resolution, ranges: string[]): string[] {
  // An unborn branch has no history.
  if (ranges.length === 0) return resolveRange(machine, "HEAD") ?? [];
  return ranges.flatMap((range) => {
    const revisions = resolveRange(machine, range);
    if (revisions) return revisions;
    throw new Failure("usage", `"${range}" is no commit or range here. Give one like origin/main..HEAD.`);
  });
}

/** Streams the history in batches, those on no remote-tracking ref first. With no range, that of the current branch. */
export async function* findWrongCommits(
  config: Resolution,
  ranges: string[],
  standard: Standard,
  judge: (commits: string[]) => Verdict,
): AsyncIterable<Batch> {
  const { own } = standard;
  const pending = { read: 0, wrong: [] as Commit[], unclaimed: new Set<string>() };
  const weighPending = (): Batch => {
    const hashes = pending.wrong.map(({ hash }) => hash);
    const verdict = hashes.length > 0 ? judge(hashes) : null;
    const standing = (hash: string): Standing => (verdict ? standingOf(verdict, hash) : "published");
    return { ...pending, standing, verdict, unclaimed: [...pending.unclaimed] };
  };
  let weighed = false;
  for await (const { commits, onRemote } of streamHistory(config.machine, revisionsOf(config, ranges))) {
    const wrong = commits.filter((commit) => wrongEmails(commit, standard).length > 0);
    if (onRemote) {
      if (!weighed) yield weighPending();
      weighed = true;
      yield { standing: () => "published", verdict: null, read: commits.length, wrong, unclaimed: [] };
      continue;
    }
    pending.read += commits.length;
    pending.wrong.push(...wrong);
    for (const { author } of commits)
      if (!own.has(author) && own.hasName(author.name) && !isRightEmail(author.email, standard))
        pending.unclaimed.add(author.email);
  }
  if (!weighed) yield weighPending();
}

/** With no rule here, an email that a rule gives elsewhere may well be the right one, and mapping it away wrong. */
export function mailmapLines(config: Resolution, published: string[], { expected, doubt }: Standard): string[] {
  if (!expected) return [];
  const name = valueFor(expected, "user.name");
  const chosen = expected.by && !doubt() ? [] : identityChoices(config);
  return published
    .filter((email) => !chosen.some((choice) => sameEmail(choice.email, email)))
    .map((email) => {
      const leadingName = name ? `${name} ` : "";
      return `${leadingName}<${expected.email}> <${email}>`;
    });
}

export function wrongTags({ machine }: Resolution, standard: Standard): AnnotatedTag[] {
  return annotatedTags(machine).filter(({ tagger }) => isWrong(tagger, standard));
}
