import { location } from "#core/base/paths.ts";
import { type Condition, parseCondition } from "#core/config/conditions.ts";
import { replaceHeader, sectionHeader } from "#core/config/edit.ts";
import { describeInclude, type Include, type Resolution } from "#core/config/model.ts";
import { outranks, ruleOf } from "#model/profiles/rules/rules.ts";
import { correctedLine, type Finding, finding } from "../finding.ts";
import { syntaxSlips } from "./slips/syntax.ts";

export const headerOf = (include: Include): Pick<Finding, "file" | "line"> => ({
  file: include.file,
  line: include.entry.section?.line ?? null,
});

/**
 * The includes whose file is not read, or is read only by luck of $PWD. One whose file arrives by another include
 * does not count: people list several spellings on purpose.
 */
export function includesLeftOut(config: Resolution): Include[] {
  const arrived = new Set(
    config.includes.filter(({ matched, throughPwd }) => matched && !throughPwd).map(({ path }) => path),
  );
  return config.includes.filter(({ path }) => !arrived.has(path));
}

/** Returns the includes that are left out although their condition is sound and is about one of these subjects. */
export function failedIncludes(config: Resolution, ...subjects: Condition["subject"][]): [Include, Condition][] {
  return includesLeftOut(config).flatMap((include): [Include, Condition][] => {
    const condition = parseCondition(include.condition ?? "");
    const usable =
      condition &&
      subjects.includes(condition.subject) &&
      (!condition.needs || config.machine.git.has(condition.needs));
    return usable && syntaxSlips(config, include).length === 0 ? [[include, condition]] : [];
  });
}

/** The last rule wins, so one that starts to work takes over the folders of narrower rules above it. */
function narrowerAbove(config: Resolution, include: Include, condition: string): Include | undefined {
  const corrected = ruleOf(config, { ...include, condition });
  const position = config.includes.findIndex(({ entry }) => entry === include.entry);
  return config.includes.slice(0, Math.max(position, 0)).find((other) => {
    const rule = ruleOf(config, other);
    return other.path !== include.path && rule?.kind === corrected?.kind && outranks(rule, corrected);
  });
}

/** Makes a finding that is fixed by writing the condition differently. */
export function rewordCondition(
  config: Resolution,
  include: Include,
  id: Finding["id"],
  why: string,
  condition: string,
  certain = true,
): Finding {
  const header = sectionHeader("includeIf", condition);
  const narrower = narrowerAbove(config, include, condition);
  const caveat = narrower
    ? ` Also move it above ${describeInclude(narrower)} (${location(config.machine, headerOf(narrower))}), or it will override that rule.`
    : "";
  const base = finding(id, "warning", headerOf(include), why + caveat, correctedLine(header));
  const { file, section } = include.entry;
  if (!file || !section) return base;
  const title = `Write ${header} at ${location(config.machine, base)}`;
  return {
    ...base,
    repair: {
      title,
      certain,
      reaches: [include.path],
      apply: (plan) => plan.editConfig(file, (text) => replaceHeader(text, section.header, header)),
    },
  };
}
