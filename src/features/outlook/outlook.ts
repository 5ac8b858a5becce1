import type { Remedy } from "#core/base/remedy.ts";
import { withoutCredentials } from "#core/base/secrets.ts";
import { areAncestors, type Pair } from "#core/git/ancestry.ts";
import { branchOf, HEADS, shortName } from "#core/git/names.ts";
import { PASS } from "#features/guard/outcome.ts";
import { checkPush, type PushOutcome } from "#features/guard/push/check.ts";
import type { PushFacts } from "#features/guard/push/facts.ts";
import { gatherPush } from "#features/guard/push/gather.ts";
import type { PushRequest } from "#features/guard/push/input.ts";
import { pushUnderOwnName } from "#features/guard/push/remedies.ts";
import { isSkipped } from "#features/guard/skip.ts";
import { hookStatuses } from "#features/hooks/status.ts";
import { grewByCommits } from "#model/history/local-commits.ts";
import { PLAIN_PUSH } from "#model/remotes/flags.ts";
import type { RefUpdate } from "#model/remotes/match-refs.ts";
import { type Prediction, pushPredictor } from "#model/remotes/predict.ts";
import { renameOf } from "#model/remotes/renamed-branch.ts";
import { targetName } from "#model/remotes/tracking.ts";
import { type Remote, trackingRef } from "#model/repo/remotes.ts";
import type { Repo } from "#model/repo/repo.ts";

/** What Git, and then the guard, would make of a plain `git push`. */
export interface Outlook {
  branch: string | null;
  prediction: Prediction;
  /** The refs that Git itself would reject, as of the last fetch, because the remote is ahead. */
  behind: Set<string>;
  /** Those of them that also have commits which the remote lacks. */
  diverged: Set<string>;
  fastForwards: ReadonlySet<string>;
  guard: PushOutcome;
  isGuarded: boolean;
}

const pairOf = ({ oldHash, newHash }: RefUpdate): Pair => [oldHash ?? "", newHash ?? ""];
const refsOf = (updates: RefUpdate[]): Set<string> => new Set(updates.map(({ ref }) => ref));

function forwardAmong(repo: Repo, moved: RefUpdate[]): Required<Pick<PushRequest, "fastForwards" | "grewByCommits">> {
  const grown = moved.filter(
    (update) => update.local !== null && grewByCommits(repo, HEADS + update.local, pairOf(update)),
  );
  const doubtful = moved.filter((update) => !grown.includes(update));
  const forward = areAncestors(repo.machine, doubtful.map(pairOf));
  return { fastForwards: refsOf([...grown, ...doubtful.filter((_, i) => forward[i])]), grewByCommits: refsOf(grown) };
}

/** A fetch that does not prune leaves the old ref of a default branch that the remote has renamed. */
function asGitFindsIt(repo: Repo, remote: Remote, update: RefUpdate): RefUpdate {
  const branch = branchOf(update.ref);
  const isStale = branch !== null && update.oldHash !== null && renameOf({ repo, remote }, branch) !== null;
  return isStale ? { ...update, oldHash: null } : update;
}

export async function foreseePush(repo: Repo, named?: string): Promise<Outlook> {
  const { machine, branch } = repo;
  const prediction = pushPredictor(repo)(branch, named);
  const { remote, urls, updates } = prediction;
  const changing = updates
    .map((update) => (remote ? asGitFindsIt(repo, remote, update) : update))
    .filter(({ newHash, oldHash }) => newHash !== oldHash);
  const moved = changing.filter(({ newHash, oldHash }) => newHash && oldHash);
  const forward = forwardAmong(repo, moved);
  const behind = refsOf(moved.filter(({ forced, ref }) => !forced && !forward.fastForwards.has(ref)));
  const rejected = moved.filter(({ ref }) => behind.has(ref));
  const isOnlyBehind = areAncestors(
    repo.machine,
    rejected.map(({ newHash, oldHash }): Pair => [newHash ?? "", oldHash ?? ""]),
  );
  // Git gives the hook only the refs that it is going to send.
  const refs = changing.filter(({ ref }) => !behind.has(ref));

  const guard =
    remote && refs.length > 0
      ? await checkPush(repo, {
          remote: remote.name,
          url: urls[0]?.url ?? "",
          refs,
          typed: PLAIN_PUSH,
          ...forward,
        })
      : { ...PASS, blockedRefs: [] };
  const fault = guard.blocked ? hookStatuses(repo.config).find(({ name }) => name === "pre-push")?.fault : null;
  // A guard whose Node or script seems to be missing may still run.
  const mayRun = fault === null || fault === "node-missing" || fault === "script-missing";
  const isSkipping = machine.env.GITGUARD_SKIP === "1" || isSkipped(repo.machine);
  return {
    branch,
    prediction,
    behind,
    diverged: refsOf(rejected.filter((_, i) => !isOnlyBehind[i])),
    fastForwards: forward.fastForwards,
    guard,
    isGuarded: mayRun && !isSkipping,
  };
}

/** Offers the push that names the branch, if Git refuses only for want of a refspec. */
export function waysPastRefusal(repo: Repo, { branch, prediction }: Outlook): Remedy[] {
  const { remote, refusal } = prediction;
  if (!refusal?.needsRefspec || !remote || branch === null) return [];
  const source = HEADS + branch;
  const predict = pushPredictor(repo);
  const factsFor = (name: string): PushFacts => {
    const url = predict(branch, name).urls[0]?.url ?? "";
    return gatherPush(repo, { remote: name, url, refs: [], typed: PLAIN_PUSH });
  };
  const facts = factsFor(remote.name);
  // A plain push names no target.
  const update = { source, local: branch, newHash: facts.repo.refs.hash(source), target: "" };
  const offer = (to: PushFacts, label?: string): Remedy[] => pushUnderOwnName(repo.machine, to, update, label);
  if (!facts.fork) return offer(facts);
  return [
    ...offer(factsFor(facts.fork), `If ${facts.fork} is your fork, push it there`),
    ...offer(facts, `Or push it to ${remote.name}`),
  ];
}

export interface OutlookLine {
  route: string;
  url: string;
  remark: string;
  isTrouble: boolean;
}

function describeUpdate({ ref, newHash, oldHash, forced }: RefUpdate, remote: Remote | null): string {
  if (newHash === null) return "deletes it";
  if (newHash === oldHash) return "up to date";
  // Where no fetch covers it, as in a single-branch clone, nothing shows whether the remote has it.
  const isFetched = remote !== null && trackingRef(remote, ref) !== null;
  if (oldHash === null && ref.startsWith(HEADS) && isFetched) return "a new branch";
  return forced ? "forced" : "";
}

/** Returns one line for each ref, or one for why there is none. */
export function describeOutlook(outlook: Outlook, rewritten: ReadonlySet<string> = new Set()): OutlookLine[] {
  const { branch, prediction, behind, guard, isGuarded } = outlook;
  const { remote, urls, updates, refusal } = prediction;
  const name = withoutCredentials(remote?.name ?? "");
  if (refusal)
    return [
      { route: `${branch ?? "HEAD"} -> nowhere`, url: "", remark: `Git refuses: ${refusal.why}`, isTrouble: true },
    ];
  if (updates.length === 0)
    return [{ route: `nothing -> ${name}`, url: urls[0]?.url ?? "", remark: "no branch matches", isTrouble: false }];
  const troubleWith = (ref: string): string | null => {
    if (guard.blockedRefs.includes(ref)) return isGuarded ? "blocked by the guard" : "not guarded";
    if (rewritten.has(ref)) return "Git rejects it: you rewrote pushed commits";
    if (outlook.diverged.has(ref)) return "Git rejects it: the branches have diverged";
    return behind.has(ref) ? "Git rejects it: the remote is ahead" : null;
  };
  return updates.map((update, i) => {
    const { source, local, ref } = update;
    const trouble = troubleWith(ref);
    const route = `${local ?? shortName(source)} -> ${targetName(name, ref)}`;
    return {
      route,
      url: i === 0 && name !== "." ? (urls[0]?.url ?? "") : "",
      remark: trouble ?? describeUpdate(update, remote),
      isTrouble: trouble !== null,
    };
  });
}
