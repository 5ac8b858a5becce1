import type { RemoteUrl } from "../git/url.ts";
import type { HookStatus } from "../hooks/status.ts";
import type { Finding, Subject } from "./finding.ts";

/** For a check that reads the repository's files, refs or hooks. It runs no command that the repository configures. */
export interface RepositorySubject extends Subject {
  hooks: HookStatus[];
  /** What the checks before this one have found. */
  found: Finding[];
  /** The host behind an ssh alias. Null where ssh may not be started. */
  realHost: (url: RemoteUrl) => string | null;
}

/** For a check that starts ssh, gpg or gh, or looks at the machine as a whole. `scan` cannot afford it for each repository. */
export interface MachineSubject extends RepositorySubject {
  isThorough: true;
}
