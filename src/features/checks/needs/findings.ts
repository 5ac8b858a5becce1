import { booleanFor, type Resolution } from "#core/config/model.ts";
import { describeSetting } from "../config/setting.ts";
import { type Finding, finding } from "../finding.ts";
import type { RepositorySubject } from "../subject.ts";
import { cureOfNeed, isVariable } from "./cures.ts";
import { type Unmet, unmetNeeds } from "./needs.ts";
import { brokenHooks } from "./project-hooks.ts";

function describeFault({ source, fault }: Unmet): string {
  if (typeof source !== "string") return `${describeSetting(source)}, but ${fault}`;
  return isVariable(source) ? `The variable ${source} is set, but ${fault}` : fault;
}

function severityOf(config: Resolution, { purpose, isNeeded }: Unmet): Finding["severity"] {
  if (!isNeeded) return "info";
  return purpose === "signing" && booleanFor(config, "commit.gpgSign", false) ? "error" : "warning";
}

export function unmetFinding(config: Resolution, unmet: Unmet): Finding {
  const { kind, source, purpose, isNeeded } = unmet;
  const id = kind === "program" ? "tool-missing" : "path-missing";
  const at = typeof source === "string" ? null : source;
  const cure = cureOfNeed(config, unmet);
  const use = isNeeded ? purpose : `${purpose}, which is not in use here`;
  const hasCommand = cure.fix !== null && "commands" in cure.fix;
  const advice = { program: " Install it, or put it on PATH.", path: " Put it back there." }[kind];
  const message = `${describeFault(unmet)}. Git needs that for ${use}.${hasCommand ? "" : advice}`;
  return { ...finding(id, severityOf(config, unmet), at, message), ...cure };
}

/** Checks every program, file and folder that a commit or a push needs. */
export function needFindings({ config, hooks: guards }: RepositorySubject): Finding[] {
  // The guards' own faults have findings of their own.
  const isReported = ({ file, line }: Finding): boolean =>
    guards.some(({ fault, at }) => fault !== null && at.file === file && at.line === line);
  const hooks = brokenHooks(config).map((hook) => hook.finding);
  return [
    ...unmetNeeds(config).map((unmet) => unmetFinding(config, unmet)),
    ...hooks.filter((item) => !isReported(item)),
  ];
}
