import type { RemoteUrl } from "#core/git/url.ts";
import type { HookStatus } from "#features/hooks/status.ts";
import type { Finding, Subject } from "./finding.ts";

/**
 * What a check gets if it reads the repository's files, refs or hooks. Such a check runs no command that the repository
 * configures.
 */
export interface RepositorySubject extends Subject {
  hooks: HookStatus[];
  /** What the checks before this one have found. */
  found: Finding[];
  /** Returns the host behind an ssh alias, or null if ssh may not be started or does not tell. */
  realHost: (url: RemoteUrl) => string | null;
}

/**
 * What a check gets if it starts ssh, gpg or gh, or looks at the machine as a whole. `scan` cannot afford such a check
 * for each repository.
 */
export interface MachineSubject extends RepositorySubject {
  isThorough: true;
}
