import { detached } from "#core/base/text.ts";
import type { Machine } from "#core/git/installation.ts";
import { listCommits, revList } from "#core/git/log.ts";
import { streamGit } from "#core/git/run.ts";
import { type Breach, breachOf, type EmailLimits } from "#model/policy/email-limits.ts";

/** The commits of one author whose email breaks the rules. */
export interface Offence {
  email: string;
  breach: Breach;
  /** The newest comes first. */
  hashes: string[];
}

/** A server that makes a merge commits it under an address that nobody reads, like noreply@github.com. */
const SERVER_EMAIL = /^[^@]*no-?reply@/i;
/** GitLab commits as the person who pressed the button, and ends the message with this line. */
const MERGE_REQUEST_LINE = "^See merge request .*![0-9]+$";

/**
 * Finds the merges that a forge made. Their author is whoever pressed the button, under the email of that account, and
 * no push can change it.
 */
function mergesByForge(machine: Machine, merges: string[]): Set<string> {
  if (merges.length === 0) return new Set();
  const byServer = listCommits(machine, merges, "--no-walk").filter(({ committer }) =>
    SERVER_EMAIL.test(committer.email),
  );
  const byMessage = revList(machine, merges, "--no-walk", "--extended-regexp", `--grep=${MERGE_REQUEST_LINE}`);
  return new Set([...byServer.map(({ hash }) => hash), ...byMessage]);
}

/** Git starts each commit with a line "commit <hash> <parents>", and the format adds one with the email. */
const LIST_AUTHORS = ["rev-list", "--stdin", "--parents", "--encoding=UTF-8", "--format=<%ae"];

export async function checkAuthors(
  machine: Machine,
  revisions: string[],
  limits: EmailLimits,
): Promise<{ checked: number; offences: Offence[] }> {
  const byEmail = new Map<string, Offence | "allowed">();
  const judge = (email: string): Offence | "allowed" => {
    const breach = breachOf(limits, email);
    const verdict = breach ? { email, breach, hashes: [] } : "allowed";
    byEmail.set(email, verdict);
    return verdict;
  };
  const merges: string[] = [];
  let checked = 0;
  let header = "";
  for await (const rows of streamGit(machine, LIST_AUTHORS, `${revisions.join("\n")}\n`)) {
    for (const row of rows) {
      if (!row.startsWith("<")) {
        header = row;
        continue;
      }
      checked++;
      const verdict = byEmail.get(row.slice(1)) ?? judge(detached(row.slice(1)));
      if (verdict === "allowed") continue;
      const [, hash = "", ...parents] = header.split(" ");
      verdict.hashes.push(detached(hash));
      if (parents.length > 1) merges.push(detached(hash));
    }
  }
  const passed = mergesByForge(machine, merges);
  const offences = [...byEmail.values()]
    .filter((verdict) => verdict !== "allowed")
    .map((offence) => ({ ...offence, hashes: offence.hashes.filter((hash) => !passed.has(hash)) }));
  return { checked, offences: offences.filter(({ hashes }) => hashes.length > 0) };
}
