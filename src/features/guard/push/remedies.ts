import { type Remedy, remedy } from "#core/base/remedy.ts";
import { operands } from "#core/base/shell.ts";
import { plural } from "#core/base/text.ts";
import { areAncestors } from "#core/git/ancestry.ts";
import type { Machine } from "#core/git/installation.ts";
import { NOT_ON_REMOTES } from "#core/git/log.ts";
import { HEADS, REMOTES } from "#core/git/names.ts";
import { isMerge, nodesOf } from "#model/history/graph.ts";
import { ruleFor } from "#model/policy/patterns.ts";
import { fetchCommand, inRefspec, renameCommands } from "#model/remotes/commands.ts";
import { knownBranches, sameUrl, trackingRef } from "#model/repo/remotes.ts";
import { SKIP_SETTING } from "../skip.ts";
import type { Background } from "./background.ts";
import type { BranchUpdate, PushFacts } from "./facts.ts";
import { pushRemedy } from "./intent.ts";

/** One blocked update, with all that is known about it. */
export interface Blocked {
  machine: Machine;
  facts: PushFacts;
  update: BranchUpdate;
  background: Background;
  /**
   * Whether a remedy may push. It may not if Git might have refused the user's push anyway, or if its commits are
   * objected to as well.
   */
  mayPush: boolean;
}

const isWholeBranch = ({ source, local }: Pick<BranchUpdate, "source" | "local">): boolean =>
  local !== null && (source === HEADS + local || source === "HEAD");

const abbreviated = (hash: string | null): string => hash?.slice(0, 12) ?? "";

function isGuardedBranch({ repo, settings, settingsOfRemote }: PushFacts, branch: string): boolean {
  return repo.isProtected(branch, settingsOfRemote) || ruleFor(settings.noDirectPush, branch) !== null;
}

/** Git cannot hold both "a" and "a/b". */
export const namesClash = (a: string, b: string): boolean => a.startsWith(`${b}/`) || b.startsWith(`${a}/`);

/** As far as the last fetch shows, Git would take this commit for that branch without force. */
function wouldBeAccepted(machine: Machine, facts: PushFacts, branch: string, hash: string): boolean {
  const ref = HEADS + branch;
  const tip = facts.repo.tipOn(facts.settingsOfRemote, branch);
  if (tip !== null) return areAncestors(machine, [[tip, hash]])[0] === true;
  return !knownBranches(facts.settingsOfRemote, facts.repo.refs).some((other) => namesClash(ref, other));
}

/** Both sides are spelt out, because under push.default=upstream a bare name goes to the upstream. */
function ownRefspec({ repo: { refs } }: PushFacts, branch: string): string {
  return `${inRefspec(branch, refs)}:${inRefspec(branch, refs)}`;
}

/**
 * Offers to push the same commits to the branch of their own name, unless that is a protected branch which the user did
 * not name.
 */
export function pushUnderOwnName(
  machine: Machine,
  facts: PushFacts,
  update: Pick<BranchUpdate, "source" | "local" | "newHash" | "target">,
  label = "Push it under its own name",
): Remedy[] {
  const { intent, settings } = facts;
  const { local, newHash, target } = update;
  if (local === null || newHash === null) return [];
  const isElsewhere = local !== target;
  if (isElsewhere && isGuardedBranch(facts, local)) return [];
  const isThere = facts.repo.tipOn(facts.settingsOfRemote, local) !== null;
  if (isElsewhere && !isThere && !facts.role.takesOwnBranches) return [];
  if (!wouldBeAccepted(machine, facts, local, newHash)) return [];
  if (!isWholeBranch(update))
    return pushRemedy(intent, label, { refspec: `${abbreviated(newHash)}:${HEADS}${local}`, isElsewhere });
  const upstream = facts.upstreams.get(local);
  // An upstream on another remote, or of the branch's own name, is no part of the mistake.
  const isUpstreamWrong = !upstream || (upstream.remote === facts.remote && upstream.branch !== local);
  const setsUpstream = intent.setsUpstream || (isUpstreamWrong && intent.isNamedRemote);
  return pushRemedy(intent, label, {
    refspec: ownRefspec(facts, local),
    isElsewhere,
    flags: setsUpstream ? ["-u"] : [],
    settings: settings.strictUpstream && upstream ? ["gitguard.strictUpstream=false"] : [],
  });
}

/** Returns a branch name that neither side has yet, or null if every candidate is taken or protected. */
function topicName({ facts, update }: Blocked): string | null {
  const isTaken = (name: string): boolean =>
    [HEADS + name, `${REMOTES}${facts.remote}/${name}`].some((ref) => facts.repo.refs.hash(ref) !== null);
  const names = [`topic-${update.newHash?.slice(0, 7)}`, `topic-${update.newHash}`];
  return names.find((name) => !isTaken(name) && !isGuardedBranch(facts, name)) ?? null;
}

export function pushToNewBranch(blocked: Blocked): Remedy[] {
  const topic = topicName(blocked);
  if (!blocked.mayPush || topic === null || !blocked.facts.role.takesOwnBranches) return [];
  const refspec = `${abbreviated(blocked.update.newHash)}:${HEADS}${topic}`;
  return pushRemedy(blocked.facts.intent, "Push it to a new branch", { refspec, isElsewhere: true });
}

/** The new branch is made first, so the commits are on a branch at every step. No file changes. */
export function moveToNewBranch(blocked: Blocked): Remedy[] {
  const { facts, update, background } = blocked;
  const { intent } = facts;
  const { local, target } = update;
  const topic = topicName(blocked);
  const isMovable = local === target && isWholeBranch(update) && intent.isNamedRemote && !intent.isDryRun;
  // Commits that a remote has are on a branch already.
  if (background.unpublished === 0 || !facts.role.takesOwnBranches) return [];
  if (!isMovable || !blocked.mayPush || topic === null) return pushToNewBranch(blocked);
  const isCheckedOut =
    (local === facts.repo.branch && facts.repo.workTree !== null) || background.checkedOutAt !== null;
  const create = isCheckedOut
    ? ["git", "switch", "--no-track", "-c", topic]
    : ["git", "branch", "--no-track", topic, HEADS + local];
  const { knownTip, dropped, added, unpublished } = background;
  // Moving the branch to a tip that it never had would be a reset to someone else's work. Nor may it fall behind
  // what another remote has.
  const moveBack =
    knownTip && dropped === 0 && added === unpublished
      ? [["git", "branch", "-f", ...operands(local, abbreviated(knownTip))]]
      : [];
  const variation = { refspec: ownRefspec(facts, topic), isElsewhere: true, flags: ["-u"] };
  return pushRemedy(intent, "Move the commits to a new branch", variation).map((push) => ({
    ...remedy(push.label, create, ...moveBack, ...push.commands),
    repository: background.checkedOutAt ?? undefined,
  }));
}

/** A shallow clone's tip may be fetched, and the commits below it not. */
const DEEPEN = "--deepen=100";

/**
 * Shows what the remote has and this push lacks. It fetches by URL, so that none of the remote's settings applies:
 * they could prune tags, overwrite a mirror's branches, disarm a later --force-with-lease, or name another server.
 */
export function seeRemoteCommits({ facts, update, background }: Blocked): Remedy {
  const theirs = background.unfetched ? "FETCH_HEAD" : abbreviated(update.oldHash);
  const range = update.newHash === null ? theirs : `${abbreviated(update.newHash)}..${theirs}`;
  const isCutOff = update.loss.kind === "cut-off";
  const fetch = ["git", "fetch", ...(isCutOff ? [DEEPEN] : []), ...operands(facts.intent.url, HEADS + update.target)];
  const log = ["git", "log", range];
  return remedy("See those commits", ...(background.unfetched || isCutOff ? [fetch, log] : [log]));
}

/** Offers the push as the user asked for it, unless it would remove commits that could not be shown. `setting` lets it pass. */
export function skipOnce({ facts, update, background, mayPush }: Blocked, setting = SKIP_SETTING): Remedy[] {
  const { source, local, target, newHash, oldHash } = update;
  const { dropped } = background;
  if (!mayPush || update.loss.kind === "cut-off") return [];
  const sourceAsTyped = isWholeBranch(update) ? inRefspec(local ?? "", facts.repo.refs) : source;
  const from = newHash === null ? "" : sourceAsTyped;
  // Git can tell that a new ref is a branch only when its source is one.
  const to = isWholeBranch(update) || oldHash !== null ? inRefspec(target, facts.repo.refs) : HEADS + target;
  const lease = dropped > 0 ? [`--force-with-lease=${to}:${abbreviated(oldHash)}`] : [];
  const upstream = facts.upstreams.get(local ?? "");
  const tracksItAlready = upstream?.remote === facts.remote && upstream.branch === target;
  const setsUpstream = facts.intent.setsUpstream && isWholeBranch(update) && !tracksItAlready;
  const flags = [...lease, ...(setsUpstream ? ["-u"] : [])];
  const variation = { refspec: `${from}:${to}`, isElsewhere: false, settings: [setting], flags };
  const offer = (label: string, discards?: string): Remedy[] =>
    pushRemedy(facts.intent, label, variation).map((push) => ({ ...push, discards }));
  const name = `${facts.remote}/${target}`;
  if (newHash === null) return offer("Delete it, once", `the branch ${name}`);
  // The other commits that it drops live on as copies, and a second count would only confuse.
  const lost = "commits" in update.loss ? update.loss.commits.length : dropped;
  if (dropped > 0) return offer("Overwrite it, once", `${plural(lost, "commit")} from ${name}`);
  return offer("Allow it once");
}

/** Whether a plain fetch would write only remote-tracking refs, and would ask the server that this push is for. */
function fetchIsHarmless({ settingsOfRemote: remote, intent }: PushFacts): boolean {
  // No branch can have this name, so only a wildcard covers it.
  const coversAll = trackingRef(remote, `${HEADS}?`)?.startsWith(REMOTES) === true;
  return coversAll && sameUrl(remote.url[0]?.value ?? "", intent.url);
}

/** After the fetch, Git itself refuses a plain push that is behind, and the guard can judge a forced one. */
export function fetchFirst(blocked: Blocked): Remedy {
  const { facts } = blocked;
  if (!fetchIsHarmless(facts)) return seeRemoteCommits(blocked);
  return remedy("Fetch them, then merge or rebase", fetchCommand(facts.remote));
}

/** Offers the next step after the remote renamed its default branch. `to` is null while the new name is not known. */
export function followTheRename({ facts, update }: Blocked, to: string | null): Remedy {
  const { remote } = facts;
  const { refs } = facts.repo;
  const from = update.local ?? update.target;
  const isFetched = refs.hash(`${REMOTES}${remote}/${to}`) !== null;
  if (!isFetched && !fetchIsHarmless(facts))
    return remedy("See its default branch", ["git", "ls-remote", "--symref", ...operands(facts.intent.url, "HEAD")]);
  const canRename = !refs.hash(HEADS + to) && refs.hash(HEADS + from) !== null;
  if (to === null || (!isFetched && !canRename)) {
    const updateHead = ["git", "remote", "set-head", ...operands(remote), "--auto"];
    return remedy("Fetch, and see its new name", fetchCommand(remote), updateHead);
  }
  if (!canRename)
    return remedy(`See what ${to} lacks`, ["git", "log", `${REMOTES}${remote}/${to}..${abbreviated(update.newHash)}`]);
  const fetch = isFetched ? [] : [fetchCommand(remote)];
  return remedy("Rename yours too", ...fetch, ...renameCommands(remote, from, to));
}

/** Shows what the push would add, or for a deletion what it would remove. */
export function seeWhatIsAtStake(blocked: Blocked): Remedy {
  const { newHash } = blocked.update;
  if (newHash === null) return seeRemoteCommits(blocked);
  const { knownTip } = blocked.background;
  const range = knownTip
    ? [`${abbreviated(knownTip)}..${abbreviated(newHash)}`]
    : [abbreviated(newHash), ...NOT_ON_REMOTES];
  return remedy("See what it would send", ["git", "log", ...range]);
}

/** More commits than this are better merged or rebased by hand. */
const MOST_PICKED = 5;

/** Offers to put the commits that would be lost on the user's branch. Another version of a commit that it has would only collide. */
export function keepByPicking({ machine, facts, update, background }: Blocked): Remedy[] {
  const { loss, local, newHash, oldHash } = update;
  const isKnownWork = loss.kind === "never-had" || loss.kind === "someone-elses";
  if (!isKnownWork || loss.commits.length > MOST_PICKED || !isWholeBranch(update)) return [];
  const isCheckedOut =
    (local === facts.repo.branch && facts.repo.workTree !== null) || background.checkedOutAt !== null;
  const commits = nodesOf(machine, loss.commits.toReversed(), "--no-walk=unsorted");
  const had = new Set(nodesOf(machine, [newHash ?? "", `^${oldHash}`]).map(({ authorship }) => authorship));
  if (!isCheckedOut || commits.some((commit) => isMerge(commit) || had.has(commit.authorship))) return [];
  const label = `Keep ${commits.length > 1 ? "them" : "it"}, then push again`;
  const pick = remedy(label, ["git", "cherry-pick", "--allow-empty", ...commits.map(({ hash }) => abbreviated(hash))]);
  return [{ ...pick, repository: background.checkedOutAt ?? undefined }];
}
