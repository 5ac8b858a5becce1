import { withoutCredentials } from "#core/base/secrets.ts";
import { withoutPrefix } from "#core/base/text.ts";
import type { Resolution } from "#core/config/model.ts";
import { areAncestors, type Pair } from "#core/git/ancestry.ts";
import type { Machine } from "#core/git/installation.ts";
import { openRefs, REMOTES, type RefStore, spellingsOf } from "#core/git/ref-store.ts";
import { fullRefName } from "#core/git/refs.ts";
import { currentBranch, HEADS, type Repository } from "#core/git/repository.ts";
import { NOTHING } from "#model/history/loss.ts";
import { ruleFor } from "#model/policy/patterns.ts";
import { isProtected, readSettings } from "#model/policy/settings.ts";
import { hasFlag } from "#model/remotes/flags.ts";
import { forkOf } from "#model/remotes/forks.ts";
import { DELETION, type PushedRef } from "#model/remotes/match-refs.ts";
import { sendsBranchTo } from "#model/remotes/refspec.ts";
import {
  defaultBranch,
  isMirror,
  knownBranches,
  type Remote,
  readRemotes,
  refspecsIn,
  sameUrl,
  standsFor,
  trackingRef,
  unconfiguredRemote,
  urlsOf,
} from "#model/remotes/remotes.ts";
import { readUpstreams } from "#model/remotes/upstreams.ts";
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
function remoteOf(config: Resolution, remotes: Map<string, Remote>, { remote, url }: PushRequest): Remote {
  const owns = (candidate: Remote): boolean =>
    urlsOf(config, candidate).some((own) => sameUrl(own, remote) || sameUrl(own, url));
  return remotes.get(remote) ?? [...remotes.values()].find(owns) ?? unconfiguredRemote(remote);
}

/** Returns the ref behind `br-x`, `HEAD~1`, `@`, `br-x^` or `@{-1}`, or null for a hash or a detached HEAD. */
export function refBehind(machine: Machine, source: string, head: string | null, refs: RefStore): string | null {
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

function addContainment(machine: Machine, updates: BranchUpdate[], refs: RefStore): void {
  const guarded = updates.filter((update) => update.isProtected && update.newHash !== null);
  const unnamed = guarded.filter(({ local, target }) => local === null && refs.hash(HEADS + target));
  const contained = areAncestors(
    machine,
    unnamed.map(({ newHash, target }): Pair => [newHash ?? "", refs.hash(HEADS + target) ?? ""]),
  );
  for (const [i, update] of unnamed.entries()) update.inLocalBranch = contained[i] === true;
}

/** Bringing a fork or a mirror level with the project publishes nothing new. The other way round, it does. */
function addCatchingUp(config: Resolution, remotes: Map<string, Remote>, facts: PushFacts): void {
  const { refs, settings, settingsOfRemote: remote } = facts;
  const direct = facts.updates.filter(({ target }) => ruleFor(settings.noDirectPush, target));
  if (direct.length === 0) return;
  const projects = [...remotes.values()].filter(
    (other) =>
      other.name !== remote.name &&
      other.name !== facts.fork &&
      roleOf(config, remotes, [...facts.upstreams.values()], refs, other).isWorkedAgainst,
  );
  for (const update of direct) {
    const tips = projects.flatMap((project) => refs.hash(trackingRef(project, HEADS + update.target) ?? "") ?? []);
    const pairs = tips.map((tip): Pair => [update.newHash ?? "", tip]);
    update.onlyCatchesUp = update.newHash !== null && areAncestors(config.machine, pairs).includes(true);
  }
}

export function gatherPush(config: Resolution, repository: Repository, request: PushRequest): PushFacts {
  const { machine } = config;
  const remotes = readRemotes(config);
  const remote = remoteOf(config, remotes, request);
  const name = withoutCredentials(remote.name);
  const settings = readSettings(config, standsFor(config, remote));
  const head = currentBranch(machine, repository);
  const refs = openRefs(machine, repository);
  const upstreams = readUpstreams(config);
  for (const upstream of upstreams.values()) {
    // Upstreams get the same spelling of the remote as the push, which has no password to print or store.
    for (const side of ["remote", "pushRemote"] as const) if (upstream[side] === request.remote) upstream[side] = name;
  }
  const mirrors = (isMirror(remote) && remote.name === request.remote) || sendsTrackingRefs(request);
  const remoteDefault = defaultBranch(remote.name, refs);
  const refspecs = refspecsIn(remote.push);

  const server = serverOf(machine, request);
  const known = { machine, repository, refs, remote };
  const pushed = [...request.refs, ...(mirrors ? mirrorDeletions(remote, refs, request.refs) : [])];
  const updates = pushed.flatMap(({ source, ref, newHash, oldHash }): BranchUpdate[] => {
    const target = withoutPrefix(ref, HEADS);
    if (target === null) return [];
    const sourceRef = newHash === null ? null : refBehind(machine, source, head, refs);
    const from = sourceRef ?? "";
    const local = withoutPrefix(from, HEADS);
    return [
      {
        source,
        local,
        target,
        newHash,
        oldHash,
        isProtected: isProtected(settings, target, remoteDefault),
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
        emptiedOf: 0,
        returning: [],
        doubled: [],
        onlyCatchesUp: false,
        inLocalBranch: false,
      },
    ];
  });
  addContainment(machine, updates, refs);
  const withoutTags: Omit<PushFacts, "tags"> = {
    remote: name,
    settingsOfRemote: remote,
    known,
    remoteDefault,
    intent: intentOf(config, remote, request),
    hasWorkTree: repository.workTree !== null,
    fork: forkOf(remotes, name),
    role: roleOf(config, remotes, [...upstreams.values()], refs, remote),
    hasOtherRemotes: [...remotes.keys()].some((other) => other !== remote.name),
    mirrors,
    // A bare clone has no remote-tracking refs either, but people work in its linked worktrees, so those do not count.
    isThrowaway: repository.gitDir === repository.commonDir && refs.list(REMOTES).length === 0,
    server,
    updates,
    currentBranch: head,
    upstreams,
    settings,
    refs,
  };
  const facts = { ...withoutTags, tags: gatherTags(withoutTags, request) };
  addCatchingUp(config, remotes, facts);
  addLosses(facts, request);
  addReturns(facts, request.grewByCommits);
  return facts;
}
