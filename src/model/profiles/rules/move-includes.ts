import { dirname, isAbsolute, tilde } from "#core/base/paths.ts";
import type { Plan } from "#core/changes/plan.ts";
import { includeLines, insertBelow, insertLines, removeEntries } from "#core/config/edit.ts";
import type { Entry, Include, Resolution } from "#core/config/model.ts";
import { resolveGlobal } from "#core/config/resolve.ts";
import { escapeGlob } from "#core/config/wildmatch.ts";
import type { Machine } from "#core/git/installation.ts";

/** The line of the top-level file through which an entry is read. */
export const outermost = (entry: Entry): Entry => entry.via[0]?.entry ?? entry;

export function removeIncludes(plan: Plan, includes: Include[]): void {
  for (const file of new Set(includes.flatMap((include) => include.file ?? []))) {
    const doomed = includes.filter((include) => include.file === file).map(({ entry }) => entry);
    plan.editConfig(file, (text) =>
      removeEntries(text, ({ key, line }) => doomed.some((entry) => entry.key === key && entry.line === line)),
    );
  }
}

/** The condition as any other file would have to spell it: "./" is relative to its own. */
export function portableCondition(machine: Machine, { condition, file }: Include): string | null {
  const folder = (): string => escapeGlob(tilde(machine, dirname(machine.fs.realPath(file ?? "") ?? "")));
  return condition?.replace(/^([\w/]+:)\.\//, (_, keyword) => `${keyword}${folder()}/`) ?? null;
}

/** Moves includes, in their order, to just below an entry of `target`. `anchor` finds that entry once they are gone. */
export function moveIncludes(
  plan: Plan,
  includes: Include[],
  target: string,
  anchor: (config: Resolution) => Entry | undefined,
): void {
  const { machine } = plan;
  const lines = includes.flatMap((include) => {
    const value = include.entry.value ?? "";
    if (include.file === target) return includeLines(include.condition, value);
    const isFixed = /^[~%]/.test(value) || isAbsolute(machine, value);
    return includeLines(portableCondition(machine, include), isFixed ? value : tilde(machine, include.path));
  });
  removeIncludes(plan, includes);
  const above = anchor(resolveGlobal(machine));
  plan.editConfig(target, (text) =>
    above ? insertBelow(text, outermost(above).line ?? 0, lines) : insertLines(text, text.length, lines),
  );
}
