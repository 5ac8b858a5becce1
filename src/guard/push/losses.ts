import type { Resolution } from "../../config/model.ts";
import { areAncestors, type Pair } from "../../git/ancestry.ts";
import { type Commit, excluding, listCommits, revList } from "../../git/log.ts";
import { REMOTES } from "../../git/ref-store.ts";
import { readReflogs } from "../../git/refs.ts";
import { HEADS } from "../../git/repository.ts";
import { sameEmail } from "../../identity/email.ts";
import { configuredIdentity } from "../../identity/identity.ts";
import { OwnEmails } from "../../profiles/emails/own-emails.ts";
import { hasFlag } from "../../push/flags.ts";
import { isMirror, trackingRef } from "../../push/remotes.ts";
import { ruleFor, USUAL_DEFAULTS } from "../../push/settings.ts";
import type { PushFacts } from "./facts.ts";
import type { PushRequest } from "./input.ts";

/** A branch of the remote's that the push would not simply extend. */
interface Replacement {
  local: string | null;
  target: string;
  oldHash: string;
  /** Null for a deletion. */
  newHash: string | null;
}

/** A cherry-pick or a rebase keeps a commit's author, date and subject. */
const LIKENESS = "--format=%ae %at %s";

function likenesses({ machine }: Resolution, revisions: string[]): Map<string, string> {
  const rows = revList(machine, revisions, LIKENESS);
  return new Map(
    rows.flatMap((row, i) => (i % 2 === 0 ? [[row.replace("commit ", ""), rows[i + 1] ?? ""] as const] : [])),
  );
}

/** Those of the commits that the push brings no copy of. */
function withoutCopies(config: Resolution, commits: Commit[], { oldHash, newHash }: Replacement): Commit[] {
  if (newHash === null || commits.length === 0) return commits;
  const dropped = likenesses(config, [oldHash, `^${newHash}`]);
  const brought = [...likenesses(config, [newHash, `^${oldHash}`]).values()];
  const count = (all: string[], likeness?: string): number => all.filter((other) => other === likeness).length;
  const droppedOnes = [...dropped.values()];
  return commits.filter(({ hash }) => count(brought, dropped.get(hash)) < count(droppedOnes, dropped.get(hash)));
}

/**
 * Other people's commits that the remote's branch would lose, and that were never on the user's own. A fetch does not
 * count as having had them, which is why --force-with-lease is no proof. `lasting` are refs whose commits stay there.
 */
function unseenCommits(config: Resolution, replacement: Replacement, lasting: string[]): Commit[] {
  const { machine } = config;
  const { local, target, oldHash, newHash } = replacement;
  const ownRefs = [HEADS + (local ?? target), ...(local === null && newHash !== null ? ["HEAD"] : [])];
  const had = ownRefs.flatMap((ref) => [ref, ...readReflogs(machine, ref).map(({ hash }) => hash)]);
  const unseen = listCommits(machine, [oldHash, ...excluding([newHash ?? [], had, lasting].flat())]);
  const own = new OwnEmails(config);
  const inEffect = configuredIdentity(config).author.email.value ?? "";
  // A forge's web editor uses the user's name, with an email of its own.
  const theirs = unseen.filter(
    ({ author }) => !own.has(author) && !own.hasName(author.name) && !sameEmail(author.email, inEffect),
  );
  return withoutCopies(config, theirs, replacement);
}

/** A real mirror, or a repository that was made only to deploy from, and so has no remote-tracking refs. */
function isMeantToOverwrite({ settingsOfRemote: remote, mirrors, hasWorkTree, refs, known }: PushFacts): boolean {
  const isBackup = isMirror(remote) && remote.fetch.length === 0;
  // A bare clone has none either, but people work in its worktrees.
  const isLinkedWorktree = known.repository.gitDir !== known.repository.commonDir;
  return isBackup || (mirrors && !hasWorkTree) || (!isLinkedWorktree && refs.list(REMOTES).length === 0);
}

/** A deletion that is spelt out is meant, unless the branch has moved since the user's last fetch of it. */
function isAsLastSeen({ refs, settingsOfRemote }: PushFacts, target: string, oldHash: string | null): boolean {
  const fetched = refs.hash(trackingRef(settingsOfRemote, HEADS + target) ?? "");
  return oldHash === null || fetched === null || fetched === oldHash;
}

/** Git hands the hook a push that is behind only if it is forced, or if the remote's tip has not been fetched. */
export function addLosses(config: Resolution, facts: PushFacts, { typed, fastForwards }: PushRequest): void {
  const { machine } = config;
  const { updates, remote, settings, remoteDefault } = facts;
  const moved = updates.filter(
    ({ oldHash, newHash, target }) => oldHash && newHash && !fastForwards?.has(HEADS + target),
  );
  const forward = areAncestors(
    machine,
    moved.map(({ oldHash, newHash }): Pair => [oldHash ?? "", newHash ?? ""]),
  );
  // These delete whatever the user does not have.
  const sweeps = facts.mirrors || hasFlag(typed, "prune");
  const replaced = [
    ...moved.filter((_, i) => !forward[i]),
    ...updates.filter(
      ({ newHash, oldHash, target }) => newHash === null && (sweeps || !isAsLastSeen(facts, target, oldHash)),
    ),
  ];
  if (replaced.length === 0) return;
  const oldTips = replaced.flatMap(({ oldHash }) => oldHash ?? []);
  const fetched = new Set(revList(machine, oldTips, "--no-walk"));
  const isMeant = isMeantToOverwrite(facts);
  const lasting = [...USUAL_DEFAULTS, remoteDefault]
    .filter((name) => name !== null && !replaced.some(({ target }) => target === name))
    .map((name) => `${REMOTES}${remote}/${name}`);
  for (const update of replaced) {
    const { oldHash, newHash, target } = update;
    const isFetched = oldHash !== null && fetched.has(oldHash);
    if (!isFetched && newHash !== null && facts.mayBeForced === false) continue;
    update.rewrites = newHash !== null;
    if (isMeant || ruleFor(settings.allowOverwrite, target)) continue;
    update.unseen = isFetched ? unseenCommits(config, { ...update, oldHash }, lasting) : "unfetched";
  }
}
