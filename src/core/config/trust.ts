import { absolute, child, isAbsolute } from "#core/base/paths.ts";
import type { Found } from "#core/git/discover.ts";
import type { Machine } from "#core/git/installation.ts";
import { expandPath } from "./expand.ts";
import type { ConfigFiles } from "./files.ts";
import { envFlag, fileLayers } from "./layers.ts";
import { type Entry, listFor, type Refusal, valueFor } from "./model.ts";
import { Walk } from "./walk.ts";

function isOwned(machine: Machine, found: Found): boolean {
  if (envFlag(machine, "GIT_TEST_ASSUME_DIFFERENT_OWNER")) return false;
  if (machine.uid === null) return true;
  const owners = machine.uid === 0 ? [0, Number(machine.env.SUDO_UID)] : [machine.uid];
  const paths = [found.top];
  if (found.how !== "bare") paths.push(child(found.top, ".git"));
  if (found.how === "file") paths.push(found.gitDir);
  return paths.every((path) => owners.includes(machine.fs.lstat(path).uid));
}

function declaresSafe(machine: Machine, value: string, top: string): boolean {
  if (value === "*") return true;
  const written = expandPath(machine, value) ?? value;
  const below = written.endsWith("/*") && machine.git.has("safeDirectoryPrefix");
  let folder = below ? written.slice(0, -2) : written;
  if (machine.git.has("safeDirectoryRealPath") && (folder === "." || isAbsolute(machine, folder))) {
    folder = machine.fs.realPath(absolute(machine, folder)) ?? folder;
  }
  return below ? top.startsWith(child(folder, "")) : top === folder;
}

function isInsideDotGit(machine: Machine, path: string): boolean {
  if (path.endsWith("/.git")) return machine.git.has("bareInsideDotGit");
  return /\/\.git\/(worktrees|modules)\//.test(path) && machine.git.has("bareInsideWorktrees");
}

/** Applies safe.directory and safe.bareRepository, which Git takes only from outside the repository. */
export function distrust(machine: Machine, files: ConfigFiles, found: Found): Refusal | null {
  if (found.how === "variable") return null;
  const outside = (): { entries: Entry[] } =>
    new Walk({ machine, files, repository: null }, fileLayers(machine, null), machine.git.has("protectedConfig")).run();
  const path = found.top;
  if (found.how === "bare" && machine.git.has("protectedConfig") && !isInsideDotGit(machine, path)) {
    if (valueFor(outside(), "safe.bareRepository") === "explicit") {
      return { kind: "bare", path, cause: 'it is bare, and safe.bareRepository is "explicit"' };
    }
  }
  if (isOwned(machine, found) || !machine.git.has("safeDirectory")) return null;
  if (listFor(outside(), "safe.directory").entries.some(({ value }) => declaresSafe(machine, value ?? "", path)))
    return null;
  return { kind: "owner", path, cause: "another user owns it, and safe.directory does not list it" };
}
