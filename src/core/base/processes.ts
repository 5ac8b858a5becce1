import { decode } from "./bytes.ts";
import { listIfPossible, readText } from "./file-system.ts";
import type { Host } from "./host.ts";
import { basename } from "./paths.ts";
import { joinPath, runTool } from "./programs.ts";
import { errorCode } from "./system-errors.ts";
import { lines } from "./text.ts";

export interface Process {
  parent: string;
  words: string[];
  /** Whether `words` are exact. From ps, an argument that holds a space comes back as two words. */
  hasExactWords: boolean;
  /** The value of $PWD, where that can be read. */
  pwd: string | null;
}

function fromProc(host: Host, pid: string): Process | null {
  const read = (file: string): string => decode(host.fs.read(`/proc/${pid}/${file}`, 1 << 22));
  try {
    return {
      parent: /^PPid:\s*(\d+)/m.exec(read("status"))?.[1] ?? "",
      words: read("cmdline").split("\0").slice(0, -1),
      hasExactWords: true,
      pwd: /(?:^|\0)PWD=([^\0]+)/.exec(read("environ"))?.[1] ?? null,
    };
  } catch {
    // There is no /proc, or it is not ours to read.
    return null;
  }
}

function runPs(host: Host, args: string[]): string {
  // A GUI client may give its hooks next to no PATH.
  const PATH = joinPath(host, host.env.PATH, "/bin", "/usr/bin");
  const listing = runTool({ ...host, env: { ...host.env, PATH } }, "ps", args);
  return listing?.ok ? decode(listing.stdout) : "";
}

function fromPs(host: Host, pid: string): Process | null {
  const [parent, ...pieces] = runPs(host, ["-ww", "-o", "ppid=", "-o", "args=", "-p", pid]).trim().split(/\s+/);
  if (!parent) return null;
  // The program's own path may hold spaces too.
  const gitAt = pieces[0]?.startsWith("/") ? pieces.findIndex((piece) => basename(piece) === "git") : 0;
  return { parent, words: pieces.slice(Math.max(gitAt, 0)), hasExactWords: false, pwd: null };
}

/** Returns null where the process cannot be read. */
export function readProcess(host: Host, pid: string): Process | null {
  if (host.system.processes === "not readable") return null;
  return fromProc(host, pid) ?? fromPs(host, pid);
}

type Kinship = [pid: number, parent: number];

function everyProcess(host: Host): Kinship[] {
  const pids = listIfPossible(host.fs, "/proc").filter(({ name }) => /^\d+$/.test(name));
  const inProc = pids.flatMap(({ name }): Kinship[] => {
    const parent = /^PPid:\s*(\d+)/m.exec(readText(host.fs, `/proc/${name}/status`) ?? "")?.[1];
    return parent ? [[Number(name), Number(parent)]] : [];
  });
  if (inProc.length > 0) return inProc;
  const rows = lines(runPs(host, ["-A", "-o", "pid=", "-o", "ppid="]));
  return rows.map((row) => row.trim().split(/\s+/).map(Number) as Kinship);
}

function descendantsOf(host: Host, ancestor: number): number[] {
  const processes = everyProcess(host);
  const family = new Set([ancestor]);
  for (const member of family) {
    for (const [pid, parent] of processes) if (parent === member) family.add(pid);
  }
  return [...family].slice(1);
}

function signalEach(pids: number[], signal: NodeJS.Signals): void {
  for (const pid of pids) {
    try {
      process.kill(pid, signal);
    } catch {
      // That process has ended already.
    }
  }
}

const GRACE_MS = 500;

/** Stops Git and all that it has started. Call it while Git still runs, because an orphan gets a new parent. */
export function stopChildren(host: Host, gitPid: number | undefined): void {
  if (host.system.processes === "not readable") {
    if (gitPid !== undefined) runTool(host, "taskkill", ["/T", "/F", "/PID", String(gitPid)]);
    return;
  }
  const started = descendantsOf(host, process.pid);
  signalEach(started, "SIGTERM");
  setTimeout(() => signalEach(started, "SIGKILL"), GRACE_MS).unref();
}

export function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return errorCode(error) === "EPERM";
  }
}
