import { Failure } from "../base/failure.ts";
import type { Resolution } from "../config/model.ts";
import { type Commit, resolveRange, streamHistory } from "../git/log.ts";
import { type OwnAddresses, wrongAddresses } from "../guard/commit-verdict.ts";
import { addressFault } from "../identity/address.ts";
import { configuredIdentity } from "../identity/identity.ts";
import { type Expected, expectedByProfile, otherOwnAddresses } from "../profiles/expected.ts";

export interface Standard {
  expected: Expected;
  otherOwn: OwnAddresses;
}

/** Without a profile, the address in effect is taken to be the right one. */
export function auditStandard(config: Resolution): Standard {
  const { value, from } = configuredIdentity(config).committer.email;
  const inEffect =
    value && from !== "auto" && !addressFault(value)
      ? { profile: null, address: value, entries: config.entries }
      : null;
  const expected = expectedByProfile(config) ?? inEffect;
  if (expected) return { expected, otherOwn: otherOwnAddresses(config, expected.address) };
  throw new Failure("refused", "there is no proper address here to compare commits with.", {
    remedies: [{ label: "See why", command: "gitguard whoami" }],
  });
}

/** Streams the history in batches: the unpushed commits first. With no range, that of the current branch. */
export async function* findWrongCommits(
  { machine }: Resolution,
  range: string | undefined,
  otherOwn: OwnAddresses,
): AsyncIterable<{ read: number; wrong: Commit[]; pushed: boolean }> {
  const revisions = resolveRange(machine, range ?? "HEAD");
  // An unborn branch has no history.
  if (revisions === null && range === undefined) return;
  if (revisions === null)
    throw new Failure("usage", `"${range}" is no commit or range here. Give one like origin/main..HEAD.`);
  for await (const { commits, pushed } of streamHistory(machine, revisions)) {
    yield {
      read: commits.length,
      wrong: commits.filter((commit) => wrongAddresses(commit, otherOwn).length > 0),
      pushed,
    };
  }
}
