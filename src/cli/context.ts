import {
  closeSync,
  constants,
  lstatSync,
  openSync,
  readdirSync,
  readlinkSync,
  readSync,
  realpathSync,
  statSync,
} from "node:fs";
import { Failure } from "#core/base/failure.ts";
import { fileSystemOver } from "#core/base/file-system.ts";
import { createHost } from "#core/base/host.ts";
import { once } from "#core/base/once.ts";
import { tilde, typedPath } from "#core/base/paths.ts";
import type { Premises } from "#core/changes/premises.ts";
import { type Machine, withInstalledGit } from "#core/git/installation.ts";
import type { EmailChange } from "#features/scan/known.ts";
import { placeToName } from "./shared/place.ts";
import type { Output } from "./terminal/output.ts";

export const EXIT = { done: 0, problems: 1, failed: 2 } as const;
export type ExitCode = number;

/** The flags that every command which writes takes. */
interface WriteOptions {
  dryRun?: boolean;
  yes?: boolean;
}

export interface Context<Options = object> {
  machine: Machine;
  out: Output;
  args: string[];
  options: Options & WriteOptions;
  /** The command and its arguments, for the undo journal. */
  title: string;
  /** How things stood at the first question. It is unset until one is asked. */
  askedUnder?: Premises;
  /** The repositories that this command gives another email. It is unset until a change is planned. */
  changesEmailOf?: EmailChange[];
}

/** Like Git's, each -C starts from the one before, and $PWD is left as it was. */
export function openMachine(out: Output, folders: string[]): Machine {
  // The functions are named one by one, because importing the whole module copies its hundred members at every start.
  const fileSystem = fileSystemOver({
    closeSync,
    constants,
    lstatSync,
    openSync,
    readdirSync,
    readlinkSync,
    readSync,
    realpathSync,
    statSync,
  });
  const { env, platform } = process;
  const host = createHost({
    fs: fileSystem,
    env: { ...env },
    platform,
    uid: process.geteuid?.() ?? null,
    cwd: fileSystem.realPath(".") ?? "",
  });
  // "git -C <folder> guard" has already changed the folder. Only $PWD still says where the reader's shell stands.
  const shellFolder = env.GIT_EXEC_PATH && env.PWD ? fileSystem.realPath(env.PWD) : null;
  const startedIn = shellFolder ?? host.cwd;
  for (const folder of folders) {
    const path = typedPath(host, folder);
    if (fileSystem.stat(path).kind !== "directory")
      throw new Failure("usage", `-C: ${tilde(host, path)} is not a folder.`);
    if (fileSystem.stat(`${path}/.`).kind === "unreachable")
      throw new Failure("usage", `-C: you may not enter ${tilde(host, path)}.`);
    host.cwd = fileSystem.realPath(path) ?? path;
  }
  if (host.cwd === "") throw new Failure("usage", "the current folder no longer exists. Change to another one.");
  const machine = withInstalledGit(host);
  machine.away = once(() => placeToName(machine, startedIn));
  out.reader = { host: machine };
  return machine;
}
