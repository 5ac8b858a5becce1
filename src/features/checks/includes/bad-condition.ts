import { KEYWORDS, parseCondition } from "#core/config/conditions.ts";
import { sectionHeader } from "#core/config/edit.ts";
import { splitKey } from "#core/config/keys.ts";
import type { Entry, Include, Resolution } from "#core/config/model.ts";
import { needsNewerGit } from "#core/git/installation.ts";
import { type Check, correctedLine, type Finding, finding } from "../finding.ts";
import { correctMalformed, isCertain, reasonsFor } from "./correct.ts";
import { headerOf, rewordCondition } from "./near-miss.ts";
import { typedCondition } from "./slips/syntax.ts";

const ID = "include-bad-condition";

export function diagnoseCondition(config: Resolution, include: Include): Finding | null {
  const never = (why: string): string => `includeIf "${typedCondition(include)}" can never be true: ${why}.`;
  const meant = correctMalformed(config, include);
  if (meant) return rewordCondition(config, include, ID, never(reasonsFor(meant)), meant.condition, isCertain(meant));

  const condition = parseCondition(include.condition ?? "");
  const report = (why: string): Finding => finding(ID, "warning", headerOf(include), never(why));
  if (!condition) return report(`correct it to start with one of ${KEYWORDS.map(({ keyword }) => keyword).join(" ")}`);
  if (condition.needs && !config.machine.git.has(condition.needs))
    return report(`it ${needsNewerGit(config.machine, condition.needs)}. Upgrade Git, or use gitdir:`);
  const leadingVariable = /^(\$\{?[A-Z_]+\}?|%[A-Z_]+%)\//;
  return leadingVariable.test(condition.pattern) ? report("Git does not expand variables. Write the folder out") : null;
}

/** Reports a condition and a path under `[include]`, or under a misspelt `[includeIf]`. */
function underAnotherSection({ key, file, section: typed }: Entry): Finding[] {
  if (!key.endsWith(".path")) return [];
  const { section, subsection } = splitKey(key);
  if (section === "includeif" || subsection === null) return [];
  const isCondition = section === "include" ? subsection.includes(":") : parseCondition(subsection) !== null;
  if (!isCondition) return [];
  const message = `Git ignores a condition on [${section}]: it belongs on [includeIf].`;
  const header = sectionHeader("includeIf", subsection);
  return [finding(ID, "warning", { file, line: typed?.line }, message, correctedLine(header))];
}

export const includeBadCondition: Check = ({ config }) => {
  // Each file that is left out gets one finding, because a remote rule is many includes of the same file.
  const settled = new Set(config.includes.filter(({ matched }) => matched).map(({ path }) => path));
  const findings = config.includes.flatMap((include) => {
    const found = settled.has(include.path) ? null : diagnoseCondition(config, include);
    if (found) settled.add(include.path);
    return found ?? [];
  });
  return [...findings, ...config.entries.flatMap(underAnotherSection)];
};
