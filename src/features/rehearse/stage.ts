import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { simpleGit } from "simple-git";
import { decode, encode } from "#core/base/bytes.ts";
import { readText } from "#core/base/file-system.ts";
import type { Env } from "#core/base/host.ts";
import { child } from "#core/base/paths.ts";
import { stopChildren } from "#core/base/processes.ts";
import type { Resolution } from "#core/config/model.ts";
import { configParameter } from "#core/git/no-programs.ts";
import { homeOf } from "#core/git/repository.ts";
import { gitProgram } from "#core/git/run.ts";
import type { ChangedSettings } from "#features/checks/account/unreached.ts";
import type { Repo } from "#model/repo/repo.ts";
import { makeScratchFolder, removeScratchFolder, scratchFailure } from "./scratch-folder.ts";
import { adjustSpawning } from "./spawning.ts";

export interface Attempt {
  ok: boolean;
  timedOut: boolean;
  stdout: string;
  stderr: string;
}

export type StagedSetting = [key: string, value: string];

export const NO_HOOKS: StagedSetting[] = [
  ["core.hooksPath", "/dev/null"],
  ["core.fsmonitor", ""],
];

interface GitCall {
  args: string[];
  cwd?: string;
  env?: Env;
  /** These settings beat the config, as with -c, and do not show in the list of processes. */
  settings?: StagedSetting[];
}

export interface Audience {
  /** There is a terminal on which a passphrase can be typed. */
  isInteractive: boolean;
  /** Ends the step that is running, and with it the rehearsal. */
  signal: AbortSignal;
  announce(doing: string): void;
}

/** The time limits allow for a slow server, or for someone to type a passphrase. */
const SECONDS = { unattended: 15, interactive: 60 };

/** simple-git refuses what a stranger's input could abuse. All of this is the user's own, and the point is to use it. */
const USERS_OWN = new Proxy({}, { get: (_, flag) => String(flag).startsWith("allow") });

/** This is more than Git writes for the commit of a rehearsal. */
const ROOM_NEEDED_BYTES = 64 * 1024;

function writing(work: () => void): void {
  try {
    work();
  } catch (error) {
    throw scratchFailure(error);
  }
}

/** A temporary folder for all that a rehearsal writes, and the one way in which it runs Git. */
export class Stage {
  readonly folder: string;
  readonly seconds: number;

  constructor(
    readonly config: Resolution,
    readonly repo: Repo,
    readonly audience: Audience,
    folder?: string,
  ) {
    this.seconds = audience.isInteractive ? SECONDS.interactive : SECONDS.unattended;
    this.folder = folder ?? makeScratchFolder(config.machine);
  }

  /** Returns a stage in the same folder, for a trial with other settings and variables. */
  varied({ entries, env }: ChangedSettings, audience = this.audience): Stage {
    const machine = { ...this.config.machine, env: { ...this.config.machine.env, ...env } };
    return new Stage({ ...this.config, machine, entries }, this.repo, audience, this.folder);
  }

  path(name: string): string {
    return child(this.folder, name);
  }

  /** Writes a file in the stage's folder, and returns its path. */
  write(name: string, text: string, mode = 0o600): string {
    writing(() => writeFileSync(this.path(name), encode(text), { mode }));
    return this.path(name);
  }

  makeFolder(name: string): void {
    writing(() => mkdirSync(this.path(name), { recursive: true }));
  }

  writeScript(name: string, lines: string[]): string {
    return this.write(name, `#!/bin/sh\n${lines.join("\n")}\n`, 0o700);
  }

  /** Reads and deletes a file in which a script has made notes. Returns null if there is no such file. */
  take(name: string): string | null {
    const text = readText(this.config.machine.fs, this.path(name));
    rmSync(this.path(name), { force: true });
    return text;
  }

  remove(): void {
    removeScratchFolder(this.folder);
  }

  async git({ args, cwd = homeOf(this.repo), env, settings = [] }: GitCall): Promise<Attempt> {
    const { machine } = this.config;
    const { signal } = this.audience;
    signal.throwIfAborted();
    const attempt: Attempt = { ok: false, timedOut: false, stdout: "", stderr: "" };
    const stopper = new AbortController();
    let gitPid: number | undefined;
    const stop = (): void => {
      // simple-git signals Git alone, and ssh, gpg or a helper would live on.
      stopChildren(machine, gitPid);
      stopper.abort();
    };
    const timer = setTimeout(() => {
      attempt.timedOut = true;
      stop();
    }, this.seconds * 1000);
    signal.addEventListener("abort", stop);
    const variables = this.environment(env, settings);
    const git = simpleGit({
      baseDir: cwd,
      binary: gitProgram(machine),
      abort: stopper.signal,
      allowEnvironment: Object.keys(variables),
      allowConfig: ["*"],
      unsafe: USERS_OWN,
      // Whatever reads Git's input would wait for ever on an open pipe.
      input: () => "\n",
      // simple-git takes a silent failure for a success, so go by the status.
      errors(error, { exitCode, stdOut, stdErr }) {
        attempt.ok = exitCode === 0 && !stopper.signal.aborted;
        attempt.stdout = decode(Buffer.concat(stdOut));
        attempt.stderr = decode(Buffer.concat(stdErr));
        return exitCode === 0 || stopper.signal.aborted || stdErr.length > 0 ? undefined : error;
      },
    });
    adjustSpawning(git, (pid) => {
      gitPid = pid;
    });
    try {
      await git.env(variables).raw(args);
    } finally {
      clearTimeout(timer);
      signal.removeEventListener("abort", stop);
    }
    signal.throwIfAborted();
    // A full disk fails any step, and no setting is to blame for that. This write throws if the disk is full.
    if (!attempt.ok) rmSync(this.write("room", "x".repeat(ROOM_NEEDED_BYTES)));
    return attempt;
  }

  private environment(more: Env | undefined, settings: StagedSetting[]): Record<string, string> {
    const { machine } = this.config;
    // Git's words tell how far it got, and the user searches for them.
    const all: Env = { ...machine.env, LANGUAGE: "en", ...more };
    const parameters = [
      all.GIT_CONFIG_PARAMETERS,
      ...settings.map(([key, value]) => configParameter(key, value)),
    ].filter(Boolean);
    const entries = Object.entries({ ...all, GIT_CONFIG_PARAMETERS: parameters.join(" ") || undefined });
    return Object.fromEntries(entries.filter((entry): entry is [string, string] => entry[1] !== undefined));
  }
}
