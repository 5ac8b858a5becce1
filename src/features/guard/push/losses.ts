import { once } from "#core/base/once.ts";
import { areAncestors, countCommits, type Pair } from "#core/git/ancestry.ts";
import { excluding, revList, type Signature } from "#core/git/log.ts";
import { branchRef, type Hash, HEADS, REMOTES } from "#core/git/names.ts";
import { nodesOf } from "#model/history/graph.ts";
import { combined, type Held, heldByRef, heldWhenPushed, heldWhileCheckedOut } from "#model/history/held.ts";
import { lossOf } from "#model/history/loss.ts";
import type { Loss } from "#model/history/replacement.ts";
import { sameEmail } from "#model/identity/email.ts";
import { resolveIdentity } from "#model/identity/identity.ts";
import { ruleFor } from "#model/policy/patterns.ts";
import { withoutSharedProtections } from "#model/policy/settings.ts";
import { OwnEmails } from "#model/profiles/emails/own-emails.ts";
import { forkOf } from "#model/remotes/forks.ts";
import { isMirror, trackingRef } from "#model/repo/remotes.ts";
import type { Repo } from "#model/repo/repo.ts";
import type { BranchUpdate, PushFacts } from "./facts.ts";
import type { PushRequest } from "./input.ts";
import { basesBeside, keptByLastFetch, keptByServer } from "./kept.ts";

/**
 * Whether overwriting is the point of this push: it is from a real mirror, or from a repository that was made only to
 * deploy from.
 */
function isMeantToOverwrite({ settingsOfRemote: remote, mirrors, repo, isThrowaway }: PushFacts): boolean {
  const isBackup = isMirror(remote) && remote.fetch.length === 0;
  return isBackup || (mirrors && !repo.workTree) || isThrowaway;
}

/** The user has said that what others do to this branch may be undone. */
export function mayOverwrite(facts: PushFacts, { target }: BranchUpdate): boolean {
  return isMeantToOverwrite(facts) || ruleFor(facts.settings.allowOverwrite, target) !== null;
}

/** The states of the branch that is pushed, by its own reflog. A commit on no branch has HEAD's. */
export function heldByBranch({ repo }: PushFacts, { local, target, newHash }: BranchUpdate): Held {
  const ref = HEADS + (local ?? target);
  const now: Held = { kind: "read", tips: [newHash, repo.refs.hash(ref)].filter((hash) => hash !== null) };
  const isFromNoBranch = local === null && newHash !== null;
  const logs = isFromNoBranch ? [ref, "HEAD"] : [ref];
  return combined([now, ...logs.map((name) => heldByRef(repo, name))]);
}

/**
 * The branch's states by other records than its own reflog, which goes with the branch when that is deleted or renamed.
 */
function heldEarlier({ repo, settingsOfRemote }: PushFacts, { local, target, newHash }: BranchUpdate): Held {
  const tracking = trackingRef(settingsOfRemote, HEADS + target);
  const underOtherNames = newHash === null ? repo.refs.list(HEADS).flatMap((ref) => repo.refs.hash(ref) ?? []) : [];
  return combined([
    ...(tracking?.startsWith(REMOTES) ? [heldWhenPushed(repo, tracking)] : []),
    heldWhileCheckedOut(repo, HEADS + (local ?? target)),
    { kind: "read", tips: underOtherNames },
  ]);
}

/** Who the user is here. A commit under their name is theirs, whichever email it has. */
export function ownPerson({ config }: Repo): (person: Signature) => boolean {
  const own = once(() => new OwnEmails(config));
  const { author } = resolveIdentity(config);
  return (person) =>
    sameEmail(person.email, author.email.value ?? "") || own().has(person) || own().hasName(person.name);
}

function lossBy(facts: PushFacts, update: BranchUpdate, oldTip: Hash, kept: () => Hash[]): Loss {
  const { repo } = facts;
  const held = combined([heldByBranch(facts, update), heldEarlier(facts, update)]);
  const tracking = trackingRef(facts.settingsOfRemote, branchRef(update.target));
  const seen = tracking?.startsWith(REMOTES) ? heldByRef(repo, tracking).tips : [];
  const bases = basesBeside(facts, update);
  const loss = lossOf(repo, {
    oldTip,
    newTip: update.newHash,
    held: held.tips,
    seen,
    kept,
    bases,
    isOwn: ownPerson(repo),
  });
  const mayHaveHadIt = loss.kind === "never-had" && held.kind === "unknown";
  return mayHaveHadIt ? { kind: "uncompared", why: "unreadable", commits: loss.commits } : loss;
}

/** The user takes their fork's branch back to the project's, and drops nothing but their own commits. */
function resetsOwnFork({ repo, settingsOfRemote: remote, settings }: PushFacts, update: BranchUpdate): boolean {
  const { target, oldHash, newHash, loss } = update;
  const projects = [...repo.remotes.values()].filter(({ name }) => forkOf(repo.remotes, name) === remote.name);
  const isProjects = newHash !== null && projects.some((project) => repo.tipOn(project, target) === newHash);
  if (!isProjects || loss.kind !== "nothing" || ruleFor(withoutSharedProtections(settings).protect, target))
    return false;
  const isOwn = ownPerson(repo);
  return nodesOf(repo.machine, [oldHash ?? "", `^${newHash}`]).every(({ author }) => isOwn(author));
}

/** How many commits the branch loses, if that leaves it none of its own. */
function emptiedBy({ repo }: PushFacts, { oldHash, newHash }: BranchUpdate, others: string[]): number {
  if (oldHash === null || newHash === null) return 0;
  const hasOwnCommits = revList(repo.machine, [newHash, ...excluding(others)], "-1").length > 0;
  return hasOwnCommits ? 0 : countCommits(repo.machine, [oldHash, ...excluding([newHash, ...others])]);
}

/**
 * Fills in `rewrites`, `loss` and `emptiedOf`. Git hands the hook a push that is behind only if it is forced, or if the
 * remote's tip has not been fetched.
 */
export function addLosses(facts: PushFacts, { fastForwards }: PushRequest): void {
  const { repo } = facts;
  const { machine } = repo;
  const existing = facts.updates.filter(({ oldHash }) => oldHash !== null);
  const moved = existing.filter(({ newHash, target }) => newHash !== null && !fastForwards?.has(HEADS + target));
  const forward = areAncestors(
    machine,
    moved.map(({ oldHash, newHash }): Pair => [oldHash ?? "", newHash ?? ""]),
  );
  const replaced = [...moved.filter((_, i) => !forward[i]), ...existing.filter(({ newHash }) => newHash === null)];
  if (replaced.length === 0) return;
  const oldTips = replaced.flatMap(({ oldHash }) => oldHash ?? []);
  const fetched = new Set(revList(machine, oldTips, "--no-walk"));
  const others = once(() => keptByLastFetch(facts, replaced));
  const kept = once(() => keptByServer(facts, replaced));
  for (const update of replaced) {
    const { oldHash, newHash } = update;
    const isFetched = oldHash !== null && fetched.has(oldHash);
    const isLeftToGit = !isFetched && newHash !== null && update.forcing === "plain";
    if (isLeftToGit) continue;
    update.rewrites = newHash !== null;
    if (mayOverwrite(facts, update)) continue;
    update.loss = isFetched ? lossBy(facts, update, oldHash, kept) : { kind: "unfetched" };
    update.resetsFork = update.isProtected && resetsOwnFork(facts, update);
    if (update.loss.kind === "nothing") update.emptiedOf = emptiedBy(facts, update, others());
  }
}
