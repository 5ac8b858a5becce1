import type { CrossChecked } from "#core/config/cross-check.ts";
import type { Resolution } from "#core/config/model.ts";
import { type HookStatus, hookStatuses } from "#features/hooks/status.ts";
import { realHostName } from "#model/account/ssh-settings.ts";
import { resolveIdentity } from "#model/identity/identity.ts";
import { brokenConfig, oldMacLineEnds } from "./config/broken-config.ts";
import { type Obstacle, obstacles } from "./config/repository-state.ts";
import { type Check, type Finding, finding, type Subject, worstFirst } from "./finding.ts";
import { MACHINE_CHECKS, REPOSITORY_CHECKS, SETTINGS_CHECKS } from "./registry.ts";
import type { RepositorySubject } from "./subject.ts";

interface Inspection extends Subject {
  findings: Finding[];
}

/** Runs the checks behind `whoami` and `explain`. `doctor` and `scan` add to them. */
export function inspectIdentity(config: Resolution | CrossChecked): Inspection {
  const subject = { config, identity: resolveIdentity(config) };
  // While Git cannot read its config, any other finding would rest on half of it.
  const misread = config.problems.length > 0 ? brokenConfig(subject) : oldMacLineEnds(subject);
  const findings = misread.length > 0 ? misread : SETTINGS_CHECKS.flatMap((check) => check(subject));
  if ("disagreement" in config && config.disagreement) {
    const message = `${config.disagreement}. Please report this, naming Git ${config.machine.git.version()}.`;
    findings.push(finding("resolver-disagrees", "warning", null, message));
  }
  return { ...subject, findings: worstFirst(findings) };
}

export interface FullInspection extends Inspection {
  hooks: HookStatus[];
}

function runInTurn<S extends RepositorySubject>(checks: Check<S>[], subject: S): FullInspection {
  const { config, identity, hooks, found } = subject;
  if (config.problems.length === 0) for (const check of checks) found.push(...check(subject));
  return { config, identity, hooks, findings: worstFirst(found) };
}

/** Runs the checks that `scan` can afford for every repository. */
export function inspectRepository(
  config: Resolution,
  realHost: RepositorySubject["realHost"] = () => null,
): FullInspection {
  const { identity, findings } = inspectIdentity(config);
  const hooks = config.problems.length > 0 ? [] : hookStatuses(config);
  return runInTurn(REPOSITORY_CHECKS, { config, identity, hooks, realHost, found: findings });
}

export function inspectAll(config: Resolution): FullInspection {
  const realHost: RepositorySubject["realHost"] = (url) => realHostName(config.machine, url);
  const { identity, hooks, findings } = inspectRepository(config, realHost);
  return runInTurn(MACHINE_CHECKS, { config, identity, hooks, realHost, found: findings, isThorough: true });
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
