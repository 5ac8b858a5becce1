/** What moved a ref. Git records that only as words, and this is the one place that reads them. */
export type Action =
  /** One new commit on top of the old tip. */
  | { kind: "commit" }
  | { kind: "first-commit" }
  /** Any other commit that was made here: an amend, a pick, a step of a rebase, a merge. */
  | { kind: "remake"; isPull: boolean }
  | { kind: "clone"; url: string }
  /** A fetch, or a pull that made no commit, from another repository. */
  | { kind: "arrival"; isPull: boolean; isForced: boolean }
  | { kind: "push" }
  /** The branch was created at this revision, or reset to it by `git branch -f` or `checkout -B`. */
  | { kind: "start"; from: string }
  | { kind: "renamed" | "copied" }
  | { kind: "checkout"; left: string; entered: string }
  | { kind: "reset" }
  /** The ref moved to any other commit that was there already, as in a fast-forward or at the end of a rebase. */
  | { kind: "move"; isPull: boolean }
  | { kind: "other" };

const REMAKE =
  /^(commit|cherry-pick(?!: fast-forward)|revert|am\b|fast-import|filter-branch|gitguard)|^[^:]*\((pick|reword|edit|squash|fixup|merge|continue)\):|^[^:]*: Merge made/;
const ARRIVAL = /^(fetch|initial pull)|^pull[^:(]*: (fast-forward|forced-update|storing )/i;
const FROM_THIS_REPOSITORY = /^[^:]* \. /;
const START = /^branch: (?:Created from|Reset to) (.*)/;
const CHECKOUT = /^checkout: moving from (\S+) to (.*)/;
const MOVE = /^(checkout|branch|merge|rebase|pull|cherry-pick)/i;

const FORCED = "forced-update";

export function actionOf(words: string): Action {
  const isPull = words.startsWith("pull");
  if (words.startsWith("commit: ")) return { kind: "commit" };
  if (words.startsWith("commit (initial)")) return { kind: "first-commit" };
  if (words === "update by push") return { kind: "push" };
  if (words.startsWith("clone: ")) return { kind: "clone", url: words.slice("clone: from ".length) };
  if (words.startsWith("Branch: renamed")) return { kind: "renamed" };
  if (words.startsWith("Branch: copied")) return { kind: "copied" };
  if (words.startsWith("reset: ")) return { kind: "reset" };
  if (REMAKE.test(words)) return { kind: "remake", isPull };
  if (ARRIVAL.test(words) && !FROM_THIS_REPOSITORY.test(words))
    return { kind: "arrival", isPull, isForced: words.endsWith(FORCED) };
  const [, from] = START.exec(words) ?? [];
  if (from !== undefined) return { kind: "start", from };
  const [, left, entered] = CHECKOUT.exec(words) ?? [];
  if (left !== undefined && entered !== undefined) return { kind: "checkout", left, entered };
  return MOVE.test(words) ? { kind: "move", isPull } : { kind: "other" };
}

/** The ref's new commit was made in this repository, by this very action. */
export const makesCommit = ({ kind }: Action): boolean =>
  kind === "commit" || kind === "first-commit" || kind === "remake";

export const isPull = (action: Action): boolean => "isPull" in action && action.isPull;

/** Between these two, HEAD is detached, and passes through states that its branch never takes. */
export type RebaseEdge = "starts" | "ends" | null;

export function rebaseEdgeOf(words: string): RebaseEdge {
  if (/^(rebase|pull)[^:]*: checkout /.test(words)) return "starts";
  return /^(rebase|pull)[^:]*(\(abort\):|: (returning to|aborting|updating HEAD))/.test(words) ? "ends" : null;
}
