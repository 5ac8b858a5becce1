import type { Resolution } from "../config/model.ts";
import type { Verified } from "../config/verify.ts";
import { resolveIdentity } from "../identity/identity.ts";
import { keyMissing } from "./account/key-missing.ts";
import { badValues } from "./config/bad-values.ts";
import { brokenConfig, oldMacLineEnds } from "./config/broken-config.ts";
import { refusedRepository } from "./config/refused-repository.ts";
import { type Check, type Finding, finding, type Subject, worstFirst } from "./finding.ts";
import { identityLocalOverride } from "./identity/local-override.ts";
import { identityMisplaced } from "./identity/misplaced.ts";
import { identityPlaceholder } from "./identity/placeholder.ts";
import { profileConflict } from "./identity/profile-conflict.ts";
import { identityValue } from "./identity/value.ts";
import { identityEnv, sshEnv } from "./identity/variables.ts";
import { includeBadCondition } from "./includes/bad-condition.ts";
import { includeFileMissing } from "./includes/file-missing.ts";
import { includeFolder } from "./includes/folder.ts";
import { includeNeedsRepository } from "./includes/needs-repository.ts";
import { includeOverridden, includeOverriddenByWider } from "./includes/overridden.ts";
import { includeRemote } from "./includes/remote.ts";

const CHECKS: Check[] = [
  refusedRepository,
  badValues,
  includeBadCondition,
  includeFolder,
  includeRemote,
  includeFileMissing,
  includeOverridden,
  includeOverriddenByWider,
  includeNeedsRepository,
  identityLocalOverride,
  identityEnv,
  identityValue,
  identityMisplaced,
  identityPlaceholder,
  profileConflict,
  sshEnv,
  keyMissing,
];

export interface Inspection extends Subject {
  findings: Finding[];
}

/** The checks behind `whoami` and `explain`. `doctor` and `scan` add to them. */
export function inspectIdentity(config: Resolution | Verified): Inspection {
  const subject = { config, identity: resolveIdentity(config) };
  // While Git cannot read its config, any other finding would rest on half of it.
  const misread = (config.problems.length > 0 ? brokenConfig : oldMacLineEnds)(subject);
  const findings = misread.length > 0 ? misread : CHECKS.flatMap((check) => check(subject));
  if ("disagreement" in config && config.disagreement) {
    const message = `${config.disagreement}. Please report this, naming Git ${config.machine.git.version()}.`;
    findings.push(finding("resolver-disagrees", "warning", null, message));
  }
  return { ...subject, findings: worstFirst(findings) };
}
