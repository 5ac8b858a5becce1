import type { RemoteUrl } from "#core/git/url.ts";
import type { HookStatus } from "#features/hooks/status.ts";
import { type Repo, repoOf } from "#model/repo/repo.ts";
import type { Check, Finding, Subject } from "./finding.ts";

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

/** Makes a check of one that needs only the opened repository. Outside a repository it finds nothing. */
export function inRepo(check: (repo: Repo) => Finding[]): Check<Pick<Subject, "config">> {
  return ({ config }) => {
    const repo = repoOf(config);
    return repo ? check(repo) : [];
  };
}
