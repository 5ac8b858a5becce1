import { Failure } from "../base/failure.ts";
import { remedy } from "../base/remedy.ts";
import type { Plan } from "../changes/plan.ts";
import { removeEntries, replaceHeader, replaceValues, sectionHeader, setValue } from "../config/edit.ts";
import type { Resolution } from "../config/model.ts";
import { type Machine, needsNewerGit } from "../git/installation.ts";
import { openRefs, REMOTES } from "../git/ref-store.ts";
import { HEADS, type Repository } from "../git/repository.ts";
import { readRemotes } from "./remotes.ts";
import { FORMER_DEFAULTS, renamedTo } from "./renamed-branch.ts";
import { isAllowed, readSettings } from "./settings.ts";
import { AUTO_SETUP_KEY, seenKey } from "./tracking.ts";
import { readUpstreams, tracksOtherNameByAccident, type Upstream } from "./upstreams.ts";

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
  plan.editConfig(file, (text) => setValue(text, AUTO_SETUP_KEY, mode === "off" ? "false" : mode));
}

export function branchesTrackingOtherNames(config: Resolution, repository: Repository): Upstream[] {
  const [settings, refs] = [readSettings(config), openRefs(config.machine, repository)];
  const renamed = new Set(renamedBranches(config, repository).map(({ upstream }) => upstream.local));
  return [...readUpstreams(config).values()].filter(
    (upstream) =>
      tracksOtherNameByAccident(upstream, settings) &&
      refs.hash(HEADS + upstream.local) &&
      !renamed.has(upstream.local),
  );
}

export interface RenamedBranch {
  upstream: Upstream;
  to: string;
}

/** The local branches that still have the name which the remote has given up. */
export function renamedBranches(config: Resolution, repository: Repository): RenamedBranch[] {
  const [refs, settings] = [openRefs(config.machine, repository), readSettings(config)];
  return [...readUpstreams(config).values()].flatMap((upstream) => {
    const remote = FORMER_DEFAULTS.includes(upstream.local) && readRemotes(config).get(upstream.remote);
    const to = remote && renamedTo(config.machine, repository, refs, remote, upstream.local);
    if (
      !to ||
      ![upstream.local, to].includes(upstream.branch) ||
      isAllowed(settings, upstream.local, upstream.remote, to)
    )
      return [];
    return refs.hash(HEADS + upstream.local) && !refs.hash(HEADS + to) ? [{ upstream, to }] : [];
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

export interface FixedUpstream {
  upstream: Upstream;
  /** False when the remote has no branch of that name, and the upstream was unset. */
  repointed: boolean;
}

export function fixUpstreams(plan: Plan, repository: Repository, upstreams: Upstream[]): FixedUpstream[] {
  const refs = openRefs(plan.real, repository);
  const fixed = upstreams.map((upstream) => ({
    upstream,
    repointed: refs.hash(`${REMOTES}${upstream.remote}/${upstream.local}`) !== null,
  }));
  const merges = new Map<string, string>();
  const unset = new Set<string>();
  for (const { upstream, repointed } of fixed) {
    unset.add(seenKey(upstream.local));
    if (repointed) merges.set(upstream.entry.key, HEADS + upstream.local);
    else unset.add(upstream.entry.key).add(`branch.${upstream.local}.remote`);
  }
  for (const file of new Set(upstreams.flatMap(({ entry }) => entry.file ?? []))) {
    plan.editConfig(file, (text) =>
      removeEntries(
        replaceValues(text, ({ key }) => merges.get(key)),
        ({ key }) => unset.has(key),
      ),
    );
  }
  return fixed;
}
