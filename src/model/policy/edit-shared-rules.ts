import { Failure } from "#core/base/failure.ts";
import { location, tilde } from "#core/base/paths.ts";
import type { Plan } from "#core/changes/plan.ts";
import { addValue, removeEntries } from "#core/config/edit.ts";
import { listedSpelling } from "#core/config/keys.ts";
import { parseSharedRules, readSharedFile, SHARED_FILE, type SharedRules, whyNoRule } from "./shared-rules.ts";

export interface SharedLine {
  file: string;
  key: string;
  value: string;
}

/** A plan writes through a symlink, and this one may point anywhere. So the file is read as the guards read it first. */
function requireUsable({ machine }: Plan, file: string): SharedRules {
  const rules = parseSharedRules(machine, file, readSharedFile(machine, file));
  if (!rules.fault) return rules;
  const headline = `nothing was changed: ${location(machine, rules.fault)}: ${rules.fault.cause}.`;
  throw new Failure("refused", headline, { file, line: rules.fault.line });
}

export function addSharedLine(plan: Plan, { file, key, value }: SharedLine): void {
  const listed = listedSpelling(key);
  const why = whyNoRule({ key: listed, value });
  if (why) throw new Failure("usage", `"${value}" cannot go into ${SHARED_FILE}: ${why}.`);
  const { entries } = requireUsable(plan, file);
  if (entries.some((entry) => entry.key === listed && entry.value === value)) return;
  plan.editConfig(file, (text) => addValue(text, key, value));
  const grown = readSharedFile(plan.machine, file);
  if (grown.kind === "refused")
    throw new Failure(
      "refused",
      `nothing was changed: with that line in ${tilde(plan.machine, file)}, ${grown.cause}.`,
    );
}

export function removeSharedLine(plan: Plan, { file, key, value }: SharedLine): void {
  requireUsable(plan, file);
  plan.editConfig(file, (text) =>
    removeEntries(text, (entry) => entry.key === listedSpelling(key) && entry.value === value),
  );
}
