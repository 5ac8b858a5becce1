import { listIfPossible } from "#core/base/file-system.ts";
import { child, tilde } from "#core/base/paths.ts";
import { parseCondition } from "#core/config/conditions.ts";
import { describeInclude, type Include, type Resolution } from "#core/config/model.ts";
import { escapeGlob } from "#core/config/wildmatch.ts";
import type { Machine } from "#core/git/installation.ts";
import { ruleOf } from "#model/profiles/rules/rules.ts";
import { type Finding, finding } from "../finding.ts";
import { headerOf, rewordCondition } from "./near-miss.ts";

const ID = "include-unused";
const GIT_BASH_DRIVE = /^\/([a-z])\//i;
/** A home folder as any system spells it, with the rest of the path. */
const IN_SOME_HOME = /^(?:\/[a-z]|\/mnt\/[a-z])?\/(?:Users|home)\/[^/]+\/(.+)/i;

/** Finds the folder below `start` that has these names, whatever their letter case. */
function findFolder(machine: Machine, start: string, [name, ...rest]: string[]): string | null {
  if (name === undefined) return start;
  const found = listIfPossible(machine.fs, start).find((item) => item.name.toLowerCase() === name.toLowerCase());
  return found ? findFolder(machine, child(start, found.name), rest) : null;
}

function folderMeant(machine: Machine, folder: string): string | null {
  const belowHome = IN_SOME_HOME.exec(folder)?.[1];
  const inThisHome = belowHome && machine.realHome && findFolder(machine, machine.realHome, belowHome.split("/"));
  return findFolder(machine, "/", folder.split("/").slice(1)) ?? (inThisHome || null);
}

/** Explains a rule that matches no repository. The rule may be for another machine, so deleting it is never advised. */
export function includeUnused(config: Resolution, include: Include): Finding[] {
  const { machine } = config;
  const rule = ruleOf(config, include);
  const condition = parseCondition(include.condition ?? "");
  if (!condition || rule?.kind !== "folder" || machine.fs.stat(rule.place).kind !== "missing") return [];
  const absent = `${describeInclude(include)} never matches: there is no ${tilde(machine, rule.place)} on this machine.`;
  const meant = folderMeant(machine, rule.place);
  if (meant && condition.ignoreCase && meant.toLowerCase() === rule.place.toLowerCase()) return [];
  if (meant) {
    const shown = tilde(machine, meant);
    return [
      rewordCondition(
        config,
        include,
        ID,
        `${absent} There is ${shown}.`,
        `${condition.keyword}${escapeGlob(shown)}/`,
        false,
      ),
    ];
  }
  if (GIT_BASH_DRIVE.test(condition.pattern)) {
    const pattern = condition.pattern.replace(GIT_BASH_DRIVE, (_, drive: string) => `${drive.toUpperCase()}:/`);
    const why = `${absent} Git for Windows knows a drive by its letter, so it fails there too.`;
    return [rewordCondition(config, include, ID, why, condition.keyword + pattern, false)];
  }
  return [finding(ID, "info", headerOf(include), `${absent} If it is for another one, all is well.`)];
}
