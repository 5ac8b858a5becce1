import { Failure, type Message } from "#core/base/failure.ts";
import { child, dirname, isInside, tilde } from "#core/base/paths.ts";
import { isRunnable } from "#core/base/programs.ts";
import { remedy } from "#core/base/remedy.ts";
import type { Plan } from "#core/changes/plan.ts";
import { bytesOf, modeOf } from "#core/changes/state.ts";
import { parseBoolean } from "#core/config/keys.ts";
import { type Resolution, requireRepository, winner } from "#core/config/model.ts";
import { type Machine, needsNewerGit } from "#core/git/installation.ts";
import { localConfigFile, type Repository } from "#core/git/repository.ts";
import { hasBlock, OFF_MARK } from "./block.ts";
import { addConfigHooks, configHook, switchedOffBy, withoutConfigHooks } from "./config-hooks.ts";
import { type HooksFolder, hooksFolder, isInWorkTree, ownHooks, slotFor, whyThere } from "./folder.ts";
import { type Launcher, repositoryScripts, TEMPLATE_MARK, writeScripts } from "./guard-scripts.ts";
import { attach, detachAll, refreshTwin, refuseToMoveShared } from "./hook-files.ts";
import { attachInCommonFolder } from "./install-global.ts";
import { keepLfsUploads } from "./keep-lfs.ts";
import { HOOK_NAMES, type HookName } from "./names.ts";
import { followsRecipe, lefthookRecipe } from "./recipes.ts";
import { type HookStatus, hookStatuses } from "./status.ts";
import { isToolsClone } from "./tool-clones.ts";

/** husky makes its folder when the project's packages are installed, and Git runs no hook until then. */
function lacksHusky(machine: Machine, folder: HooksFolder): boolean {
  return folder.kind === "husky" && HOOK_NAMES.some((name) => !isRunnable(machine, child(folder.path, name)));
}

function huskyFailure(machine: Machine, folder: HooksFolder): Failure {
  const headline = `nothing was installed: ${whyThere(machine, folder)}, which husky has not made here, so no hook runs.`;
  return new Failure("refused", headline, { remedies: [remedy("Make it, then try again", "npx husky")] });
}

function notOurs(machine: Machine, folder: HooksFolder): Failure {
  const at = { file: folder.setting?.file, line: folder.setting?.line };
  const start = `nothing was installed: ${whyThere(machine, folder)}`;
  if (folder.kind === "nowhere") {
    return new Failure("refused", `${start}, which cannot hold hooks.`, {
      ...at,
      details: [
        `Remove that setting, then try again. Running a guard beside it ${needsNewerGit(machine, "configHooks")}.`,
      ],
    });
  }
  if (folder.kind === "outside") {
    const remedies = [remedy("Guard them all", "gitguard install-hook --global")];
    return new Failure("refused", `${start}, which other repositories may use.`, { ...at, remedies });
  }
  if (lacksHusky(machine, folder)) return huskyFailure(machine, folder);
  const remedies = [
    remedy("Add the guards there", "gitguard install-hook --shared"),
    remedy("See the lines first", "gitguard install-hook --shared --dry-run"),
  ];
  return new Failure("refused", `${start}, which is in the work tree, and may be shared with your team.`, {
    ...at,
    remedies,
  });
}

/** The permissions of a new file, for a value of core.sharedRepository that turns sharing on. */
function sharedFileBits(value: string): number {
  if (/^0\d{3}$/.test(value)) return Number.parseInt(value, 8);
  const isForEverybody = /^(all|world|everybody|2)$/.test(value);
  return isForEverybody ? 0o664 : 0o660;
}

/** The modes that Git would give a new folder and a new program here, or null if the repository is not shared. */
function sharedModes(config: Resolution): { folder: number; program: number } | null {
  const entry = winner(config, "core.sharedRepository");
  const value = entry && (entry.value ?? "true");
  if (!value || value === "umask" || parseBoolean(value) === false) return null;
  const bits = sharedFileBits(value);
  // Whoever may read may also run.
  const runnable = bits | ((bits & 0o444) >> 2);
  const setGroupId = bits & 0o060 ? 0o2000 : 0;
  return { folder: runnable | setGroupId, program: runnable };
}

function attachInFolder(
  plan: Plan,
  config: Resolution,
  repository: Repository,
  folder: HooksFolder,
  names: HookName[],
): Message[] {
  const { machine } = config;
  const beside =
    folder.kind === "own" && dirname(plan.realFolder(folder.path)) === plan.realFolder(repository.commonDir);
  const slots = names.map((name) => ({ name, ...slotFor(machine, folder, name) }));
  if (lacksHusky(machine, folder)) throw huskyFailure(machine, folder);
  for (const { name, started, file, manager } of slots) {
    const outer = plan.state(started);
    if (manager === "pre-commit" && outer.kind === "file")
      plan.write(started, bytesOf(outer), (modeOf(outer) ?? 0o644) | 0o100);
    attach(plan, file, name, {
      scripts: beside ? "beside" : "repository",
      standsInForLfs: manager === null,
      readByShell: manager === "husky",
      newMode: folder.kind === "own" ? sharedModes(config)?.program : undefined,
    });
  }
  const fragile = slots.filter(({ manager }) => manager === "lefthook").map(({ name }) => name);
  if (fragile.length === 0) return [];
  const headline = `lefthook will regenerate ${fragile.join(" and ")} without the guard when its config changes or it is reinstalled.`;
  return [
    {
      headline,
      details: ["To make the guard last, have lefthook run it.", ...lefthookRecipe(fragile)],
      verbatim: true,
    },
  ];
}

/** Guards one repository, or fails: it never plans a guard that Git would not run. Returns what the user should know. */
export function installHooks(plan: Plan, config: Resolution, launcher: Launcher, shared = false): Message[] {
  const { machine } = config;
  const repository = requireRepository(config, "use --global");
  const mark = child(repositoryScripts(repository), TEMPLATE_MARK);
  if (machine.fs.stat(mark).kind === "file" && isToolsClone(machine, repository)) plan.remove(mark);
  const notes = installForThisGit(plan, config, launcher, shared);
  if (configHook(config, "pre-push")?.scope !== "global") return notes;
  // A client that bundles an older Git runs no config hook. A folder that a manager owns is left to it.
  const folder = hooksFolder(config);
  const isOurs = folder?.kind === "own" && HOOK_NAMES.every((name) => slotFor(machine, folder, name).manager === null);
  if (!isOurs) return notes;
  return [...notes, ...installForThisGit(plan, { ...config, machine: withoutConfigHooks(machine) }, launcher, shared)];
}

/** Puts the guards into the hooks in the work tree, where the team gets them too. */
function attachInWorkTree(plan: Plan, config: Resolution, repository: Repository, folder: HooksFolder): Message[] {
  const { machine } = config;
  const slots = HOOK_NAMES.map((name) => ({ name, slot: slotFor(machine, folder, name) }));
  // A hook in which the user calls gitguard themselves needs no block.
  const toEdit = slots.filter(
    ({ name, slot }) => hasBlock(slot.text ?? "") || !followsRecipe(machine, repository, slot, name),
  );
  for (const { name, slot } of toEdit) if (slot.manager !== "husky") refuseToMoveShared(plan, slot.file, name);
  const names = toEdit.map(({ name }) => name);
  const notes = attachInFolder(plan, config, repository, folder, names);
  const home = tilde(machine, dirname(slotFor(machine, folder, "pre-push").file));
  return [
    ...notes,
    { headline: `Commit the hooks in ${home} to share them. They do nothing for those who lack gitguard.` },
  ];
}

function installForThisGit(plan: Plan, config: Resolution, launcher: Launcher, shared: boolean): Message[] {
  const repository = requireRepository(config, "use --global");
  const { machine } = config;
  const statuses = hookStatuses(config);
  const off = statuses.find(({ fault }) => fault === "disabled");
  if (off)
    throw new Failure("refused", `nothing was installed: ${off.cause}. Remove that setting, then try again.`, off.at);

  if (statuses.some(({ fault }) => fault !== "missing")) plan.remove(child(repository.commonDir, OFF_MARK));
  const modes = sharedModes(config);
  if (modes) plan.shared.set(repository.commonDir, modes.folder);
  const hasOldBlock = ({ outdated, at }: HookStatus): boolean => outdated !== undefined && outdated !== at.file;
  const names = statuses
    .filter((status) => (status.fault !== null && status.scripts === null) || hasOldBlock(status))
    .map(({ name }) => name);
  const folders = statuses.flatMap(({ fault, scripts }) => scripts ?? (fault ? repositoryScripts(repository) : []));
  for (const scripts of new Set(folders))
    writeScripts(plan, scripts, launcher, isInside(scripts, repository.commonDir) ? modes?.program : undefined);
  const folder = hooksFolder(config);
  if (!folder) return [];
  const inTree = isInWorkTree(folder);
  if (folder.kind === "own" || (shared && inTree)) refreshTwin(plan, folder.path);
  if (shared && inTree) return attachInWorkTree(plan, config, repository, folder);
  if (names.length === 0) return [];

  const managed = folder.kind !== "own" || HOOK_NAMES.some((name) => slotFor(machine, folder, name).manager !== null);
  const isRefresh = statuses.every(({ fault }) => fault === null);
  if (managed && !isRefresh && machine.git.has("configHooks") && !names.some((name) => switchedOffBy(config, name))) {
    addConfigHooks(plan, localConfigFile(repository), "repository");
    // Left in place, our earlier lines would run the guard a second time.
    if (machine.fs.lstat(ownHooks(repository)).kind === "directory") detachAll(plan, ownHooks(repository));
    return keepLfsUploads(plan).map((headline) => ({ headline }));
  }
  if (folder.kind === "own") return attachInFolder(plan, config, repository, folder, names);
  if (folder.kind === "outside" && isRefresh) {
    attachInCommonFolder(plan, folder.path, shared);
    return [];
  }
  throw notOurs(machine, folder);
}

/** The commands that install or refresh the guards here. */
export function installCommands(config: Resolution): string[] {
  const folder = hooksFolder(config);
  // With config hooks, any folder is as good as our own. The setting is tested first, because asking for Git's version
  // costs a process.
  const kind = folder?.setting && config.machine.git.has("configHooks") ? "own" : folder?.kind;
  if (kind === "outside") return ["gitguard install-hook --global"];
  if (kind !== "husky" && kind !== "work-tree") return ["gitguard install-hook"];
  const first = folder && lacksHusky(config.machine, folder) ? ["npx husky"] : [];
  return [...first, "gitguard install-hook --shared"];
}
