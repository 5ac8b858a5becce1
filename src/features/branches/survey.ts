import type { Host } from "#core/base/host.ts";
import { withoutCredentials } from "#core/base/secrets.ts";
import type { Resolution } from "#core/config/model.ts";
import { NOT_ON_REMOTES, revList } from "#core/git/log.ts";
import { type BranchName, branchOf, branchRef, type Hash, HEADS } from "#core/git/names.ts";
import type { RefStore } from "#core/git/ref-store.ts";
import { openReflogs } from "#core/git/reflog.ts";
import { makesCommit } from "#core/git/reflog-actions.ts";
import { shallowBoundaries } from "#core/git/shallow.ts";
import { type Merging, mergingOf, unmergedCommits } from "#model/history/merged.ts";
import { revertedIn } from "#model/history/reverts.ts";
import { pushPredictor } from "#model/remotes/predict.ts";
import { targetName } from "#model/remotes/tracking.ts";
import type { Base } from "#model/repo/bases.ts";
import { type Remote, trackingRef } from "#model/repo/remotes.ts";
import type { Repo } from "#model/repo/repo.ts";
import type { Upstream } from "#model/repo/upstreams.ts";

const MOST_SEARCHED = 50_000;

/** The branch of the same name, on the remote that a plain push goes to. */
export type Counterpart =
  | { kind: "none" }
  | { kind: "never-pushed" | "deleted"; remote: string }
  | { kind: "there"; remote: string; trackingRef: string; tip: string };

export interface Branch {
  name: BranchName;
  tip: Hash;
  /** What it is judged against. */
  bases: Base[];
  state: "merged" | "merged-with-later-commits" | "unmerged" | "unknown";
  merging: Merging;
  /** The commits that are neither merged nor on any remote-tracking ref. */
  onlyHere: number;
  onRemote: Counterpart;
  /** How it stands to that branch. It is "pushed" if that has all of its commits. */
  relation: "pushed" | "ahead" | "diverged";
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

const isPartial = ({ entries }: Resolution): boolean =>
  entries.some(({ key }) => key === "extensions.partialclone" || /^remote\..*\.promisor$/s.test(key));

function counterpartOf(
  name: string,
  remote: Remote | null,
  refs: RefStore,
  upstream: Upstream | undefined,
): Counterpart {
  if (!remote) return { kind: "none" };
  const tracking = trackingRef(remote, HEADS + name);
  if (!tracking) return { kind: "none" };
  const tip = refs.hash(tracking);
  if (tip) return { kind: "there", remote: remote.name, trackingRef: tracking, tip };
  // A branch that tracks its own name was on the remote once.
  return { kind: upstream?.branch === name ? "deleted" : "never-pushed", remote: remote.name };
}

function relationOf(host: Host, tip: Hash, theirs: Hash): Branch["relation"] {
  const [counts = "0\t0"] = tip === theirs ? [] : revList(host, [`${tip}...${theirs}`], "--left-right", "--count");
  const [ahead, behind] = counts.split("\t").map(Number);
  if (ahead === 0) return "pushed";
  return behind === 0 ? "ahead" : "diverged";
}

/** The branches that are judged against the same bases, for which their history is read once. */
function surveyAgainst(repo: Repo, bases: Base[], names: BranchName[], progress: (done: number) => void): Branch[] {
  const { machine, refs, upstreams } = repo;
  const reflogOf = openReflogs(machine, repo, names.map(branchRef));
  const known = names.map((name) => ({
    name,
    tip: refs.hash(branchRef(name)) ?? "",
    moves: reflogOf(branchRef(name)).moves,
  }));
  const baseTips = bases.map(({ tip }) => tip);
  const mayCompare = bases.length > 0 && !isPartial(repo.config) && shallowBoundaries(machine, repo).length === 0;
  const mergings = mergingOf(
    repo,
    known.map(({ tip, moves }) => ({
      tip,
      earlier: moves.filter(({ action }) => makesCommit(action)).map(({ to }) => to),
    })),
    { bases: baseTips, depth: mayCompare ? MOST_SEARCHED : 0, onProgress: progress },
  );
  const unpushed = new Set(
    revList(
      machine,
      known.map(({ tip }) => tip),
      ...NOT_ON_REMOTES,
    ),
  );
  const hasContained = mergings.some(({ kind }) => kind === "contained");
  const mainLine = new Set(hasContained ? revList(machine, baseTips, "--first-parent") : []);
  const reverted = hasContained ? revertedIn(machine, baseTips) : new Set<string>();
  const predict = pushPredictor(repo);

  return known.map(({ name, tip, moves }, i): Branch => {
    const merging = mergings[i] ?? { kind: "unknown", commits: [] };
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
    const onRemote = counterpartOf(name, remote, refs, upstreams.get(name));
    return {
      name,
      tip,
      bases,
      state: isBase ? "unmerged" : stateOf(merging, hasOwnCommits && !wasReverted, made),
      merging,
      onlyHere: unmergedCommits(merging).filter((hash) => unpushed.has(hash)).length,
      onRemote,
      relation: onRemote.kind === "there" ? relationOf(machine, tip, onRemote.tip) : "pushed",
      pushesTo: remote && target ? targetName(withoutCredentials(remote.name), target) : null,
      wasWorkedOn,
      wasReverted,
    };
  });
}

/** Work for the default branch may be merged into the project's, or into that of the user's fork. */
function basesOf(repo: Repo, name: BranchName): Base[] {
  const base = repo.baseOf(name);
  return base && !repo.defaults.some(({ label }) => label === base.label) ? [base] : repo.defaults;
}

/** Surveys every local branch against its own base, as of the last fetch. It connects to nothing. */
export function surveyBranches(repo: Repo, onProgress: (done: number, all: number) => void): Branch[] {
  const { refs } = repo;
  const heads = refs.list(HEADS).filter((ref) => refs.follow(ref) === ref);
  const groups = new Map<string, { bases: Base[]; names: BranchName[] }>();
  for (const name of heads.flatMap((ref) => branchOf(ref) ?? [])) {
    const bases = basesOf(repo, name);
    const key = bases.map(({ label }) => label).join(" ");
    const group = groups.get(key) ?? { bases, names: [] };
    group.names.push(name);
    groups.set(key, group);
  }
  const branches: Branch[] = [];
  for (const { bases, names } of groups.values())
    branches.push(...surveyAgainst(repo, bases, names, (done) => onProgress(branches.length + done, heads.length)));
  return branches.sort((a, b) => (a.name < b.name ? -1 : 1));
}
