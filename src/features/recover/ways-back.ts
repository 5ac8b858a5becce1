import { type Remedy, remedy } from "#core/base/remedy.ts";
import { operands } from "#core/base/shell.ts";
import { plural } from "#core/base/text.ts";
import type { Resolution } from "#core/config/model.ts";
import { countCommits } from "#core/git/ancestry.ts";
import { revList } from "#core/git/log.ts";
import { HEADS, shortName, TAGS } from "#core/git/names.ts";
import { checkPush } from "#features/guard/push/check.ts";
import type { LeftBehind } from "#model/history/left-behind.ts";
import { withoutTags } from "#model/remotes/commands.ts";
import { DELETION } from "#model/remotes/match-refs.ts";
import { pushUrls } from "#model/repo/remotes.ts";
import type { Repo } from "#model/repo/repo.ts";
import { type Event, idOf, type Sent } from "./events.ts";

export interface EventStory {
  kind: LeftBehind["kind"] | "push" | "push-overwrote" | "push-deleted";
  /** What happened, in plain words. */
  story: string;
  remedies: Remedy[];
}

const short = (hash: string | null): string => hash?.slice(0, 12) ?? "";
const onNewBranch = (event: Event): Remedy => remedy("Put that on a new branch", ["gitguard", "recover", idOf(event)]);

function accountOfLocal(event: LeftBehind): EventStory {
  const { kind, branch, tip } = event;
  const commits = plural(event.commits, "commit");
  const stories: Record<LeftBehind["kind"], string> = {
    "branch-deleted": `you left the branch ${branch}, which has since been deleted with ${commits}`,
    reset: `a reset${branch === null ? "" : ` of ${branch}`} left ${commits} behind`,
    detached: `you left ${commits} behind on a detached HEAD`,
    stash: `you made a stash on ${branch}, which has since been dropped or popped`,
    unreferenced: `no branch holds ${commits} from then any more`,
    replaced: `an amend or a rebase of ${branch} replaced ${commits}`,
  };
  const apply = kind === "stash" ? [remedy("Or apply it here", ["git", "stash", "apply", short(tip)])] : [];
  return { kind, story: stories[kind], remedies: [onNewBranch(event), ...apply] };
}

/**
 * Offers the push that reverses this one. Its lease is on the hash that this push left, so it cannot erase what came
 * later.
 */
async function pushBack(repo: Repo, push: Sent, label: string): Promise<{ way: Remedy; skipsGuard: boolean }> {
  const { config } = repo;
  const { remote, ref, from, to } = push;
  const { blocked } = await checkPush(repo, {
    remote,
    url: pushUrls(config, repo.remoteNamed(remote))[0]?.url ?? remote,
    refs: [{ source: from ?? DELETION, ref, newHash: from, oldHash: to }],
    typed: { flags: [{ name: "force", isOn: true }], operands: [] },
  });
  const git = blocked ? ["git", "-c", "gitguard.skip=true"] : ["git"];
  const lease = `--force-with-lease=${ref.startsWith(TAGS) ? ref : shortName(ref)}:${short(to)}`;
  const command = [...git, "push", lease, ...withoutTags(config), ...operands(remote, `${short(from)}:${ref}`)];
  return { way: remedy(blocked ? `${label}, skipping the guard` : label, command), skipsGuard: blocked };
}

/** To revert a merge would take out what it brought from the remote's own branch. And Git stops at an empty commit. */
function revertOnNewBranch({ machine }: Resolution, { from, to, now }: Sent): Remedy[] {
  const range = `${short(from)}..${short(to)}`;
  const all = revList(machine, [range], "--no-merges");
  const changing = revList(machine, [range], "--no-merges", "--full-history", "--topo-order", "--", ":/");
  if (changing.length === 0) return [];
  const commits = changing.length === all.length ? ["--no-merges", range] : changing.map(short);
  const start = ["git", "switch", "--create", `revert-${to?.slice(0, 7)}`, short(now)];
  return [remedy("Revert it, on a new branch to push", start, ["git", "revert", "--no-edit", ...commits])];
}

async function accountOfPush(repo: Repo, push: Sent): Promise<EventStory> {
  const { remote, ref, from, to, now } = push;
  const isBranch = ref.startsWith(HEADS);
  const name = isBranch ? `${remote}/${shortName(ref)}` : `the tag ${shortName(ref)} on ${remote}`;
  const count = (tip: string | null, other: string | null): number =>
    tip && other && isBranch ? countCommits(repo.machine, [tip, `^${other}`]) : 0;
  const [added, dropped] = [count(to, from), count(from, to)];
  const label = from === null ? `Delete ${name} again` : `Put ${name} back`;
  // Once the ref has moved on, the lease would fail.
  const back = now === to ? await pushBack(repo, push, label) : null;
  const addedCommits = added > 0 ? `${plural(added, "commit")} from ${name}, and none from your clone` : undefined;
  const discards = from === null ? `the branch ${name}` : addedCommits;
  const leased = back ? [{ ...back.way, discards }] : [];
  if (from === null) return { kind: "push", story: `your push created ${name}`, remedies: leased };
  if (to === null)
    return { kind: "push-deleted", story: `your push deleted ${name}`, remedies: [onNewBranch(push), ...leased] };
  if (!isBranch)
    return { kind: "push-overwrote", story: `your push moved ${name}`, remedies: [onNewBranch(push), ...leased] };
  if (dropped > 0) {
    const story = `your push replaced ${name}, and dropped ${plural(dropped, "commit")}`;
    return { kind: "push-overwrote", story, remedies: [onNewBranch(push), ...leased] };
  }
  const isStillThere = now !== null && count(to, now) === 0;
  const revert = isStillThere && (!back || back.skipsGuard) ? revertOnNewBranch(repo.config, push) : [];
  return {
    kind: "push",
    story: `your push added ${plural(added, "commit")} to ${name}`,
    remedies: [...revert, ...leased],
  };
}

/** Says what happened and offers the ways back, but runs none of them. */
export async function accountOf(repo: Repo, event: Event): Promise<EventStory> {
  return event.kind === "push" ? accountOfPush(repo, event) : accountOfLocal(event);
}
