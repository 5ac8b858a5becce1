import { spawnSync } from "node:child_process";
import { decode, encode } from "./bytes.ts";
import type { Env, Host } from "./host.ts";
import { child, dirname, forwardSlashes } from "./paths.ts";
import { hidesChildConsole } from "./system.ts";
import { errorCode } from "./system-errors.ts";

const DRIVE_OR_SHARE = /^([a-z]:\/|\/\/)/i;

/** Every entry of PATH, relative ones too. */
export function pathEntries(host: Host): string[] {
  const { hasDrives, listSeparator } = host.system;
  const entries = (host.env.PATH ?? (hasDrives ? "" : "/usr/bin:/bin")).split(listSeparator);
  return hasDrives ? entries.map((entry) => forwardSlashes(host, entry.replaceAll('"', ""))) : entries;
}

/** PATH without its relative entries, which would name a folder of whichever repository we stand in. */
export function pathFolders(host: Host): string[] {
  return pathEntries(host).filter((folder) =>
    host.system.hasDrives ? DRIVE_OR_SHARE.test(folder) : folder.startsWith("/"),
  );
}

/** Joins folders into a value for PATH, and skips the empty ones. */
export function joinPath(host: Host, ...parts: (string | undefined)[]): string {
  return parts.filter(Boolean).join(host.system.listSeparator);
}

/** A host that may know where its Git is installed. */
type HostWithGit = Host & { git?: { prefix(): string } };

/** The folders that Git for Windows puts before PATH. Its prefix is like C:/Program Files/Git/mingw64. */
export function foldersOfGit({ system, git, home }: HostWithGit): string[] {
  if (!system.gitBringsTools || !git) return [];
  const own = ["libexec/git-core", "bin"].map((folder) => child(git.prefix(), folder));
  return [...own, child(dirname(git.prefix()), "usr/bin"), ...(home ? [child(home, "bin")] : [])];
}

export function mayRun(host: Host, mode: number): boolean {
  return !host.system.hasRunBit || (mode & 0o111) !== 0;
}

export function isRunnable(host: Host, file: string): boolean {
  const { kind, mode } = host.fs.stat(file);
  return kind === "file" && mayRun(host, mode);
}

function findIn(host: Host, folders: string[], name: string): string | null {
  const { programEnding } = host.system;
  const file = name.toLowerCase().endsWith(programEnding) ? name : name + programEnding;
  return folders.map((folder) => child(folder, file)).find((path) => isRunnable(host, path)) ?? null;
}

/** Looks on PATH alone. Given a bare name, Node on Windows would look in the current folder first. */
export function findProgram(host: Host, name: string): string | null {
  return findIn(host, pathFolders(host), name);
}

/** The ssh or gpg that Git itself would start. */
export function findTool(host: HostWithGit, name: string): string | null {
  return findIn(host, [...foldersOfGit(host), ...pathFolders(host)], name);
}

export interface RunOptions {
  input?: string | Buffer;
  /** Added to the host's environment; `undefined` removes a variable. */
  env?: Env;
  /** Milliseconds after which the program is stopped, and counts as failed. */
  timeout?: number;
  /** The program is stopped once it has printed more than this, and counts as failed. */
  mostBytes?: number;
  /** Under sudo, run as the owner of this folder, so that what the program writes there stays theirs. */
  asOwnerOf?: string;
  /** Ctrl-C does not reach the program, which leaves the terminal's process group. Windows has no such groups. */
  runsToItsEnd?: boolean;
}

export interface RunResult {
  ok: boolean;
  timedOut: boolean;
  /** Someone else stopped it, as Ctrl-C does. */
  wasInterrupted: boolean;
  stdout: Buffer;
  stderr: string;
}

const STOPPING_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGKILL"];

/** `path` comes from `findProgram`. Throws if the program cannot be started. */
export function runProgram(host: Host, path: string, args: string[], options: RunOptions = {}): RunResult {
  const { input, env, timeout, mostBytes = Number.POSITIVE_INFINITY, asOwnerOf } = options;
  const owner = asOwnerOf !== undefined && host.uid === 0 ? host.fs.stat(asOwnerOf) : null;
  const result = spawnSync(path, args, {
    cwd: host.cwd,
    env: { ...host.env, ...env },
    input: typeof input === "string" ? encode(input) : input,
    stdio: [input === undefined ? "ignore" : "pipe", "pipe", "pipe"],
    timeout,
    maxBuffer: mostBytes,
    windowsHide: hidesChildConsole(),
    ...(options.runsToItsEnd && !host.system.hasWindowsConsole ? { detached: true } : {}),
    ...(owner?.uid ? { uid: owner.uid, gid: owner.gid } : {}),
  });
  // EPIPE only means that it gave up before it had read its input; its own message says why.
  if (result.error && !["EPIPE", "ETIMEDOUT", "ENOBUFS"].includes(errorCode(result.error) ?? "")) throw result.error;
  return {
    ok: result.status === 0 && errorCode(result.error) !== "ENOBUFS",
    timedOut: errorCode(result.error) === "ETIMEDOUT",
    wasInterrupted: !result.error && STOPPING_SIGNALS.includes(result.signal ?? ""),
    stdout: result.stdout,
    stderr: decode(result.stderr),
  };
}

const TOOL_TIMEOUT_MS = 10_000;

/** Runs a program that the user may not have, such as ssh. Returns null if it is not on PATH. */
export function runTool(host: Host, name: string, args: string[], options?: RunOptions): RunResult | null {
  const path = findTool(host, name);
  return path === null ? null : runProgram(host, path, args, { timeout: TOOL_TIMEOUT_MS, ...options });
}
