import { Failure, type Message } from "../base/failure.ts";
import { dirname, physical, tilde } from "../base/paths.ts";
import type { Plan } from "../changes/plan.ts";
import { bytesOf, modeOf } from "../changes/state.ts";
import { type Resolution, requireRepository } from "../config/model.ts";
import { type Machine, needsNewerGit } from "../git/installation.ts";
import { localConfigFile, type Repository } from "../git/repository.ts";
import { isCommittedWith, isTracked } from "../git/tracked.ts";
import { BLOCK_START, blockLines } from "./block.ts";
import { addConfigHooks, removeConfigHooks } from "./config-hooks.ts";
import { type HooksFolder, hooksFolder, ownHooks, slotFor, whyThere } from "./folder.ts";
import { type Launcher, removeScripts, repositoryScripts, writeScripts } from "./guard-scripts.ts";
import { attach, detachAll, filesWithBlocks, refreshTwin } from "./hook-files.ts";
import { HOOK_NAMES, type HookName } from "./names.ts";
import { lefthookRecipe } from "./recipes.ts";
import { hookStatuses, isRunnable } from "./status.ts";

function notOurs(machine: Machine, folder: HooksFolder, names: HookName[]): Failure {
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
  const details = names.flatMap((name) => [
    `Add at the top of ${tilde(machine, slotFor(machine, folder, name).file)}, below any "#!" line:`,
    ...blockLines(name, { scripts: "repository" }),
    "",
  ]);
  if (folder.kind !== "husky") details.push('A new file needs "#!/bin/sh" as its first line, and its run bit.');
  details.push('Then run "gitguard install-hook" again, so that they work in clients with a bare PATH.');
  const [whose, flag] =
    folder.kind === "outside" ? ["other repositories may use", "--global"] : ["is shared with your team", "--shared"];
  const remedies = [{ label: "Or let gitguard add them", command: `gitguard install-hook ${flag}` }];
  return new Failure("refused", `${start}, which ${whose}.`, { ...at, details, remedies, verbatim: true });
}

function attachInFolder(
  plan: Plan,
  machine: Machine,
  repository: Repository,
  folder: HooksFolder,
  names: HookName[],
): Message[] {
  const beside =
    folder.kind === "own" && dirname(physical(machine, folder.path)) === physical(machine, repository.commonDir);
  const slots = names.map((name) => ({ name, ...slotFor(machine, folder, name) }));
  for (const { name, started, file, manager } of slots) {
    if (manager === "husky" && !isRunnable(machine, started)) {
      throw new Failure(
        "refused",
        `nothing was installed: ${whyThere(machine, folder)}, which husky has not made here, so no hook runs.`,
        {
          remedies: [{ label: "Make it, then try again", command: "npx husky" }],
        },
      );
    }
    const outer = plan.state(started);
    if (manager === "pre-commit" && outer.kind === "file")
      plan.write(started, bytesOf(outer), (modeOf(outer) ?? 0o644) | 0o100);
    attach(
      plan,
      file,
      name,
      { scripts: beside ? "beside" : "repository", standsInForLfs: manager === null && folder.kind === "own" },
      manager === "husky",
    );
  }
  const fragile = slots.filter(({ manager }) => manager === "lefthook").map(({ name }) => name);
  if (fragile.length === 0) return [];
  const headline = `lefthook will regenerate ${fragile.join(" and ")} without the guard when its config changes or it is reinstalled.`;
  return [{ headline, details: ["To make the guard last, have lefthook run it.", ...lefthookRecipe(fragile)] }];
}

/** Guards one repository, or fails: it never plans a guard that Git would not run. Returns what the user should know. */
export function installHooks(plan: Plan, config: Resolution, launcher: Launcher, shared = false): Message[] {
  const repository = requireRepository(config, "use --global");
  const { machine } = config;
  const statuses = hookStatuses(config);
  const off = statuses.find(({ fault }) => fault === "disabled");
  if (off)
    throw new Failure("refused", `nothing was installed: ${off.cause}. Remove that setting, then try again.`, off.at);

  const names = statuses.filter(({ fault, scripts }) => fault !== null && scripts === null).map(({ name }) => name);
  const folders = statuses.flatMap(({ fault, scripts }) => scripts ?? (fault ? repositoryScripts(repository) : []));
  for (const scripts of new Set(folders)) writeScripts(plan, scripts, launcher);
  const folder = hooksFolder(config);
  if (!folder) return [];
  const inTree = folder.kind === "husky" || folder.kind === "work-tree";
  if (folder.kind === "own" || (shared && inTree)) refreshTwin(plan, folder.path);
  if (shared && inTree) {
    const notes = attachInFolder(plan, machine, repository, folder, [...HOOK_NAMES]);
    const home = tilde(machine, dirname(slotFor(machine, folder, "pre-push").file));
    return [
      ...notes,
      { headline: `Commit the hooks in ${home} to share them. They do nothing for those who lack gitguard.` },
    ];
  }
  if (names.length === 0) return [];

  const managed = folder.kind !== "own" || HOOK_NAMES.some((name) => slotFor(machine, folder, name).manager !== null);
  if (managed && machine.git.has("configHooks")) {
    addConfigHooks(plan, localConfigFile(repository), "repository");
    // Left in place, our earlier lines would run the guard a second time.
    if (machine.fs.lstat(ownHooks(repository)).kind === "directory") detachAll(plan, ownHooks(repository));
    return [];
  }
  const isPrivate =
    folder.kind === "own" || (folder.kind === "work-tree" && !isTracked(machine, physical(machine, folder.path)));
  if (!isPrivate) throw notOurs(machine, folder, names);
  return attachInFolder(plan, machine, repository, folder, names);
}

/** Lines that have been committed are the team's, and go only under `shared`. */
export function uninstallHooks(plan: Plan, config: Resolution, shared = false): void {
  const repository = requireRepository(config, "use --global");
  const { machine } = config;
  const folder = hooksFolder(config);
  const active =
    folder && folder.kind !== "outside" && folder.kind !== "nowhere"
      ? [dirname(slotFor(machine, folder, "pre-push").file)]
      : [];
  const own = machine.fs.lstat(ownHooks(repository)).kind === "directory" ? [ownHooks(repository)] : [];
  for (const path of new Set([...active, ...own])) {
    const committed =
      own.includes(path) || shared
        ? undefined
        : filesWithBlocks(plan, path).find((file) => isCommittedWith(machine, file, BLOCK_START));
    if (committed) {
      throw new Failure(
        "refused",
        `nothing was removed: gitguard's lines in ${tilde(machine, committed)} are committed, so your team has them too.`,
        {
          remedies: [{ label: "Remove them anyway", command: "gitguard uninstall-hook --shared" }],
        },
      );
    }
    detachAll(plan, path);
  }
  removeConfigHooks(plan, localConfigFile(repository));
  removeScripts(plan, repositoryScripts(repository));
}
