import type { Host } from "../base/host.ts";
import { lines } from "../base/text.ts";
import { askGit, gitText } from "./run.ts";

export type Pair = [ancestor: string, descendant: string];

/** Beyond this many questions, reading the history once is cheaper than a process for each. */
const MOST_PROCESSES = 8;

function answerFromGraph(host: Host, pairs: Pair[]): boolean[] {
  const input = `${pairs.map(([, tip]) => tip).join("\n")}\n`;
  const rows = lines(
    gitText(host, ["rev-list", "--ignore-missing", "--topo-order", "--parents", "--stdin"], { input }),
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
  return pairs.map((pair) => askGit(host, ["merge-base", "--is-ancestor", ...pair]) !== null);
}

export function countCommits(host: Host, revisions: string[]): number | null {
  const count = askGit(host, ["rev-list", "--count", ...revisions]);
  return count === null ? null : Number(count);
}
