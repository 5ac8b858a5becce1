import { dirname, isInside } from "#core/base/paths.ts";
import { type Remedy, remedy } from "#core/base/remedy.ts";
import { type Entry, isRepositoryScope, type Resolution, winner } from "#core/config/model.ts";
import { resolve } from "#core/config/resolve.ts";
import { remoteUrlsIn } from "#core/config/walk.ts";
import { standingIn } from "#core/git/find-repositories.ts";
import { submoduleFolders } from "#core/git/submodules.ts";
import { sameEmail } from "#model/identity/email.ts";
import { checksIdentity, EXPECTED_EMAIL_KEY } from "#model/policy/email-limits.ts";
import { claimantOf, pinRemedy } from "./claims.ts";
import { activeProfile, expectedIdentity, isPinned } from "./expected.ts";

/** A submodule has a config of its own, so a choice that was made for the repository around it does not reach it. */
export interface MissedChoice {
  email: string;
  /** The profile that the superproject is pinned to, or null if it has only a local email. */
  profile: string | null;
  current: string;
}

const localEmail = (config: Resolution): Entry | null => {
  const entry = winner(config, "user.email");
  return entry && isRepositoryScope(entry.scope) ? entry : null;
};

/** Whether the user has said whose this repository is: in its own config, or by a rule for its remote. */
export function hasOwnChoice(config: Resolution): boolean {
  const urls = remoteUrlsIn(config.entries).filter((url) => url !== "");
  return (
    localEmail(config) !== null || winner(config, EXPECTED_EMAIL_KEY) !== null || claimantOf(config, urls) !== null
  );
}

export function submodulesOf({ machine, repository }: Resolution): Resolution[] {
  const folders = repository ? submoduleFolders(machine, repository.gitDir) : [];
  return folders
    .map((folder) => resolve(standingIn(machine, folder)))
    .filter((inner) => inner.repository && inner.problems.length === 0);
}

/**
 * Whether this is a submodule for which nothing has been chosen. The right email then depends on the config of the
 * repository around it.
 */
export function dependsOnSuperproject(config: Resolution): boolean {
  const { repository } = config;
  const isSubmodule = Boolean(repository?.workTree) && repository?.gitDir.includes("/modules/") === true;
  return isSubmodule && checksIdentity(config) && !hasOwnChoice(config);
}

export function missedChoice(config: Resolution): MissedChoice | null {
  const { machine, repository } = config;
  if (!repository?.workTree || !dependsOnSuperproject(config)) return null;
  const outer = resolve(standingIn(machine, dirname(repository.workTree)));
  const email =
    outer.repository && isInside(repository.gitDir, outer.repository.gitDir) ? localEmail(outer)?.value : null;
  const current = winner(config, "user.email")?.value;
  if (!email || !current || sameEmail(email, current)) return null;
  const profile = isPinned(outer) ? activeProfile(outer) : null;
  // A bare local email that goes against a rule is a fault of its own, and not one to spread.
  const isLeftover = profile === null && expectedIdentity(config) !== null && !winner(outer, EXPECTED_EMAIL_KEY);
  return isLeftover ? null : { email, profile, current };
}

export function followSuperproject({ email, profile }: MissedChoice): Remedy {
  return profile
    ? pinRemedy(profile)
    : remedy(`Use ${email} there too`, ["git", "config", "--local", "user.email", email]);
}
