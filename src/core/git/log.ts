import type { Host } from "#core/base/host.ts";
import { lines } from "#core/base/text.ts";
import { askGit, gitText, isolated, streamGit } from "./run.ts";

export interface Signature {
  name: string;
  email: string;
}

export interface Commit {
  hash: string;
  author: Signature;
  committer: Signature;
  subject: string;
  /** The people whom its trailers name, as in Co-authored-by. */
  credited: Signature[];
  /**
   * The commit is outside the selection, but is a parent of a commit in it. Git lists such commits only under
   * --boundary.
   */
  boundary: boolean;
}

export const NOT_ON_REMOTES = ["--not", "--remotes"];

/**
 * rev-list is plumbing, so log.mailmap and log.showSignature change nothing. A hash that is unknown here is passed
 * over.
 */
const REV_LIST = ["rev-list", "--missing=allow-any", "--ignore-missing", "--stdin"];
const TRAILERS = "%(trailers:only,valueonly,unfold,separator=%x00)";
const FORMAT = ["--encoding=UTF-8", `--format=%m%H%x00%an%x00%ae%x00%cn%x00%ce%x00%s%x00${TRAILERS}`];
const NOBODY: Signature[] = [];

function peopleIn(trailers: string[]): Signature[] {
  return trailers.flatMap((value) => {
    const [, name = "", email] = /^([^<]*)<([^>]*)>/.exec(value) ?? [];
    return email ? [{ name: name.trim(), email }] : [];
  });
}

const asInput = (revisions: string[]): string => revisions.map((revision) => `${revision}\n`).join("");
export const excluding = (revisions: Iterable<string>): string[] => [...revisions].map((revision) => `^${revision}`);

function parseCommits(rows: string[]): Commit[] {
  const commits: Commit[] = [];
  for (const row of rows) {
    if (row.startsWith("commit ")) continue;
    const fields = row.split("\0");
    commits.push({
      hash: fields[0]?.slice(1) ?? "",
      author: { name: fields[1] ?? "", email: fields[2] ?? "" },
      committer: { name: fields[3] ?? "", email: fields[4] ?? "" },
      subject: fields[5] ?? "",
      credited: fields[6] || fields[7] ? peopleIn(fields.slice(6)) : NOBODY,
      boundary: row[0] === "-",
    });
  }
  return commits;
}

/** The lines that `git rev-list` prints for these revisions: hashes, unless the options say otherwise. */
export function revList(host: Host, revisions: string[], ...options: string[]): string[] {
  return lines(gitText(host, [...REV_LIST, ...options], { input: asInput(revisions) }));
}

export function listCommits(host: Host, revisions: string[], ...options: string[]): Commit[] {
  return parseCommits(revList(host, revisions, ...FORMAT, ...options));
}

export function hasCommit(host: Host, hash: string): boolean {
  return revList(host, [hash], "--no-walk").length > 0;
}

/** Starting a stream costs more than reading the few commits of a usual push at once. */
export async function* mostlyFewCommits(host: Host, revisions: string[]): AsyncIterable<Commit[]> {
  const few = 1000;
  const first = parseCommits(revList(host, revisions, ...FORMAT, `-${few}`));
  yield first;
  if (first.length === few) yield* streamCommits(host, revisions, `--skip=${few}`);
}

async function* streamCommits(host: Host, revisions: string[], ...options: string[]): AsyncIterable<Commit[]> {
  for await (const rows of streamGit(host, [...REV_LIST, ...FORMAT, ...options], asInput(revisions)))
    yield parseCommits(rows);
}

/** The newest commits below a revision, or none if Git cannot say. Reads none of the user's config. */
export function recentCommits(host: Host, gitDir: string, revision: string, most: number): Commit[] {
  const options = { input: asInput([revision]), env: isolated(gitDir) };
  return parseCommits(lines(askGit(host, [...REV_LIST, ...FORMAT, `-${most}`], options) ?? ""));
}

export interface DatedSignature extends Signature {
  /** The time, in milliseconds since 1970. */
  time: number;
}

export function recentAuthors(host: Host, gitDir: string, revision: string, most: number): DatedSignature[] {
  const args = [...REV_LIST, "--encoding=UTF-8", "--format=%at%x00%an%x00%ae", `-${most}`];
  const rows = lines(askGit(host, args, { input: asInput([revision]), env: isolated(gitDir) }) ?? "");
  return rows.flatMap((row) => {
    const [seconds, name = "", email] = row.split("\0");
    return email === undefined ? [] : [{ name, email, time: Number(seconds) * 1000 }];
  });
}

/** Returns a range as hashes, with "^" before those to leave out, or null if Git does not know the range. */
export function resolveRange(host: Host, range: string): string[] | null {
  const parsed = range.startsWith("-") ? null : askGit(host, ["rev-parse", range, "--"]);
  return parsed === null ? null : lines(parsed).filter((line) => line !== "--");
}

/** The commits on no remote-tracking ref, then the rest, starting where the first walk stopped: each is read once. */
export async function* streamHistory(
  host: Host,
  revisions: string[],
): AsyncIterable<{ commits: Commit[]; onRemote: boolean }> {
  const excluded = revisions.filter((revision) => revision.startsWith("^"));
  const rest = new Set(
    revList(
      host,
      revisions.filter((revision) => !revision.startsWith("^")),
      "--no-walk",
    ),
  );
  for await (const commits of streamCommits(host, revisions, "--boundary", ...NOT_ON_REMOTES)) {
    for (const { hash, boundary } of commits) {
      if (boundary) rest.add(hash);
      else rest.delete(hash);
    }
    yield { commits: commits.filter(({ boundary }) => !boundary), onRemote: false };
  }
  if (rest.size > 0)
    for await (const commits of streamCommits(host, [...rest, ...excluded])) yield { commits, onRemote: true };
}

/** Returns the email and date of HEAD's author, as "email @seconds". */
export function headAuthorship(host: Host): string | null {
  return revList(host, ["HEAD"], "-1", "--format=%ae @%at")[1] ?? null;
}
