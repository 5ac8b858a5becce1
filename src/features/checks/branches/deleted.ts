import { remedy } from "#core/base/remedy.ts";
import { operands } from "#core/base/shell.ts";
import { listed } from "#core/base/text.ts";
import { openRefs } from "#core/git/ref-store.ts";
import { HEADS } from "#core/git/repository.ts";
import { defaultBranch, readRemotes } from "#model/remotes/remotes.ts";
import { goneBranches } from "#model/remotes/renamed-branch.ts";
import { renamedBranches } from "#model/remotes/tracking-changes.ts";
import { readUpstreams } from "#model/remotes/upstreams.ts";
import { type Finding, finding } from "../finding.ts";
import type { RepositorySubject } from "../subject.ts";

const MOST_NAMED = 10;

/** The finding is only a note, because most people keep merged branches around. */
export function branchDeleted({ config }: Pick<RepositorySubject, "config">): Finding[] {
  const { machine, repository } = config;
  const upstreams = [...readUpstreams(config).values()].filter(({ local, branch }) => local === branch);
  if (!repository || upstreams.length === 0) return [];
  const refs = openRefs(machine, repository);
  return [...readRemotes(config).values()].flatMap((remote) => {
    const followed = upstreams.filter(
      (upstream) => upstream.remote === remote.name && refs.hash(HEADS + upstream.local),
    );
    const missing = goneBranches(
      { machine, repository, refs, remote },
      followed.map(({ local }) => local),
    );
    const renamed = missing.length > 0 ? renamedBranches(config, repository).map(({ upstream }) => upstream.local) : [];
    const gone = missing.filter((name) => !renamed.includes(name));
    if (gone.length === 0) return [];
    const more = gone.length > MOST_NAMED ? [`${gone.length - MOST_NAMED} more`] : [];
    const message = `${remote.name} has deleted ${listed([...gone.slice(0, MOST_NAMED), ...more])}. If a pull request was merged, a later commit on its branch never will be.`;
    const hasLostDefault = gone.includes(defaultBranch(remote.name, refs) ?? "");
    const fix = hasLostDefault
      ? remedy("See what its default branch is now", ["git", "remote", "set-head", ...operands(remote.name), "--auto"])
      : remedy("See which are merged", "gitguard branches");
    return [finding("branch-deleted", "info", null, message, fix)];
  });
}
