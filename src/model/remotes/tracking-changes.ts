import { Failure } from "#core/base/failure.ts";
import { once } from "#core/base/once.ts";
import { remedy } from "#core/base/remedy.ts";
import { machineFile } from "#core/changes/machine-file.ts";
import type { Plan } from "#core/changes/plan.ts";
import { removeKey, replaceHeader, replaceValues, sectionHeader, setValue } from "#core/config/edit.ts";
import { globalFileToWrite } from "#core/config/layers.ts";
import { areAncestors } from "#core/git/ancestry.ts";
import { type Machine, needsNewerGit } from "#core/git/installation.ts";
import { HEADS, REMOTES } from "#core/git/names.ts";
import type { Repository } from "#core/git/repository.ts";
import { isAllowed } from "#model/policy/settings.ts";
import type { Repo } from "#model/repo/repo.ts";
import { tracksOtherNameByAccident, type Upstream, upstreamName, whyDeliberate } from "#model/repo/upstreams.ts";
import { pushPredictor, targetsOf } from "./predict.ts";
import { renameOf } from "./renamed-branch.ts";
import { AUTO_SETUP_KEY, targetName } from "./tracking.ts";

export type SafeMode = "simple" | "off";

export function recommendedMode(machine: Machine): SafeMode {
  return machine.git.has("simpleTracking") ? "simple" : "off";
}

export function setTracking(plan: Plan, file: string, mode: SafeMode): void {
  if (mode === "simple" && !plan.machine.git.has("simpleTracking")) {
    throw new Failure(
      "refused",
      `"simple" ${needsNewerGit(plan.machine, "simpleTracking")}, which would die on every command.`,
      {
        remedies: [remedy("Turn tracking off instead", "gitguard tracking off")],
      },
    );
  }
  // What `setup` chose for this machine would beat the user's own choice.
  if (plan.machine.home && file === globalFileToWrite(plan.machine))
    plan.editConfig(machineFile(plan.machine), (text) => removeKey(text, AUTO_SETUP_KEY));
  plan.editConfig(file, (text) => setValue(text, AUTO_SETUP_KEY, mode === "off" ? "false" : mode));
}

export function branchesTrackingOtherNames(repo: Repo): Upstream[] {
  const renamed = once(() => new Set(renamedBranches(repo).map(({ upstream }) => upstream.local)));
  return [...repo.upstreams.values()].filter(
    (upstream) =>
      tracksOtherNameByAccident(upstream, repo.settings) &&
      repo.refs.hash(HEADS + upstream.local) &&
      !renamed().has(upstream.local),
  );
}

export interface RenamedBranch {
  upstream: Upstream;
  to: string;
}

/** The local branches that still have the name which the remote has given up. */
export function renamedBranches(repo: Repo): RenamedBranch[] {
  return [...repo.upstreams.values()].flatMap((upstream) => {
    const remote = repo.remotes.get(upstream.remote);
    const to = remote && renameOf({ repo, remote }, upstream.local)?.to;
    if (!to) return [];
    const { refs, settings } = repo;
    const tracksEitherName = [upstream.local, to].includes(upstream.branch);
    if (!tracksEitherName || isAllowed(settings, upstream.local, upstream.remote, to)) return [];
    const canRename = refs.hash(HEADS + upstream.local) !== null && refs.hash(HEADS + to) === null;
    return canRename ? [{ upstream, to }] : [];
  });
}

/** The plan renames the config section itself, so that undo finds the file as the plan left it. */
export function followRename(plan: Plan, { gitDir }: Repository, { upstream, to }: RenamedBranch): void {
  const { file, section, key } = upstream.entry;
  if (!file || !section) return;
  plan.editConfig(file, (text) =>
    replaceHeader(
      replaceValues(text, (entry) => (entry.key === key ? HEADS + to : undefined)),
      section.header,
      sectionHeader("branch", to),
    ),
  );
  plan.renames.push({ gitDir, from: upstream.local, to });
}

/**
 * A branch that is gone, beside one named main, may as well have been merged or abandoned. It was renamed if it was the
 * remote's default, and the other holds all that it held.
 */
export function isProvenRename(repo: Repo, { upstream, to }: RenamedBranch): boolean {
  const { refs } = repo;
  const { local, remote } = upstream;
  const cloned = repo.reflog(HEADS + local).moves.find(({ action }) => action.kind === "clone");
  const wasDefault = cloned !== undefined || repo.headOf(remote) === local;
  const lastKnownTip = refs.hash(`${REMOTES}${remote}/${local}`) ?? cloned?.to;
  if (!wasDefault || !lastKnownTip) return false;
  return areAncestors(repo.machine, [[lastKnownTip, `${REMOTES}${remote}/${to}`]])[0] === true;
}

export interface Mismatch {
  name: string;
  upstream: string;
  /** Where a plain push sends the branch. The list is empty if Git would refuse, or leave the branch out. */
  pushesTo: string[];
  deliberate: string | null;
}

/** The branches that track one of another name, on purpose or not. */
export function mismatches(repo: Repo): Mismatch[] {
  const { refs, settings } = repo;
  const predict = pushPredictor(repo);
  return [...repo.upstreams.values()]
    .filter(({ local, branch }) => local !== branch && refs.hash(HEADS + local))
    .map((upstream) => ({
      name: upstream.local,
      upstream: upstreamName(upstream),
      pushesTo: targetsOf(predict(upstream.local), upstream.local).map((ref) => targetName(upstream.pushRemote, ref)),
      deliberate: whyDeliberate(upstream, settings),
    }));
}
