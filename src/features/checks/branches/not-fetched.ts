import { remedy } from "#core/base/remedy.ts";
import { operands } from "#core/base/shell.ts";
import { openRefs } from "#core/git/ref-store.ts";
import { currentBranch, HEADS } from "#core/git/repository.ts";
import { fetchCommand } from "#model/remotes/commands.ts";
import { readRemotes, trackingRef } from "#model/remotes/remotes.ts";
import { readUpstreams } from "#model/remotes/upstreams.ts";
import { type Finding, finding } from "../finding.ts";
import type { RepositorySubject } from "../subject.ts";

/** A shallow or single-branch clone fetches one branch. Any other has no upstream to Git, even after `push -u`. */
export function upstreamNotFetched({ config }: Pick<RepositorySubject, "config">): Finding[] {
  const { machine, repository } = config;
  const local = repository?.workTree ? currentBranch(machine, repository) : null;
  if (!repository || local === null) return [];
  const upstream = readUpstreams(config).get(local);
  const remote = readRemotes(config).get(upstream?.remote ?? "origin");
  const branch = upstream?.branch ?? local;
  const [refspec] = remote?.fetch ?? [];
  if (!remote || !refspec || trackingRef(remote, HEADS + branch) !== null) return [];
  if (openRefs(machine, repository).hash(HEADS + local) === null) return [];
  const message = `${local} can have no upstream, because remote.${remote.name}.fetch does not cover ${branch}. "git status" will not compare it, and --force-with-lease will fail.`;
  // A refspec without a star makes every fetch fail while the remote lacks that branch.
  const widen = ["git", "remote", "set-branches", "--add", ...operands(remote.name, `${branch}*`)];
  const fix = remedy("Fetch it too", widen, fetchCommand(remote.name));
  return [finding("upstream-not-fetched", upstream ? "warning" : "info", refspec, message, fix)];
}
