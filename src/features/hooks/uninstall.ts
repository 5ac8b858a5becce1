import { Failure } from "#core/base/failure.ts";
import { basename, child, dirname, physical, tilde } from "#core/base/paths.ts";
import { remedy } from "#core/base/remedy.ts";
import { type JournalEntry, readableEntries } from "#core/changes/journal.ts";
import { isMachineFile, removeMachineFileIfEmpty } from "#core/changes/machine-file.ts";
import type { Plan } from "#core/changes/plan.ts";
import { bytesOf, type FileState, sameContent } from "#core/changes/state.ts";
import { removeEntries } from "#core/config/edit.ts";
import {
  type Entry,
  isRepositoryScope,
  type Resolution,
  requireReadable,
  requireRepository,
} from "#core/config/model.ts";
import { parseConfig } from "#core/config/parse.ts";
import { resolveGlobal } from "#core/config/resolve.ts";
import type { Machine } from "#core/git/installation.ts";
import { isCommittedWith } from "#core/git/tracked.ts";
import { BLOCK_START, OFF_MARK } from "./block.ts";
import { isConfigHookKey } from "./config-hooks.ts";
import { hooksFolder, ownHooks, slotFor } from "./folder.ts";
import { globalScripts, removeScripts, repositoryScripts } from "./guard-scripts.ts";
import { detachAll, filesWithBlocks } from "./hook-files.ts";
import {
  commonHookFolders,
  filesBelow,
  namesOwnTemplate,
  ownTemplate,
  stockTemplate,
  templateInUse,
} from "./install-global.ts";
import { discardLeftovers } from "./leftovers.ts";

/** The marks with which the guards say a thing only once. */
const SAID_ONCE_KEY = /^(branch\..*\.gitguard(seen|noted|merged)|gitguard\.historyseen)$/s;

export function removeSettings(plan: Plan, doomed: Entry[]): void {
  for (const file of new Set(doomed.flatMap((entry) => entry.file ?? []))) {
    const isDoomed = ({ key, value }: Pick<Entry, "key" | "value">): boolean =>
      doomed.some((entry) => entry.file === file && entry.key === key && entry.value === value);
    plan.editConfig(file, (text) => removeEntries(text, isDoomed));
  }
}

function refuseCommittedLines(plan: Plan, folder: string): void {
  const committed = filesWithBlocks(plan, folder).find((file) => isCommittedWith(plan.real, file, BLOCK_START));
  if (!committed) return;
  const headline = `nothing was removed: gitguard's lines in ${tilde(plan.real, committed)} are committed, so your team has them too.`;
  throw new Failure("refused", headline, {
    remedies: [remedy("Remove them anyway", "gitguard uninstall-hook --shared")],
  });
}

/** Lines that have been committed are the team's, and go only under `shared`. The caller has to keep LFS's uploads. */
export function uninstallHooks(plan: Plan, config: Resolution, shared = false): void {
  const repository = requireRepository(config, "use --global");
  const { machine } = config;
  const folder = hooksFolder(config);
  const own = ownHooks(repository);
  const hasOwn = machine.fs.lstat(own).kind === "directory";
  if (folder && folder.kind !== "outside" && folder.kind !== "nowhere" && !(hasOwn && folder.path === own)) {
    const active = dirname(slotFor(machine, folder, "pre-push").file);
    if (!shared) refuseCommittedLines(plan, active);
    detachAll(plan, active);
  }
  if (hasOwn) detachAll(plan, own);
  const isOurs = ({ key, scope }: Entry): boolean =>
    isRepositoryScope(scope) && (isConfigHookKey(key) || SAID_ONCE_KEY.test(key));
  removeSettings(plan, config.entries.filter(isOurs));
  removeScripts(plan, repositoryScripts(repository));
  plan.remove(child(repository.commonDir, OFF_MARK));
  discardLeftovers(plan, repository.commonDir);
}

function meaningOf(state: FileState): string {
  return JSON.stringify(parseConfig(bytesOf(state)).entries.map(({ key, value }) => [key, value]));
}

/** Taking our lines out cannot tell whether the file, its section or its last newline were there before. The journal can. */
function restoreOldBytes(plan: Plan, file: string, journal: JournalEntry[]): void {
  const path = physical(plan.real, file);
  const change = plan.files.find((planned) => planned.path === path);
  if (!change) return;
  let state = change.before;
  for (const earlier of journal.flatMap(({ files }) => files.filter((recorded) => recorded.path === path))) {
    if (!sameContent(earlier.after, state)) return;
    state = earlier.before;
    if (meaningOf(state) !== meaningOf(change.after)) continue;
    if (state.kind === "absent") plan.remove(path);
    else plan.editConfig(path, () => bytesOf(state));
    return;
  }
}

function emptyTemplate(plan: Plan, template: string): void {
  detachAll(plan, child(template, "hooks"));
  removeScripts(plan, child(template, "gitguard"));
  plan.emptied.push(child(template, "hooks"));
}

/** Returns whether our template was removed. It stays, and stays in use, if the user has added files to it. */
function removeOwnTemplate(plan: Plan): boolean {
  const ours = ownTemplate(plan.real);
  const left = filesBelow(plan.real, ours).filter((path) => plan.state(child(ours, path)).kind !== "absent");
  const stock = left.length > 0 ? filesBelow(plan.real, stockTemplate(plan.real)) : [];
  if (left.some((path) => !stock.includes(path))) return false;
  for (const path of left) {
    plan.remove(child(ours, path));
    plan.emptied.push(dirname(child(ours, path)));
  }
  plan.emptied.push(ours, dirname(ours));
  return true;
}

/** Clones made from the template keep their own copies of the guard. The caller has to keep LFS's uploads. */
export function uninstallGlobally(plan: Plan, journal = readableEntries(plan.real)): void {
  const { machine } = plan;
  const config = requireReadable(resolveGlobal(machine));
  const ours = ownTemplate(machine);
  for (const path of commonHookFolders(machine)) detachAll(plan, path);
  removeScripts(plan, globalScripts(machine));
  const inUse = plan.attempt(() => templateInUse(config));
  for (const template of new Set([ours, typeof inUse === "string" ? inUse : ours])) emptyTemplate(plan, template);

  const pointers = config.entries.filter((entry) => namesOwnTemplate(machine, entry));
  const doomed = [
    ...config.entries.filter(({ key }) => isConfigHookKey(key)),
    ...(removeOwnTemplate(plan) ? pointers : []),
  ];
  removeSettings(plan, doomed);
  const edited = [...doomed.map(({ file }) => file), removeMachineFileIfEmpty(plan)];
  for (const file of new Set(edited)) if (file && !isMachineFile(file)) restoreOldBytes(plan, file, journal);
}

/** A guard's script that lies beside no repository's HEAD and in no folder of global scripts is a template's. */
export function isTemplateScript(machine: Machine, path: string): boolean {
  const isScript = basename(path) === "pre-push.sh" && basename(dirname(path)) === "gitguard";
  return isScript && machine.fs.stat(child(dirname(dirname(path)), "HEAD")).kind === "missing";
}
