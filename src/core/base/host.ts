import type { FileSystem } from "./file-system.ts";
import { type Env, type System, systemOf } from "./system.ts";

export type { Env };

/** How a printed command reaches a repository. */
export interface Whereabouts {
  folder: string;
  /** It is given only if Git would not find the repository from that folder. */
  gitDir?: string;
}

/** The machine as Git would see it. Paths use forward slashes on every system. */
export interface Host {
  fs: FileSystem;
  env: Env;
  system: System;
  /** The user's id, or null on a system where files have no numeric owner. */
  uid: number | null;
  /** This path is free of symlinks. */
  cwd: string;
  home: string | null;
  realHome: string | null;
  /** Returns the repository that messages are about, or null if the reader's shell stands in it. */
  away?: () => Whereabouts | null;
}

type Parts = Pick<Host, "fs" | "env" | "uid" | "cwd"> & { platform: NodeJS.Platform };

export function createHost({ platform, ...parts }: Parts): Host {
  const system = systemOf(platform);
  const env = system.variables(parts.env);
  const home = system.hasDrives ? windowsHome(parts.fs, env) : (env.HOME ?? null);
  return { ...parts, env, system, home, realHome: home ? (parts.fs.realPath(home) ?? home) : home };
}

/** Git for Windows makes up HOME when it is unset: the home drive if that is a real one, and else the user profile. */
function windowsHome(fs: FileSystem, env: Env): string | null {
  const drive = `${env.HOMEDRIVE}${env.HOMEPATH}`.replaceAll("\\", "/");
  const isGiven = Boolean(env.HOMEDRIVE && env.HOMEPATH);
  // An elevated shell has the system's own folder there.
  const isUsable = isGiven && !/\/windows\/system32$/i.test(drive) && fs.stat(drive).kind === "directory";
  const home = env.HOME ?? (isUsable ? drive : env.USERPROFILE);
  return home?.replaceAll("\\", "/") ?? null;
}
