import type { Host } from "#core/base/host.ts";
import { revList } from "#core/git/log.ts";
import { nodesOf } from "./graph.ts";

const NAMES_REVERTED = /^This reverts commit ([0-9a-f]{40,64})/;

/** The commits that these branches have taken back, by `git revert`'s own words, and the tips that such merges brought. */
export function revertedIn(host: Host, bases: string[]): Set<string> {
  const reverted = new Set<string>();
  let isItselfReverted = false;
  for (const row of revList(host, bases, "--topo-order", "--grep=^This reverts commit", "--format=%w(0,1,1)%b")) {
    if (row.startsWith("commit ")) isItselfReverted = reverted.has(row.slice("commit ".length));
    const hash = NAMES_REVERTED.exec(row.trimStart())?.[1];
    if (hash && !isItselfReverted) reverted.add(hash);
  }
  const merged = nodesOf(host, [...reverted], "--no-walk").flatMap(({ parents }) => parents.slice(1));
  return new Set([...reverted, ...merged]);
}
