import type { Plan } from "#core/changes/plan.ts";
import { addValue, removeEntries } from "#core/config/edit.ts";
import { entriesFor, type Resolution } from "#core/config/model.ts";
import { ALLOW_KEY, readSettings } from "./settings.ts";

export function allowPair(plan: Plan, config: Resolution, file: string, pair: string): void {
  const inFile = { ...config, entries: config.entries.filter((entry) => entry.file === file) };
  if (!readSettings(inFile).allow.includes(pair)) plan.editConfig(file, (text) => addValue(text, ALLOW_KEY, pair));
}

export function disallowPair(plan: Plan, config: Resolution, pair: string): void {
  for (const { file } of entriesFor(config, ALLOW_KEY).filter(({ value }) => value === pair)) {
    if (file)
      plan.editConfig(file, (text) => removeEntries(text, ({ key, value }) => key === ALLOW_KEY && value === pair));
  }
}
