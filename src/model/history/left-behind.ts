import { lines } from "#core/base/text.ts";
import type { Machine } from "#core/git/installation.ts";
import { revList } from "#core/git/log.ts";
import { HEADS } from "#core/git/names.ts";
import type { RefStore } from "#core/git/ref-store.ts";
import { type Move, openReflogs, readReflog } from "#core/git/reflog.ts";
import { runGit } from "#core/git/run.ts";
import { worktreesOf } from "#core/git/worktrees.ts";
import type { Repo } from "#model/repo/repo.ts";
import { heldBy, parentsIn } from "./graph.ts";
import { DETACHED } from "./held.ts";

/** Commits that no branch, tag or remote-tracking ref holds any more. */
export interface LeftBehind {
  /** "replaced" is what an ordinary amend or rebase leaves. "unreferenced" is in no reflog either. */
  kind: "branch-deleted" | "reset" | "detached" | "stash" | "unreferenced" | "replaced";
  time: number;
  branch: string | null;
  tip: string;
  commits: number;
}

type Candidate = Omit<LeftBehind, "commits">;

function byBranch(branch: string, moves: Move[]): Candidate[] {
  return moves.flatMap(({ from, time, action }) => {
    const kind = action.kind === "reset" || action.kind === "start" ? "reset" : "replaced";
    return from === null ? [] : { kind, time, branch, tip: from };
  });
}

/** Git deletes a branch's reflog with it. HEAD's still shows where it stood when it was last left. */
function byHead(moves: Move[], refs: RefStore): Candidate[] {
  const seen = new Set<string>();
  return moves.flatMap(({ from, time, action }): Candidate[] => {
    if (from === null) return [];
    if (action.kind === "reset") return [{ kind: "reset", time, branch: null, tip: from }];
    if (action.kind !== "checkout") return [];
    if (DETACHED.test(action.left)) return [{ kind: "detached", time, branch: null, tip: from }];
    const isLastState = !seen.has(action.left);
    seen.add(action.left);
    const isGone = isLastState && refs.hash(HEADS + action.left) === null;
    return isGone ? [{ kind: "branch-deleted", time, branch: action.left, tip: from }] : [];
  });
}

const STASH_SUBJECT = /^(?:WIP on|On) (.+?): /;

/** A dropped stash is in no reflog, nor is a deleted branch that was never checked out. Only a walk of all objects finds them. */
function dangling(machine: Machine): Candidate[] {
  const { stdout } = runGit(machine, ["fsck", "--connectivity-only", "--dangling", "--no-progress"], {
    env: { LANGUAGE: "en" },
  });
  const hashes = lines(stdout.toString()).flatMap((line) => /^dangling commit (\w+)/.exec(line)?.[1] ?? []);
  const rows = revList(machine, hashes, "--no-walk", "--format=%H%x00%ct%x00%P%x00%s").filter((row) =>
    row.includes("\0"),
  );
  return rows.map((row) => {
    const [tip = "", seconds, parents = "", subject = ""] = row.split("\0");
    const branch = parents.includes(" ") ? (STASH_SUBJECT.exec(subject)?.[1] ?? null) : null;
    return { kind: branch === null ? "unreferenced" : "stash", time: Number(seconds) * 1000, branch, tip };
  });
}

/**
 * Finds the commits that were left behind, from what Git itself keeps. Each tip comes once, with the most telling
 * account of it.
 */
export function leftBehind(repo: Repo): LeftBehind[] {
  const { machine, refs } = repo;
  const heads = refs.list(HEADS);
  const reflogOf = openReflogs(machine, repo, heads);
  const headLogs = worktreesOf(machine, repo).map((worktree) => readReflog(machine, worktree, "HEAD").moves);
  const ofBranches = heads.flatMap((ref) => byBranch(ref.slice(HEADS.length), reflogOf(ref).moves));
  const candidates = [
    ...ofBranches.filter(({ kind }) => kind !== "replaced"),
    ...headLogs.flatMap((moves) => byHead(moves, refs)),
    ...dangling(machine),
    ...ofBranches.filter(({ kind }) => kind === "replaced"),
  ];
  const checkedOut = headLogs.flatMap(([newest]) => (newest ? `^${newest.to}` : []));
  const tips = [...new Set(candidates.map(({ tip }) => tip))];
  const graph = parentsIn(machine, [...tips, ...checkedOut], "--not", "--branches", "--tags", "--remotes");
  const byTip = new Map(candidates.toReversed().map((candidate) => [candidate.tip, candidate]));
  return [...byTip.values()]
    .filter(({ tip }) => graph.has(tip))
    .map((candidate) => ({ ...candidate, commits: heldBy(graph, [candidate.tip]).size }));
}
