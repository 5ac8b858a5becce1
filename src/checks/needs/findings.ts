import { sshKeyOf } from "../../account/ssh-command.ts";
import { type Remedy, remedy } from "../../base/remedy.ts";
import { booleanFor, type Resolution } from "../../config/model.ts";
import { describeSetting, removeSetting } from "../config/setting.ts";
import { type Finding, finding } from "../finding.ts";
import type { RepositorySubject } from "../subject.ts";
import { type Unmet, unmetNeeds } from "./needs.ts";
import { brokenHooks } from "./project-hooks.ts";

const isVariable = (source: string): boolean => /^[A-Z_]+$/.test(source);

function cure(config: Resolution, { source }: Unmet): Remedy | null {
  if (typeof source === "string")
    return isVariable(source) ? remedy("Clear it, here and in your shell's start-up file", ["unset", source]) : null;
  // Without its key, ssh would sign in as someone else.
  const choosesAccount = source.key === "core.sshcommand" && sshKeyOf(source.value ?? "") !== null;
  return choosesAccount ? null : removeSetting(config, source);
}

function describeFault({ source, fault }: Unmet): string {
  if (typeof source !== "string") return `${describeSetting(source)}, but ${fault}`;
  return isVariable(source) ? `The variable ${source} is set, but ${fault}` : fault;
}

function severityOf(config: Resolution, { purpose, isNeeded }: Unmet): Finding["severity"] {
  if (!isNeeded) return "info";
  return purpose === "signing" && booleanFor(config, "commit.gpgSign", false) ? "error" : "warning";
}

function unmetFinding(config: Resolution, unmet: Unmet): Finding {
  const { kind, source, purpose, isNeeded } = unmet;
  const id = kind === "program" ? "tool-missing" : "path-missing";
  const at = typeof source === "string" ? null : source;
  const fix = cure(config, unmet);
  const use = isNeeded ? purpose : `${purpose}, which is not in use here`;
  const advice = kind === "program" && fix === null ? " Install it, or put it on PATH." : "";
  const message = `${describeFault(unmet)}. Git needs that for ${use}.${advice}`;
  return finding(id, severityOf(config, unmet), at, message, fix);
}

/** Every program, file and folder that a commit or a push needs. */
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
