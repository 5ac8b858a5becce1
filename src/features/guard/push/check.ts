import type { Message } from "#core/base/failure.ts";
import type { Resolution } from "#core/config/model.ts";
import { type BranchName, HEADS, TAGS } from "#core/git/names.ts";
import { noteRemovals, type Removal } from "#model/remotes/removals.ts";
import { notedKey } from "#model/remotes/tracking.ts";
import type { Remote } from "#model/repo/remotes.ts";
import type { Repo } from "#model/repo/repo.ts";
import { type Upstream, upstreamName } from "#model/repo/upstreams.ts";
import { warnOfSecondRemote } from "../email-warning.ts";
import { type GuardOutcome, hasMark, type Mark, PASS } from "../outcome.ts";
import { gatherBackground } from "./background.ts";
import { carriesCommits, gatherEmails } from "./email-facts.ts";
import { tooLateNote, trespassMessage, wrongEmailMessage } from "./email-messages.ts";
import { waysToFix } from "./email-remedies.ts";
import { judgeEmails } from "./email-verdict.ts";
import type { BranchUpdate, PushFacts } from "./facts.ts";
import { gatherPush } from "./gather.ts";
import type { PushRequest } from "./input.ts";
import { emptiedNote, forkResetNote } from "./loss-messages.ts";
import { mergedBranchWarnings } from "./merged.ts";
import {
  alsoStoppedNote,
  blockHeadline,
  blockMessage,
  mirrorBlock,
  recreationWarning,
  trackingNote,
} from "./messages.ts";
import { doubledWarning, pickedBackWarning, unrelatedTagsWarning } from "./returns.ts";
import { mirrorsOverOrigin } from "./rules/lost-work.ts";
import { tagBlock, tagHeadline } from "./tags.ts";
import { judgePush } from "./verdict.ts";

/** Each full explanation costs a few processes; the other blocked refs are only named. */
const MOST_EXPLAINED = 5;

export interface PushOutcome extends GuardOutcome {
  /** The full names on the remote that are objected to. An objection to the commits counts for every ref. */
  blockedRefs: string[];
  /** The branches whose history was looked at, and those of them in which nothing is left to find until something moves. */
  look?: { remote: Remote; looked: BranchName[]; settled: BranchName[] };
}

async function checkEmails(
  repo: Repo,
  push: PushFacts,
  request: PushRequest,
): Promise<{ blocks: Message[]; notes: Message[] }> {
  const facts = await gatherEmails(repo, push, request);
  if (!facts) return { blocks: [], notes: [] };
  const { trespassing, blocked, remarked } = judgeEmails(facts);
  const blocks = trespassing.length > 0 ? [trespassMessage(facts, push.remote, trespassing)] : [];
  if (blocked.length + facts.tags.length > 0) {
    const hashes = blocked.map(({ hash }) => hash);
    const tags = facts.tags.map(({ ref }) => ref);
    const holders = waysToFix(repo, push, request.refs.filter(carriesCommits), hashes, tags);
    blocks.push(wrongEmailMessage(repo.config, facts, blocked, holders));
  }
  return { blocks, notes: remarked.length > 0 ? [tooLateNote(facts, push.remote, remarked)] : [] };
}

/** The branches and tags that the push deletes or replaces. `recover` could not learn of them from Git afterwards. */
function removalsIn({ remote, updates, tags }: PushFacts): Removal[] {
  const deleted = updates
    .filter(({ newHash }) => newHash === null)
    .map((update) => ({ ...update, ref: HEADS + update.target }));
  const replacedTags = tags.filter(({ newHash, forcing }) => newHash === null || forcing !== "plain");
  return [...deleted, ...replacedTags.map((tag) => ({ ...tag, ref: TAGS + tag.name }))].flatMap(
    ({ ref, oldHash, newHash }) =>
      oldHash === null ? [] : { time: Date.now(), remote, ref, from: oldHash, to: newHash },
  );
}

/** The outcome of a push that passes: its warnings and notes, and the marks that keep them from being repeated. */
function passWithRemarks(
  config: Resolution,
  facts: PushFacts,
  stillTracking: Upstream[],
  emailNotes: Message[],
): GuardOutcome {
  const { updates, tags, intent } = facts;
  const isCured = intent.setsUpstream && !facts.fork;
  const markOf = (upstream: Upstream): Mark => [
    notedKey(upstream.local),
    `${upstream.local}:${upstreamName(upstream)}`,
  ];
  const toNote = isCured ? [] : stillTracking.filter((upstream) => !hasMark(config, markOf(upstream)));
  const recreated = updates.filter(({ recreates }) => recreates?.was === "deleted").slice(0, MOST_EXPLAINED);
  const emptied = updates.filter(({ emptiedOf, resetsFork }) => emptiedOf > 0 && !resetsFork);
  const doubled = updates.filter((update) => update.doubled.length > 0);
  const unrelatedTags = tags.filter(({ isUnrelated }) => isUnrelated).map(({ name }) => name);
  const merged = mergedBranchWarnings(facts);
  return {
    blocked: false,
    messages: [
      ...recreated.map((update) => recreationWarning(facts, update)),
      ...merged.map(({ message }) => message),
      ...doubled.map((update) => doubledWarning(facts, update)),
      ...(unrelatedTags.length > 0 ? [unrelatedTagsWarning(facts, unrelatedTags)] : []),
      ...updates.filter(({ pickedBack }) => pickedBack.length > 0).map((update) => pickedBackWarning(facts, update)),
      ...updates.filter(({ resetsFork }) => resetsFork).map((update) => forkResetNote(facts, update)),
      ...emptied.map((update) => emptiedNote(facts, update)),
      ...toNote.map((upstream) => trackingNote(facts, upstream)),
      ...emailNotes,
    ],
    marks: intent.isDryRun ? [] : [...toNote.map(markOf), ...merged.map(({ mark }) => mark)],
  };
}

/** A push that Git will refuse, because the remote has moved on, has shown nothing. */
function isSettled(
  { repo, settingsOfRemote }: PushFacts,
  { target, oldHash, newHash, wasPurged }: BranchUpdate,
): boolean {
  return newHash !== null && !wasPurged && oldHash === repo.tipOn(settingsOfRemote, target);
}

export async function checkPush(repo: Repo, request: PushRequest): Promise<PushOutcome> {
  if (request.remote === ".") return { ...PASS, blockedRefs: [] };
  const facts = gatherPush(repo, request);
  const { blocked, blockedTags, stillTracking } = judgePush(facts);
  const { blocks, notes } = await checkEmails(repo, facts, request);
  // The deletions of a push that only looks like a mirror are a guess, and no way past them is offered.
  const isGuessedMirror = mirrorsOverOrigin(facts) && !facts.intent.areFlagsKnown;
  const branchBlocks = (isGuessedMirror ? [] : blocked).map(({ update, objection }, i) => {
    if (i >= MOST_EXPLAINED) return { headline: blockHeadline(facts, update, objection) };
    const background = gatherBackground(repo, facts, update);
    const mayPush = blocks.length === 0 && !background.unfetched;
    return blockMessage({ machine: repo.machine, facts, update, background, mayPush }, objection);
  });
  const tagBlocks = blockedTags.map((tag, i) =>
    i < MOST_EXPLAINED ? tagBlock(facts, tag) : { headline: tagHeadline(facts, tag) },
  );
  const objectedTo = [
    ...blocked.map(({ update }) => HEADS + update.target),
    ...blockedTags.map(({ name }) => TAGS + name),
  ];
  if (branchBlocks.length === 0 && mirrorsOverOrigin(facts)) blocks.unshift(mirrorBlock(facts));
  const blockedRefs = blocks.length > 0 ? request.refs.map(({ ref }) => ref) : objectedTo;
  if (objectedTo.length + blocks.length > 0) {
    const isBlocked = new Set(blockedRefs);
    const innocent = request.refs.map(({ ref }) => ref).filter((ref) => !isBlocked.has(ref));
    // The user may think that the other refs went through. Nobody thinks so of a mirror push, which is of everything.
    const mayMislead = request.isUnderWay && !facts.mirrors && innocent.length > 0;
    const alsoStopped = mayMislead ? [alsoStoppedNote(facts, innocent)] : [];
    return { blocked: true, messages: [...branchBlocks, ...tagBlocks, ...blocks, ...alsoStopped], blockedRefs };
  }
  if (request.isUnderWay && !facts.intent.isDryRun) noteRemovals(repo, removalsIn(facts));
  const passed = passWithRemarks(repo.config, facts, stillTracking, notes);
  const doubted = request.isUnderWay && !facts.intent.isDryRun ? warnOfSecondRemote(repo) : PASS;
  const isSaidAgain = facts.intent.isDryRun && passed.messages.length > 0;
  const settled = facts.updates.filter((update) => !isSaidAgain && isSettled(facts, update));
  const targetsOf = (updates: BranchUpdate[]): BranchName[] => updates.map(({ target }) => target);
  const look = { remote: facts.settingsOfRemote, looked: targetsOf(facts.updates), settled: targetsOf(settled) };
  const marks = [...(passed.marks ?? []), ...(doubted.marks ?? [])];
  return { blocked: false, messages: [...passed.messages, ...doubted.messages], marks, blockedRefs, look };
}
