import { isSameFile } from "#core/base/file-system.ts";
import { absolute, child, forwardSlashes, isAbsolute, isInside, physical, tilde } from "#core/base/paths.ts";
import { type BrokenLink, discover, type Found } from "#core/git/discover.ts";
import { type Machine, needsNewerGit } from "#core/git/installation.ts";
import { localConfigFile, type Repository } from "#core/git/repository.ts";
import type { ConfigFiles } from "./files.ts";
import { parseBoolean } from "./keys.ts";
import { envFlag } from "./layers.ts";
import type { Refusal } from "./model.ts";
import { distrust } from "./trust.ts";

interface Format {
  version: number;
  worktreeConfig: boolean;
  refStorage: string;
  bare: boolean;
  workTree: string | null;
}

/** Git takes these few keys from the repository's own files alone, without following includes. */
function readFormat(files: ConfigFiles, found: Found): Format {
  const own = files.load(localConfigFile(found), true).entries;
  const get = (key: string, from = own): string | null | undefined =>
    from.findLast((entry) => entry.key === key)?.value;
  const flag = (value: string | null | undefined): boolean => value !== undefined && parseBoolean(value) === true;
  const version = get("core.repositoryformatversion");
  // Without a version, Git disregards the rest.
  if (version === undefined)
    return { version: 0, worktreeConfig: false, refStorage: "files", bare: false, workTree: null };
  const worktreeConfig = flag(get("extensions.worktreeconfig"));
  const inherited = worktreeConfig || found.commonDir === found.gitDir ? own : [];
  const core = worktreeConfig
    ? [...inherited, ...files.load(child(found.gitDir, "config.worktree"), true).entries]
    : inherited;
  return {
    version: Number(version),
    worktreeConfig,
    refStorage: get("extensions.refstorage") ?? "files",
    bare: flag(get("core.bare", core)),
    workTree: get("core.worktree", core) ?? null,
  };
}

function findWorkTree(machine: Machine, found: Found, format: Format): string | null {
  if (machine.env.GIT_WORK_TREE !== undefined) return physical(machine, absolute(machine, machine.env.GIT_WORK_TREE));
  if (format.bare) return null;
  if (format.workTree !== null) return physical(machine, absolute(machine, format.workTree, found.gitDir));
  return found.how === "bare" ? null : found.top;
}

/** Git keeps a relative Git folder relative, and later joins it to $PWD if that still names its current folder. */
function unresolvedGitDir(machine: Machine, found: Found, format: Format, workTree: string | null): string {
  const { cwd, env } = machine;
  const explicit = found.how === "variable" || env.GIT_WORK_TREE !== undefined || format.workTree !== null;
  const belowWorkTree = workTree !== null && workTree !== cwd && isInside(cwd, workTree);
  if (explicit && belowWorkTree) return found.gitDir;
  if ((explicit || format.bare) && found.top !== cwd) return found.gitDir;
  if (isAbsolute(machine, found.spelt)) return forwardSlashes(machine, found.spelt);
  const pwd = env.PWD && env.PWD !== found.top && isSameFile(machine.fs, env.PWD, found.top) ? env.PWD : found.top;
  return child(forwardSlashes(machine, pwd), found.spelt);
}

function whyLinkIsBroken(machine: Machine, { missing }: BrokenLink): string {
  const repair = 'If a worktree or its repository has moved, run "git worktree repair" in the repository';
  if (!missing) return `it does not point at a Git folder. ${repair}`;
  const main = missing.replace(/\/(worktrees|modules)\/.*$/, "");
  if (machine.fs.stat(main).kind === "directory")
    return `it points at ${tilde(machine, missing)}, which its repository no longer has`;
  return `its repository, ${tilde(machine, main)}, is not there. In a container or on another drive, mount it at that path too. ${repair}`;
}

export interface Opened {
  repository: Repository | null;
  refusal: Refusal | null;
}

export function openRepository(machine: Machine, files: ConfigFiles): Opened {
  const found = discover(machine, envFlag(machine, "GIT_DISCOVERY_ACROSS_FILESYSTEM"));
  if (found === null) return { repository: null, refusal: null };
  const broken = (path: string, cause: string): Opened => ({
    repository: null,
    refusal: { kind: "broken", path, cause },
  });
  if (found.how === "broken" && machine.env.GIT_DIR !== undefined)
    return broken(found.file, "GIT_DIR names it, but it is no Git folder. Unset GIT_DIR");
  if (found.how === "broken") return broken(found.file, whyLinkIsBroken(machine, found));
  const refusal = distrust(machine, files, found);
  if (refusal) return { repository: null, refusal };

  const format = readFormat(files, found);
  if (format.version > 1)
    return broken(found.top, `its format, version ${format.version}, is newer than this Git. Upgrade Git`);
  if (format.refStorage !== "files" && !machine.git.has("reftable")) {
    return broken(found.top, `its ${format.refStorage} ref storage ${needsNewerGit(machine, "reftable")}`);
  }
  const workTree = findWorkTree(machine, found, format);
  const repository: Repository = {
    gitDir: found.gitDir,
    commonDir: found.commonDir,
    workTree,
    unresolvedGitDir: unresolvedGitDir(machine, found, format, workTree),
    worktreeConfig: format.worktreeConfig,
    plainRefs: format.refStorage === "files",
  };
  return { repository, refusal: null };
}
