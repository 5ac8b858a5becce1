import { child, isAbsolute, isInside, physical, tilde, typedPath, withoutTrailingSlash } from "#core/base/paths.ts";
import { folderGlob, parseCondition, REMOTE_KEYWORD } from "#core/config/conditions.ts";
import type { Include, Resolution } from "#core/config/model.ts";
import { escapeGlob, unescapeGlob } from "#core/config/wildmatch.ts";
import type { Machine } from "#core/git/installation.ts";
import { remoteOfPattern, remotePatterns } from "./remotes.ts";

/** Where a profile applies: an absolute folder, or a remote such as `github.com/acme`. */
export interface Rule {
  kind: "folder" | "remote";
  place: string;
}

/** Git matches the real path of a repository, so a rule that named a symlink would fail from subfolders. */
export function folderRule(machine: Machine, typed: string): Rule {
  return { kind: "folder", place: withoutTrailingSlash(physical(machine, typedPath(machine, typed))) };
}

export function describeRule(machine: Machine, rule: Rule): string {
  return rule.kind === "folder" ? tilde(machine, rule.place) : rule.place;
}

export function conditionsFor(machine: Machine, rule: Rule): string[] {
  if (rule.kind === "remote") return remotePatterns(rule.place).map((pattern) => REMOTE_KEYWORD + pattern);
  // Git puts the home folder in place of "~" unescaped, so one with glob characters in its name must be spelt out.
  const portable = unescapeGlob(machine.realHome ?? "") === machine.realHome ? tilde(machine, rule.place) : rule.place;
  const keyword = machine.system.foldsCase ? "gitdir/i" : "gitdir";
  return [`${keyword}:${escapeGlob(child(portable, ""))}`];
}

/**
 * Reads a rule back from an include, ours or hand-written. Returns null if the condition is no plain folder or remote.
 */
export function ruleOf(config: Resolution, include: Include): Rule | null {
  const condition = parseCondition(include.condition ?? "");
  if (condition?.subject === "remote") {
    const place = remoteOfPattern(condition.pattern);
    return place === null ? null : { kind: "remote", place };
  }
  const glob = condition?.subject === "gitdir" ? folderGlob(config, condition.pattern, include.file) : null;
  const folder = glob?.endsWith("/**") ? unescapeGlob(glob.slice(0, -2)) : null;
  return folder && isAbsolute(config.machine, folder) ? { kind: "folder", place: withoutTrailingSlash(folder) } : null;
}

export function sameRule(a: Rule | null, b: Rule): boolean {
  return a?.kind === b.kind && a.place === b.place;
}

/** Where both apply, does `a` win? A remote beats a folder, and within a kind the deeper one wins. */
export function outranks(a: Rule | null, b: Rule | null): boolean {
  if (!a || !b) return false;
  return a.kind === b.kind ? a.place !== b.place && isInside(a.place, b.place) : a.kind === "remote";
}
