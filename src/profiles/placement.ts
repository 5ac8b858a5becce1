import { tilde } from "../base/paths.ts";
import type { Plan } from "../changes/plan.ts";
import { beforeSection, includeLines, insertLines, removeEntries } from "../config/edit.ts";
import { globalFileToWrite } from "../config/layers.ts";
import { type Entry, type Include, isConditional, type Resolution } from "../config/model.ts";
import { parseConfig, type Section } from "../config/parse.ts";
import { resolveFile, resolveGlobal } from "../config/resolve.ts";
import { conditionsFor, outranks, type Rule, ruleOf, sameRule } from "./rules.ts";
import { includesOf, profileAt, profileFile } from "./store.ts";

export function removeIncludes(plan: Plan, includes: Include[]): void {
  for (const file of new Set(includes.flatMap((include) => include.file ?? []))) {
    const doomed = includes.filter((include) => include.file === file).map(({ entry }) => entry);
    plan.editConfig(file, (text) =>
      removeEntries(text, ({ key, line }) => doomed.some((entry) => entry.key === key && entry.line === line)),
    );
  }
}

/** The line of the top-level file through which an entry is read. */
export const outermost = (entry: Entry): Entry => entry.via[0]?.entry ?? entry;

interface Neighbours {
  /** The index of the last entry that the rule has to come after. */
  floor: number;
  /** The includes that have to come after the rule. */
  stronger: Include[];
}

/** Git lets the last value win, so rank is nothing but order. */
function neighbours(config: Resolution, name: string, rule: Rule): Neighbours {
  const keys = new Set(resolveFile(config, profileFile(config.machine, name)).entries.map(({ key }) => key));
  keys.delete("include.path");
  const others = config.includes.filter(({ entry }) => entry.scope === "global");
  const isBeaten = (include: Include): boolean => {
    const other = ruleOf(config, include);
    return outranks(rule, other) || (sameRule(other, rule) && profileAt(config.machine, include.path) !== name);
  };
  const weaker = new Set(others.filter(isBeaten).map(({ entry }) => entry));
  return {
    floor: config.entries.findLastIndex(
      (entry) => weaker.has(entry) || (entry.scope === "global" && keys.has(entry.key) && !isConditional(entry)),
    ),
    stronger: others.filter((include) => outranks(ruleOf(config, include), rule)),
  };
}

/** Without a [user] section above the includes, a later `git config --global user.email` would land below them and win. */
function insertLinesAbove(plan: Plan, file: string, section: Section | null, lines: string[]): void {
  plan.editConfig(file, (text) => {
    const edited = insertLines(text, section ? beforeSection(text, section) : text.length, lines);
    const { sections } = parseConfig(edited);
    const first = sections.find(({ name }) => name.startsWith("includeif."));
    return first && !sections.some(({ name }) => name === "user")
      ? insertLines(edited, beforeSection(edited, first), ["[user]"])
      : edited;
  });
}

function insertRule(plan: Plan, name: string, rule: Rule): void {
  const { machine } = plan;
  const config = resolveGlobal(machine);
  const target = globalFileToWrite(machine);
  const { floor, stronger } = neighbours(config, name, rule);
  const tops = stronger.map(({ entry }) => outermost(entry));
  const next = tops.findIndex((top) => top.file === target && config.entries.indexOf(top) > floor);
  const path = tilde(machine, profileFile(machine, name));
  const lines = conditionsFor(machine, rule).flatMap((condition) => includeLines(condition, path));
  insertLinesAbove(plan, target, tops[next]?.section ?? null, lines);

  // A stronger profile that stood above the floor now has to move down too.
  for (const include of next < 0 ? stronger : stronger.slice(0, next)) {
    const [owner, theirs] = [profileAt(machine, include.path), ruleOf(config, include)];
    if (owner !== null && theirs) placeRule(plan, owner, theirs);
  }
}

/** Makes the rule's includes stand where they win and lose as they should. Those that already do are left alone. */
export function placeRule(plan: Plan, name: string, rule: Rule): void {
  const config = resolveGlobal(plan.machine);
  const existing = includesOf(config, name).filter((include) => sameRule(ruleOf(config, include), rule));
  const { floor } = neighbours(config, name, rule);
  const complete = existing.length >= conditionsFor(plan.machine, rule).length;
  if (complete && existing.every(({ entry }) => config.entries.indexOf(entry) >= floor)) return;
  removeIncludes(plan, existing);
  insertRule(plan, name, rule);
}
