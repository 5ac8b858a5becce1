import { Failure } from "../base/failure.ts";
import type { Plan } from "../changes/plan.ts";
import { removeEntries, replaceValues, setValue } from "../config/edit.ts";
import type { Resolution } from "../config/model.ts";
import { type Machine, needsNewerGit } from "../git/installation.ts";
import { listRefs } from "../git/refs.ts";
import { branchExists, HEADS, type Repository } from "../git/repository.ts";
import { readSettings } from "./settings.ts";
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
        remedies: [{ label: "Turn tracking off instead", command: "gitguard tracking off" }],
      },
    );
  }
  plan.editConfig(file, (text) => setValue(text, AUTO_SETUP_KEY, mode === "off" ? "false" : mode));
}

export function branchesTrackingOtherNames(config: Resolution, repository: Repository): Upstream[] {
  const [settings, exists] = [readSettings(config), branchExists(config.machine, repository)];
  return [...readUpstreams(config).values()].filter(
    (upstream) => tracksOtherNameByAccident(upstream, settings) && exists(upstream.local),
  );
}

export interface FixedUpstream {
  upstream: Upstream;
  /** False when the remote has no branch of that name, and the upstream was unset. */
  repointed: boolean;
}

export function fixUpstreams(plan: Plan, repository: Repository, upstreams: Upstream[]): FixedUpstream[] {
  const refs = listRefs(plan.real, repository.gitDir, "refs/remotes");
  const fixed = upstreams.map((upstream) => ({
    upstream,
    repointed: refs.has(`refs/remotes/${upstream.remote}/${upstream.local}`),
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
