import { isSameFile } from "#core/base/file-system.ts";
import { isAbsolute, tilde } from "#core/base/paths.ts";
import { type Condition, folderGlob } from "#core/config/conditions.ts";
import type { Resolution } from "#core/config/model.ts";
import { escapeGlob, wildmatch } from "#core/config/wildmatch.ts";
import type { Repository } from "#core/git/repository.ts";
import { respell } from "./respell.ts";
import type { Slip, Suspicion } from "./slip.ts";

/** Splits a glob into the folder that it names before its first wildcard, and the rest. */
export function literalStart(glob: string): [folder: string, rest: string] {
  const literalFolders = /^(?:[^*?[\\]|\\.)*(?=\/)/s;
  const start = literalFolders.exec(glob)?.[0] ?? "";
  return [start.replace(/\\(.)/gs, "$1"), glob.slice(start.length)];
}

/** Returns no slip if the pattern is already the one that is meant. */
function slip({ keyword, pattern }: Condition, meant: string, id: Slip["id"], why: string, certain = true): Slip[] {
  return meant === pattern ? [] : [{ id, why, condition: keyword + meant, certain }];
}

const finalSlash: Suspicion = (condition) => {
  const { pattern } = condition;
  if (pattern.endsWith("/.git/")) {
    const why = 'with a final "/" it covers what is inside .git, but not .git itself';
    return slip(condition, pattern.slice(0, -".git/".length), "include-missing-slash", why, false);
  }
  // A pattern that ends in ".git" means one repository, and not its submodules and worktrees.
  const completeEnding = /(\/|\/\*\*|\.git)$|^$/;
  if (completeEnding.test(pattern)) return [];
  const why = pattern.endsWith("/*")
    ? '"*" stops at a slash, and Git matches the .git folder inside'
    : 'without a final "/" it does not cover what is inside the folder';
  return slip(condition, `${pattern.replace(/\/\*$/, "")}/`, "include-missing-slash", why);
};

const doubledSlash: Suspicion = (condition) => {
  const why = "Git compares a doubled slash as it stands";
  return slip(condition, condition.pattern.replace(/\/{2,}/g, "/"), "include-bad-condition", why);
};

const tildeBeforeName: Suspicion = (condition) => {
  const why = 'without a "/" after it, "~" starts the name of a user';
  return slip(condition, condition.pattern.replace(/^~(?=[^/\\]+\/)/, "~/"), "include-unused", why, false);
};

/** `file` is the one that the condition stands in. Letter case comes last, since it is compared with the whole path. */
export function folderSuspicions(config: Resolution, repository: Repository, file: string | null): Suspicion[] {
  const { machine, files } = config;
  const glob = (pattern: string): string => folderGlob(config, pattern, file) ?? "";

  const missingTilde: Suspicion = (condition) => {
    const [folder] = literalStart(glob(condition.pattern));
    if (!condition.pattern.startsWith("/") || machine.fs.stat(folder).kind !== "missing") return [];
    const why = `there is no ${folder}, and your home folder is "~"`;
    return slip(condition, `~${condition.pattern}`, "include-unused", why, false);
  };

  const symlink: Suspicion = (condition) => {
    const [folder, rest] = literalStart(glob(condition.pattern));
    const real = isAbsolute(machine, folder) ? files.realPath(folder) : null;
    if (!real || real.toLowerCase() === folder.toLowerCase()) return [];
    const why = `it names ${tilde(machine, folder)}, but Git matches the real path, ${tilde(machine, real)}, so it fails from subfolders and in most tools`;
    return slip(condition, escapeGlob(tilde(machine, real)) + rest.replace(/\/\*\*$/, "/"), "include-symlink", why);
  };

  const letterCase: Suspicion = (condition) => {
    const { pattern, subject, ignoreCase } = condition;
    const path = (subject === "gitdir" ? repository.gitDir : repository.workTree) ?? "";
    if (ignoreCase || !wildmatch(glob(pattern), path, true)) return [];
    const [folder] = literalStart(glob(pattern));
    // Where both spellings exist, the other folder is meant.
    const exists = isAbsolute(machine, folder) && files.realPath(folder) !== null;
    if (exists && !isSameFile(machine.fs, folder, path.slice(0, folder.length))) return [];
    const why = `its letter case differs from ${tilde(machine, repository.workTree ?? path)}`;
    const inAnyCase: Slip = { id: "include-case", why, condition: `${subject}/i:${pattern}`, certain: true };
    return [...slip(condition, respell(pattern, path), "include-case", why), inAnyCase];
  };

  return [finalSlash, doubledSlash, tildeBeforeName, missingTilde, symlink, letterCase];
}
