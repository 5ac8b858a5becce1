import { withoutCredentials } from "#core/base/secrets.ts";
import type { Resolution } from "#core/config/model.ts";
import { NOT_ON_REMOTES, revList } from "#core/git/log.ts";
import { openRefs, type RefStore } from "#core/git/ref-store.ts";
import { HEADS, type Repository } from "#core/git/repository.ts";
import { shallowBoundaries } from "#core/git/shallow.ts";
import { makesCommit } from "#model/history/actions.ts";
import { type Merging, mergingOf } from "#model/history/merged.ts";
import { openReflogs } from "#model/history/reflog.ts";
import { revertedIn } from "#model/history/reverts.ts";
import { USUAL_DEFAULTS } from "#model/policy/settings.ts";
import { pushPredictor } from "#model/remotes/predict.ts";
import { defaultBranch, type Remote, readRemotes, trackingRef } from "#model/remotes/remotes.ts";
import { targetName } from "#model/remotes/tracking.ts";
import { readUpstreams, type Upstream } from "#model/remotes/upstreams.ts";

const MOST_SEARCHED = 50_000;

/** A branch that work is merged into. */
export interface Base {
  /** "origin/main" */
  label: string;
  branch: string;
  tip: string;
}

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

/** The default branches of the remotes that the user works against, or else a local one. A fork's own comes last. */
export function basesOf(config: Resolution, refs: RefStore): Base[] {
  const remotes = [...readRemotes(config).values()];
  const usual = ["upstream", "origin"].flatMap((name) => remotes.filter((remote) => remote.name === name));
  const onRemotes = (usual.length > 0 ? usual : remotes).flatMap((remote) => {
    const known = defaultBranch(remote.name, refs);
    const found = (known ? [known] : USUAL_DEFAULTS).flatMap((branch) => {
      const tip = refs.hash(trackingRef(remote, HEADS + branch) ?? "");
      return tip ? { label: `${remote.name}/${branch}`, branch, tip } : [];
    });
    return found.slice(0, 1);
  });
  const local = USUAL_DEFAULTS.flatMap((branch) => {
    const tip = refs.hash(HEADS + branch);
    return tip ? { label: branch, branch, tip } : [];
  });
  return onRemotes.length > 0 ? onRemotes : local.slice(0, 1);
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
  config: Resolution,
  repository: Repository,
  onProgress: (done: number, all: number) => void,
): { branches: Branch[]; bases: Base[] } {
  const { machine } = config;
  const refs = openRefs(machine, repository);
  const bases = basesOf(config, refs);
  const heads = refs
    .list(HEADS)
    .filter((ref) => refs.follow(ref) === ref && refs.hash(ref) !== null)
    .sort();
  const tips = heads.map((ref) => refs.hash(ref) ?? "");
  const baseTips = bases.map(({ tip }) => tip);
  const mayCompare = bases.length > 0 && !isPartial(config) && shallowBoundaries(machine, repository).length === 0;
  const mergings = mergingOf(machine, tips, {
    bases: baseTips,
    depth: mayCompare ? MOST_SEARCHED : 0,
    onProgress: (done) => onProgress(done, tips.length),
  });
  const unpushed = new Set(revList(machine, tips, ...NOT_ON_REMOTES));
  const hasContained = mergings.some(({ kind }) => kind === "contained");
  const mainLine = new Set(hasContained ? revList(machine, baseTips, "--first-parent") : []);
  const reverted = hasContained ? revertedIn(machine, baseTips) : new Set<string>();
  const reflogOf = openReflogs(machine, repository, heads);
  const predict = pushPredictor(config, refs);
  const upstreams = readUpstreams(config);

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
