import type { Host } from "#core/base/host.ts";
import { revList } from "#core/git/log.ts";
import type { BranchName, Hash } from "#core/git/names.ts";

/** A branch that work is merged into. */
export interface Base {
  /** The name that users know it by, such as "origin/main". */
  label: string;
  branch: BranchName;
  /** The remote that has it, or "." if it is a local branch. */
  remote: string;
  tip: Hash;
}

/** Below this many commits a branch is taken to start from the default branch. */
const MOST_WALKED = 10_000;

/**
 * Finds, for each of the tips, the base whose first-parent line it starts from. Where several lines share that commit,
 * the base that comes first wins. One walk serves all the tips.
 */
export function basesByFirstParent(host: Host, bases: Base[], tips: Hash[]): Map<Hash, Base> {
  const starts = [...bases.map(({ tip }) => tip), ...tips];
  const rows = revList(host, starts, "--first-parent", "--parents", `-${MOST_WALKED}`);
  const parentOf = new Map(rows.map((row) => row.split(" ", 2) as [Hash, Hash | undefined]));
  const lines = new Map<Hash, Base>();

  /** Goes down from a tip, and returns the commits that it passes before it meets a line. */
  const walk = (tip: Hash): { passed: Hash[]; meets: Base | undefined } => {
    const passed: Hash[] = [];
    let hash: Hash | undefined = tip;
    while (hash !== undefined && !lines.has(hash)) {
      passed.push(hash);
      hash = parentOf.get(hash);
    }
    return { passed, meets: lines.get(hash ?? "") };
  };

  for (const base of bases) for (const hash of walk(base.tip).passed) lines.set(hash, base);
  const found = new Map<Hash, Base>();
  for (const tip of tips) {
    const { meets } = walk(tip);
    if (meets) found.set(tip, meets);
  }
  return found;
}
