import type { Message } from "#core/base/failure.ts";
import { once } from "#core/base/once.ts";
import { listed, plural } from "#core/base/text.ts";
import { booleanFor, type Resolution } from "#core/config/model.ts";
import { countCommits } from "#core/git/ancestry.ts";
import { excluding } from "#core/git/log.ts";
import { HEADS, REMOTES, shortName } from "#core/git/names.ts";
import { annotatedTags } from "#core/git/tags.ts";
import { gatherPush } from "#features/guard/push/gather.ts";
import { pushRemedy } from "#features/guard/push/intent.ts";
import { heldByBranch } from "#features/guard/push/losses.ts";
import { objectionsTo } from "#features/guard/push/verdict.ts";
import { type CommitNode, commitsBehind, hashesOf, nodesOf, parentsIn } from "#model/history/graph.ts";
import { type Origin, originsOf } from "#model/history/outgoing.ts";
import { inRefspec } from "#model/remotes/commands.ts";
import { PLAIN_PUSH } from "#model/remotes/flags.ts";
import type { RefUpdate } from "#model/remotes/match-refs.ts";
import { targetName } from "#model/remotes/tracking.ts";
import { knownBranches, type Remote, trackingRef } from "#model/repo/remotes.ts";
import type { Repo } from "#model/repo/repo.ts";
import type { Outlook } from "./outlook.ts";

/** Some commits, of which only the newest may be listed. */
export interface CommitSample {
  count: number;
  newest: CommitNode[];
}

/** What one update of a push would add to its ref, and take off it, as of the last fetch. */
export interface Contents {
  sends: CommitSample;
  drops: CommitSample;
  origins: ReadonlyMap<string, Origin>;
}

const NO_COMMITS: CommitSample = { count: 0, newest: [] };
const MOST_READ = 1000;

function rangeOf({ machine }: Resolution, revisions: string[]): CommitSample {
  const newest = nodesOf(machine, revisions, `-${MOST_READ}`);
  return { count: newest.length < MOST_READ ? newest.length : countCommits(machine, revisions), newest };
}

/** A push by URL has no remote-tracking refs of its own, so there any remote's have to do. */
function tipsOf(repo: Repo, remote: Remote, except?: string): string[] {
  const { refs } = repo;
  const own = knownBranches(remote, refs).filter((ref) => ref !== except);
  const tracking = remote.fetch.length > 0 ? own.map((ref) => trackingRef(remote, ref)) : refs.list(REMOTES);
  return tracking.flatMap((ref) => refs.hash(ref ?? "") ?? []);
}

export function contentsOf(repo: Repo, outlook: Outlook, update: RefUpdate): Contents {
  const { config } = repo;
  const { remote } = outlook.prediction;
  const { ref, local, newHash, oldHash } = update;
  if (!remote || newHash === oldHash) return { sends: NO_COMMITS, drops: NO_COMMITS, origins: new Map() };
  const there = once(() => tipsOf(repo, remote));
  const sends = newHash ? rangeOf(config, [newHash, ...excluding(oldHash ? [oldHash] : there())]) : NO_COMMITS;
  const staying = newHash ? [newHash] : tipsOf(repo, remote, ref);
  const drops =
    oldHash && !outlook.fastForwards.has(ref) ? rangeOf(config, [oldHash, ...excluding(staying)]) : NO_COMMITS;
  if (local === null || newHash === null) return { sends, drops, origins: new Map() };
  const branch = { ref: HEADS + local, tip: newHash, commits: hashesOf(sends.newest) };
  return { sends, drops, origins: originsOf(repo, branch, there) };
}

/** Explains a push that Git would reject, if the commits that it lacks are older versions of the user's own. */
export function rewriteNote(repo: Repo, outlook: Outlook, update: RefUpdate): Message | null {
  const { machine } = repo;
  const { remote, urls } = outlook.prediction;
  const { local, ref, newHash, oldHash } = update;
  if (!remote || local === null || newHash === null || oldHash === null) return null;
  const forced = { flags: [{ name: "force", isOn: true }], operands: [] };
  const facts = gatherPush(repo, {
    remote: remote.name,
    url: urls[0]?.url ?? "",
    refs: [update],
    typed: forced,
  });
  const [judged] = facts.updates;
  if (!judged || countCommits(machine, [newHash, `^${oldHash}`]) === 0) return null;
  const hasHadThemAll = countCommits(machine, [oldHash, ...excluding(heldByBranch(facts, judged).tips)]) === 0;
  if (!hasHadThemAll) return null;
  const target = inRefspec(judged.target, facts.repo.refs);
  const variation = {
    refspec: `${inRefspec(local, facts.repo.refs)}:${target}`,
    isElsewhere: false,
    flags: [`--force-with-lease=${target}:${oldHash.slice(0, 12)}`],
  };
  const isAllowed = objectionsTo(judged, facts).length === 0;
  const offers = isAllowed ? pushRemedy(facts.intent, "Replace them, unless someone has pushed since", variation) : [];
  return {
    headline: `You have rebased or amended ${local}, and ${targetName(facts.remote, ref)} still has the old commits.`,
    details: [
      "A pull, or an editor's Sync, would bring them back beside the new ones.",
      ...(isAllowed ? [] : ["The guard would block a forced push of it."]),
    ],
    remedies: offers.map((push) => ({ ...push, discards: `the old commits on ${facts.remote}` })),
  };
}

/** Returns the annotated tags that push.followTags would add for commits that the remote lacks. */
function followingTags(repo: Repo, remote: Remote, tips: string[]): string[] {
  const tags = booleanFor(repo.config, "push.followTags", false) ? annotatedTags(repo.machine) : [];
  if (tags.length === 0) return [];
  const outgoing = parentsIn(repo.machine, [...tips, ...excluding(tipsOf(repo, remote))]);
  const commits = commitsBehind(repo.machine, hashesOf(tags));
  return tags.filter((_, i) => outgoing.has(commits[i] ?? "")).map(({ ref }) => ref);
}

/** Each ref of a push succeeds or fails alone, so a tag can land while its branch is refused. */
export function strandedTagsNote(repo: Repo, outlook: Outlook): Message | null {
  const { remote, urls, updates } = outlook.prediction;
  const branches = updates.filter(
    ({ ref, newHash, oldHash }) => ref.startsWith(HEADS) && newHash && newHash !== oldHash,
  );
  if (!remote || branches.length === 0) return null;
  const tags = followingTags(
    repo,
    remote,
    branches.map(({ newHash }) => newHash ?? ""),
  );
  if (tags.length === 0) return null;
  const names =
    tags.length > 3
      ? plural(tags.length, "tag")
      : `the ${tags.length > 1 ? "tags" : "tag"} ${listed(tags.map(shortName))}`;
  const isRefused = branches.some(({ ref }) => outlook.behind.has(ref));
  const { intent } = gatherPush(repo, {
    remote: remote.name,
    url: urls[0]?.url ?? "",
    refs: [],
    typed: PLAIN_PUSH,
  });
  return {
    headline: `push.followTags also sends ${names}.`,
    details: [
      isRefused
        ? "Git rejects the branch, but would send that all the same, to stand on no branch."
        : "If the server refuses the branch, that goes out all the same, and stands on no branch.",
    ],
    remedies: pushRemedy(intent, "Send all or nothing", { isElsewhere: false, flags: ["--atomic"] }),
  };
}

/** What the push holds, beside where it goes. */
export interface Load {
  /** What each update sends and drops, in the prediction's order. */
  contents: Contents[];
  /** The refs that Git would reject because the user has rewritten them. */
  rewritten: Set<string>;
  notes: Message[];
}

const MOST_EXPLAINED = 5;

export function loadOf(repo: Repo, outlook: Outlook): Load {
  const { updates } = outlook.prediction;
  const rejected = updates.filter(({ ref }) => outlook.behind.has(ref)).slice(0, MOST_EXPLAINED);
  const rewrites = rejected.map((update) => ({
    ref: update.ref,
    note: rewriteNote(repo, outlook, update),
  }));
  return {
    contents: updates.map((update) => contentsOf(repo, outlook, update)),
    rewritten: new Set(rewrites.filter(({ note }) => note !== null).map(({ ref }) => ref)),
    notes: [...rewrites.map(({ note }) => note), strandedTagsNote(repo, outlook)].filter((note) => note !== null),
  };
}
