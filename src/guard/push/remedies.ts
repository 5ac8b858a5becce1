import { type Remedy, remedy } from "../../base/remedy.ts";
import type { Command } from "../../base/shell.ts";
import { plural } from "../../base/text.ts";
import { REMOTES } from "../../git/ref-store.ts";
import { HEADS } from "../../git/repository.ts";
import { inRefspec, ownNamePush, renameCommands, unsetUpstreamCommand, withSetting } from "../../push/commands.ts";
import { isMirror } from "../../push/remotes.ts";
import { SKIP_SETTING } from "../skip.ts";
import type { Background } from "./background.ts";
import type { BranchUpdate, PushFacts } from "./facts.ts";

/** One blocked update, with all that is known about it. */
export interface Blocked {
  facts: PushFacts;
  update: BranchUpdate;
  background: Background;
}

/** Git refuses refspecs for a remote that is set to mirror. */
function pushing({ settingsOfRemote: remote }: PushFacts, command: Command): Command {
  return isMirror(remote) ? withSetting(command, `remote.${remote.name}.mirror=false`) : command;
}

const isWholeBranch = ({ source, local }: BranchUpdate): boolean =>
  local !== null && (source === HEADS + local || source === "HEAD");

/** A name that neither side has yet. */
function topicName({ facts: { refs, remote }, update }: Blocked): string {
  const name = `topic-${update.newHash?.slice(0, 7)}`;
  return refs.hash(HEADS + name) || refs.hash(`${REMOTES}${remote}/${name}`) ? `topic-${update.newHash}` : name;
}

export function pushUnderOwnName({ facts, update }: Blocked, label = "Push it under its own name"): Remedy {
  const local = update.local ?? "";
  const unset = facts.upstreams.has(local) && facts.settings.strictUpstream ? [unsetUpstreamCommand(local)] : [];
  // Whoever has a fork keeps their own branches there.
  const remote = facts.fork ?? facts.remote;
  return remedy(label, ...unset, pushing(facts, ownNamePush(remote, local, facts.refs)));
}

export function pushToNewBranch(blocked: Blocked): Remedy {
  const { facts, update } = blocked;
  const refspec = `${update.newHash?.slice(0, 12)}:${HEADS}${topicName(blocked)}`;
  return remedy("Push it to a new branch", pushing(facts, ["git", "push", facts.fork ?? facts.remote, refspec]));
}

/** The new branch is made first, so the commits are on a branch at every step. */
export function moveToNewBranch(blocked: Blocked): Remedy {
  const { facts, update, background } = blocked;
  const { local, target } = update;
  const topic = topicName(blocked);
  if (local !== target || !isWholeBranch(update) || facts.refs.hash(HEADS + topic)) return pushToNewBranch(blocked);
  const isCheckedOut = local === facts.currentBranch || background.checkedOutAt !== null;
  const way = remedy(
    "Move the commits to a new branch",
    ["git", ...(isCheckedOut ? ["switch", "--no-track", "-c", topic] : ["branch", "--no-track", topic, HEADS + local])],
    ...(background.knownTip ? [["git", "branch", "-f", local, background.knownTip.slice(0, 12)]] : []),
    pushing(facts, ownNamePush(facts.fork ?? facts.remote, topic)),
  );
  return { ...way, repository: background.checkedOutAt ?? undefined };
}

export function seeRemoteCommits({ facts, update }: Blocked): Remedy {
  const range = update.newHash === null ? "FETCH_HEAD" : `${update.newHash.slice(0, 12)}..FETCH_HEAD`;
  // Moving the remote-tracking ref would disarm a later --force-with-lease.
  return remedy(
    "See those commits",
    ["git", "fetch", "--refmap=", facts.remote, HEADS + update.target],
    ["git", "log", range],
  );
}

/** A rebase would silently drop an amend, and bring back whatever it removed. So not after the user's own rewrite. */
export function catchUp({ facts, update, background }: Blocked): Remedy[] {
  const { checkedOutAt, droppedByUser, hasMerges } = background;
  const isCheckedOut = update.local === facts.currentBranch || checkedOutAt !== null;
  if (droppedByUser > 0 || !isWholeBranch(update) || !isCheckedOut) return [];
  const [label, ...how] = hasMerges ? ["Merge them in", "--no-rebase", "--ff"] : ["Put yours on top", "--rebase"];
  const way = remedy(label ?? "", ["git", "pull", ...how, facts.remote, inRefspec(update.target, facts.refs)]);
  return [{ ...way, repository: checkedOutAt ?? undefined }];
}

/** The push as it was asked for. It is not offered if it would remove commits that the user has never had. */
export function skipOnce({ facts, update, background }: Blocked): Remedy[] {
  const { source, local, target, newHash, oldHash } = update;
  const { unfetched, dropped, droppedByUser } = background;
  if (unfetched || droppedByUser < dropped) return [];
  const from = newHash === null ? "" : isWholeBranch(update) ? inRefspec(local ?? "", facts.refs) : source;
  // Git can tell that a new ref is a branch only when its source is one.
  const to = isWholeBranch(update) || oldHash !== null ? inRefspec(target, facts.refs) : HEADS + target;
  const lease = dropped > 0 ? [`--force-with-lease=${to}:${oldHash?.slice(0, 12)}`] : [];
  const command = withSetting(pushing(facts, ["git", "push", ...lease, facts.remote, `${from}:${to}`]), SKIP_SETTING);
  const name = `${facts.remote}/${target}`;
  if (newHash === null) return [{ ...remedy("Delete it, once", command), discards: `the branch ${name}` }];
  if (dropped > 0)
    return [{ ...remedy("Overwrite it, once", command), discards: `${plural(dropped, "commit")} from ${name}` }];
  return [remedy("Allow it once", command)];
}

/** Before a fetch the new name is not known, so doctor has to take it from there. */
export function followTheRename({ facts: { remote, refs }, update }: Blocked, to: string | null): Remedy {
  const from = update.local ?? update.target;
  if (to === null)
    return remedy(
      "Fetch, and see its new name",
      ["git", "fetch", remote],
      ["git", "remote", "set-head", remote, "--auto"],
      "gitguard doctor",
    );
  if (refs.hash(HEADS + to) || !refs.hash(HEADS + from))
    return remedy(`See what ${to} lacks`, ["git", "log", `${remote}/${to}..${update.newHash?.slice(0, 12)}`]);
  return remedy("Rename yours too", ...renameCommands(remote, from, to));
}
