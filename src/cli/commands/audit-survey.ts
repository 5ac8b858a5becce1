import { detached, plural } from "#core/base/text.ts";
import type { Commit, Signature } from "#core/git/log.ts";
import type { Verdict } from "#features/audit/ask-remotes.ts";
import type { Batch } from "#features/audit/find.ts";
import { type Doubt, type Standing, standingOf } from "#features/audit/published.ts";
import { type Standard, wrongEmails } from "#model/profiles/emails/standard.ts";
import type { Context } from "../context.ts";

type SurveyContext = Context<{ fix?: boolean; assumeUnpushed?: boolean }>;
type Tally = Record<Standing, number>;

export interface AuditTally {
  read: number;
  byEmail: Map<string, Tally>;
  /** The hashes of the unpushed wrong commits. They are kept only for --fix. */
  rewritable: Set<string>;
  /** Under --sign: the user's commits on no remote-tracking ref that have no signature. */
  unsigned: Map<string, Standing>;
  /** The wrong commits. They are kept only for --json. */
  commits: { hash: string; author: string; committer: string; pushed: boolean; standing: Standing }[];
  /** The doubts because of which some commit is left alone. */
  doubts: Set<Doubt>;
  offlineBecause: string[];
  unclaimed: string[];
}

const LABELS: Record<Standing, string> = { local: "unpushed", published: "pushed  ", unknown: "pushed? " };

/** Applies --assume-unpushed to what is known of a commit. */
function asAssumed({ assumeUnpushed }: SurveyContext["options"], standing: Standing): Standing {
  return assumeUnpushed && standing === "unknown" ? "local" : standing;
}

function noteDoubts(found: AuditTally, hash: string, doubts: Doubt[]): void {
  for (const doubt of doubts) if (doubt.commits.has(hash)) found.doubts.add(doubt);
}

export async function survey(
  { out, options }: SurveyContext,
  batches: AsyncIterable<Batch>,
  standard: Standard,
): Promise<AuditTally> {
  const found: AuditTally = {
    read: 0,
    byEmail: new Map(),
    rewritable: new Set(),
    unsigned: new Map(),
    commits: [],
    doubts: new Set(),
    offlineBecause: [],
    unclaimed: [],
  };
  const spellings = new Map<string, string>();
  const shared = ({ email }: Signature): string => {
    if (!spellings.has(email)) spellings.set(email, detached(email));
    return spellings.get(email) ?? email;
  };
  for await (const batch of batches) {
    found.read += batch.read;
    found.unclaimed.push(...batch.unclaimed);
    found.offlineBecause.push(...(batch.verdict?.offlineBecause ?? []));
    for (const commit of batch.wrong) {
      const { hash, author, committer, subject } = commit;
      const standing = asAssumed(options, batch.standing(hash));
      if (standing === "unknown") noteDoubts(found, hash, batch.verdict?.doubts ?? []);
      const emails = wrongEmails(commit, standard);
      for (const email of emails) {
        const tally = found.byEmail.get(email) ?? { local: 0, published: 0, unknown: 0 };
        tally[standing]++;
        found.byEmail.set(email, tally);
      }
      if (options.fix && standing === "local") found.rewritable.add(hash);
      if (out.json)
        found.commits.push({
          hash: detached(hash),
          author: shared(author),
          committer: shared(committer),
          pushed: standing !== "local",
          standing,
        });
      else {
        const otherRole = emails[0] === committer.email.toLowerCase() ? " (as committer)" : " (in a trailer)";
        const role = emails[0] === author.email.toLowerCase() ? "" : otherRole;
        out.line(`${hash.slice(0, 10)}  ${LABELS[standing]}  ${emails.join(", ")}${role}  ${subject}`);
      }
    }
    if (out.stdout.closed && !options.fix) break;
    out.progress(() => `Read ${plural(found.read, "commit")}`);
  }
  return found;
}

export function addUnsigned(
  { out, options }: SurveyContext,
  found: AuditTally,
  commits: Commit[],
  verdict: Verdict,
): void {
  found.offlineBecause.push(...verdict.offlineBecause.filter((why) => !found.offlineBecause.includes(why)));
  for (const { hash, subject } of commits) {
    const standing = asAssumed(options, standingOf(verdict, hash));
    if (standing === "unknown") noteDoubts(found, hash, verdict.doubts);
    found.unsigned.set(hash, standing);
    out.line(`${hash.slice(0, 10)}  ${LABELS[standing]}  not signed  ${subject}`);
  }
}
