import { Failure } from "../base/failure.ts";
import type { Plan } from "../changes/plan.ts";
import { addValue, removeEntries, replaceValues, setValue } from "../config/edit.ts";
import { entriesFor, type Resolution } from "../config/model.ts";
import { type Machine, needsNewerGit } from "../git/installation.ts";
import { listRefs } from "../git/refs.ts";
import { branchExists, HEADS, type Repository } from "../git/repository.ts";
import { ALLOW_KEY, readSettings } from "./settings.ts";
import { AUTO_SETUP_KEY } from "./tracking.ts";
import { isStray, readUpstreams, type Upstream } from "./upstreams.ts";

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

export function strayBranches(config: Resolution, repository: Repository): Upstream[] {
  const [settings, exists] = [readSettings(config), branchExists(config.machine, repository)];
  return [...readUpstreams(config).values()].filter(
    (upstream) => isStray(upstream, settings) && exists(upstream.local),
  );
}

export interface Mended {
  upstream: Upstream;
  /** False when the remote has no branch of that name, and the upstream was unset. */
  repointed: boolean;
}

export function mendUpstreams(plan: Plan, repository: Repository, strays: Upstream[]): Mended[] {
  const refs = listRefs(plan.real, repository.gitDir, "refs/remotes");
  const mended = strays.map((upstream) => ({
    upstream,
    repointed: refs.has(`refs/remotes/${upstream.remote}/${upstream.local}`),
  }));
  const merges = new Map<string, string>();
  const unset = new Set<string>();
  for (const { upstream, repointed } of mended) {
    if (repointed) merges.set(upstream.entry.key, HEADS + upstream.local);
    else unset.add(upstream.entry.key).add(`branch.${upstream.local}.remote`);
  }
  for (const file of new Set(strays.flatMap(({ entry }) => entry.file ?? []))) {
    plan.editConfig(file, (text) =>
      removeEntries(
        replaceValues(text, ({ key }) => merges.get(key)),
        ({ key }) => unset.has(key),
      ),
    );
  }
  return mended;
}

export function allowPair(plan: Plan, config: Resolution, file: string, pair: string): void {
  const inFile = { ...config, entries: config.entries.filter((entry) => entry.file === file) };
  if (!readSettings(inFile).allow.includes(pair)) plan.editConfig(file, (text) => addValue(text, ALLOW_KEY, pair));
}

export function disallowPair(plan: Plan, config: Resolution, pair: string): void {
  for (const { file } of entriesFor(config, ALLOW_KEY).filter(({ value }) => value === pair)) {
    if (file)
      plan.editConfig(file, (text) => removeEntries(text, ({ key, value }) => key === ALLOW_KEY && value === pair));
  }
}
