import { remedy } from "#core/base/remedy.ts";
import { operands } from "#core/base/shell.ts";
import { HEADS } from "#core/git/names.ts";
import { fetchCommand } from "#model/remotes/commands.ts";
import { trackingRef } from "#model/repo/remotes.ts";
import type { Repo } from "#model/repo/repo.ts";
import { type Finding, finding } from "../finding.ts";

/** A shallow or single-branch clone fetches one branch. Any other has no upstream to Git, even after `push -u`. */
export function upstreamNotFetched(repo: Repo): Finding[] {
  const local = repo.workTree ? repo.branch : null;
  if (local === null) return [];
  const upstream = repo.upstreams.get(local);
  const remote = repo.remotes.get(upstream?.remote ?? "origin");
  const branch = upstream?.branch ?? local;
  const [refspec] = remote?.fetch ?? [];
  if (!remote || !refspec || trackingRef(remote, HEADS + branch) !== null) return [];
  if (repo.refs.hash(HEADS + local) === null) return [];
  const message = `${local} can have no upstream, because remote.${remote.name}.fetch does not cover ${branch}. "git status" will not compare it, and --force-with-lease will fail.`;
  // A refspec without a star makes every fetch fail while the remote lacks that branch.
  const widen = ["git", "remote", "set-branches", "--add", ...operands(remote.name, `${branch}*`)];
  const fix = remedy("Fetch it too", widen, fetchCommand(remote.name));
  return [finding("upstream-not-fetched", upstream ? "warning" : "info", refspec, message, fix)];
}
