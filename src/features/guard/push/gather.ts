import { withoutCredentials } from "#core/base/secrets.ts";
import { withoutPrefix } from "#core/base/text.ts";
import { areAncestors, type Pair } from "#core/git/ancestry.ts";
import { type BranchName, branchOf, HEADS, REMOTES, type RefName } from "#core/git/names.ts";
import { type RefStore, spellingsOf } from "#core/git/ref-store.ts";
import { fullRefName } from "#core/git/refs.ts";
import { localCommits } from "#model/history/local-commits.ts";
import { NOTHING } from "#model/history/replacement.ts";
import { readTravels } from "#model/history/travels.ts";
import { ruleFor } from "#model/policy/patterns.ts";
import { hasFlag, type PushArguments } from "#model/remotes/flags.ts";
import { forkOf } from "#model/remotes/forks.ts";
import { DELETION, type PushedRef } from "#model/remotes/match-refs.ts";
import { parseRefspec, sendsBranchTo } from "#model/repo/refspec.ts";
import {
  isMirror,
  knownBranches,
  type Remote,
  refspecsIn,
  sameUrl,
  trackingRef,
  unconfiguredRemote,
  urlsOf,
} from "#model/repo/remotes.ts";
import type { Repo } from "#model/repo/repo.ts";
import type { Upstream } from "#model/repo/upstreams.ts";
import type { BranchUpdate, PushFacts } from "./facts.ts";
import { forcingOf } from "./forcing.ts";
import type { PushRequest } from "./input.ts";
import { intentOf } from "./intent.ts";
import { addLosses } from "./losses.ts";
import { roleOf } from "./ownership.ts";
import { recreationOf } from "./recreation.ts";
import { addReturns } from "./returns.ts";
import { serverOf } from "./server.ts";
import { gatherTags } from "./tags.ts";

/** A push to a remote's URL is a push to that remote, whatever insteadOf makes of either. */
function remoteOf({ config, remotes }: Repo, { remote, url }: PushRequest): Remote {
  const owns = (candidate: Remote): boolean =>
    urlsOf(config, candidate).some((own) => sameUrl(own, remote) || sameUrl(own, url));
  return remotes.get(remote) ?? [...remotes.values()].find(owns) ?? unconfiguredRemote(remote);
}

/** Returns the ref behind `br-x`, `HEAD~1`, `@`, `br-x^` or `@{-1}`, or null for a hash or a detached HEAD. */
export function refBehind({ machine, refs, branch: head }: Repo, source: string): RefName | null {
  const base = source.replace(/[~^].*/s, "");
  const indirectBranch = /@\{(-\d+|u|upstream|push)\}/i;
  if (indirectBranch.test(base)) return fullRefName(machine, base);
  const name = base.replace(/@\{.*/s, "");
  if (name === "HEAD" || name === "@" || name === "") return head === null ? null : HEADS + head;
  return name.startsWith(HEADS) ? name : (spellingsOf(name).find((ref) => refs.hash(ref)) ?? null);
}

/** The hook script cannot see --mirror, only the remote-tracking refs that such a push sends. Where the flags cannot be read, those have to do. */
function sendsTrackingRefs({ refs, typed }: PushRequest): boolean {
  if (typed === null) return refs.some(({ source, ref }) => ref.startsWith(REMOTES) && source.startsWith(REMOTES));
  return hasFlag(typed, "mirror") && refs.some(({ ref }) => ref.startsWith(REMOTES));
}

/** Git does not tell the hook which branches a mirror push deletes, so go by those that the last fetch saw. */
function mirrorDeletions(remote: Remote, refs: RefStore, pushed: PushedRef[]): PushedRef[] {
  const named = new Set(pushed.map(({ ref }) => ref));
  return knownBranches(remote, refs)
    .filter((ref) => !named.has(ref) && !refs.hash(ref))
    .map((ref) => ({ source: DELETION, ref, newHash: null, oldHash: refs.hash(trackingRef(remote, ref) ?? "") }));
}

function addContainment({ machine, refs }: Repo, updates: BranchUpdate[]): void {
  const guarded = updates.filter((update) => update.isProtected && update.newHash !== null);
  const unnamed = guarded.filter(({ local, target }) => local === null && refs.hash(HEADS + target));
  const contained = areAncestors(
    machine,
    unnamed.map(({ newHash, target }): Pair => [newHash ?? "", refs.hash(HEADS + target) ?? ""]),
  );
  for (const [i, update] of unnamed.entries()) update.inLocalBranch = contained[i] === true;
}

/** Bringing a fork or a mirror level with the project publishes nothing new. The other way round, it does. */
function addCatchingUp({ repo, updates, settings, settingsOfRemote: remote, fork }: PushFacts): void {
  const direct = updates.filter(({ target }) => ruleFor(settings.noDirectPush, target));
  if (direct.length === 0) return;
  const projects = [...repo.remotes.values()].filter(
    (other) => other.name !== remote.name && other.name !== fork && roleOf(repo, other).isWorkedAgainst,
  );
  for (const update of direct) {
    const tips = projects.flatMap((project) => repo.tipOn(project, update.target) ?? []);
    const pairs = tips.map((tip): Pair => [update.newHash ?? "", tip]);
    update.onlyCatchesUp = update.newHash !== null && areAncestors(repo.machine, pairs).includes(true);
  }
}

/** A clone whose remote was removed and added again has no remote-tracking refs either, but it has a past. */
function isThrowaway(repo: Repo, remote: Remote): boolean {
  // A bare clone has none either, but people work in its linked worktrees.
  if (repo.gitDir !== repo.commonDir || repo.refs.list(REMOTES).length > 0) return false;
  const isPushedByUrl = remote.fetch.length === 0;
  return !readTravels(repo, []).hasHadContact && (isPushedByUrl || localCommits(repo).length <= 1);
}

/** Where the command line cannot be read, a name counts as typed if the upstream cannot have led there. */
function isTypedName(typed: PushArguments | null, ref: RefName, upstream: Upstream | undefined): boolean {
  if (typed === null) return upstream?.branch !== branchOf(ref);
  const refspecs = typed.operands.slice(1).map(parseRefspec);
  return refspecs.some(({ target }) => target !== undefined && spellingsOf(target).includes(ref));
}

/** Upstreams get the same spelling of the remote as the push, which has no password to print or store. */
function upstreamsAsSpelt(repo: Repo, typed: string, name: string): Map<BranchName, Upstream> {
  const respelt = (remote: string): string => (remote === typed ? name : remote);
  const upstreams = [...repo.upstreams.values()].map((upstream) => ({
    ...upstream,
    remote: respelt(upstream.remote),
    pushRemote: respelt(upstream.pushRemote),
  }));
  return new Map(upstreams.map((upstream) => [upstream.local, upstream]));
}

export function gatherPush(repo: Repo, request: PushRequest): PushFacts {
  const { config, machine, remotes, refs } = repo;
  const remote = remoteOf(repo, request);
  const name = withoutCredentials(remote.name);
  const settings = repo.settingsFor(remote);
  const head = repo.branch;
  const upstreams = upstreamsAsSpelt(repo, request.remote, name);
  const mirrors = (isMirror(remote) && remote.name === request.remote) || sendsTrackingRefs(request);
  const refspecs = refspecsIn(remote.push);

  const server = serverOf(machine, request);
  const known = { repo, remote };
  const pushed = [...request.refs, ...(mirrors ? mirrorDeletions(remote, refs, request.refs) : [])];
  const updates = pushed.flatMap(({ source, ref, newHash, oldHash }): BranchUpdate[] => {
    const target = withoutPrefix(ref, HEADS);
    if (target === null) return [];
    const sourceRef = newHash === null ? null : refBehind(repo, source);
    const from = sourceRef ?? "";
    const local = withoutPrefix(from, HEADS);
    return [
      {
        source,
        local,
        target,
        newHash,
        oldHash,
        isProtected: repo.isProtected(target, remote),
        sameBranch:
          refs.follow(from) === refs.follow(ref) ||
          [...remotes.keys()].some((other) => from === `${REMOTES}${other}/${target}`),
        configured: local !== null && refspecs.some((refspec) => sendsBranchTo(refspec, local, local === head, ref)),
        recreates:
          newHash && !oldHash && !mirrors
            ? recreationOf(known, target, newHash, upstreams.get(target), request, server)
            : null,
        rewrites: false,
        forcing: forcingOf(remote, request.typed, ref),
        loss: NOTHING,
        resetsFork: false,
        emptiedOf: 0,
        returning: [],
        pickedBack: [],
        wasPurged: false,
        isTyped: isTypedName(request.typed, ref, upstreams.get(local ?? "")),
        doubled: [],
        onlyCatchesUp: false,
        inLocalBranch: false,
      },
    ];
  });
  addContainment(repo, updates);
  const withoutTags: Omit<PushFacts, "tags"> = {
    remote: name,
    settingsOfRemote: remote,
    repo,
    intent: intentOf(config, remote, request),
    fork: forkOf(remotes, name),
    role: roleOf(repo, remote),
    hasOtherRemotes: [...remotes.keys()].some((other) => other !== remote.name),
    mirrors,
    isThrowaway: isThrowaway(repo, remote),
    server,
    updates,
    upstreams,
    settings,
  };
  const facts = { ...withoutTags, tags: gatherTags(withoutTags, request) };
  addCatchingUp(facts);
  addLosses(facts, request);
  addReturns(facts, request.grewByCommits);
  return facts;
}
