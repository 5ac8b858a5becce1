import { Failure } from "#core/base/failure.ts";
import { child, dirname } from "#core/base/paths.ts";
import { type Remedy, remedy } from "#core/base/remedy.ts";
import type { JournalEntry } from "#core/changes/journal.ts";
import type { Plan } from "#core/changes/plan.ts";
import type { Resolution } from "#core/config/model.ts";
import type { Machine } from "#core/git/installation.ts";
import type { Repository } from "#core/git/repository.ts";
import { submoduleFolders } from "#core/git/submodules.ts";
import { type Finding, finding } from "#features/checks/finding.ts";
import { hasBlock } from "#features/hooks/block.ts";
import { hooksFolder, slotFor } from "#features/hooks/folder.ts";
import { repositoryScripts, TELLTALE_SCRIPT } from "#features/hooks/guard-scripts.ts";
import { detachAll } from "#features/hooks/hook-files.ts";
import { keepLfsUploads } from "#features/hooks/keep-lfs.ts";
import { HOOK_NAMES } from "#features/hooks/names.ts";
import { followsRecipe } from "#features/hooks/recipes.ts";
import { uninstallGlobally, uninstallHooks } from "#features/hooks/uninstall.ts";
import { Scanner } from "#features/scan/scan.ts";

export interface Uninstalled {
  /** The repositories that lose their guards. */
  repositories: string[];
  global: boolean;
  /** A note for each hook that stays to run Git LFS. */
  notes: string[];
  findings: Finding[];
}

export function isStillGuarded({ fs }: Machine, gitDir: string): boolean {
  return [gitDir + TELLTALE_SCRIPT, child(gitDir, "HEAD")].every((file) => fs.stat(file).kind !== "missing");
}

function notRemoved(path: string | null, why: string, fix: Remedy | null = null): Finding {
  return finding("hook-not-removed", "warning", { file: path }, why, fix);
}

function leftBy({ message, more }: Failure, path: string | null): Finding {
  const [fix] = more.remedies ?? [];
  const why = [message.replace(/^nothing was removed: /, ""), ...(more.details ?? [])].join(" ");
  return notRemoved(path, why, fix ? { ...fix, repository: path ?? undefined } : null);
}

/** Hooks that the user wrote to call gitguard are theirs to edit. Once the package is gone, those would fail. */
function ownCalls(config: Resolution, repository: Repository): Finding[] {
  const folder = hooksFolder(config);
  if (!folder) return [];
  return HOOK_NAMES.flatMap((name) => {
    const slot = slotFor(config.machine, folder, name);
    if (hasBlock(slot.text ?? "") || !followsRecipe(config.machine, repository, slot, name)) return [];
    return notRemoved(
      slot.file,
      `A line of your own calls "gitguard hook ${name}". Remove it before you remove the package.`,
    );
  });
}

/** Plans to remove every guard. One that cannot be removed does not stop the others. */
export function unguardAll(
  plan: Plan,
  found: string[],
  journal: JournalEntry[],
  progress: (done: number) => void,
): Uninstalled {
  const result: Uninstalled = { repositories: [], global: false, notes: [], findings: [] };
  const scanner = new Scanner(plan.real);
  const outcome = plan.attempt(() => uninstallGlobally(plan, journal));
  if (outcome instanceof Failure) result.findings.push(leftBy(outcome, outcome.more.file ?? null));
  result.global = !plan.isEmpty;

  const paths = [...found];
  const visited = new Set<string>();
  const submodules = new Set<string>();
  for (const [i, path] of paths.entries()) {
    progress(i);
    const config = scanner.resolve(path);
    const { repository } = config;
    if (!repository || config.problems.length > 0) {
      if ([path, child(path, ".git")].some((gitDir) => isStillGuarded(plan.real, gitDir)))
        result.findings.push(
          notRemoved(path, "Git cannot use this repository, so it keeps its guards.", {
            ...remedy("See why", "gitguard doctor"),
            repository: path,
          }),
        );
      continue;
    }
    if (visited.has(repository.gitDir)) continue;
    visited.add(repository.gitDir);
    const hadScripts = plan.state(child(repositoryScripts(repository), "pre-push.sh")).kind !== "absent";
    const failure = plan.attempt(() => {
      uninstallHooks(plan, config);
      const folder = hooksFolder(config);
      if (folder?.kind === "outside") detachAll(plan, folder.path);
    });
    if (failure instanceof Failure) result.findings.push(leftBy(failure, path));
    else if (hadScripts) result.repositories.push(path);
    result.findings.push(...ownCalls({ ...config, machine: plan.machine }, repository));
    for (const gitDir of submoduleFolders(plan.real, repository.commonDir).filter((inner) => !submodules.has(inner))) {
      submodules.add(gitDir);
      paths.push(gitDir);
    }
  }
  return { ...result, notes: keepLfsUploads(plan) };
}

/** Returns the folder by which users know a Git folder's repository. */
export const folderOf = (gitDir: string): string => (gitDir.endsWith("/.git") ? dirname(gitDir) : gitDir);
