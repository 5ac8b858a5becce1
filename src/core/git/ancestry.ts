import type { Host } from "#core/base/host.ts";
import { revList } from "./log.ts";
import { askGit } from "./run.ts";

export type Pair = [ancestor: string, descendant: string];

/** Beyond this many questions, reading the history once is cheaper than a process for each. */
const MOST_PROCESSES = 8;

function answerFromGraph(host: Host, pairs: Pair[]): boolean[] {
  const rows = revList(
    host,
    pairs.map(([, tip]) => tip),
    "--topo-order",
    "--parents",
  );
  const rank = new Map(rows.map((row, i) => [row.split(" ", 1)[0], i]));
  return pairs.map(([ancestor, descendant]) => {
    const goal = rank.get(ancestor) ?? -1;
    const reached = new Set([rank.get(descendant) ?? rows.length]);
    // Parents come after their children, so nothing past the goal can lead to it.
    for (const at of reached) {
      if (at === goal) return true;
      if (at < goal)
        for (const parent of rows[at]?.split(" ").slice(1) ?? []) reached.add(rank.get(parent) ?? rows.length);
    }
    return false;
  });
}

/** A commit that is unknown here is nobody's ancestor. */
export function areAncestors(host: Host, pairs: Pair[]): boolean[] {
  if (pairs.length > MOST_PROCESSES) return answerFromGraph(host, pairs);
  // "print" stops a partial clone from fetching. With "allow-any", Git 2.45 and later say nothing of an unknown tip.
  return pairs.map((pair) => askGit(host, ["rev-list", "--missing=print", "-1", pair[0], `^${pair[1]}`, "--"]) === "");
}

export function countCommits(host: Host, revisions: string[], ...options: string[]): number {
  return Number(revList(host, revisions, "--count", ...options)[0]);
}
