import { valueFor } from "#core/config/model.ts";
import { isProtected } from "#model/policy/settings.ts";
import { forkOf } from "#model/remotes/forks.ts";
import { type Remote, standsFor } from "#model/repo/remotes.ts";
import type { Repo } from "#model/repo/repo.ts";

/** What a remote is to the user, as far as the config tells. */
export interface RemoteRole {
  /** The remote is origin, upstream, or one that a protected branch tracks. A slip there reaches everybody. */
  isWorkedAgainst: boolean;
  /** The user's own branches go to this remote. Any other remote is someone else's, or a place to deploy to. */
  takesOwnBranches: boolean;
}

const USUAL_NAMES = ["origin", "upstream"];

export function roleOf(repo: Repo, remote: Remote): RemoteRole {
  const { config, remotes, settings } = repo;
  const isThis = standsFor(config, remote);
  const isSameServer = (name: string): boolean =>
    isThis(name) || (remotes.get(name)?.url ?? []).some(({ value }) => isThis(value ?? ""));
  const ofProtected = [...repo.upstreams.values()].filter(({ local, remote: name }) =>
    isProtected(settings, local, repo.headOf(name)),
  );
  const isWorkedAgainst = [...USUAL_NAMES, ...ofProtected.map(({ remote: name }) => name)].some(isSameServer);

  const isOwnFork = [...remotes.keys()].some((project) => forkOf(remotes, project) === remote.name);
  const isOnlyOne = remotes.size === 1 && remotes.has(remote.name);
  const isChosen = valueFor(config, "remote.pushDefault") === remote.name;
  const isPastFork = forkOf(remotes, remote.name) !== null;
  return { isWorkedAgainst, takesOwnBranches: isOwnFork || isOnlyOne || isChosen || (isWorkedAgainst && !isPastFork) };
}
