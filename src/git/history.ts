import { simpleGit } from "simple-git";
import type { Host } from "../base/host.ts";
import { lines } from "../base/text.ts";
import { NOT_PUSHED, REAL_HISTORY } from "./log.ts";
import { gitFailure } from "./run.ts";

async function query(host: Host, args: string[]): Promise<string[]> {
  // simple-git drops GIT_CONFIG_GLOBAL and its kin unless they are allowed, and lingers after exit unless told not to.
  const git = simpleGit({ baseDir: host.cwd, allowEnvironment: Object.keys(host.env), completion: { onExit: false } });
  try {
    return lines(await git.raw(args));
  } catch (error) {
    throw gitFailure(args, error instanceof Error ? error.message : String(error));
  }
}

/** Parents before their children. */
export function unpushedInOrder(host: Host, tip: string): Promise<string[]> {
  return query(host, [REAL_HISTORY, "rev-list", "--topo-order", "--reverse", tip, ...NOT_PUSHED]);
}

export function branchesAndTagsContaining(host: Host, commits: string[]): Promise<string[]> {
  const containing = commits.map((hash) => `--contains=${hash}`);
  return query(host, ["for-each-ref", "--format=%(refname)", ...containing, "refs/heads", "refs/tags"]);
}
