import { readText } from "#core/base/file-system.ts";
import type { Host } from "#core/base/host.ts";
import { absolute, child, dirname, isAbsolute, withoutTrailingSlash } from "#core/base/paths.ts";

/** Where a repository's files are, before any config has been read. */
export interface Found {
  /** How it was found: through GIT_DIR, a `.git` folder, a `.git` file, or by standing inside the Git folder itself. */
  how: "variable" | "folder" | "file" | "bare";
  /** The folder in which the search ended. */
  top: string;
  gitDir: string;
  commonDir: string;
  /** The Git folder as Git itself spells it: it may be relative, and hold symlinks. */
  spelt: string;
}

export interface BrokenLink {
  how: "broken";
  file: string;
  /** The Git folder that it names, where that is not there at all. */
  missing?: string;
}

const firstLine = (text: string): string => text.replace(/[\r\n]+$/, "");

function hasValidHead(host: Host, gitDir: string): boolean {
  const head = child(gitDir, "HEAD");
  const { kind } = host.fs.lstat(head);
  if (kind === "link") return host.fs.readLink(head).startsWith("refs/");
  const refOrHash = /^(ref:\s*refs\/|[0-9a-fA-F]{40})/;
  return kind === "file" && refOrHash.test(readText(host.fs, head, 256) ?? "");
}

function openGitDir(host: Host, path: string): Pick<Found, "gitDir" | "commonDir"> | null {
  if (!hasValidHead(host, path)) return null;
  const gitDir = host.fs.realPath(path) ?? path;
  const pointer = readText(host.fs, child(gitDir, "commondir"));
  const named = host.env.GIT_COMMON_DIR ?? (pointer === null ? null : absolute(host, firstLine(pointer), gitDir));
  const commonDir = named === null ? gitDir : withoutTrailingSlash(absolute(host, named));
  const parts = [host.env.GIT_OBJECT_DIRECTORY ?? child(commonDir, "objects"), child(commonDir, "refs")];
  return parts.every((part) => host.fs.stat(absolute(host, part)).kind === "directory") ? { gitDir, commonDir } : null;
}

function followGitFile(host: Host, file: string, how: Found["how"], top: string): Found | BrokenLink {
  const target = /^gitdir: (.+)$/s.exec(firstLine(readText(host.fs, file) ?? ""))?.[1];
  if (!target) return { how: "broken", file };
  const gitDir = absolute(host, target, dirname(file));
  const opened = openGitDir(host, gitDir);
  if (opened) return { how, top, ...opened, spelt: opened.gitDir };
  return { how: "broken", file, missing: host.fs.stat(gitDir).kind === "directory" ? undefined : gitDir };
}

/** The repository that stands in exactly this folder. */
function repositoryAt(host: Host, folder: string): Found | BrokenLink | null {
  const dotGit = child(folder, ".git");
  const { kind } = host.fs.stat(dotGit);
  if (kind === "file") return followGitFile(host, dotGit, "file", folder);
  const inner = kind === "directory" ? openGitDir(host, dotGit) : null;
  if (inner) return { how: "folder", top: folder, ...inner, spelt: ".git" };
  const bare = openGitDir(host, folder);
  return bare && { how: "bare", top: folder, ...bare, spelt: folder === host.cwd ? "." : folder };
}

function ceilings(host: Host): Set<string> {
  const entries = host.env.GIT_CEILING_DIRECTORIES?.split(host.system.listSeparator) ?? [];
  // An empty entry tells Git not to resolve symlinks in the ones after it.
  const literalFrom = entries.includes("") ? entries.indexOf("") : entries.length;
  const folders = entries.map((entry, i) => {
    if (!isAbsolute(host, entry)) return "";
    return i > literalFrom ? withoutTrailingSlash(entry) : (host.fs.realPath(entry) ?? "");
  });
  return new Set(folders);
}

/** Searches upwards from the current folder, as Git does. */
export function discover(host: Host, acrossFileSystems: boolean): Found | BrokenLink | null {
  const given = host.env.GIT_DIR;
  if (given !== undefined) {
    const path = absolute(host, given);
    if (host.fs.stat(path).kind === "file") return followGitFile(host, path, "variable", host.cwd);
    const opened = given === "" ? null : openGitDir(host, path);
    return opened ? { how: "variable", top: host.cwd, ...opened, spelt: given } : { how: "broken", file: path };
  }
  let limits: Set<string> | undefined;
  for (let folder = host.cwd; ; folder = dirname(folder)) {
    const found = repositoryAt(host, folder);
    const parent = dirname(folder);
    if (found || parent === folder) return found;
    limits ??= ceilings(host);
    if (limits.has(parent)) return null;
    if (!acrossFileSystems && host.fs.stat(parent).dev !== host.fs.stat(folder).dev) return null;
  }
}
