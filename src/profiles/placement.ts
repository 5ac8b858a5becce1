import type { ByteString } from "../base/bytes.ts";
import { child, tilde } from "../base/paths.ts";
import type { Plan } from "../changes/plan.ts";
import { folderGlob, parseCondition } from "../config/conditions.ts";
import { beforeSection, includeLines, insertLines, sectionHeader } from "../config/edit.ts";
import { globalFileToWrite } from "../config/layers.ts";
import { type Entry, type Include, isConditional, type Resolution } from "../config/model.ts";
import { parseConfig, type Section } from "../config/parse.ts";
import { resolveFile, resolveGlobal } from "../config/resolve.ts";
import { moveIncludes, outermost, removeIncludes } from "./move-includes.ts";
import { conditionsFor, outranks, type Rule, ruleOf, sameRule } from "./rules.ts";
import { covers, placesUnder } from "./sample-places.ts";
import { includesOf, profileAt, profileFile } from "./store.ts";

interface Neighbours {
  /** The index of the last entry that the rule has to come after. */
  floor: number;
  /** The includes that have to come after the rule. */
  stronger: Include[];
  /** Those that set the same keys, but never together with the rule. */
  unranked: Include[];
}

/** A hand-written rule is the weaker only if it covers all that ours does. Any other that may overlap keeps winning. */
function rankAgainst(config: Resolution, include: Include, name: string, rule: Rule): "weaker" | "stronger" | null {
  const [owner, theirs] = [profileAt(config.machine, include.path), ruleOf(config, include)];
  if (owner !== null && theirs) {
    if (outranks(theirs, rule)) return "stronger";
    return outranks(rule, theirs) || (sameRule(theirs, rule) && owner !== name) ? "weaker" : null;
  }
  const condition = parseCondition(include.condition ?? "");
  if (!condition || owner === name) return null;
  const isFolder = condition.subject === "gitdir" || condition.subject === "worktree";
  if ((isFolder && rule.kind === "remote") || covers(config, include, placesUnder(rule))) return "weaker";
  if (!isFolder) return "stronger";
  const [start, ours] = [
    folderGlob(config, condition.pattern, include.file)?.replace(/[*?[\\].*/s, "") ?? "",
    child(rule.place, ""),
  ];
  const [a, b] = [start.toLowerCase(), ours.toLowerCase()];
  return a.startsWith(b) || b.startsWith(a) ? "stronger" : null;
}

/** Git lets the last value win, so rank is nothing but order. */
function neighbours(config: Resolution, name: string, rule: Rule): Neighbours {
  const keys = new Set(resolveFile(config, profileFile(config.machine, name)).entries.map(({ key }) => key));
  keys.delete("include.path");
  const others = config.includes.filter(({ entry }) => entry.scope === "global" && !isConditional(entry));
  const ranks = new Map(others.map((include) => [include, rankAgainst(config, include, name, rule)]));
  const weaker = new Set(others.filter((include) => ranks.get(include) === "weaker").map(({ entry }) => entry));
  const competes = ({ path }: Include): boolean => resolveFile(config, path).entries.some(({ key }) => keys.has(key));
  return {
    floor: config.entries.findLastIndex(
      (entry) => weaker.has(entry) || (entry.scope === "global" && keys.has(entry.key) && !isConditional(entry)),
    ),
    stronger: others.filter((include) => ranks.get(include) === "stronger" && competes(include)),
    unranked: others.filter(
      (include) => include.condition !== null && ranks.get(include) === null && competes(include),
    ),
  };
}

/** Makes sure that the section stands above the first includeIf. `git config --global` would add it below, where it wins. */
export function reserveSection(text: ByteString, section: string, subsection: string | null = null): ByteString {
  const { sections } = parseConfig(text);
  const first = sections.find(({ name }) => name.startsWith("includeif."));
  const wanted = subsection === null ? section : `${section}.${subsection}`;
  if (!first || sections.some(({ name }) => name === wanted)) return text;
  return insertLines(text, beforeSection(text, first), [sectionHeader(section, subsection)]);
}

function insertLinesAbove(plan: Plan, file: string, section: Section | null, lines: string[]): void {
  plan.editConfig(file, (text) =>
    reserveSection(insertLines(text, section ? beforeSection(text, section) : text.length, lines), "user"),
  );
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

  // A stronger rule that stood above the floor now has to move down too.
  const after = resolveGlobal(machine);
  const lastOwn = (now: Resolution): Entry | undefined => ownIncludes(now, name, rule).at(-1)?.entry;
  const index = ({ entry }: { entry: Entry | undefined }): number => (entry ? after.entries.indexOf(entry) : -1);
  const isAbove = (include: Include): boolean => index(include) < index({ entry: lastOwn(after) });
  const around = neighbours(after, name, rule);
  const late = around.stronger.filter(isAbove);
  // One that is not tied to a folder can meet the later rules elsewhere, so they keep their place below it.
  const roaming = late.find((include) => ruleOf(after, include)?.kind !== "folder");
  const followers = around.unranked.filter(
    (include) =>
      roaming && index(include) > index(roaming) && isAbove(include) && profileAt(machine, include.path) !== name,
  );
  if (late.length > 0)
    moveIncludes(
      plan,
      [...late, ...followers].sort((a, b) => index(a) - index(b)),
      target,
      lastOwn,
    );
}

function ownIncludes(config: Resolution, name: string, rule: Rule): Include[] {
  return includesOf(config, name).filter((include) => sameRule(ruleOf(config, include), rule));
}

/** Makes the rule's includes stand where they win and lose as they should. Those that already do are left alone. */
export function placeRule(plan: Plan, name: string, rule: Rule): void {
  const config = resolveGlobal(plan.machine);
  const existing = ownIncludes(config, name, rule);
  const { floor, stronger } = neighbours(config, name, rule);
  const index = ({ entry }: Include): number => config.entries.indexOf(entry);
  const ceiling = Math.min(...stronger.map(index));
  const complete = existing.length >= conditionsFor(plan.machine, rule).length;
  if (complete && existing.every((include) => index(include) >= floor && index(include) < ceiling)) return;
  removeIncludes(plan, existing);
  insertRule(plan, name, rule);
}
