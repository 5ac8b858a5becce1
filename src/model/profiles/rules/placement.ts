import type { ByteString } from "#core/base/bytes.ts";
import { tilde } from "#core/base/paths.ts";
import { editMachineFile, includeMachineFile, isMachineFile, machineInclude } from "#core/changes/machine-file.ts";
import type { Plan } from "#core/changes/plan.ts";
import { mayEdit } from "#core/changes/read-only.ts";
import { beforeSection, includeLines, insertLines, sectionHeader } from "#core/config/edit.ts";
import { globalFileToWrite } from "#core/config/layers.ts";
import type { Entry, Include, Resolution } from "#core/config/model.ts";
import { parseConfig, type Section } from "#core/config/parse.ts";
import { resolveGlobal } from "#core/config/resolve.ts";
import type { Machine } from "#core/git/installation.ts";
import { retarget } from "../stored/adoption.ts";
import { comesThroughProfile, fileForRule, inherited } from "../stored/following.ts";
import { includesOf, isOwnSettingsFile, profileAt, profileFile } from "../stored/store.ts";
import { moveIncludes, outermost, removeIncludes } from "./move-includes.ts";
import { neighbours } from "./neighbours.ts";
import { conditionsFor, type Rule, ruleOf, sameRule } from "./rules.ts";

/** One rule of one profile, and the one of its files that the rule points at. */
interface Placing {
  name: string;
  rule: Rule;
  file: string;
}

/** Makes sure that the section stands above the first includeIf. `git config --global` would add it below, where it wins. */
export function reserveSection(text: ByteString, section: string, subsection: string | null = null): ByteString {
  const { sections } = parseConfig(text);
  const first = sections.find(({ name }) => name.startsWith("includeif."));
  const wanted = subsection === null ? section : `${section}.${subsection}`;
  if (!first || sections.some(({ name }) => name === wanted)) return text;
  return insertLines(text, beforeSection(text, first), [sectionHeader(section, subsection)]);
}

function withLinesAbove(text: ByteString, section: Section | null | undefined, lines: string[]): ByteString {
  return insertLines(text, section ? beforeSection(text, section) : text.length, lines);
}

/**
 * Spells a folder's condition with "/**", which means the same. Beside the user's own rule it is another key, so `git
 * config` can still set theirs.
 */
export const spelledApart = (condition: string): string => condition.replace(/\/$/, "/**");

/** Whether the rule names a folder, or a profile, by a path that holds on this machine only. */
function namesAbsolutePath(machine: Machine, rule: Rule, file: string): boolean {
  const paths = rule.kind === "folder" ? [file, rule.place] : [file];
  return paths.some((path) => !tilde(machine, path).startsWith("~"));
}

function linesOf(machine: Machine, { rule, file }: Placing): string[] {
  const conditions = conditionsFor(machine, rule);
  const spelt = isOwnSettingsFile(file) ? conditions.map(spelledApart) : conditions;
  return spelt.flatMap((condition) => includeLines(condition, tilde(machine, file)));
}

function ownIncludes(config: Resolution, { name, rule }: Omit<Placing, "file">): Include[] {
  return includesOf(config, name).filter((include) => sameRule(ruleOf(config, include), rule));
}

function placingsAmong(config: Resolution, includes: Include[]): (Placing & { include: Include })[] {
  return includes.flatMap((include) => {
    const name = profileAt(config.machine, include.path);
    const rule = ruleOf(config, include);
    return name && rule ? [{ name, rule, file: include.path, include }] : [];
  });
}

/** A stronger rule that stands above this one has to move down. */
function moveStrongerBelow(plan: Plan, placing: Placing): void {
  const { machine } = plan;
  const { name, rule, file } = placing;
  const config = resolveGlobal(machine);
  const lastOwn = (now: Resolution): Entry | undefined => ownIncludes(now, placing).at(-1)?.entry;
  const index = ({ entry }: { entry: Entry | undefined }): number => (entry ? config.entries.indexOf(entry) : -1);
  const ownIndex = index({ entry: lastOwn(config) });
  const isAbove = (include: Include): boolean => index(include) < ownIndex;
  const { stronger, unranked } = neighbours(config, name, rule, file);
  const late = stronger.filter(isAbove);
  if (late.length === 0) return;
  // A moving rule that is not tied to a folder can meet the later rules elsewhere, so those keep their place below it.
  const roaming = late.find((include) => ruleOf(config, include)?.kind !== "folder");
  const followers = unranked.filter(
    (include) =>
      roaming && index(include) > index(roaming) && isAbove(include) && profileAt(machine, include.path) !== name,
  );
  const moving = [...late, ...followers].sort((a, b) => index(a) - index(b));
  moveIncludes(plan, moving, globalFileToWrite(machine), lastOwn);
}

/** Makes Git read the machine's file after the entry that `floorOf` finds. The rules in it keep their rank. */
export function lowerMachineFile(plan: Plan, floorOf: (config: Resolution) => Entry | null | undefined): void {
  const { machine } = plan;
  includeMachineFile(plan);
  const config = resolveGlobal(machine);
  const include = machineInclude(config);
  const floor = floorOf(config);
  if (!include || !floor || isMachineFile(floor.file)) return;
  if (config.entries.indexOf(floor) < config.entries.indexOf(include.entry)) return;
  const inside = config.includes.filter(({ file }) => isMachineFile(file));
  const placings = placingsAmong(config, inside);
  moveIncludes(plan, [include], globalFileToWrite(machine), (now) => floorOf(now) ?? undefined);
  for (const placing of placings) moveStrongerBelow(plan, placing);
}

function insertInMachineFile(plan: Plan, placing: Placing): void {
  const { name, rule, file } = placing;
  lowerMachineFile(plan, (config) => config.entries[neighbours(config, name, rule, file).floor]);
  const { narrower } = neighbours(resolveGlobal(plan.machine), name, rule, file);
  const next = narrower.find((include) => isMachineFile(include.file));
  editMachineFile(plan, (text) => withLinesAbove(text, next?.entry.section, linesOf(plan.machine, placing)));
}

/**
 * Where it can, the rule goes above the narrower rules, in whichever file they are, so that none of them has to move.
 */
function insertInGlobalFile(plan: Plan, placing: Placing): void {
  const { machine } = plan;
  const config = resolveGlobal(machine);
  const target = globalFileToWrite(machine);
  const { floor, narrower, stronger } = neighbours(config, placing.name, placing.rule, placing.file);
  const isBelowFloor = (line: Entry): boolean =>
    config.entries.findIndex(({ section }) => section === line.section) > floor;
  const linesToGoAbove = (include: Include): Entry[] => {
    const top = outermost(include.entry);
    const isOpen = stronger.includes(include) && !isMachineFile(include.file) && mayEdit(plan.real, include.file ?? "");
    return [...(top.file === target ? [top] : []), ...(isOpen ? [include.entry] : [])];
  };
  const next = narrower.flatMap(linesToGoAbove).find(isBelowFloor);
  const file = next?.file ?? target;
  plan.editConfig(file, (text) => withLinesAbove(text, next?.section, linesOf(machine, placing)));
  if (file === target) plan.editConfig(target, (text) => reserveSection(text, "user"));
}

/** Writes the rule's includes anew, where they win and lose as they should. */
export function replaceRule(plan: Plan, placing: Placing): void {
  removeIncludes(plan, ownIncludes(resolveGlobal(plan.machine), placing));
  if (namesAbsolutePath(plan.machine, placing.rule, placing.file)) insertInMachineFile(plan, placing);
  else insertInGlobalFile(plan, placing);
  moveStrongerBelow(plan, placing);
}

/** Includes that already stand where they should are left alone. */
export function placeRule(plan: Plan, name: string, rule: Rule): void {
  const config = resolveGlobal(plan.machine);
  const existing = ownIncludes(config, { name, rule });
  // An include that came from another machine may point at a second file, which this machine's profile lacks.
  const usable = existing.filter(({ path }) => plan.machine.fs.stat(path).kind !== "missing");
  const file = usable[0]?.path ?? fileForRule(config, name, rule);
  const { floor, stronger } = neighbours(config, name, rule, file);
  const index = ({ entry }: Include): number => config.entries.indexOf(entry);
  const ceiling = Math.min(...stronger.map(index));
  const isComplete = usable.length >= conditionsFor(plan.machine, rule).length;
  if (isComplete && usable.every((include) => index(include) >= floor && index(include) < ceiling)) return;
  replaceRule(plan, { name, rule, file });
}

/** Where another profile now stands between a hand-written rule and its follower, the follower has to bring the rule's file itself. */
export function reviseFollowers(plan: Plan): void {
  const config = resolveGlobal(plan.machine);
  const following = config.includes.filter(({ path }) => isOwnSettingsFile(path));
  for (const { name, rule, include } of placingsAmong(config, following)) {
    if (comesThroughProfile(config, inherited(config, name, rule, "user.email")))
      retarget(plan, include, profileFile(plan.machine, name));
  }
}

/** The rules that name an absolute path, in a file that may travel to other machines. */
export function strayRules(config: Resolution): Placing[] {
  const travelling = config.includes.filter(({ file, entry }) => entry.scope === "global" && !isMachineFile(file));
  const direct = travelling.filter(({ entry }) => entry.via.length === 0);
  return placingsAmong(config, direct).filter(({ rule, file }) => namesAbsolutePath(config.machine, rule, file));
}
