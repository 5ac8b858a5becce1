import { readText } from "#core/base/file-system.ts";
import { child } from "#core/base/paths.ts";
import { lines } from "#core/base/text.ts";
import { writeDisposable } from "#core/changes/disposable.ts";
import { revList } from "#core/git/log.ts";
import { type BranchName, branchRef, REMOTES, type RefName } from "#core/git/names.ts";
import { stepsByOthers } from "#model/history/purges.ts";
import { type Remote, trackingRef } from "#model/repo/remotes.ts";
import type { Repo } from "#model/repo/repo.ts";

/**
 * What the push guard saw when it last looked at a repository's history, so that its script can tell that nothing has
 * moved since. It has two kinds of lines:
 *
 *   base <ref>                    a remote-tracking ref that branches are merged into
 *   well <ref> <count> <tips…>    that branch had no purge, and was not merged, after this many fetches had moved it,
 *                                 and with the bases at these tips
 */
export const LAST_LOOK_FILE = "gitguard-last-look";

/** The script reads the file one byte at a time, and each base's tip from a file of its own. */
const MOST_BASES = 4;
const MOST_BRANCHES = 6;

function baseRefs(repo: Repo, branches: BranchName[]): RefName[] {
  const bases = [...repo.defaults, ...branches.flatMap((branch) => repo.baseOf(branch) ?? []), ...repo.otherBases];
  const refs = bases.flatMap(({ remote, branch }) => trackingRef(repo.remoteNamed(remote), branchRef(branch)) ?? []);
  return [...new Set(refs)].filter((ref) => ref.startsWith(REMOTES)).slice(0, MOST_BASES);
}

/** `settled` are the branches that need no verdict until something moves. The others that were looked at always need one. */
export function noteLook(repo: Repo, remote: Remote, looked: BranchName[], settled: BranchName[]): void {
  const { machine, refs } = repo;
  const file = child(repo.commonDir, LAST_LOOK_FILE);
  const refOf = (branch: BranchName): RefName => `${REMOTES}${remote.name}/${branch}`;
  const bases = baseRefs(repo, looked);
  const tips = bases.map((ref) => ` ${refs.hash(ref)}`).join("");
  const fresh = settled
    .slice(0, MOST_BRANCHES)
    .map(refOf)
    .map((ref) => {
      const fetches = repo.reflog(ref).moves.filter(({ action }) => action.kind !== "push").length;
      return `well ${ref} ${fetches}${bases.includes(ref) ? "" : tips}`;
    });
  const before = readText(machine.fs, file) ?? "";
  const lookedAt = new Set(looked.map(refOf));
  const older = lines(before).filter((line) => line.startsWith("well ") && !lookedAt.has(line.split(" ")[1] ?? ""));
  const wells = [...older, ...fresh].slice(-MOST_BRANCHES);
  const text = [...bases.map((ref) => `base ${ref}`), ...wells, ""].join("\n");
  if (text !== before) writeDisposable(machine, file, text);
}

/** Spares the first push a Node where no history has to be weighed: nothing was purged, and the base has not moved on. */
export function noteFirstLook(repo: Repo): void {
  const { branch, machine } = repo;
  const remote = repo.remoteNamed(repo.upstreams.get(branch ?? "")?.pushRemote ?? "origin");
  const tip = branch === null ? null : repo.tipOn(remote, branch);
  if (branch === null || tip === null) {
    noteLook(repo, remote, [], []);
    return;
  }
  const base = repo.baseOf(branch);
  const steps = stepsByOthers(repo.reflog(`${REMOTES}${remote.name}/${branch}`).moves);
  const mustHold = [...steps.map(({ from }) => from), ...(base ? [base.tip] : [])];
  const isSettled = mustHold.length === 0 || revList(machine, [...mustHold, `^${tip}`], "-1").length === 0;
  noteLook(repo, remote, [branch], isSettled ? [branch] : []);
}
