import { Failure } from "../base/failure.ts";
import type { Resolution } from "../config/model.ts";
import { type Commit, resolveRange, streamHistory } from "../git/log.ts";
import { type OwnEmails, wrongEmails } from "../guard/commit/verdict.ts";
import { emailFault } from "../identity/email.ts";
import { configuredIdentity } from "../identity/identity.ts";
import { type Expected, expectedByProfile, otherOwnEmails } from "../profiles/expected.ts";

export interface Standard {
  expected: Expected;
  otherOwn: OwnEmails;
}

/** Without a profile, the email in effect is taken to be the right one. */
export function auditStandard(config: Resolution): Standard {
  const { value, from } = configuredIdentity(config).committer.email;
  const inEffect =
    value && from !== "auto" && !emailFault(value) ? { profile: null, email: value, entries: config.entries } : null;
  const expected = expectedByProfile(config) ?? inEffect;
  if (expected) return { expected, otherOwn: otherOwnEmails(config, expected.email) };
  throw new Failure("refused", "there is no proper email here to compare commits with.", {
    remedies: [{ label: "See why", command: "gitguard whoami" }],
  });
}

/** Streams the history in batches: the unpushed commits first. With no range, that of the current branch. */
export async function* findWrongCommits(
  { machine }: Resolution,
  range: string | undefined,
  otherOwn: OwnEmails,
): AsyncIterable<{ read: number; wrong: Commit[]; pushed: boolean }> {
  const revisions = resolveRange(machine, range ?? "HEAD");
  // An unborn branch has no history.
  if (revisions === null && range === undefined) return;
  if (revisions === null)
    throw new Failure("usage", `"${range}" is no commit or range here. Give one like origin/main..HEAD.`);
  for await (const { commits, pushed } of streamHistory(machine, revisions)) {
    yield {
      read: commits.length,
      wrong: commits.filter((commit) => wrongEmails(commit, otherOwn).length > 0),
      pushed,
    };
  }
}
