import { decode } from "../base/bytes.ts";
import type { Host } from "../base/host.ts";
import { basename } from "../base/paths.ts";

/** The Git command that started a hook. */
export interface Invocation {
  /** What follows the subcommand. */
  args: string[];
  /** The folder in which the user's shell stands. */
  typedIn: string | null;
}

const MOST_ANCESTORS = 8;

/** Git tells a hook none of its flags. Linux shows them in /proc; elsewhere the answer is null. */
export function findInvocation(host: Host, subcommand: string, parentPid: number): Invocation | null {
  const read = (pid: string, file: string): string => decode(host.fs.read(`/proc/${pid}/${file}`, 1 << 22));
  try {
    for (let [pid, step] = [String(parentPid), 0]; step < MOST_ANCESTORS; step++) {
      const [program = "", ...words] = read(pid, "cmdline").split("\0").slice(0, -1);
      if (basename(program) === "git") {
        const at = words.findIndex(
          (word, i) => !word.startsWith("-") && !/^(-[cC]|--git-dir|--work-tree)$/.test(words[i - 1] ?? ""),
        );
        if (words[at] !== subcommand) return null;
        const pwd = /(?:^|\0)PWD=([^\0]+)/.exec(read(pid, "environ"))?.[1];
        return { args: words.slice(at + 1), typedIn: pwd ? host.fs.realPath(pwd) : null };
      }
      pid = /^PPid:\s*(\d+)/m.exec(read(pid, "status"))?.[1] ?? "";
    }
  } catch {
    // There is no /proc, or it is not ours to read.
  }
  return null;
}

export function hasFlag(invocation: Invocation | null, long: string, short?: string): boolean {
  const bundled = (word: string): boolean => short !== undefined && /^-[a-np-z46]+$/.test(word) && word.includes(short);
  return invocation?.args.some((word) => word === long || bundled(word)) ?? false;
}
