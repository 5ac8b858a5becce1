import { isSameFile, readText } from "#core/base/file-system.ts";
import { absolute, child, dirname, location, physical, tilde } from "#core/base/paths.ts";
import { isRunnable } from "#core/base/programs.ts";
import type { Entry, Resolution } from "#core/config/model.ts";
import { type Machine, needsNewerGit } from "#core/git/installation.ts";
import type { Repository } from "#core/git/repository.ts";
import { blockScripts, breaksItsHook, COMMON_DIR, hasBlock, isBlockCurrent, isCutOffFromAbove } from "./block.ts";
import { configHook, switchedOffBy, writtenConfigHook } from "./config-hooks.ts";
import { type HooksFolder, hooksFolder, isInWorkTree, ownHooks, slotFor, whyThere } from "./folder.ts";
import { globalScripts, readScript, repositoryScripts, scriptFile } from "./guard-scripts.ts";
import { HOOK_NAMES, type HookName } from "./names.ts";
import { followsRecipe } from "./recipes.ts";

export type HookFault =
  "missing" | "shadowed" | "replaced" | "not-executable" | "disabled" | "script-missing" | "node-missing";

export interface HookStatus {
  name: HookName;
  /** Why Git will not run the guard, or null if it will. */
  fault: HookFault | null;
  cause: string;
  at: Pick<Entry, "file" | "line">;
  /** The folder of the script that Git reaches, once something calls one. */
  scripts: string | null;
  /** A file of the guard that another release wrote. The guard runs, but lacks this release's fixes. */
  outdated?: string;
}

const NOWHERE = { file: null, line: null };

export function scriptStatus({ machine, files }: Resolution, name: HookName, scripts: string): HookStatus {
  const at = { file: scriptFile(scripts, name), line: null };
  const script = readScript(machine, scripts, name);
  if (!script)
    return {
      name,
      scripts,
      at,
      fault: "script-missing",
      cause: `gitguard's scripts in ${tilde(machine, scripts)} are missing or damaged`,
    };
  const isGone = (path: string): boolean => files.remember(`gone ${path}`, () => machine.fs.stat(path).kind !== "file");
  const gone = [script.launcher.node, script.launcher.entry].find(isGone);
  return {
    name,
    scripts,
    at,
    outdated: script.isCurrent ? undefined : at.file,
    fault: gone ? "node-missing" : null,
    cause: gone ? `${tilde(machine, gone)} has been removed` : "",
  };
}

function scriptsOfConfigHook(machine: Machine, repository: Repository, command: Entry): string {
  return command.value?.includes(COMMON_DIR) ? repositoryScripts(repository) : globalScripts(machine);
}

/**
 * Whether our config hook has already run this guard, so that the hook file need not repeat it. Git runs config hooks
 * first, and runs the hook file whatever they say.
 */
export function runsAfterAnotherGuard(config: Resolution, name: HookName, script: string): boolean {
  const { machine, repository } = config;
  const command = switchedOffBy(config, name) ? null : configHook(config, name);
  if (!command || !repository) return false;
  const first = scriptStatus(config, name, scriptsOfConfigHook(machine, repository, command));
  return first.fault === null && !isSameFile(machine.fs, first.at.file ?? "", absolute(machine, script));
}

/** The folder of the scripts that the block in this hook's text calls. */
function scriptsOfBlock(machine: Machine, repository: Repository, folder: HooksFolder, text: string): string {
  switch (blockScripts(text)) {
    case "beside": {
      const hooks = folder.setting ? physical(machine, folder.path) : folder.path;
      return child(dirname(hooks), "gitguard");
    }
    case "global":
      return globalScripts(machine);
    case "repository":
      return repositoryScripts(repository);
  }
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
  const command = configHook(config, name);
  const off = switchedOffBy(config, name);
  if (command && !off) return scriptStatus(config, name, scriptsOfConfigHook(machine, repository, command));

  const slot = slotFor(machine, folder, name);
  const hasOurBlock = slot.text !== null && hasBlock(slot.text);
  if (hasOurBlock || followsRecipe(machine, repository, slot, name)) {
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
    if (!hasOurBlock) return status(null, "");
    if (isCutOffFromAbove(slot.text ?? "", name))
      return status("replaced", "a line above gitguard's own ends the hook, or uses up its input", {
        file: slot.file,
        line: null,
      });
    const found = scriptStatus(config, name, scriptsOfBlock(machine, repository, folder, slot.text ?? ""));
    // Lines in the work tree are the team's, whose members upgrade at different times. They serve every release.
    const isFineAsItIs = isInWorkTree(folder) ? !breaksItsHook(slot.text ?? "") : isBlockCurrent(slot.text ?? "");
    return isFineAsItIs ? found : { ...found, outdated: slot.file };
  }
  if (command && off) return status("disabled", `${off.key} is off (${location(machine, off)})`, off);
  const ignored = writtenConfigHook(config, name);
  if (ignored)
    return status("shadowed", `this Git ignores config hooks, since that ${needsNewerGit(machine, "configHooks")}`, {
      file: ignored.file,
      line: null,
    });
  if (folder.setting && hasBlock(readText(machine.fs, child(ownHooks(repository), name)) ?? "")) {
    return status("shadowed", whyThere(machine, folder), folder.setting);
  }
  if (machine.fs.stat(scriptFile(repositoryScripts(repository), name)).kind === "missing") return status("missing", "");
  if (folder.setting && machine.fs.stat(folder.path).kind === "missing")
    return status("shadowed", `${whyThere(machine, folder)}, which does not exist here`, folder.setting);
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
