import { HEADS } from "#core/git/names.ts";
import { type Move, type Reflog, readReflog } from "#core/git/reflog.ts";
import { worktreesOf } from "#core/git/worktrees.ts";
import type { Repo } from "#model/repo/repo.ts";

/** Commits that a branch of the user's has stood on. */
export interface Held {
  /** The kind is "unknown" if a reflog could not be read, so that there may have been more tips. */
  kind: Reflog["kind"];
  /** The commits, newest first. */
  tips: string[];
}

export const DETACHED = /^[0-9a-f]{40,64}$/;

const tipsIn = (moves: Move[]): string[] => moves.flatMap(({ from, to }) => (from === null ? [to] : [to, from]));

export function combined(parts: Held[]): Held {
  const kind = parts.some((part) => part.kind === "unknown") ? "unknown" : "read";
  return { kind, tips: [...new Set(parts.flatMap(({ tips }) => tips))] };
}

/** A state that HEAD only passed through in a rebase was never held, above all if the rebase was aborted. */
function outsideRebases(moves: Move[]): Move[] {
  let isInside = false;
  const outside: Move[] = [];
  for (const move of moves.toReversed()) {
    const isLeaving: boolean = isInside && (move.rebase === "ends" || move.action.kind === "checkout");
    isInside = move.rebase === "starts" || (isInside && !isLeaving);
    if (!isInside) outside.push(isLeaving ? { ...move, from: null } : move);
  }
  return outside.reverse();
}

/** `ref` is a full name, or "HEAD". */
export function heldByRef(repo: Repo, ref: string): Held {
  const { kind, moves } = repo.reflog(ref);
  return { kind, tips: tipsIn(ref === "HEAD" ? outsideRebases(moves) : moves) };
}

/** What this clone has pushed there was on one of its branches. */
export function heldWhenPushed(repo: Repo, trackingRef: string): Held {
  const { kind, moves } = repo.reflog(trackingRef);
  return { kind, tips: moves.filter(({ action }) => action.kind === "push").map(({ to }) => to) };
}

/** Each branch that HEAD has left, with where it stood until then. Git deletes a branch's own reflog along with it. */
export function statesBeforeLeaving(moves: Move[]): { branch: string; tip: string }[] {
  const states: { branch: string; tip: string }[] = [];
  let branch: string | null = null;
  for (const { to, action } of moves) {
    if (branch !== null) states.push({ branch, tip: to });
    if (action.kind === "checkout") branch = DETACHED.test(action.left) ? null : action.left;
  }
  return states;
}

/** Where one branch stood while it was checked out, by the HEAD reflog of each worktree. */
export function heldWhileCheckedOut(repo: Repo, ref: string): Held {
  const { machine } = repo;
  const parts = worktreesOf(machine, repo).map((worktree) => {
    const { kind, moves } = readReflog(machine, worktree, "HEAD");
    const states = statesBeforeLeaving(outsideRebases(moves)).filter(({ branch }) => HEADS + branch === ref);
    return { kind, tips: states.map(({ tip }) => tip) };
  });
  return combined(parts);
}
