import { memfs } from "memfs";
import { fileSystemOver } from "#core/base/file-system.ts";
import { createHost } from "#core/base/host.ts";
import { versionHas } from "#core/git/version.ts";

export const repoFiles = (gitDir, config = "") => ({
  [`${gitDir}/HEAD`]: "ref: refs/heads/main\n",
  [`${gitDir}/config`]: `[core]\nrepositoryformatversion = 0\n${config}`,
  [`${gitDir}/objects`]: null,
  [`${gitDir}/refs`]: null,
});

/** Drive letters become top folders. */
function withDrives(fs) {
  const inner = (path) => path.replace(/^([a-z]):/i, "/$1");
  const wrapped = Object.entries(fs).map(([name, call]) => [name, (path, ...rest) => call(inner(path), ...rest)]);
  return {
    ...Object.fromEntries(wrapped),
    realPath: (path) => fs.realPath(inner(path))?.replace(/^\/([A-Z])(\/|$)/, "$1:/") ?? null,
  };
}

/** Finds names whatever their case, and reports them as they are stored. */
function foldingCase(fs) {
  const stored = (path) =>
    path
      .split("/")
      .slice(1)
      .reduce((folder, name) => {
        const names = fs.stat(folder || "/").kind === "directory" ? fs.list(folder || "/") : [];
        return `${folder}/${names.find((entry) => entry.name.toLowerCase() === name.toLowerCase())?.name ?? name}`;
      }, "");
  return Object.fromEntries(
    Object.entries(fs).map(([name, call]) => [name, (path, ...rest) => call(stored(path), ...rest)]),
  );
}

/** A machine whose files are in memory and whose Git is only a version number. */
export function memoryMachine(
  files,
  { cwd = "/home", env = { HOME: "/home" }, links = {}, platform = "linux", version = "2.50.0", uid = null } = {},
) {
  const { fs } = memfs(files);
  for (const [path, target] of Object.entries(links)) fs.symlinkSync(target, path);
  const plain = fileSystemOver(fs);
  const system = { win32: withDrives(foldingCase(plain)), darwin: foldingCase(plain) }[platform] ?? plain;
  const git = {
    version: () => version,
    has: (ability) => versionHas(version, ability),
    prefix: () => "/usr",
    systemFile: () => "/etc/gitconfig",
    commands: () => new Set(),
    knownKeys: () => new Set(),
    guess: () => null,
    headRef: () => "refs/heads/from-git",
  };
  return { ...createHost({ fs: system, env, platform, uid, cwd }), git };
}
