import { spawn } from "node:child_process";
import { decode } from "#core/base/bytes.ts";
import { Failure } from "#core/base/failure.ts";
import type { Env, Host } from "#core/base/host.ts";
import { findProgram, type RunOptions, type RunResult, runProgram } from "#core/base/programs.ts";
import { sleep } from "#core/base/sleep.ts";
import { hidesChildConsole } from "#core/base/system.ts";
import { errorReason } from "#core/base/system-errors.ts";
import { lines } from "#core/base/text.ts";
import { LIST_CONFIG_HOOKS, withoutPrograms } from "./no-programs.ts";

/**
 * A partial clone fetches any object that it is asked about and lacks; the second variable stops a Git that is too old
 * for the first. Replacement refs and grafts are not pushed, so they must not hide what is.
 */
const OFFLINE_AND_REAL: Env = {
  GIT_NO_LAZY_FETCH: "1",
  GIT_ALLOW_PROTOCOL: "none",
  GIT_NO_REPLACE_OBJECTS: "1",
  GIT_GRAFT_FILE: "/dev/null/none",
};

export function gitProgram(host: Host): string {
  const path = findProgram(host, "git");
  if (path) return path;
  throw new Failure("git-missing", "Git is not on PATH. Install Git 2.30 or later, or add its folder to PATH.");
}

const startFailure = (error: unknown): Failure =>
  new Failure("git-failed", `could not start Git: ${errorReason(error)}`);

const subcommandOf = (args: string[]): string => args.find((arg) => /^[a-z][a-z-]*$/.test(arg)) ?? "";

function gitFailure(args: string[], stderr: string): Failure {
  return new Failure("git-failed", `git ${subcommandOf(args)} failed`, { details: lines(stderr) });
}

/** These subcommands can move a ref, which fires the reference-transaction hook. */
const MOVES_REFS = /^(update-ref|branch|tag|notes)$/;

/** The environment in which Git stays offline, and starts no program that a repository names. */
function harmlessEnv(host: Host, args: string[], { env: given, asOwnerOf }: RunOptions): Env {
  const env = { ...host.env, ...OFFLINE_AND_REAL, ...given };
  const subcommand = subcommandOf(args);
  // `git config` starts no program, and would list our switches among the user's settings.
  if (subcommand === "config") return env;
  const writesRefs = asOwnerOf !== undefined && MOVES_REFS.test(subcommand);
  const configHooks = writesRefs ? askGit(host, LIST_CONFIG_HOOKS, { env: given }) : null;
  return { ...env, GIT_CONFIG_PARAMETERS: withoutPrograms(env.GIT_CONFIG_PARAMETERS, configHooks ?? "") };
}

export function runGit(host: Host, args: string[], options: RunOptions = {}): RunResult {
  const program = gitProgram(host);
  const env = harmlessEnv(host, args, options);
  let result: RunResult;
  try {
    result = runProgram(host, program, args, { ...options, env });
  } catch (error) {
    throw startFailure(error);
  }
  // Callers take a failure for an answer, such as "there is no such ref". An interruption is none.
  if (result.wasInterrupted) throw new Failure("git-failed", `git ${subcommandOf(args)} was interrupted.`);
  return result;
}

export function gitBytes(host: Host, args: string[], options?: RunOptions): Buffer {
  const { ok, stdout, stderr } = runGit(host, args, options);
  if (!ok) throw gitFailure(args, stderr);
  return stdout;
}

const asText = (stdout: Buffer): string => decode(stdout).replace(/\n$/, "");

export function gitText(host: Host, args: string[], options?: RunOptions): string {
  return asText(gitBytes(host, args, options));
}

/** Returns Git's output, or null if Git exits with an error. */
export function askGit(host: Host, args: string[], options?: RunOptions): string | null {
  const { ok, stdout } = runGit(host, args, options);
  return ok ? asText(stdout) : null;
}

/** Git's output as batches of whole lines, read no faster than the caller takes them. */
export async function* streamGit(host: Host, args: string[], input: string): AsyncIterable<string[]> {
  const env = harmlessEnv(host, args, { env: { GIT_FLUSH: "0" } });
  const git = spawn(gitProgram(host), args, { cwd: host.cwd, env, windowsHide: hidesChildConsole() });
  let stderr = "";
  let partial = "";
  const ended = new Promise<Failure | null>((resolve) => {
    git.on("error", (error) => resolve(startFailure(error)));
    git.on("close", (status) => resolve(status === 0 ? null : gitFailure(args, stderr)));
  });
  git.stderr.on("data", (chunk: Buffer) => {
    stderr += chunk;
  });
  git.stdin.on("error", () => {}).end(input);
  try {
    for await (const chunk of git.stdout.setEncoding("utf8")) {
      const batch = (partial + chunk).split("\n");
      partial = batch.pop() ?? "";
      yield batch;
      // Git writes 4 KB at a time, and waking for each of them slows both sides. Let some pile up.
      if (chunk.length < 32 * 1024) sleep(1);
    }
    const failure = await ended;
    if (failure) throw failure;
  } finally {
    git.kill();
  }
}

/**
 * An environment in which Git reads none of the user's config, and no repository but the one given.
 * Even `git version` dies on a broken ~/.gitconfig, and hangs on one that includes a FIFO.
 */
export function isolated(gitDir = "/dev/null/none"): Env {
  return {
    HOME: "/dev/null",
    // Left unset, Git for Windows would go on to %APPDATA%.
    XDG_CONFIG_HOME: "/dev/null",
    GIT_CONFIG: undefined,
    GIT_CONFIG_NOSYSTEM: "1",
    GIT_CONFIG_GLOBAL: undefined,
    GIT_CONFIG_COUNT: undefined,
    GIT_CONFIG_PARAMETERS: undefined,
    GIT_COMMON_DIR: undefined,
    GIT_DIR: gitDir,
    LC_ALL: "C",
  };
}
