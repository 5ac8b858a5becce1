import { type Resolution, valueFor } from "#core/config/model.ts";
import type { RefStore } from "#core/git/ref-store.ts";
import { isProtected, readSettings } from "#model/policy/settings.ts";
import { forkOf } from "#model/remotes/forks.ts";
import { defaultBranch, type Remote, standsFor } from "#model/remotes/remotes.ts";
import type { Upstream } from "#model/remotes/upstreams.ts";

/** What a remote is to the user, as far as the config tells. */
export interface RemoteRole {
  /** The remote is origin, upstream, or one that a protected branch tracks. A slip there reaches everybody. */
  isWorkedAgainst: boolean;
  /** The user's own branches go to this remote. Any other remote is someone else's, or a place to deploy to. */
  takesOwnBranches: boolean;
}

const USUAL_NAMES = ["origin", "upstream"];

export function roleOf(
  config: Resolution,
  remotes: ReadonlyMap<string, Remote>,
  upstreams: Upstream[],
  refs: RefStore,
  remote: Remote,
): RemoteRole {
  const isThis = standsFor(config, remote);
  const isSameServer = (name: string): boolean =>
    isThis(name) || (remotes.get(name)?.url ?? []).some(({ value }) => isThis(value ?? ""));
  const settings = readSettings(config);
  const ofProtected = upstreams.filter(({ local, remote: name }) =>
    isProtected(settings, local, defaultBranch(name, refs)),
  );
  const isWorkedAgainst = [...USUAL_NAMES, ...ofProtected.map(({ remote: name }) => name)].some(isSameServer);

  const isOwnFork = [...remotes.keys()].some((project) => forkOf(remotes, project) === remote.name);
  const isOnlyOne = remotes.size === 1 && remotes.has(remote.name);
  const isChosen = valueFor(config, "remote.pushDefault") === remote.name;
  const isPastFork = forkOf(remotes, remote.name) !== null;
  return { isWorkedAgainst, takesOwnBranches: isOwnFork || isOnlyOne || isChosen || (isWorkedAgainst && !isPastFork) };
}
