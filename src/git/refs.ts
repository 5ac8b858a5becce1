import type { Host } from "../base/host.ts";
import { lines } from "../base/text.ts";
import { askGit, gitText, isolated } from "./run.ts";

export interface RefChange {
  gitDir: string;
  ref: string;
  /** Null when the ref does not exist. */
  before: string | null;
  after: string | null;
}

export interface BranchRename {
  gitDir: string;
  from: string;
  to: string;
}

export function readRef(host: Host, gitDir: string, ref: string): string | null {
  return askGit(host, ["rev-parse", "-q", "--verify", ref], { env: isolated(gitDir) });
}

/** Moves refs of one repository in a single transaction, each only if it still has the value `before`. */
export function updateRefs(host: Host, updates: RefChange[]): void {
  const commands = updates.map(({ ref, before, after }) => {
    if (before === null) return `create ${ref} ${after}\n`;
    return after === null ? `delete ${ref} ${before}\n` : `update ${ref} ${after} ${before}\n`;
  });
  const gitDir = updates[0]?.gitDir;
  const options = { input: commands.join(""), env: { GIT_DIR: gitDir }, asOwnerOf: gitDir };
  if (gitDir) gitText(host, ["update-ref", "-m", "gitguard", "--stdin"], options);
}

/** Git carries the reflog over, and follows with each worktree's HEAD. It refuses if the new name is taken. */
export function renameBranch(host: Host, { gitDir, from, to }: BranchRename): void {
  gitText(host, ["branch", "-m", "--", from, to], { env: { GIT_DIR: gitDir }, asOwnerOf: gitDir });
}

export interface ReflogEntry {
  /** A full name, "HEAD", or "worktrees/<name>/HEAD". */
  ref: string;
  hash: string;
  time: number;
  /** "commit: ...", "Branch: renamed ..." */
  subject: string;
}

/** Each ref's entries come newest first. */
export function readReflogs(host: Host, ...selection: string[]): ReflogEntry[] {
  const args = ["log", "-g", "--date=unix", "--format=%H %gD %gs", ...selection, "--"];
  return lines(askGit(host, args) ?? "").flatMap((line) => {
    const reflogLine = /^(\w+) ([^ ]+)@\{(\d+)\} ?(.*)$/s;
    const [, hash, ref, time, subject = ""] = reflogLine.exec(line) ?? [];
    return hash && ref ? [{ hash, ref, time: Number(time), subject }] : [];
  });
}

export function reflogsByRef(host: Host): Map<string, ReflogEntry[]> {
  const reflogs = new Map<string, ReflogEntry[]>();
  for (const entry of readReflogs(host, "--all")) {
    const entries = reflogs.get(entry.ref) ?? [];
    entries.push(entry);
    reflogs.set(entry.ref, entries);
  }
  return reflogs;
}

const MADE =
  /^(commit|cherry-pick(?!: fast-forward)|revert|am\b|fast-import|filter-branch|gitguard)|^[^:]*\((pick|reword|edit|squash|fixup|merge|continue)\):|^[^:]*: Merge made/;

/** The entry records its commit being made in this repository, and not a move to one that was there. */
export const madeCommit = ({ subject }: Pick<ReflogEntry, "subject">): boolean => MADE.test(subject);

export function fullRefName(host: Host, revision: string): string | null {
  return askGit(host, ["rev-parse", "-q", "--verify", "--symbolic-full-name", revision]) || null;
}

/** `git tag` and `git branch` share one walk among their refs; `for-each-ref --contains` walks once for each. */
export function branchesAndTagsContaining(host: Host, commits: string[]): string[] {
  const options = ["--format=%(refname)", "--no-column", ...commits.map((hash) => `--contains=${hash}`)];
  const found = ["branch", "tag"].flatMap((kind) => lines(gitText(host, [kind, "--list", ...options])));
  return found.filter((ref) => ref.startsWith("refs/"));
}

/** `prefix` is that of the remote-tracking refs, and is left off the names. */
export function branchesOfRemoteContaining(host: Host, prefix: string, commit: string): string[] {
  const listing = askGit(host, ["for-each-ref", "--format=%(refname)", `--contains=${commit}`, prefix]);
  return lines(listing ?? "").map((ref) => ref.slice(prefix.length));
}

/** Writes one setting outside any plan. A failure, such as a held lock, is not reported. */
export function noteInConfig(host: Host, key: string, value: string): void {
  askGit(host, ["config", "--local", key, value], { env: { GIT_CONFIG: undefined } });
}
