import type { FileSystem } from "./file-system.ts";

export type Env = Readonly<Record<string, string | undefined>>;

/** The machine as Git would see it. Paths use forward slashes on every platform. */
export interface Host {
  fs: FileSystem;
  env: Env;
  platform: NodeJS.Platform;
  /** Null where files have no numeric owner. */
  uid: number | null;
  /** Free of symlinks. */
  cwd: string;
  home: string | null;
  realHome: string | null;
}

export function createHost(parts: Omit<Host, "home" | "realHome">): Host {
  const home = findHome(parts);
  return { ...parts, home, realHome: home ? (parts.fs.realPath(home) ?? home) : home };
}

/** Git for Windows makes up HOME when it is unset: the home drive if that exists, else the user profile. */
function findHome({ env, platform, fs }: Pick<Host, "env" | "platform" | "fs">): string | null {
  if (platform !== "win32") return env.HOME ?? null;
  const drive = env.HOMEDRIVE && env.HOMEPATH ? (env.HOMEDRIVE + env.HOMEPATH).replaceAll("\\", "/") : null;
  const home = env.HOME ?? (drive && fs.stat(drive).kind === "directory" ? drive : env.USERPROFILE);
  return home?.replaceAll("\\", "/") ?? null;
}

export function foldsCase(host: Host): boolean {
  return host.platform === "win32" || host.platform === "darwin";
}
