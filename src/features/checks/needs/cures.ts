import { basename } from "#core/base/paths.ts";
import { findProgram, mayRun } from "#core/base/programs.ts";
import { type Remedy, remedy } from "#core/base/remedy.ts";
import { expandedText, splitShellWords } from "#core/base/shell-words.ts";
import { shellWord } from "#core/base/text.ts";
import type { Entry, Resolution } from "#core/config/model.ts";
import { hooksFolder } from "#features/hooks/folder.ts";
import { sshKeyOf } from "#model/account/ssh-command.ts";
import { correctOrRemove, gitConfigFor, mayShowValue } from "../config/setting.ts";
import type { Cure } from "../finding.ts";
import { fromTop } from "./lookup.ts";
import type { Unmet } from "./needs.ts";

export const isVariable = (source: string): boolean => /^[A-Z_]+$/.test(source);

/**
 * Returns the file that a setting's command starts, as written and as a path. Returns null if the program goes by PATH.
 */
function programFile(config: Resolution, { key, value }: Entry): { written: string; path: string } | null {
  const line = (value ?? "").replace(/^!/, "");
  // Git starts a signer with no shell, so its whole value is the program.
  const isBare = /^gpg\..*program$/.test(key);
  const written = isBare ? line : (splitShellWords(line)?.[0]?.written ?? "");
  const path = isBare ? line : expandedText(written, config.machine.home);
  return path?.includes("/") ? { written, path: fromTop(config, path) } : null;
}

/** Repairs a program that has lost its run bit, or that dotfiles name by its place on another machine. */
function repairProgram(config: Resolution, entry: Entry): Remedy | null {
  const { machine } = config;
  const program = programFile(config, entry);
  if (!program) return null;
  const { kind, mode } = machine.fs.stat(program.path);
  if (kind === "file" && !mayRun(machine, mode)) return remedy("Let it run", ["chmod", "+x", { path: program.path }]);
  const name = basename(program.path);
  const found = kind === "missing" ? findProgram(machine, name) : null;
  const { key, value, file } = entry;
  if (!found || !file || !value || !mayShowValue(entry)) return null;
  // Git takes a helper's bare name for one of its own commands.
  const needsPath = key.endsWith(".helper") && !value.startsWith("!");
  const repaired = value.replace(program.written, () => shellWord(needsPath ? found : name));
  const command = [...gitConfigFor(config, entry), "--fixed-value", "--replace-all", key, repaired, value];
  return remedy(`Use the ${name} on your PATH`, command);
}

function cureOfSetting(config: Resolution, entry: Entry, { kind }: Unmet): Cure {
  const isHooksPath = entry.key === "core.hookspath";
  // husky makes its folder in each worktree. Without the setting, the others would lose their hooks.
  if (isHooksPath && hooksFolder(config)?.kind === "husky") return { fix: remedy("Restore the hooks", "npx husky") };
  // A folder of the work tree may be in the other worktrees, whose hooks a change of the setting would stop.
  const isShared = config.repository !== null && config.repository.gitDir !== config.repository.commonDir;
  if (isHooksPath && isShared && hooksFolder(config)?.kind === "work-tree") return { fix: null };
  const wanted = kind === "program" ? "a program that you have" : "where it is now";
  const { fix, alternatives } = correctOrRemove(
    config,
    entry,
    wanted,
    isHooksPath ? "runs no hook from there" : undefined,
  );
  // Without its key, ssh would sign in as someone else.
  const choosesAccount = entry.key === "core.sshcommand" && sshKeyOf(entry.value ?? "") !== null;
  const repair = kind === "program" ? repairProgram(config, entry) : null;
  const removal = choosesAccount ? [] : (alternatives ?? []);
  // A program that cannot be done without, such as a filter that encrypts, has no stand-in either.
  const mustBeInstalled = kind === "program" && removal.length === 0 && programFile(config, entry) === null;
  return { fix: repair ?? (mustBeInstalled ? null : fix), alternatives: removal };
}

export function cureOfNeed(config: Resolution, unmet: Unmet): Cure {
  const { source } = unmet;
  if (typeof source !== "string") return cureOfSetting(config, source, unmet);
  return {
    fix: isVariable(source) ? remedy("Clear it, here and in your shell's start-up file", ["unset", source]) : null,
  };
}
