import type { Host } from "#core/base/host.ts";
import type { Machine } from "#core/git/installation.ts";
import { HEADS, type Repository } from "#core/git/repository.ts";
import { worktreesOf } from "#core/git/worktrees.ts";
import { type Move, type Reflog, readReflog } from "./reflog.ts";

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

/** `ref` is a full name, or "HEAD". */
export function heldByRef(host: Host, repository: Repository, ref: string): Held {
  const { kind, moves } = readReflog(host, repository, ref);
  return { kind, tips: tipsIn(moves) };
}

/** What this clone has pushed there was on one of its branches. */
export function heldWhenPushed(host: Host, repository: Repository, trackingRef: string): Held {
  const { kind, moves } = readReflog(host, repository, trackingRef);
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
export function heldWhileCheckedOut(machine: Machine, repository: Repository, ref: string): Held {
  const parts = worktreesOf(machine, repository).map((worktree) => {
    const { kind, moves } = readReflog(machine, worktree, "HEAD");
    const states = statesBeforeLeaving(moves).filter(({ branch }) => HEADS + branch === ref);
    return { kind, tips: states.map(({ tip }) => tip) };
  });
  return combined(parts);
}
