import { posix } from "node:path";
import { Failure } from "./failure.ts";
import type { Host } from "./host.ts";

export const basename: (path: string, suffix?: string) => string = posix.basename;

export function forwardSlashes(host: Host, path: string): string {
  return host.system.hasDrives ? path.replaceAll("\\", "/") : path;
}

export function isAbsolute(host: Host, path: string): boolean {
  return path.startsWith("/") || (host.system.hasDrives && /^(\\|[a-z]:)/i.test(path));
}

export function dirname(path: string): string {
  const isAtTopOfDrive = path[1] === ":" && /^[a-z]:\/[^/]*$/i.test(path);
  return isAtTopOfDrive ? path.slice(0, 3) : posix.dirname(path);
}

export function child(folder: string, name: string): string {
  return folder.endsWith("/") ? folder + name : `${folder}/${name}`;
}

/** An absolute, tidy path to the same file. `..` is left to the file system, because it may follow a symlink. */
export function absolute(host: Host, path: string, base: string = host.cwd): string {
  const joined = forwardSlashes(host, isAbsolute(host, path) ? path : child(base, path));
  const doubleSlashOrDots = /\/\/|\/\.\.?(\/|$)/;
  if (!doubleSlashOrDots.test(joined)) return joined;
  const upToLastDotDot = /^(.*\/\.\.)(\/.*)?$/;
  const climb = upToLastDotDot.exec(joined);
  const reached = climb?.[1] ? host.fs.realPath(climb[1]) : null;
  if (climb && reached === null) return joined;
  const plain = reached === null ? joined : child(reached, (climb?.[2] ?? "").slice(1));
  const share = host.system.hasDrives && plain.startsWith("//") ? "/" : "";
  return share + posix.normalize(plain);
}

export function withoutTrailingSlash(path: string): string {
  return path.endsWith("/") ? path.replace(/(?<=[^:/])\/+$/, "") : path;
}

/** Where a path leads once every symlink is followed, even if its last parts do not exist yet. */
export function physical(host: Host, path: string, linksLeft = 40): string {
  const real = host.fs.realPath(path);
  const parent = dirname(path);
  if (real !== null || parent === path) return real ?? path;
  if (linksLeft > 0 && host.fs.lstat(path).kind === "link") {
    return physical(host, absolute(host, host.fs.readLink(path), parent), linksLeft - 1);
  }
  const folder = physical(host, parent, linksLeft);
  const name = basename(path);
  return name === ".." ? dirname(folder) : child(folder, name);
}

/** Whether the path lies below the folder, or is the folder itself. */
export function isInside(path: string, folder: string): boolean {
  return path === folder || path.startsWith(child(folder, ""));
}

/** Spells a path under the home folder with `~`. */
export function tilde(host: Host, path: string): string {
  for (const home of [host.home, host.realHome]) {
    const folder = home ? withoutTrailingSlash(home) : "/";
    if (folder !== "/" && isInside(path, folder)) return `~${path.slice(folder.length)}`;
  }
  return path;
}

export function location(host: Host, at: { file: string | null; line: number | null }): string {
  if (at.file === null) return "git -c or GIT_CONFIG_*";
  return tilde(host, at.file) + (at.line === null ? "" : `:${at.line}`);
}

export function requireHome(host: Host): string {
  if (!host.home) throw new Failure("usage", "HOME is not set. Set it to your home folder and try again.");
  return host.home;
}

/** Git Bash spells C:/work as /c/work. */
export function withDriveLetter(host: Host, path: string): string {
  return host.system.hasDrives ? path.replace(/^\/([a-z])\//i, (_, drive: string) => `${drive.toUpperCase()}:/`) : path;
}

/** A path as a user typed it: relative, or with a `~` that no shell expanded. */
export function typedPath(host: Host, typed: string): string {
  const path = forwardSlashes(host, typed).replace(/^~(?=\/|$)/, () => requireHome(host));
  return withoutTrailingSlash(absolute(host, withDriveLetter(host, path)));
}

const XDG_DEFAULTS = { CONFIG: ".config", DATA: ".local/share", STATE: ".local/state" };

/** gitguard's own folder of that kind. The XDG standard says to ignore a relative value. */
export function ownFolder(host: Host, kind: keyof typeof XDG_DEFAULTS): string {
  const given = host.env[`XDG_${kind}_HOME`];
  const base = given && isAbsolute(host, given) ? given : child(requireHome(host), XDG_DEFAULTS[kind]);
  return absolute(host, child(base, "gitguard"));
}
