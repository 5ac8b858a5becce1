import { revList } from "#core/git/log.ts";
import type { Hash } from "#core/git/names.ts";
import { hiddenParents, shallowBoundaries } from "#core/git/shallow.ts";
import type { Repo } from "#model/repo/repo.ts";
import { mergingOf, unmergedCommits } from "./merged.ts";
import { neverHad } from "./never-had.ts";
import { type Loss, NOTHING, type Replacement } from "./replacement.ts";
import { someoneElses } from "./someone-elses.ts";

/** A push has no time for all of history. */
const MOST_SEARCHED = 2000;

/** An amend in a clone of depth 1 makes a root commit, so all the history that the clone lacks would leave the branch. */
function cutsOffHistory(repo: Repo, { oldTip, newTip }: Replacement): Loss {
  const { machine } = repo;
  const boundaries = shallowBoundaries(machine, repo);
  if (newTip === null || boundaries.length === 0) return NOTHING;
  const goesDeeper = (tip: Hash): boolean =>
    revList(machine, [tip], "--max-parents=0").some(
      (root) => boundaries.includes(root) && hiddenParents(machine, root).length > 0,
    );
  return goesDeeper(oldTip) && !goesDeeper(newTip) ? { kind: "cut-off" } : NOTHING;
}

/** Each reason is one question, and the first that holds is the verdict. */
const REASONS: ((repo: Repo, replacement: Replacement) => Loss)[] = [neverHad, cutsOffHistory, someoneElses];

function isMergedAlready(repo: Repo, { oldTip, bases, seen }: Replacement): boolean {
  const [merging] =
    bases.length > 0 ? mergingOf(repo, [{ tip: oldTip, earlier: seen }], { bases, depth: MOST_SEARCHED }) : [];
  return merging !== undefined && unmergedCommits(merging).length === 0;
}

/** What a remote would lose by a forced push or a deletion. A branch that is merged has nothing to lose. */
export function lossOf(repo: Repo, replacement: Replacement): Loss {
  for (const reason of REASONS) {
    const loss = reason(repo, replacement);
    if (loss.kind !== "nothing") return isMergedAlready(repo, replacement) ? NOTHING : loss;
  }
  return NOTHING;
}
