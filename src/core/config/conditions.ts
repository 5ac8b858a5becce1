import { oncePer } from "#core/base/once.ts";
import { dirname, isAbsolute, tilde } from "#core/base/paths.ts";
import { type Machine, needsNewerGit } from "#core/git/installation.ts";
import { currentBranch, type Repository } from "#core/git/repository.ts";
import type { Ability } from "#core/git/version.ts";
import { expandPath } from "./expand.ts";
import type { ConfigFiles } from "./files.ts";
import { escapeGlob, wildmatch } from "./wildmatch.ts";

export const REMOTE_KEYWORD = "hasconfig:remote.*.url:";

export interface Condition {
  keyword: string;
  subject: "gitdir" | "worktree" | "branch" | "remote";
  ignoreCase: boolean;
  needs: Ability | null;
  pattern: string;
}

export const KEYWORDS: Omit<Condition, "pattern">[] = [
  { keyword: "gitdir:", subject: "gitdir", ignoreCase: false, needs: null },
  { keyword: "gitdir/i:", subject: "gitdir", ignoreCase: true, needs: null },
  { keyword: "worktree:", subject: "worktree", ignoreCase: false, needs: "worktreeCondition" },
  { keyword: "worktree/i:", subject: "worktree", ignoreCase: true, needs: "worktreeCondition" },
  { keyword: "onbranch:", subject: "branch", ignoreCase: false, needs: null },
  { keyword: REMOTE_KEYWORD, subject: "remote", ignoreCase: false, needs: "hasconfig" },
];

/** Every condition is tested again in each place where the config is read. */
export const parseCondition = oncePer((text: string): Readonly<Condition> | null => {
  const known = KEYWORDS.find(({ keyword }) => text.startsWith(keyword));
  return known ? { ...known, pattern: text.slice(known.keyword.length) } : null;
});

export interface Surroundings {
  machine: Machine;
  files: ConfigFiles;
  repository: Repository | null;
  /** The remote URLs, from a caller that knows them. Git's first pass is then left out, and so are its problems. */
  knownUrls?: (() => string[]) | undefined;
}

export interface ConditionResult {
  matched: boolean;
  reason: string;
  throughPwd?: boolean;
}

const withContents = (pattern: string): string => (pattern.endsWith("/") ? `${pattern}**` : pattern);

/** The glob that Git makes of a folder pattern written in `file`. */
export function folderGlob({ machine, files }: Surroundings, pattern: string, file: string | null): string | null {
  const expanded = expandPath(machine, pattern, machine.realHome) ?? pattern;
  if (!expanded.startsWith("./")) return withContents(isAbsolute(machine, expanded) ? expanded : `**/${expanded}`);
  if (file === null) return null;
  // Unlike a relative `path`, "./" follows the including file's symlink. Its folder is matched literally.
  const folder = dirname(files.realPath(file) ?? file).replace(/\/$/, "");
  return withContents(escapeGlob(folder) + expanded.slice(1));
}

function testFolder(
  around: Surroundings,
  repository: Repository,
  condition: Condition,
  file: string | null,
): ConditionResult {
  const byGitDir = condition.subject === "gitdir";
  const path = byGitDir ? repository.gitDir : repository.workTree;
  if (path === null) return { matched: false, reason: "there is no work tree here" };
  const glob = folderGlob(around, condition.pattern, file);
  if (glob === null) return { matched: false, reason: 'a "./" pattern works only in a file' };
  const shown = tilde(around.machine, path);
  if (wildmatch(glob, path, condition.ignoreCase)) return { matched: true, reason: `${shown} matches` };
  const second = repository.unresolvedGitDir;
  // For a "./" pattern, Git gives up at once if the real path lies outside that folder.
  const inReach =
    !condition.pattern.startsWith("./") || wildmatch(folderGlob(around, "./", file) ?? "", path, condition.ignoreCase);
  if (byGitDir && second !== path && inReach && wildmatch(glob, second, condition.ignoreCase)) {
    const reason = `${tilde(around.machine, second)}, the path by way of $PWD, matches`;
    return { matched: true, throughPwd: second !== `${path}/.`, reason };
  }
  return { matched: false, reason: `${shown} does not match` };
}

function testRemotes(pattern: string, urls: string[]): ConditionResult {
  const hit = urls.find((url) => wildmatch(pattern, url));
  if (hit !== undefined) return { matched: true, reason: `the remote URL ${hit} matches` };
  const some = urls.slice(0, 3).join(", ") + (urls.length > 3 ? ", ..." : "");
  return { matched: false, reason: urls.length ? `no remote URL matches (${some})` : "there is no remote URL here" };
}

/** `remoteUrls` gives null during Git's first pass, which takes every hasconfig condition as true. */
export function testCondition(
  around: Surroundings,
  text: string,
  file: string | null,
  remoteUrls: () => string[] | null,
): ConditionResult {
  const { machine, repository } = around;
  const condition = parseCondition(text);
  if (!condition) return { matched: false, reason: "Git does not know this condition, so it is never true" };
  if (condition.needs && !machine.git.has(condition.needs)) {
    return { matched: false, reason: `this condition ${needsNewerGit(machine, condition.needs)}` };
  }
  if (condition.subject === "remote") {
    const urls = remoteUrls();
    return urls ? testRemotes(condition.pattern, urls) : { matched: true, reason: "" };
  }
  if (!repository) return { matched: false, reason: "there is no repository here" };
  if (condition.subject !== "branch") return testFolder(around, repository, condition, file);
  const branch = currentBranch(machine, repository);
  if (branch === null) return { matched: false, reason: "HEAD is not on a branch" };
  const matched = wildmatch(withContents(condition.pattern), branch);
  const outcome = matched ? "matches" : "does not match";
  return { matched, reason: `the branch ${branch} ${outcome}` };
}
