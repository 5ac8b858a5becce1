import type { ByteString } from "#core/base/bytes.ts";
import type { Host } from "#core/base/host.ts";
import { child, ownFolder, tilde } from "#core/base/paths.ts";
import { addValue, beforeSection, type Edit, includeLines, insertLines, removeEntries } from "#core/config/edit.ts";
import { globalFileToWrite } from "#core/config/layers.ts";
import { type Include, isConditional, type Resolution } from "#core/config/model.ts";
import { parseConfig } from "#core/config/parse.ts";
import { resolveGlobal } from "#core/config/resolve.ts";
import type { Plan } from "./plan.ts";
import { mayEdit } from "./read-only.ts";
import { bytesOf } from "./state.ts";

const NAME = "machine.gitconfig";

/** Holds the settings that are true of this machine alone. It is not under ~/.config, which people sync whole. */
export const machineFile = (host: Host): string => child(ownFolder(host, "DATA"), NAME);

/** Also matches the file of another machine, which keeps its data elsewhere. */
export const isMachineFile = (path: string | null): boolean => path?.endsWith(`/gitguard/${NAME}`) === true;

export function machineInclude({ includes, machine }: Resolution): Include | undefined {
  const isPlain = ({ condition, entry }: Include): boolean => condition === null && !isConditional(entry);
  return includes.find(
    (include) => isMachineFile(include.path) && include.path === machineFile(machine) && isPlain(include),
  );
}

/**
 * Adds the include above [init], so that a template which the user sets there later wins. It never goes above [user] or
 * another include, because `git config --add include.path` puts its line beside ours.
 */
function withInclude(text: ByteString, path: string): ByteString {
  const { sections } = parseConfig(text);
  const floor = sections.findLastIndex(({ name }) => name === "user" || name.startsWith("include"));
  const init = sections.slice(floor + 1).find(({ name }) => name === "init");
  const hasIncludeSection = sections.some(({ name }) => name === "include");
  if (!init || hasIncludeSection) return addValue(text, "include.path", path);
  return insertLines(text, beforeSection(text, init), includeLines(null, path));
}

/** Git passes over an include of a missing file in silence, so the global config can still travel. */
export function includeMachineFile(plan: Plan): void {
  const { machine } = plan;
  if (machineInclude(resolveGlobal(machine))) return;
  plan.editConfig(globalFileToWrite(machine), (text) => withInclude(text, tilde(machine, machineFile(machine))));
}

export function editMachineFile(plan: Plan, edit: Edit): void {
  plan.editConfig(machineFile(plan.machine), edit);
  includeMachineFile(plan);
}

/**
 * Returns the file that held the include, or null if there was none to remove. An include that came from another
 * machine, with no file here, stays.
 */
export function removeMachineFileIfEmpty(plan: Plan): string | null {
  const file = machineFile(plan.machine);
  const state = plan.state(file);
  if (state.kind !== "file" || bytesOf(state).trim() !== "") return null;
  const entry = machineInclude(resolveGlobal(plan.machine))?.entry;
  // In a read-only file the include may as well stay: Git passes over it.
  if (entry?.file && mayEdit(plan.real, entry.file))
    plan.editConfig(entry.file, (text) =>
      removeEntries(text, ({ key, line }) => key === entry.key && line === entry.line),
    );
  plan.remove(file);
  plan.emptied.push(ownFolder(plan.machine, "DATA"));
  return entry?.file ?? null;
}
