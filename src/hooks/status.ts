import { readText } from "../base/file-system.ts";
import { child, dirname, location, physical, tilde } from "../base/paths.ts";
import type { Entry, Resolution } from "../config/model.ts";
import type { Machine } from "../git/installation.ts";
import type { Repository } from "../git/repository.ts";
import { blockScripts, COMMON_DIR, hasBlock } from "./block.ts";
import { configHook, switchedOffBy } from "./config-hooks.ts";
import { type HooksFolder, hooksFolder, mayRun, ownHooks, slotFor, whyThere } from "./folder.ts";
import { globalScripts, recordedLauncher, repositoryScripts, scriptFile } from "./guard-scripts.ts";
import { HOOK_NAMES, type HookName } from "./names.ts";
import { followsRecipe } from "./recipes.ts";

export type HookFault =
  "missing" | "shadowed" | "replaced" | "not-executable" | "disabled" | "script-missing" | "node-missing";

export interface HookStatus {
  name: HookName;
  /** Null when Git will really run the guard. */
  fault: HookFault | null;
  cause: string;
  at: Pick<Entry, "file" | "line">;
  /** The folder of the script that Git reaches, once something calls one. */
  scripts: string | null;
}

const NOWHERE = { file: null, line: null };

export function isRunnable(machine: Machine, file: string): boolean {
  const { kind, mode } = machine.fs.stat(file);
  return kind === "file" && mayRun(machine, mode);
}

function scriptStatus(machine: Machine, name: HookName, scripts: string): HookStatus {
  const status = { name, scripts, at: { file: scriptFile(scripts, name), line: null } };
  const launcher = recordedLauncher(machine, scripts, name);
  if (!launcher)
    return { ...status, fault: "script-missing", cause: `gitguard's scripts are not in ${tilde(machine, scripts)}` };
  const gone = [launcher.node, launcher.entry].find((path) => machine.fs.stat(path).kind !== "file");
  return {
    ...status,
    fault: gone ? "node-missing" : null,
    cause: gone ? `${tilde(machine, gone)} has been removed` : "",
  };
}

function statusOf(config: Resolution, repository: Repository, folder: HooksFolder, name: HookName): HookStatus {
  const { machine } = config;
  const status = (fault: HookFault | null, cause: string, at: HookStatus["at"] = NOWHERE): HookStatus => ({
    name,
    fault,
    cause,
    at,
    scripts: null,
  });
  const off = switchedOffBy(config, name);
  if (off) return status("disabled", `${off.key} is off (${location(machine, off)})`, off);
  const command = configHook(config, name);
  if (command)
    return scriptStatus(
      machine,
      name,
      command.value?.includes(COMMON_DIR) ? repositoryScripts(repository) : globalScripts(machine),
    );

  const slot = slotFor(machine, folder, name);
  const blocked = slot.text !== null && hasBlock(slot.text);
  if (blocked || followsRecipe(machine, repository, slot, name)) {
    if (slot.manager === "husky" && !isRunnable(machine, slot.started)) {
      return status(
        "shadowed",
        `core.hooksPath points at ${tilde(machine, folder.path)}, which husky has not made here`,
        folder.setting ?? NOWHERE,
      );
    }
    // husky hands its files to sh, so they need no run bit.
    const mustRun = slot.manager === "husky" ? [slot.started] : [slot.started, slot.file];
    const lame = mustRun.find((file) => !isRunnable(machine, file));
    if (lame)
      return status("not-executable", `${tilde(machine, lame)} has lost its run bit`, { file: lame, line: null });
    if (!blocked) return status(null, "");
    const where = blockScripts(slot.text ?? "");
    if (where === "beside")
      return scriptStatus(
        machine,
        name,
        child(dirname(folder.setting ? physical(machine, folder.path) : folder.path), "gitguard"),
      );
    return scriptStatus(machine, name, where === "global" ? globalScripts(machine) : repositoryScripts(repository));
  }
  if (folder.setting && hasBlock(readText(machine.fs, child(ownHooks(repository), name)) ?? "")) {
    return status("shadowed", whyThere(machine, folder), folder.setting);
  }
  if (machine.fs.stat(scriptFile(repositoryScripts(repository), name)).kind === "missing") return status("missing", "");
  return status("replaced", `${slot.manager ?? "something else"} has replaced or removed gitguard's lines`, {
    file: slot.file,
    line: null,
  });
}

/** Whether Git will really run each guard. Starts no process, so it is safe and quick on any repository. */
export function hookStatuses(config: Resolution): HookStatus[] {
  const { repository } = config;
  const folder = hooksFolder(config);
  return repository && folder ? HOOK_NAMES.map((name) => statusOf(config, repository, folder, name)) : [];
}
