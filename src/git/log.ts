import type { Host } from "../base/host.ts";
import { lines } from "../base/text.ts";
import { askGit, streamGit } from "./run.ts";

export interface Commit {
  hash: string;
  author: string;
  committer: string;
  subject: string;
  /** Outside the selection, but a parent of a commit in it. Listed only under --boundary. */
  boundary: boolean;
}

/** Replacement refs are not pushed, so they must not hide what is. */
export const REAL_HISTORY = "--no-replace-objects";
export const NOT_PUSHED = ["--not", "--remotes"];

/** Streams commits in batches. Plumbing, so that log.mailmap and log.showSignature change nothing. */
export async function* streamCommits(host: Host, selection: string[], input: string[]): AsyncIterable<Commit[]> {
  const format = "--format=%m%H%x00%ae%x00%ce%x00%s";
  const args = [REAL_HISTORY, "rev-list", "--encoding=UTF-8", format, "--ignore-missing", "--stdin", ...selection];
  for await (const rows of streamGit(host, args, input.map((revision) => `${revision}\n`).join(""))) {
    const commits: Commit[] = [];
    for (const row of rows) {
      if (row.startsWith("commit ")) continue;
      const [marked = "", author = "", committer = "", subject = ""] = row.split("\0");
      commits.push({ hash: marked.slice(1), author, committer, subject, boundary: marked[0] === "-" });
    }
    yield commits;
  }
}

/** A range as hashes, with "^" before those to leave out. Null when Git does not know it. */
export function resolveRange(host: Host, range: string): string[] | null {
  const parsed = range.startsWith("-") ? null : askGit(host, ["rev-parse", range, "--"]);
  return parsed === null ? null : lines(parsed).filter((line) => line !== "--");
}

/** The commits on no remote-tracking ref, then the rest, starting where the first walk stopped: each is read once. */
export async function* streamHistory(
  host: Host,
  revisions: string[],
): AsyncIterable<{ commits: Commit[]; pushed: boolean }> {
  const excluded = revisions.filter((revision) => revision.startsWith("^"));
  const tips = revisions.filter((revision) => !revision.startsWith("^"));
  const rest = new Set(lines(askGit(host, ["rev-list", "--no-walk", ...tips]) ?? ""));
  for await (const commits of streamCommits(host, ["--boundary", ...NOT_PUSHED], revisions)) {
    for (const { hash, boundary } of commits) {
      if (boundary) rest.add(hash);
      else rest.delete(hash);
    }
    yield { commits: commits.filter(({ boundary }) => !boundary), pushed: false };
  }
  if (rest.size > 0)
    for await (const commits of streamCommits(host, [], [...rest, ...excluded])) yield { commits, pushed: true };
}

/** "email @seconds" of HEAD's author. */
export function headAuthorship(host: Host): string | null {
  return askGit(host, ["rev-list", "-1", "--format=%ae @%at", "HEAD", "--"])?.split("\n")[1] ?? null;
}
