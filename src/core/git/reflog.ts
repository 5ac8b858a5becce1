import { decode } from "#core/base/bytes.ts";
import type { Host } from "#core/base/host.ts";
import { child } from "#core/base/paths.ts";
import { lines } from "#core/base/text.ts";
import type { DatedSignature } from "#core/git/log.ts";
import type { Repository } from "#core/git/repository.ts";
import { askGit, isolated } from "#core/git/run.ts";
import { type Action, actionOf, type RebaseEdge, rebaseEdgeOf } from "./reflog-actions.ts";

/** One entry of a reflog, with who made it and when. */
export interface Move extends DatedSignature {
  /** Where the ref stood before, or null if this move created it. */
  from: string | null;
  to: string;
  action: Action;
  rebase: RebaseEdge;
}

export interface Reflog {
  /**
   * The kind is "unknown" if some or all of the reflog could not be read. A ref that has no reflog counts as "read",
   * with no moves.
   */
  kind: "read" | "unknown";
  /** The moves, newest first. */
  moves: Move[];
}

/** This many bytes hold about the newest ten thousand entries. */
const MOST_BYTES = 2 * 1024 * 1024;

const FILE_LINE = /^([0-9a-f]{40,64}) ([0-9a-f]{40,64}) ([^<]*?) ?<([^>]*)> (\d+) \S+(?:\t(.*))?$/s;
const NO_COMMIT = /^0+$/;

/** HEAD's reflog belongs to one worktree. The others are shared. */
export const reflogFile = ({ gitDir, commonDir }: Repository, ref: string): string =>
  child(ref === "HEAD" ? gitDir : commonDir, `logs/${ref}`);

function lastLines(host: Host, file: string, mostBytes: number): string[] | "unreadable" {
  const { kind, size } = host.fs.stat(file);
  if (kind === "unreachable") return "unreadable";
  if (kind !== "file") return [];
  const from = Math.max(0, size - mostBytes);
  try {
    const rows = decode(host.fs.read(file, size - from, { from })).split("\n");
    return rows.slice(from > 0 ? 1 : 0).filter(Boolean);
  } catch {
    return "unreadable";
  }
}

/** Starts no process. With reftable there is no such file, so ask `readReflog` unless a guess will do. */
export function readReflogFile(host: Host, repository: Repository, ref: string, mostBytes = MOST_BYTES): Reflog {
  const rows = lastLines(host, reflogFile(repository, ref), mostBytes);
  if (rows === "unreadable") return { kind: "unknown", moves: [] };
  const reflog: Reflog = { kind: "read", moves: [] };
  for (const row of rows.reverse()) {
    const [, from, to, name = "", email = "", seconds, words = ""] = FILE_LINE.exec(row) ?? [];
    if (from === undefined || to === undefined) reflog.kind = "unknown";
    // Renaming a branch logs its deletion first.
    else if (!NO_COMMIT.test(to)) {
      const time = Number(seconds) * 1000;
      reflog.moves.push({
        from: NO_COMMIT.test(from) ? null : from,
        to,
        name,
        email,
        time,
        action: actionOf(words),
        rebase: rebaseEdgeOf(words),
      });
    }
  }
  return reflog;
}

/** Returns where the ref stood before the oldest of its moves, or null if that move created it. It costs a process. */
export function tipBefore(host: Host, gitDir: string, ref: string, moves: Move[]): string | null {
  const tip = askGit(host, ["rev-parse", "-q", "--verify", `${ref}@{${moves.length}}`], { env: isolated(gitDir) });
  // If the reflog has no earlier tip, Git answers with the first tip that it has.
  return tip === moves.at(-1)?.to ? null : tip;
}

const MOST_ASKED_SINGLY = 5;
const CREATES_A_REF: Action["kind"][] = ["clone", "first-commit"];

/** Git prints only where each move led. It started where the one before it led. */
function askGitForReflogs(host: Host, { gitDir }: Repository, refs: string[]): Map<string, Move[]> | null {
  const env = isolated(gitDir);
  const format = "--format=%H%x00%gD%x00%gn%x00%ge%x00%gs";
  const args = ["log", "-g", "--date=unix", format, "--ignore-missing", "--stdin", "--"];
  const listing = askGit(host, args, { env, input: refs.map((ref) => `${ref}\n`).join("") });
  if (listing === null) return null;
  const byRef = new Map(refs.map((ref): [string, Move[]] => [ref, []]));
  for (const row of lines(listing)) {
    const [to = "", selector = "", name = "", email = "", words = ""] = row.split("\0");
    const [, ref = "", seconds] = /^(.*)@\{(\d+)\}$/s.exec(selector) ?? [];
    const moves = byRef.get(ref) ?? [];
    const later = moves.at(-1);
    if (later) later.from = to;
    moves.push({
      from: null,
      to,
      name,
      email,
      time: Number(seconds) * 1000,
      action: actionOf(words),
      rebase: rebaseEdgeOf(words),
    });
  }
  // A clone logs nothing for its remote-tracking refs, and old entries expire. So the oldest one may replace a commit.
  for (const [ref, moves] of refs.length <= MOST_ASKED_SINGLY ? byRef : []) {
    const oldest = moves.at(-1);
    if (oldest && !CREATES_A_REF.includes(oldest.action.kind)) oldest.from = tipBefore(host, gitDir, ref, moves);
  }
  return byRef;
}

/** Returns a function that gives the reflog of each of these refs. It works while the user's config is broken. */
export function openReflogs(host: Host, repository: Repository, refs: string[]): (ref: string) => Reflog {
  if (repository.plainRefs) return (ref) => readReflogFile(host, repository, ref);
  const byRef = refs.length > 0 ? askGitForReflogs(host, repository, refs) : null;
  return (ref) => (byRef ? { kind: "read", moves: byRef.get(ref) ?? [] } : { kind: "unknown", moves: [] });
}

/** `ref` is a full name, or "HEAD". */
export function readReflog(host: Host, repository: Repository, ref: string): Reflog {
  return openReflogs(host, repository, [ref])(ref);
}
