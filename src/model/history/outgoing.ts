import { excluding } from "#core/git/log.ts";
import { HEADS } from "#core/git/names.ts";
import { makesCommit } from "#core/git/reflog-actions.ts";
import type { Repo } from "#model/repo/repo.ts";
import { heldBy, parentsIn } from "./graph.ts";

/** Where a commit of a push comes from. */
export type Origin = { kind: "own" } | { kind: "remote" } | { kind: "branch"; name: string };

const OWN: Origin = { kind: "own" };
/** Each branch that has unpushed commits costs a walk through them. */
const MOST_BRANCHES = 200;

/**
 * `remoteTips` are those of the remote that is pushed to. A commit comes from another local branch if that one holds it,
 * and it was not made on this one. A rebase logs only its end, so a branch that was made from this one does not count.
 */
export function originsOf(
  repo: Repo,
  branch: { ref: string; tip: string; commits: string[] },
  remoteTips: () => string[],
): Map<string, Origin> {
  const { refs } = repo;
  const { moves } = repo.reflog(branch.ref);
  const madeOnIt = new Set(moves.filter(({ action }) => makesCommit(action)).map(({ to }) => to));
  if (branch.commits.every((hash) => madeOnIt.has(hash))) return new Map(branch.commits.map((hash) => [hash, OWN]));

  const others = refs.list(HEADS).filter((ref) => ref !== branch.ref);
  const tipOf = (ref: string): string => refs.hash(ref) ?? "";
  const graph = parentsIn(repo.machine, [branch.tip, ...others.map(tipOf), ...excluding(remoteTips())]);
  const holdings = others
    .filter((ref) => graph.has(tipOf(ref)))
    .slice(0, MOST_BRANCHES)
    .map((ref) => ({ name: ref.slice(HEADS.length), commits: heldBy(graph, [tipOf(ref)]) }))
    .filter(({ commits }) => moves.length <= 1 || !commits.has(branch.tip))
    .sort((a, b) => a.commits.size - b.commits.size);
  const originOf = (hash: string): Origin => {
    if (!graph.has(hash)) return { kind: "remote" };
    const source = madeOnIt.has(hash) ? undefined : holdings.find(({ commits }) => commits.has(hash));
    return source ? { kind: "branch", name: source.name } : OWN;
  };
  return new Map(branch.commits.map((hash) => [hash, originOf(hash)]));
}
