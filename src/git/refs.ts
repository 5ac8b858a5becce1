import type { Host } from "../base/host.ts";
import { lines } from "../base/text.ts";
import { askGit, gitText, isolated } from "./run.ts";

export interface RefChange {
  gitDir: string;
  ref: string;
  /** Null when the ref does not exist. */
  before: string | null;
  after: string | null;
}

export function readRef(host: Host, gitDir: string, ref: string): string | null {
  return askGit(host, ["rev-parse", "-q", "--verify", ref], { env: isolated(gitDir) });
}

/** Moves refs of one repository in a single transaction, each only if it still has the value `before`. */
export function updateRefs(host: Host, updates: RefChange[]): void {
  const commands = updates.map(({ ref, before, after }) => {
    if (before === null) return `create ${ref} ${after}\n`;
    return after === null ? `delete ${ref} ${before}\n` : `update ${ref} ${after} ${before}\n`;
  });
  const env = { GIT_DIR: updates[0]?.gitDir };
  if (commands.length) gitText(host, ["update-ref", "-m", "gitguard", "--stdin"], { input: commands.join(""), env });
}

/** Full names. Works while the user's global config is broken, as `doctor --fix` needs. */
export function listRefs(host: Host, gitDir: string, ...prefixes: string[]): Set<string> {
  return new Set(lines(gitText(host, ["for-each-ref", "--format=%(refname)", ...prefixes], { env: isolated(gitDir) })));
}

/** What happened to a ref, newest first: "commit: ...", "Branch: renamed ...". */
export function reflogSubjects(host: Host, ref: string, most: number): string[] {
  return lines(askGit(host, ["log", "-g", "--no-show-signature", `-${most}`, "--format=%gs", ref, "--"]) ?? "");
}

export function symbolicRef(host: Host, name: string): string | null {
  return askGit(host, ["symbolic-ref", "-q", name]);
}

export function fullRefName(host: Host, revision: string): string | null {
  return askGit(host, ["rev-parse", "-q", "--verify", "--symbolic-full-name", revision]) || null;
}

/** Writes one setting outside any plan. A failure, such as a held lock, is not reported. */
export function noteInConfig(host: Host, key: string, value: string): void {
  askGit(host, ["config", "--local", key, value], { env: { GIT_CONFIG: undefined } });
}
