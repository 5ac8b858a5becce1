import { readText } from "#core/base/file-system.ts";
import { child } from "#core/base/paths.ts";
import { writeDisposable } from "#core/changes/disposable.ts";
import type { Entry, Resolution } from "#core/config/model.ts";
import type { Repository } from "#core/git/repository.ts";
import { conclusionsFrom, KEYS_BEHIND_CONCLUSIONS } from "#features/guard/conclusions.ts";
import { sharedFileOf } from "#model/policy/shared-rules.ts";
import { repoOf } from "#model/repo/repo.ts";
import { noteFirstLook } from "./last-look.ts";

export const CACHE_FILE = "gitguard-cache";

function originOf({ workTree, gitDir }: Repository, { file }: Entry): string {
  if (file === null) return "command line:";
  // Hooks run at the top of the work tree, from where Git spells its own folder as ".git".
  const isBelowTop = gitDir === `${workTree}/.git` && file.startsWith(`${gitDir}/`);
  const spelt = isBelowTop ? `.git${file.slice(gitDir.length)}` : file;
  return `file:${spelt}`;
}

/** What the script's `git config` will print, unless Git spells a path otherwise. */
function listSettings({ entries }: Resolution, repository: Repository): string {
  const isCompared = new RegExp(KEYS_BEHIND_CONCLUSIONS);
  const rows = entries
    .filter(({ key }) => isCompared.test(key))
    .map((entry) => {
      const setting = entry.value === null ? entry.key : `${entry.key} ${entry.value}`;
      return `${entry.scope}\t${originOf(repository, entry)}\t${setting}\n`;
    });
  return rows.join("");
}

/**
 * The line that the script adds for `.gitguard`. Scripts of earlier releases add none, so they always ask Node in a
 * repository that has that file.
 */
function listSharedFile(config: Resolution): string {
  const { content } = sharedFileOf(config);
  if (content.kind === "absent") return "";
  if (content.kind === "refused") return "shared unread\n";
  const bytes = content.bytes.toString("hex").match(/../g) ?? [];
  return `shared ${bytes.join(" ")}\n`;
}

const SCOPE_AND_ORIGIN = /^(\w+)\t[^\t]*\t/gm;

const withoutOrigins = (listing: string): string => listing.replace(SCOPE_AND_ORIGIN, "$1\t");

/**
 * Leaves the conclusions for the hook scripts of this worktree. `printed` is what a script has just got from Git.
 * It is used only if the settings have not changed since.
 */
export function refreshCache(config: Resolution, printed = ""): void {
  const { machine, problems } = config;
  const repo = repoOf(config);
  if (!repo || problems.length > 0) return;
  const own = listSettings(config, repo) + listSharedFile(config);
  const settings = withoutOrigins(printed) === withoutOrigins(own) ? printed : own;
  const conclusions = conclusionsFrom(repo)
    .map((line) => `=${line}\n`)
    .join("");
  const text = conclusions + settings + conclusions;
  const file = child(repo.gitDir, CACHE_FILE);
  if (readText(machine.fs, file) !== text) writeDisposable(machine, file, text);
}

/** Leaves all that the scripts of a repository that has just been guarded need, so that its first push starts no Node. */
export function warmUp(config: Resolution): void {
  refreshCache(config);
  const repo = config.problems.length === 0 ? repoOf(config) : null;
  if (repo && repo.remotes.size > 0) noteFirstLook(repo);
}
