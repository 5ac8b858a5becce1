import { accountFindings, everyProfilesAccount } from "./account/account-checks.ts";
import { keyMissing } from "./account/key-missing.ts";
import { profileKeyBeaten, sshScriptOutdated } from "./account/ssh.ts";
import { branchDeleted } from "./branches/deleted.ts";
import { branchRenamed, pushMatching, pushNotFork, remoteHeadUnknown } from "./branches/destination.ts";
import { upstreamNotFetched } from "./branches/not-fetched.ts";
import { trackingMismatch, trackingRisky } from "./branches/tracking.ts";
import { jjRepository } from "./clients/jj.ts";
import { badValues } from "./config/bad-values.ts";
import { refusedRepository } from "./config/refused-repository.ts";
import { plainDamage } from "./config/repository-state.ts";
import { sharedRuleFaults } from "./config/shared-rules.ts";
import type { Check } from "./finding.ts";
import { hookFaults, hookOutdated, templateOutdated } from "./hooks/hook-faults.ts";
import { identityChanged } from "./identity/changed.ts";
import { identityHistory } from "./identity/history.ts";
import { badEmailPatterns, identityRuledOut, retiredEmailStillSet } from "./identity/limits.ts";
import { identityLocalOverride } from "./identity/local-override.ts";
import { identityMisplaced } from "./identity/misplaced.ts";
import { identityPlaceholder } from "./identity/placeholder.ts";
import { profileConflict } from "./identity/profile-conflict.ts";
import { identitySubmodule, submoduleIdentities } from "./identity/submodule.ts";
import { identityValue } from "./identity/value.ts";
import { identityEnv, sshEnv } from "./identity/variables.ts";
import { includeBadCondition } from "./includes/bad-condition.ts";
import { includeFileMissing } from "./includes/file-missing.ts";
import { includeFolder } from "./includes/folder.ts";
import { includeNeedsRepository } from "./includes/needs-repository.ts";
import { includeOverridden, includeOverriddenByWider } from "./includes/overridden.ts";
import { includeRemote } from "./includes/remote.ts";
import { includeRemoteSpelling } from "./includes/remote-spelling.ts";
import { includeWithoutPath } from "./includes/without-path.ts";
import { needFindings } from "./needs/findings.ts";
import { outgoingFindings } from "./outgoing/outgoing.ts";
import { profileDrift } from "./setup/drift.ts";
import { setupOutdated } from "./setup/old-form.ts";
import { machineSettings, profilesNotHere, templateOverridden } from "./setup/this-machine.ts";
import { inRepo, type MachineSubject, type RepositorySubject } from "./subject.ts";

// Every check is listed here, once. The type of its parameter says what it needs, and the compiler keeps it out of a list
// that gives less. They are three lists so that the bundle of `whoami` holds only the first.

/** Run by `whoami`, `explain`, `scan` and `doctor`. */
export const SETTINGS_CHECKS: Check[] = [
  refusedRepository,
  badValues,
  includeBadCondition,
  includeFolder,
  includeRemote,
  includeFileMissing,
  includeWithoutPath,
  includeOverridden,
  includeOverriddenByWider,
  includeNeedsRepository,
  identityLocalOverride,
  identityEnv,
  identityValue,
  identityRuledOut,
  retiredEmailStillSet,
  badEmailPatterns,
  sharedRuleFaults,
  identityMisplaced,
  identityPlaceholder,
  profileConflict,
  sshEnv,
  keyMissing,
  jjRepository,
];

/** Run by `scan` and `doctor`. */
export const REPOSITORY_CHECKS: Check<RepositorySubject>[] = [
  plainDamage,
  needFindings,
  profileKeyBeaten,
  identitySubmodule,
  includeRemoteSpelling,
  identityHistory,
  trackingRisky,
  inRepo(trackingMismatch),
  pushMatching,
  inRepo(pushNotFork),
  inRepo(branchRenamed),
  inRepo(branchDeleted),
  inRepo(remoteHeadUnknown),
  inRepo(upstreamNotFetched),
  hookFaults,
  hookOutdated,
];

/** Run by `doctor` alone. */
export const MACHINE_CHECKS: Check<MachineSubject>[] = [
  submoduleIdentities,
  templateOutdated,
  machineSettings,
  profilesNotHere,
  templateOverridden,
  setupOutdated,
  profileDrift,
  outgoingFindings,
  identityChanged,
  sshScriptOutdated,
  accountFindings,
  everyProfilesAccount,
];
