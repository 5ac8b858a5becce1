import { realHostName } from "../account/ssh-settings.ts";
import type { Resolution } from "../config/model.ts";
import { type HookStatus, hookStatuses } from "../hooks/status.ts";
import { listProfiles } from "../profiles/store.ts";
import { accountFindings, profileAccountFindings } from "./account/account-checks.ts";
import { profileKeyMissing } from "./account/key-missing.ts";
import { profileKeyBeaten, sshScriptOutdated } from "./account/ssh.ts";
import { type Obstacle, obstacles, plainDamage } from "./config/repository-state.ts";
import { isProblem, worstFirst } from "./finding.ts";
import { hookFaults, hookOutdated, templateOutdated } from "./hooks/hook-faults.ts";
import { identityChanged } from "./identity/changed.ts";
import { identityHistory } from "./identity/history.ts";
import { identitySubmodule, submoduleIdentities } from "./identity/submodule.ts";
import { type Inspection, inspectIdentity } from "./identity-checks.ts";
import { type HostResolver, includeRemoteSpelling } from "./includes/remote-spelling.ts";
import { needFindings } from "./needs/findings.ts";
import { PUSH_CHECKS } from "./push/destination.ts";
import { profileDrift } from "./setup/drift.ts";
import { setupOutdated } from "./setup/old-form.ts";
import { machineSettings, profilesNotHere, templateOverridden } from "./setup/this-machine.ts";

export interface FullInspection extends Inspection {
  hooks: HookStatus[];
}

/** The checks that `scan` can afford for every repository. None runs a command that the repository configures. */
export function inspectRepository(config: Resolution, realHost?: HostResolver): FullInspection {
  const inspection = inspectIdentity(config);
  if (config.problems.length > 0) return { ...inspection, hooks: [] };
  const hooks = hookStatuses(config);
  // Nobody commits or checks out in a bare repository, so it is not expected to have guards.
  const relevant = hooks.filter(({ fault }) => fault !== "missing" || config.repository?.workTree);
  const isNearMiss = inspection.findings.some(({ id }) => id === "include-remote-pattern");
  const spelling = isNearMiss ? [] : includeRemoteSpelling(config, realHost);
  // A rule that nearly matches explains the wrong email better than the history can.
  const isExplained = [...inspection.findings, ...spelling].some(
    (item) => isProblem(item) && /^include-|misplaced/.test(item.id),
  );
  const guardFaults = hookFaults(config, relevant);
  const findings = [
    ...inspection.findings,
    ...plainDamage(config),
    ...needFindings(config, guardFaults),
    ...profileKeyBeaten(config),
    ...identitySubmodule(config),
    ...spelling,
    ...(isExplained ? [] : identityHistory(inspection)),
    ...PUSH_CHECKS.flatMap((check) => check(inspection)),
    ...guardFaults,
    ...hookOutdated(config, hooks),
  ];
  return { ...inspection, hooks, findings: worstFirst(findings) };
}

/** Every check: those too that ask ssh, its agent, gpg or gh, and those about the machine as a whole. */
export function inspectAll(config: Resolution): FullInspection {
  const { machine } = config;
  const inspection = inspectRepository(config, (url) => realHostName(machine, url));
  if (config.problems.length > 0) return inspection;
  // Outside a repository no profile applies, so look at them all.
  const profiles = config.repository || config.refusal ? [] : listProfiles(config);
  const setUp = machine.home ? [machineSettings, profilesNotHere, templateOverridden, setupOutdated, profileDrift] : [];
  const findings = [
    ...inspection.findings,
    ...identityChanged(inspection),
    ...submoduleIdentities(config),
    ...templateOutdated(config),
    ...setUp.flatMap((check) => check(config)),
    ...sshScriptOutdated(machine),
    ...accountFindings(config),
    ...profiles.flatMap((profile) => [
      ...profileKeyMissing(machine, profile),
      ...profileAccountFindings(config, profile),
    ]),
  ];
  return { ...inspection, findings: worstFirst(findings) };
}

/** Adds what Git itself says of the repository. That cannot be asked of a plan, only of the files as they are. */
export function inspectWithGit(config: Resolution): FullInspection & { obstacles: Obstacle[] } {
  const inspection = inspectAll(config);
  const found = obstacles(config);
  const isKnown = ({ finding: { file, line } }: Obstacle): boolean =>
    file !== null &&
    inspection.findings.some((other) => other.severity === "error" && other.file === file && other.line === line);
  const more = found.filter((obstacle) => !isKnown(obstacle)).map(({ finding }) => finding);
  return { ...inspection, findings: worstFirst([...more, ...inspection.findings]), obstacles: found };
}

export function guardState(hooks: HookStatus[]): "on" | "off" | "broken" {
  if (hooks.every(({ fault }) => fault === "missing")) return "off";
  return hooks.every(({ fault }) => fault === null) ? "on" : "broken";
}
