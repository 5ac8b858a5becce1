import { Failure, type Message } from "#core/base/failure.ts";
import { listIfPossible, readText } from "#core/base/file-system.ts";
import { absolute, child, isAbsolute, location, ownFolder, tilde } from "#core/base/paths.ts";
import { remedy } from "#core/base/remedy.ts";
import { editMachineFile, includeMachineFile, isMachineFile, machineFile } from "#core/changes/machine-file.ts";
import type { Plan } from "#core/changes/plan.ts";
import { removeKey, setValue } from "#core/config/edit.ts";
import { expandPath, includedPath } from "#core/config/expand.ts";
import { type Entry, entriesFor, type Resolution, requireReadable, valueFor } from "#core/config/model.ts";
import { resolve, resolveGlobal } from "#core/config/resolve.ts";
import { type Machine, needsNewerGit } from "#core/git/installation.ts";
import { isTracked } from "#core/git/tracked.ts";
import { type BlockOptions, hasBlock } from "./block.ts";
import { addConfigHooks, configHook, isConfigHookKey } from "./config-hooks.ts";
import { hooksFolder, slotFor } from "./folder.ts";
import { globalScripts, type Launcher, TEMPLATE_MARK, writeScripts } from "./guard-scripts.ts";
import { attach, refreshTwin, refuseToMoveShared } from "./hook-files.ts";
import { HOOK_NAMES } from "./names.ts";
import { scriptStatus } from "./status.ts";

export const TEMPLATE_KEY = "init.templateDir";
export const ownTemplate = (machine: Machine): string => child(ownFolder(machine, "DATA"), "template");

export function namesOwnTemplate(machine: Machine, { key, value }: Entry): boolean {
  return key === TEMPLATE_KEY.toLowerCase() && includedPath(machine, value ?? "", null) === ownTemplate(machine);
}

/**
 * The guards' settings that earlier releases wrote into the global config itself. The user may copy that file to other
 * machines.
 */
export function straySettings({ machine, entries }: Resolution): Entry[] {
  const direct = entries.filter(({ scope, via }) => scope === "global" && via.length === 0);
  if (!machine.home) return [];
  return direct.filter((entry) => isConfigHookKey(entry.key) || namesOwnTemplate(machine, entry));
}

export function templateInUse(config: Resolution): string | null {
  const { machine } = config;
  const named = machine.env.GIT_TEMPLATE_DIR ?? valueFor(config, TEMPLATE_KEY);
  if (named === null) return null;
  const path = expandPath(machine, named) ?? "";
  if (isAbsolute(machine, path)) return absolute(machine, path);
  throw new Failure(
    "refused",
    `the template for new clones is set to "${named}", which is no fixed folder. Unset it or make it absolute.`,
  );
}

/** Lists every file below `root`, by its path relative to `root`. */
export function filesBelow(machine: Machine, root: string): string[] {
  return listIfPossible(machine.fs, root).flatMap(({ name, kind }) =>
    kind === "directory" ? filesBelow(machine, child(root, name)).map((path) => `${name}/${path}`) : [name],
  );
}

export const stockTemplate = (machine: Machine): string => child(machine.git.prefix(), "share/git-core/templates");

/** Our template replaces Git's stock one, so it starts as a copy of it. Clones then keep info/exclude and the rest. */
function seedTemplate(plan: Plan, template: string): void {
  const stock = stockTemplate(plan.real);
  for (const path of filesBelow(plan.real, stock)) {
    const { kind, mode } = plan.real.fs.stat(child(stock, path));
    if (kind === "file" && plan.state(child(template, path)).kind === "absent") {
      plan.put(child(template, path), { kind, data: plan.real.fs.read(child(stock, path)), mode: mode | 0o200 });
    }
  }
}

function attachAll(plan: Plan, path: string, scripts: BlockOptions["scripts"], shared: boolean): void {
  const machine = plan.real;
  refreshTwin(plan, path);
  for (const name of HOOK_NAMES) {
    const { file, manager } = slotFor(machine, { path, kind: "outside" }, name);
    const isShared = isTracked(machine, file);
    if (isShared && !shared) {
      throw new Failure("refused", `nothing was installed: ${tilde(machine, file)} is tracked by a repository.`, {
        remedies: [remedy("Edit it anyway", "gitguard install-hook --global --shared")],
      });
    }
    if (isShared) refuseToMoveShared(plan, file, name);
    attach(plan, file, name, { scripts, standsInForLfs: manager === null });
  }
}

export function attachInCommonFolder(plan: Plan, path: string, shared: boolean): void {
  attachAll(plan, path, { folder: tilde(plan.real, globalScripts(plan.real)) }, shared);
}

/** The script in the template for new clones that another release wrote, if there is one. */
export function outdatedTemplateScript(config: Resolution): string | null {
  const named = config.machine.env.GIT_TEMPLATE_DIR ?? valueFor(config, TEMPLATE_KEY);
  if (!named) return null;
  const folder = child(expandPath(config.machine, named) ?? "", "gitguard");
  const outdated = HOOK_NAMES.flatMap((name) => scriptStatus(config, name, folder).outdated ?? []);
  return outdated[0] ?? null;
}

/** The folders outside any repository that core.hooksPath names, here or everywhere. */
export function commonHookFolders(machine: Machine): string[] {
  const folders = [resolveGlobal(machine), resolve(machine)].map(hooksFolder);
  return [...new Set(folders.flatMap((folder) => (folder?.kind === "outside" ? [folder.path] : [])))];
}

/** A template that the user has set since ours went in, on a line that Git reads before ours. */
export function overriddenTemplate(config: Resolution): Entry | undefined {
  const entries = entriesFor(config, TEMPLATE_KEY);
  const last = entries.at(-1);
  return last && isMachineFile(last.file) ? entries.findLast(({ value }) => value !== last.value) : undefined;
}

/**
 * Guards as many of the machine's repositories as this Git allows. The message says which are covered, and which are
 * not.
 */
export function installGlobally(plan: Plan, launcher: Launcher, shared = false): Message {
  const { machine } = plan;
  if (machine.fs.stat(machineFile(machine)).kind === "file") includeMachineFile(plan);
  if (overriddenTemplate(resolveGlobal(machine))) editMachineFile(plan, (text) => removeKey(text, TEMPLATE_KEY));
  const config = requireReadable(resolveGlobal(machine));
  if (!machine.git.has("configHooks")) return installHookFiles(plan, config, launcher, shared);
  writeScripts(plan, globalScripts(machine), launcher);
  // Config hooks that exist are updated in place: earlier releases wrote them into the global config itself.
  const file = configHook(config, "pre-push")?.file ?? machineFile(machine);
  addConfigHooks(plan, file, { folder: tilde(machine, globalScripts(machine)) });
  if (isMachineFile(file)) includeMachineFile(plan);
  // Hook files are written too, because a client that bundles an older Git runs no config hook.
  const files = plan.attempt(() => installHookFiles(plan, config, launcher, shared));
  const details =
    files instanceof Failure ? ["A client that bundles a Git before 2.54 is not: no hook file could be written."] : [];
  return { headline: "Every repository is guarded, through hook.* in your global config.", details };
}

function installHookFiles(plan: Plan, config: Resolution, launcher: Launcher, shared: boolean): Message {
  const { machine } = plan;
  const everywhere = hooksFolder(config);
  if (everywhere?.setting && everywhere.kind !== "outside") {
    throw new Failure(
      "refused",
      `nothing was installed: core.hooksPath (${location(machine, everywhere.setting)}) names no one folder that could hold the guard.`,
      {
        details: [`Remove it or make it absolute. Running a guard beside it ${needsNewerGit(machine, "configHooks")}.`],
      },
    );
  }
  const folders = commonHookFolders(machine);
  if (folders.length > 0) writeScripts(plan, globalScripts(machine), launcher);
  for (const path of folders) attachInCommonFolder(plan, path, shared);
  const covered = folders.map((path) => `Repositories that take their hooks from ${tilde(machine, path)} are guarded.`);
  if (everywhere) return { headline: covered.join(" ") };

  const template = templateInUse(config) ?? ownTemplate(machine);
  if (template === ownTemplate(machine)) seedTemplate(plan, template);
  writeScripts(plan, child(template, "gitguard"), launcher);
  plan.write(child(template, `gitguard/${TEMPLATE_MARK}`), "");
  attachAll(plan, child(template, "hooks"), "beside", shared);
  if (templateInUse(config) === null)
    editMachineFile(plan, (text) => setValue(text, TEMPLATE_KEY, tilde(machine, template)));
  return {
    headline: `New clones will be guarded, through the template ${tilde(machine, template)}.`,
    details: [...covered, `Covering existing ones from here ${needsNewerGit(machine, "configHooks")}.`],
    remedies: [remedy("Guard those below this folder", "gitguard scan --install-hooks")],
  };
}

/** Whether a new clone would be guarded. `config` has to be resolved outside any repository. */
export function guardsNewClones(config: Resolution): boolean {
  const { machine } = config;
  const template = expandPath(machine, machine.env.GIT_TEMPLATE_DIR ?? valueFor(config, TEMPLATE_KEY) ?? "");
  const folder = hooksFolder(config)?.path ?? (template ? child(template, "hooks") : null);
  return (
    configHook(config, "pre-push") !== null ||
    (folder !== null && hasBlock(readText(machine.fs, child(folder, "pre-push")) ?? ""))
  );
}
