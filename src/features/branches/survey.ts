import { withoutCredentials } from "#core/base/secrets.ts";
import type { Resolution } from "#core/config/model.ts";
import { NOT_ON_REMOTES, revList } from "#core/git/log.ts";
import { HEADS } from "#core/git/names.ts";
import type { RefStore } from "#core/git/ref-store.ts";
import { openReflogs } from "#core/git/reflog.ts";
import { makesCommit } from "#core/git/reflog-actions.ts";
import { shallowBoundaries } from "#core/git/shallow.ts";
import { type Merging, mergingOf } from "#model/history/merged.ts";
import { revertedIn } from "#model/history/reverts.ts";
import { pushPredictor } from "#model/remotes/predict.ts";
import { targetName } from "#model/remotes/tracking.ts";
import type { Base } from "#model/repo/bases.ts";
import { type Remote, trackingRef } from "#model/repo/remotes.ts";
import type { Repo } from "#model/repo/repo.ts";
import type { Upstream } from "#model/repo/upstreams.ts";

const MOST_SEARCHED = 50_000;

/** The branch of the same name, on the remote that a plain push goes to. */
export type Namesake =
  | { kind: "none" }
  | { kind: "never-pushed" | "deleted"; remote: string }
  | { kind: "there"; remote: string; trackingRef: string; tip: string };

export interface Branch {
  name: string;
  tip: string;
  state: "merged" | "merged-with-later-commits" | "unmerged" | "unknown";
  merging: Merging;
  /** The commits that are neither merged nor on any remote-tracking ref. */
  onlyHere: number;
  namesake: Namesake;
  /** Where a plain push goes, such as "origin/topic", or null if Git would refuse one. */
  pushesTo: string | null;
  /** The branch's reflog shows a commit being made on it. */
  wasWorkedOn: boolean;
  /** The default branch holds its commits, and has reverted them. */
  wasReverted: boolean;
}

/** `made` are the commits that were made on the branch. */
function stateOf(merging: Merging, hasMergedWork: boolean, made: Set<string>): Branch["state"] {
  if (merging.kind === "contained") return hasMergedWork ? "merged" : "unmerged";
  if (merging.kind === "unmerged" && merging.forks.some((fork) => made.has(fork))) return "merged-with-later-commits";
  if ("later" in merging) return merging.later.length > 0 ? "merged-with-later-commits" : "merged";
  return merging.kind;
}

export function unmergedCommits(merging: Merging): string[] {
  if (merging.kind === "contained") return [];
  return "later" in merging ? merging.later : merging.commits;
}

const isPartial = ({ entries }: Resolution): boolean =>
  entries.some(({ key }) => key === "extensions.partialclone" || /^remote\..*\.promisor$/s.test(key));

function namesakeOf(name: string, remote: Remote | null, refs: RefStore, upstream: Upstream | undefined): Namesake {
  if (!remote) return { kind: "none" };
  const tracking = trackingRef(remote, HEADS + name);
  if (!tracking) return { kind: "none" };
  const tip = refs.hash(tracking);
  if (tip) return { kind: "there", remote: remote.name, trackingRef: tracking, tip };
  // A branch that tracks its own name was on the remote once.
  return { kind: upstream?.branch === name ? "deleted" : "never-pushed", remote: remote.name };
}

/** Surveys every local branch, as of the last fetch. It connects to nothing. */
export function surveyBranches(
  repo: Repo,
  onProgress: (done: number, all: number) => void,
): { branches: Branch[]; bases: Base[] } {
  const { machine, refs, upstreams } = repo;
  const bases = repo.defaults;
  const heads = refs
    .list(HEADS)
    .filter((ref) => refs.follow(ref) === ref && refs.hash(ref) !== null)
    .sort();
  const tips = heads.map((ref) => refs.hash(ref) ?? "");
  const baseTips = bases.map(({ tip }) => tip);
  const mayCompare = bases.length > 0 && !isPartial(repo.config) && shallowBoundaries(machine, repo).length === 0;
  const mergings = mergingOf(machine, tips, {
    bases: baseTips,
    depth: mayCompare ? MOST_SEARCHED : 0,
    onProgress: (done) => onProgress(done, tips.length),
  });
  const unpushed = new Set(revList(machine, tips, ...NOT_ON_REMOTES));
  const hasContained = mergings.some(({ kind }) => kind === "contained");
  const mainLine = new Set(hasContained ? revList(machine, baseTips, "--first-parent") : []);
  const reverted = hasContained ? revertedIn(machine, baseTips) : new Set<string>();
  const reflogOf = openReflogs(machine, repo, heads);
  const predict = pushPredictor(repo);

  const branches = heads.map((ref, i): Branch => {
    const name = ref.slice(HEADS.length);
    const tip = tips[i] ?? "";
    const merging = mergings[i] ?? { kind: "unknown", commits: [] };
    const { moves } = reflogOf(ref);
    const made = new Set(moves.filter(({ action }) => makesCommit(action)).map(({ to }) => to));
    const wasWorkedOn = made.size > 0;
    const [lastMove] = moves;
    const wasPutThere = lastMove?.action.kind === "start" || lastMove?.action.kind === "reset";
    // A new branch stands on the main line. So does one that was fast-forwarded, which only its reflog tells.
    const hasOwnCommits = !mainLine.has(tip) || (wasWorkedOn && !wasPutThere);
    const wasReverted = merging.kind === "contained" && hasOwnCommits && reverted.has(tip);
    const isBase = bases.some(({ branch }) => branch === name);

    const { remote, updates } = predict(name);
    const target = updates.find(({ local }) => local === name)?.ref;
    return {
      name,
      tip,
      state: isBase ? "unmerged" : stateOf(merging, hasOwnCommits && !wasReverted, made),
      merging,
      onlyHere: unmergedCommits(merging).filter((hash) => unpushed.has(hash)).length,
      namesake: namesakeOf(name, remote, refs, upstreams.get(name)),
      pushesTo: remote && target ? targetName(withoutCredentials(remote.name), target) : null,
      wasWorkedOn,
      wasReverted,
    };
  });
  return { branches, bases };
}
