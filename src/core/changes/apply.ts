import { Failure } from "#core/base/failure.ts";
import { dirname, tilde } from "#core/base/paths.ts";
import { remedy } from "#core/base/remedy.ts";
import { remembering } from "#core/base/remembering.ts";
import { errorCode, errorReason } from "#core/base/system-errors.ts";
import type { Machine } from "#core/git/installation.ts";
import { renameBranch, updateRefs } from "#core/git/refs.ts";
import { removeDisposable } from "./disposable.ts";
import { dropEntry, lastUndoFile, prune, record } from "./journal.ts";
import { packGivenUp } from "./kept-objects.ts";
import { Plan } from "./plan.ts";
import { type Premises, requireSamePlan, requireSamePremises } from "./premises.ts";
import { byHand, isReadOnlyConfig } from "./read-only.ts";
import { hasMovedAnyRef, refuseIfInUse } from "./ref-changes.ts";
import { type Announce, asOnlyWriter } from "./single-writer.ts";
import { makeFolder, missingFolders, quietly, removeEmptyFolders, StagedFile } from "./staging.ts";
import { type FileChange, readState, sameContent } from "./state.ts";

const MAX_ATTEMPTS = 10;

export interface Change<T> {
  /** How `undo` will name the change, or null for a change that is not journalled. */
  command: string | null;
  /** Plans the change. It is called again if a file changes between planning and locking. */
  build: (plan: Plan) => T;
  /** Write the other files even when a config file is read-only, so that the lines added by hand have something to point at. */
  finishByHand?: boolean;
  /** How things stood when the user was asked. With these, only the very plan that was shown is written. */
  confirmedUnder?: Premises;
  progress?: (done: number, all: number) => void;
  /** Runs after success, while no other gitguard can write. */
  afterwards?: (result: T, plan: Plan) => void;
}

export interface Planned<T> {
  plan: Plan;
  result: T;
}

export function planChange<T>(machine: Machine, change: Change<T>): Planned<T> {
  const plan = new Plan(machine);
  const result = change.build(plan);
  refuseIfInUse(plan);
  return { plan, result };
}

function restore(machine: Machine, { path, before, config }: FileChange): void {
  const file = new StagedFile(machine, path, before);
  try {
    file.stage();
    if (config) file.lock();
    file.commit();
  } finally {
    file.release();
  }
}

/** Writes the changes. Returns false, having changed nothing, if a file no longer holds what the plan was made from. */
function write(
  plan: Plan,
  changes: FileChange[],
  { command, progress }: Pick<Change<unknown>, "command" | "progress">,
  announce: Announce,
): boolean {
  const machine = plan.real;
  const folders: string[] = [];
  const staged: StagedFile[] = [];
  const done: FileChange[] = [];
  const reached = new Set<string>();
  // This remembering view serves only to look up who owns a folder, once the folder exists.
  const owners = { ...machine, fs: remembering(machine.fs) };
  let entry: string | null = null;
  let current: string | undefined;
  let hasReachedRefs = false;
  let succeeded = false;
  try {
    announce(changes.map(({ path }) => path));
    for (const { path, before, after, config } of changes) {
      current = path;
      progress?.(staged.length, changes.length * 2);
      for (const folder of reached.has(dirname(path)) ? [] : missingFolders(machine, path)) {
        makeFolder(machine, folder, plan.sharedModeAt(folder));
        folders.push(folder);
      }
      reached.add(dirname(path));
      const file = new StagedFile(owners, path, after);
      staged.push(file);
      if (after.kind === "absent" && !config) file.skipStaging();
      else file.stage(before.kind === "absent");
      if (config) file.lock();
    }
    current = undefined;
    const made = new Set(folders);
    const hasChangedSince = ({ path, before }: FileChange): boolean => {
      if (made.has(dirname(path))) return false;
      return !sameContent(readState(machine, path), before);
    };
    if (changes.some(hasChangedSince)) return false;
    plan.keepFiles.push(...packGivenUp(plan));
    // The journal comes first, so that `undo` can also take back a change that a kill cut short.
    if (command !== null)
      entry = record(machine, {
        command,
        time: new Date().toISOString(),
        files: changes,
        refs: plan.refs,
        renames: plan.renames,
        folders,
        kept: plan.keepFiles,
      });
    for (const [i, change] of changes.entries()) {
      current = change.path;
      progress?.(changes.length + i, changes.length * 2);
      staged[i]?.commit();
      done.push(change);
    }
    current = undefined;
    hasReachedRefs = true;
    updateRefs(machine, plan.refs);
    for (const rename of plan.renames) renameBranch(machine, rename);
    succeeded = true;
    return true;
  } catch (error) {
    for (const file of staged) quietly(() => file.release());
    if (hasReachedRefs && hasMovedAnyRef(plan)) throw partlyMade(errorReason(error), command);
    const restored = done.reverse().every((change) => quietly(() => restore(machine, change)));
    if (!restored) throw partlyMade(causeOf(machine, error, current), command);
    if (entry !== null) quietly(() => dropEntry(machine, entry ?? ""));
    throw writeFailure(machine, error, current);
  } finally {
    for (const file of staged) quietly(() => file.release());
    if (!succeeded) removeEmptyFolders(folders);
  }
}

function causeOf(machine: Machine, error: unknown, path: string | undefined): string {
  if (errorCode(error) === undefined) return errorReason(error);
  const what = path === undefined ? "the undo journal" : tilde(machine, path);
  return `could not write ${what}: ${errorReason(error)}.`;
}

function writeFailure(machine: Machine, error: unknown, path?: string): unknown {
  if (errorCode(error) === undefined) return error;
  return new Failure("write-failed", `${causeOf(machine, error, path)} Nothing was changed.`, { file: path });
}

/** The journal's entry stays, so `undo` takes back the part that was done, or does the rest of its own work. */
function partlyMade(cause: string, command: string | null): Failure {
  return new Failure("write-failed", `${cause.replace(/\.$/, "")}. The change is only partly made.`, {
    remedies: [remedy(command === null ? "Do the rest" : "Take it back", "gitguard undo")],
  });
}

/** Plans the change again wherever the first plan may be out of date. */
function currentPlan<T>(change: Change<T>, first: Planned<T>, isRetry: boolean): Planned<T> {
  const { real: machine } = first.plan;
  const { confirmedUnder, afterwards } = change;
  refuseIfInUse(first.plan);
  // What `afterwards` acts on may have changed while we waited for our turn.
  if (!confirmedUnder) return isRetry || afterwards ? planChange(machine, change) : first;
  requireSamePremises(machine, confirmedUnder);
  const planned = planChange(machine, change);
  requireSamePlan(first.plan, planned.plan);
  return planned;
}

/** Applies a plan. Each file is replaced atomically, and a failure puts back the ones already replaced. */
export function applyChange<T>(change: Change<T>, first: Planned<T>): Planned<T> {
  const machine = first.plan.real;
  const applyAlone = (announce: Announce): Planned<T> => {
    for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
      const planned = currentPlan(change, first, attempt > 0);
      const { plan } = planned;
      const files = plan.files;
      const readOnly = files.filter((file) => isReadOnlyConfig(machine, file));
      const writable = files.filter((file) => !readOnly.includes(file));
      const mayWriteTheRest = change.finishByHand && writable.length > 0;
      if (readOnly.length > 0 && !mayWriteTheRest) throw byHand(machine, readOnly, false);
      const isWritten = plan.isEmpty || write(plan, writable, change, announce);
      if (!isWritten) continue;
      if (readOnly.length > 0) throw byHand(machine, readOnly, true);
      removeDisposable(plan.discarded);
      removeEmptyFolders(plan.emptied);
      // After a new change, what was undone before it can no longer be redone.
      if (change.command !== null && !plan.isEmpty) quietly(() => dropEntry(machine, lastUndoFile(machine)));
      change.afterwards?.(planned.result, plan);
      prune(machine);
      return planned;
    }
    throw new Failure("write-failed", "another program keeps changing these files. Nothing was changed; try again.");
  };
  try {
    return first.plan.isEmpty && !change.afterwards ? first : asOnlyWriter(machine, applyAlone);
  } catch (error) {
    throw writeFailure(machine, error);
  }
}
