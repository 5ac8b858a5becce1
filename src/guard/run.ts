import type { Message } from "../base/failure.ts";
import { withoutPrefix } from "../base/text.ts";
import { booleanFor, type Resolution, valueFor } from "../config/model.ts";
import { areAncestors, type Pair } from "../git/ancestry.ts";
import { type Commit, headAuthorship, NOT_PUSHED, streamCommits } from "../git/log.ts";
import { noteInConfig, reflogSubjects } from "../git/refs.ts";
import { currentBranch, HEADS, type Repository } from "../git/repository.ts";
import { resolveIdentity } from "../identity/identity.ts";
import { expectedByProfile, otherOwnEmails } from "../profiles/expected.ts";
import { readSettings } from "../push/settings.ts";
import { newBranchWarning, pushPredictor, seenKey } from "../push/tracking.ts";
import { readUpstreams, tracksOtherNameByAccident } from "../push/upstreams.ts";
import { judgeCommit, outgoingMessage, wrongEmails } from "./commit/verdict.ts";
import { gatherBackground, gatherPush, type PushedRef, parsePushInput } from "./push/facts.ts";
import { blockHeadline, blockMessage, trackingNote } from "./push/messages.ts";
import { judgePush } from "./push/verdict.ts";

export interface HookOutcome {
  blocked: boolean;
  messages: Message[];
}

const PASS: HookOutcome = { blocked: false, messages: [] };
/** Each full explanation costs a few processes; the other blocked refs are only named. */
const MOST_EXPLAINED = 5;

const checksIdentity = (config: Resolution): boolean => booleanFor(config, "gitguard.checkIdentity", true);

async function checkOutgoing(config: Resolution, head: string | null, pushed: PushedRef[]): Promise<Message[]> {
  const expected = checksIdentity(config) ? expectedByProfile(config) : null;
  // Notes are commits too, but nothing can repair them.
  const tips = pushed.filter(({ ref, newHash }) => newHash !== null && !ref.startsWith("refs/notes/"));
  if (!expected || tips.length === 0) return [];
  const otherOwn = otherOwnEmails(config, expected.email);
  // What the remote already has is not outgoing, even if no remote-tracking ref says so.
  const input = tips.flatMap(({ newHash, oldHash }) => [newHash ?? "", ...(oldHash ? [`^${oldHash}`] : [])]);
  const wrong: Commit[] = [];
  for await (const commits of streamCommits(config.machine, NOT_PUSHED, input)) {
    wrong.push(...commits.filter((commit) => wrongEmails(commit, otherOwn).length > 0));
  }
  const [newest] = wrong;
  if (!newest) return [];
  const branches = tips.flatMap(({ source }) => withoutPrefix(source, HEADS) ?? []);
  const holds = areAncestors(
    config.machine,
    branches.map((branch): Pair => [newest.hash, HEADS + branch]),
  );
  const holders = branches.filter((_, i) => holds[i]);
  return [outgoingMessage(wrong, expected, otherOwn, holders.includes(head ?? "") ? null : (holders[0] ?? null))];
}

export async function prePush(
  config: Resolution,
  repository: Repository,
  remote: string,
  input: string,
): Promise<HookOutcome> {
  const pushed = parsePushInput(input);
  if (remote === "." || pushed.length === 0) return PASS;
  const push = gatherPush(config, repository, remote, pushed);
  const { facts } = push;
  const { blocked, stillTracking } = judgePush(facts);
  const objections = blocked.map(({ update, objection }, i) =>
    i < MOST_EXPLAINED
      ? blockMessage(facts, update, objection, gatherBackground(config, push, update))
      : { headline: blockHeadline(facts.remote, update, objection) },
  );
  objections.push(...(await checkOutgoing(config, facts.currentBranch, pushed)));
  if (objections.length > 0) return { blocked: true, messages: objections };
  return { blocked: false, messages: stillTracking.map((upstream) => trackingNote(upstream, push.isAlsoTag)) };
}

export function postCheckout(config: Resolution, repository: Repository): HookOutcome {
  const { machine } = config;
  const upstream = readUpstreams(config).get(currentBranch(machine, repository) ?? "");
  if (!upstream || upstream.local === upstream.branch) return PASS;
  // The hook script reads this mark too, so later checkouts start no Node.
  const [key, mark] = [seenKey(upstream.local), `${upstream.local}:${upstream.entry.value}`];
  if (valueFor(config, key) === mark) return PASS;
  noteInConfig(machine, key, mark);
  const [latest = "branch: Created"] = reflogSubjects(machine, HEADS + upstream.local, 1);
  if (!/^branch: (created|reset|copied)/i.test(latest) || !tracksOtherNameByAccident(upstream, readSettings(config)))
    return PASS;
  return { blocked: false, messages: [newBranchWarning(upstream, pushPredictor(config, new Set())(upstream))] };
}

export function preCommit(config: Resolution): HookOutcome {
  if (!checksIdentity(config)) return PASS;
  const { machine } = config;
  const { author, committer } = resolveIdentity(config);
  // Git always exports the author to this hook. It came from config if config would give the same.
  const configured = resolveIdentity(config, { ...machine.env, GIT_AUTHOR_EMAIL: undefined }).author.email;
  const inherited = configured.value !== author.email.value;
  const expected = expectedByProfile(config);
  const message = judgeCommit({
    host: machine,
    emails: { author: inherited ? author.email : configured, committer: committer.email },
    amending:
      inherited && headAuthorship(machine) === `${author.email.value} ${machine.env.GIT_AUTHOR_DATE?.split(" ")[0]}`,
    expected,
    otherOwn: expected ? otherOwnEmails(config, expected.email) : new Set(),
  });
  return message ? { blocked: true, messages: [message] } : PASS;
}
