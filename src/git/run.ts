import { spawn, spawnSync } from "node:child_process";
import { decode, encode } from "../base/bytes.ts";
import { errorCode, errorReason, Failure } from "../base/failure.ts";
import type { Env, Host } from "../base/host.ts";
import { lines } from "../base/text.ts";

export interface GitOptions {
  input?: string | Buffer;
  /** Added to the host's environment; `undefined` removes a variable. */
  env?: Env;
  /** Milliseconds after which Git is stopped, and counts as failed. */
  timeout?: number;
}

export interface GitResult {
  ok: boolean;
  timedOut: boolean;
  stdout: Buffer;
  stderr: string;
}

function startFailure(error: unknown): Failure {
  return errorCode(error) === "ENOENT"
    ? new Failure("git-missing", "Git is not on PATH. Install Git 2.30 or later, or add its folder to PATH.")
    : new Failure("git-failed", `could not start Git: ${errorReason(error)}`);
}

export function gitFailure(args: string[], stderr: string): Failure {
  const name = args.find((arg) => /^[a-z-]+$/.test(arg) && !arg.startsWith("-"));
  return new Failure("git-failed", `git ${name} failed`, { details: lines(stderr) });
}

export function runGit(host: Host, args: string[], { input, env, timeout }: GitOptions = {}): GitResult {
  const result = spawnSync("git", args, {
    cwd: host.cwd,
    env: { ...host.env, ...env },
    input: typeof input === "string" ? encode(input) : input,
    timeout,
    maxBuffer: Number.POSITIVE_INFINITY,
    windowsHide: true,
  });
  // EPIPE only means that Git gave up before it had read its input; its own message says why.
  if (result.error && !["EPIPE", "ETIMEDOUT"].includes(errorCode(result.error) ?? "")) throw startFailure(result.error);
  return {
    ok: result.status === 0,
    timedOut: errorCode(result.error) === "ETIMEDOUT",
    stdout: result.stdout,
    stderr: decode(result.stderr),
  };
}

export function gitBytes(host: Host, args: string[], options?: GitOptions): Buffer {
  const { ok, stdout, stderr } = runGit(host, args, options);
  if (!ok) throw gitFailure(args, stderr);
  return stdout;
}

const asText = (stdout: Buffer): string => decode(stdout).replace(/\n$/, "");

export function gitText(host: Host, args: string[], options?: GitOptions): string {
  return asText(gitBytes(host, args, options));
}

/** Null when Git says no. */
export function askGit(host: Host, args: string[], options?: GitOptions): string | null {
  const { ok, stdout } = runGit(host, args, options);
  return ok ? asText(stdout) : null;
}

/** Git's output as batches of whole lines, read no faster than the caller takes them. */
export async function* streamGit(host: Host, args: string[], input: string): AsyncIterable<string[]> {
  const git = spawn("git", args, { cwd: host.cwd, env: { ...host.env, GIT_FLUSH: "0" }, windowsHide: true });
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
    XDG_CONFIG_HOME: undefined,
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
