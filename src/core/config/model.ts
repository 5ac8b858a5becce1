import { Failure } from "#core/base/failure.ts";
import { oncePer } from "#core/base/once.ts";
import { location, tilde } from "#core/base/paths.ts";
import { remedy } from "#core/base/remedy.ts";
import type { Machine } from "#core/git/installation.ts";
import type { Repository } from "#core/git/repository.ts";
import type { ConfigFiles, ConfigProblem } from "./files.ts";
import { listedSpelling, parseBoolean } from "./keys.ts";
import type { Section } from "./parse.ts";

/** "shared" is the scope of a line in `.gitguard`, which Git never reads. */
export type Scope = "system" | "global" | "local" | "worktree" | "command" | "shared" | "unknown";

/** The `path =` line of an include. An include given with `git -c` has no file or line. */
export interface IncludeStep {
  condition: string | null;
  file: string | null;
  line: number | null;
}

export interface Entry {
  key: string;
  value: string | null;
  scope: Scope;
  file: string | null;
  line: number | null;
  /** The includes through which the entry is read, the outermost first. */
  via: Include[];
  section: Section | null;
}

export interface Include extends IncludeStep {
  entry: Entry;
  path: string;
  matched: boolean;
  reason: string;
  /** The condition matched only because $PWD holds a symlink. */
  throughPwd: boolean;
  /** The condition matched, but the included file does not exist. */
  missing: boolean;
}

/** A repository that is there, but that Git will not use. */
export interface Refusal {
  kind: "owner" | "bare" | "broken";
  path: string;
  cause: string;
}

export interface Resolution {
  machine: Machine;
  files: ConfigFiles;
  repository: Repository | null;
  refusal: Refusal | null;
  /** The entries in the order that Git reads them. For each key, the last one wins. */
  entries: Entry[];
  includes: Include[];
  problems: ConfigProblem[];
}

/** The checks ask for the same few keys in each of thousands of repositories. */
const spellingOf = oncePer(listedSpelling);

export function entriesFor(config: Pick<Resolution, "entries">, key: string): Entry[] {
  const wanted = spellingOf(key);
  return config.entries.filter((entry) => entry.key === wanted);
}

export function winner(config: Pick<Resolution, "entries">, key: string): Entry | null {
  const wanted = spellingOf(key);
  return config.entries.findLast((entry) => entry.key === wanted) ?? null;
}

export function valueFor(config: Pick<Resolution, "entries">, key: string): string | null {
  return winner(config, key)?.value ?? null;
}

export function booleanFor(config: Pick<Resolution, "entries">, key: string, fallback: boolean): boolean {
  const entry = winner(config, key);
  return (entry && parseBoolean(entry.value)) ?? fallback;
}

/** A multi-valued key, where an empty value clears what came before. */
export function listFor(config: Pick<Resolution, "entries">, key: string): { cleared: boolean; entries: Entry[] } {
  const entries = entriesFor(config, key);
  const reset = entries.findLastIndex((entry) => !entry.value);
  return { cleared: reset >= 0, entries: entries.slice(reset + 1) };
}

export function isConditional(entry: Entry): boolean {
  return entry.via.some((step) => step.condition !== null);
}

export function isRepositoryScope(scope: Scope): boolean {
  return scope === "local" || scope === "worktree";
}

function describeProblem(machine: Machine, problem: ConfigProblem): string {
  if (problem.file === null) return problem.cause;
  const column = problem.syntax ? `:${problem.syntax.column}` : "";
  return `${location(machine, problem)}${column}: ${problem.cause}`;
}

export function requireReadable(config: Resolution): Resolution {
  const [problem] = config.problems;
  if (!problem) return config;
  throw new Failure("config-unreadable", `Git cannot read its config: ${describeProblem(config.machine, problem)}`, {
    file: problem.file,
    line: problem.line,
    remedies: [remedy("See how to fix it", "gitguard doctor")],
  });
}

export function requireRepository(config: Resolution, otherwise = ""): Repository {
  const { repository, refusal, machine } = requireReadable(config);
  if (repository) return repository;
  if (refusal) {
    throw new Failure("refused", `Git will not use ${tilde(machine, refusal.path)}: ${refusal.cause}`, {
      remedies: [remedy("See how to fix it", "gitguard doctor")],
    });
  }
  const alternative = otherwise && `, or ${otherwise}`;
  throw new Failure("usage", `${tilde(machine, machine.cwd)} is not in a Git repository`, {
    details: [`Run this inside one, or name one with -C <dir>${alternative}.`],
  });
}

export function describeInclude({ condition }: IncludeStep): string {
  return condition === null ? "include" : `includeIf "${condition}"`;
}
