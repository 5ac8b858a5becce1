import type { Host } from "#core/base/host.ts";
import { basename } from "#core/base/paths.ts";
import { readProcess } from "#core/base/processes.ts";

/** The Git command that started a hook. */
export interface Invocation {
  pid: string;
  /** What stands before the subcommand, such as -C and its folder. */
  gitOptions: string[];
  /** What follows the subcommand. */
  args: string[];
  /** Whether `args` are exact. On some systems, an argument that holds a space may come back as two. */
  hasExactWords: boolean;
  /** The folder in which the user's shell stands, if that can be known. */
  typedIn: string | null;
}

const MOST_ANCESTORS = 8;
const GIT_OPTION_WITH_VALUE = /^(-[cC]|--git-dir|--work-tree|--namespace|--config-env)$/;

/** Git tells a hook none of its flags, so they are read from its process. Returns null if that cannot be done. */
export function findInvocation(host: Host, subcommand: string, parentPid: number): Invocation | null {
  let pid = String(parentPid);
  for (let step = 0; step < MOST_ANCESTORS; step++) {
    const found = readProcess(host, pid);
    if (!found) return null;
    const [program = "", ...words] = found.words;
    if (basename(program) === "git") {
      const at = words.findIndex((word, i) => word === subcommand && !GIT_OPTION_WITH_VALUE.test(words[i - 1] ?? ""));
      if (at < 0) return null;
      const typedIn = found.pwd === null ? null : host.fs.realPath(found.pwd);
      return {
        pid,
        gitOptions: words.slice(0, at),
        args: words.slice(at + 1),
        hasExactWords: found.hasExactWords,
        typedIn,
      };
    }
    pid = found.parent;
  }
  return null;
}
