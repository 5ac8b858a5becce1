import { remedy } from "#core/base/remedy.ts";
import { operands } from "#core/base/shell.ts";
import { listed } from "#core/base/text.ts";
import { HEADS } from "#core/git/names.ts";
import { goneBranches } from "#model/remotes/renamed-branch.ts";
import { renamedBranches } from "#model/remotes/tracking-changes.ts";
import type { Repo } from "#model/repo/repo.ts";
import { type Finding, finding } from "../finding.ts";

const MOST_NAMED = 10;

/** The finding is only a note, because most people keep merged branches around. */
export function branchDeleted(repo: Repo): Finding[] {
  const { refs } = repo;
  const upstreams = [...repo.upstreams.values()].filter(({ local, branch }) => local === branch);
  if (upstreams.length === 0) return [];
  return [...repo.remotes.values()].flatMap((remote) => {
    const followed = upstreams.filter(
      (upstream) => upstream.remote === remote.name && refs.hash(HEADS + upstream.local),
    );
    const missing = goneBranches(
      { repo, remote },
      followed.map(({ local }) => local),
    );
    const renamed = missing.length > 0 ? renamedBranches(repo).map(({ upstream }) => upstream.local) : [];
    const gone = missing.filter((name) => !renamed.includes(name));
    if (gone.length === 0) return [];
    const more = gone.length > MOST_NAMED ? [`${gone.length - MOST_NAMED} more`] : [];
    const message = `${remote.name} has deleted ${listed([...gone.slice(0, MOST_NAMED), ...more])}. If a pull request was merged, a later commit on its branch never will be.`;
    const hasLostDefault = gone.includes(repo.headOf(remote.name) ?? "");
    const fix = hasLostDefault
      ? remedy("See what its default branch is now", ["git", "remote", "set-head", ...operands(remote.name), "--auto"])
      : remedy("See which are merged", "gitguard branches");
    return [finding("branch-deleted", "info", null, message, fix)];
  });
}
