import * as fs from "node:fs";
import { Failure } from "../base/failure.ts";
import { fileSystemOver } from "../base/file-system.ts";
import { createHost } from "../base/host.ts";
import { forwardSlashes, tilde, typedPath } from "../base/paths.ts";
import { type Machine, withInstalledGit } from "../git/installation.ts";
import type { Launcher } from "../hooks/guard-scripts.ts";
import type { Output } from "./output.ts";

export const EXIT = { done: 0, problems: 1, failed: 2 } as const;
export type ExitCode = (typeof EXIT)[keyof typeof EXIT];

/** Every flag of every command, as commander names it. */
export interface Options {
  C?: string[];
  dryRun?: boolean;
  yes?: boolean;
  explain?: boolean;
  short?: boolean;
  global?: boolean;
  shared?: boolean;
  fix?: boolean;
  list?: boolean;
  remove?: boolean;
  discard?: boolean;
  names?: boolean;
  none?: boolean;
  installHooks?: boolean;
  exclude?: string[];
  name?: string;
  email?: string;
  sshKey?: string;
  signingKey?: string;
  remote?: string[];
  dropDir?: string[];
  dropRemote?: string[];
}

export interface Context {
  machine: Machine;
  out: Output;
  args: string[];
  options: Options;
  /** The command and its arguments, for the undo journal. */
  title: string;
}

export type Run = (context: Context) => ExitCode | Promise<ExitCode>;

/** Like Git's, each -C starts from the one before, and $PWD is left as it was. */
export function openMachine(folders: string[]): Machine {
  const fileSystem = fileSystemOver(fs);
  const { env, platform } = process;
  const host = createHost({
    fs: fileSystem,
    env: { ...env },
    platform,
    uid: process.geteuid?.() ?? null,
    cwd: fileSystem.realPath(".") ?? "",
  });
  for (const folder of folders) {
    const path = typedPath(host, folder);
    if (fileSystem.stat(path).kind !== "directory")
      throw new Failure("usage", `-C: ${tilde(host, path)} is not a folder.`);
    if (fileSystem.stat(`${path}/.`).kind === "unreachable")
      throw new Failure("usage", `-C: you may not enter ${tilde(host, path)}.`);
    host.cwd = fileSystem.realPath(path) ?? path;
  }
  if (host.cwd === "") throw new Failure("usage", "the current folder no longer exists. Change to another one.");
  return withInstalledGit(host);
}

export function launcher(machine: Machine): Launcher {
  const entry = process.argv[1] ?? "";
  return { node: forwardSlashes(machine, process.execPath), entry: machine.fs.realPath(entry) ?? entry };
}
