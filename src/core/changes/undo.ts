import { Failure } from "#core/base/failure.ts";
import type { Host } from "#core/base/host.ts";
import { child, dirname, tilde } from "#core/base/paths.ts";
import { hideSecretLine } from "#core/base/secrets.ts";
import { HEADS, shortName } from "#core/git/names.ts";
import { readRef } from "#core/git/refs.ts";
import type { Change } from "./apply.ts";
import {
  DISCARD_REMEDY,
  dropEntry,
  type JournalEntry,
  journalFiles,
  lastUndoFile,
  readEntry,
  writeEntry,
} from "./journal.ts";
import { areWhole } from "./kept-objects.ts";
import type { Plan } from "./plan.ts";
import { diffLines } from "./preview.ts";
import { revertEdit } from "./revert-edit.ts";
import { quietly } from "./staging.ts";
import { bytesOf, type FileChange, modeOf, sameContent, sameMode } from "./state.ts";

export interface Undone {
  file: string;
  /** The entry that was undone, or null if it was discarded unread. */
  entry: JournalEntry | null;
  /** The files in which later edits were kept. */
  merged: string[];
}

const MAX_DIFF_LINES = 30;

function refusal(entry: JournalEntry, why: string, details: string[], file?: string): Failure {
  const headline = `cannot undo "${entry.command}": ${why}. Nothing was changed.`;
  return new Failure("refused", headline, { details, verbatim: true, file, remedies: [DISCARD_REMEDY] });
}

/** Plans to put one file back. Returns true if the file had later edits, which are kept. */
function revertFile(plan: Plan, entry: JournalEntry, change: FileChange): boolean {
  const { path, before, after, config } = change;
  const now = plan.state(path);
  // Putting a deleted file back must not bring back a piece of a repository that has been deleted since.
  const gitDir = /^.*\.git(?=\/)/s.exec(path)?.[0];
  if (after.kind === "absent" && gitDir && plan.real.fs.stat(gitDir).kind === "missing") return false;
  if (sameContent(now, after)) {
    const keepMode = sameMode(plan.real, before, after) && before.kind === "file";
    plan.put(path, keepMode ? { ...before, mode: modeOf(now) } : before, config);
    return false;
  }
  // The change never reached this file, or the file was in a repository that has been deleted since.
  if (sameContent(now, before) || plan.real.fs.stat(dirname(path)).kind === "missing") return false;
  const merged = config && now.kind === "file" ? revertEdit(bytesOf(before), bytesOf(after), bytesOf(now)) : null;
  if (merged === null) {
    const since = diffLines({ ...change, before: after, after: now }, 0)
      .slice(0, MAX_DIFF_LINES)
      .map(hideSecretLine);
    throw refusal(
      entry,
      `${tilde(plan.real, path)} has changed since`,
      ["Take back this later edit first:", ...since],
      path,
    );
  }
  plan.editConfig(path, () => merged);
  return true;
}

const oldTipsOf = ({ refs }: JournalEntry): string[] =>
  refs.flatMap(({ ref, before }) => (before === null ? [] : `${shortName(ref)} was at ${before}.`));

function requireRepositoryInPlace(host: Host, entry: JournalEntry): void {
  const gitDir = [...entry.refs, ...entry.renames][0]?.gitDir;
  if (gitDir === undefined || host.fs.stat(child(gitDir, "HEAD")).kind !== "missing") return;
  const details = [
    'If it has moved, move it back and try again, or run "gitguard recover" in it.',
    ...oldTipsOf(entry),
  ];
  throw refusal(entry, `its repository is no longer at ${tilde(host, gitDir)}`, details);
}

function revertRefs(plan: Plan, entry: JournalEntry): void {
  for (const { gitDir, ref, before, after } of entry.refs) {
    const now = readRef(plan.real, gitDir, ref);
    if (now === after) plan.refs.push({ gitDir, ref, before: after, after: before });
    else if (now !== before)
      throw refusal(entry, `${ref} has moved since`, before === null ? [] : [`Its old tip was ${before}.`]);
  }
  const restored = plan.refs.flatMap(({ after }) => after ?? []);
  const gitDir = plan.refs[0]?.gitDir;
  if (gitDir !== undefined && restored.length > 0 && !areWhole(plan.real, gitDir, restored))
    throw refusal(entry, "Git no longer has all of the old commits", oldTipsOf(entry));
}

function revertRenames(plan: Plan, entry: JournalEntry): void {
  for (const { gitDir, from, to } of entry.renames.toReversed()) {
    const [hasOld, hasNew] = [from, to].map((branch) => readRef(plan.real, gitDir, HEADS + branch) !== null);
    if (hasOld && hasNew) throw refusal(entry, `there is a branch ${from} again`, []);
    if (hasNew) plan.renames.push({ gitDir, from: to, to: from });
  }
}

function revert(plan: Plan, file: string): Undone {
  const entry = readEntry(plan.real, file);
  requireRepositoryInPlace(plan.real, entry);
  const merged = entry.files.toReversed().filter((change) => revertFile(plan, entry, change));
  revertRefs(plan, entry);
  revertRenames(plan, entry);
  plan.emptied.push(...entry.folders);
  return { file, entry, merged: merged.map(({ path }) => path) };
}

/** Reverts the newest journal entry, or with `discard` only forgets it. The result is null when there is none. */
export function undoChange(discard: boolean): Change<Undone | null> {
  return {
    command: null,
    build(plan) {
      const file = journalFiles(plan.real).at(-1);
      if (file === undefined) return null;
      return discard ? { file, entry: null, merged: [] } : revert(plan, file);
    },
    afterwards(undone, { real, files, refs, renames, keepFiles: kept }) {
      if (!undone) return;
      dropEntry(real, undone.file);
      quietly(() => dropEntry(real, lastUndoFile(real)));
      if (!undone.entry) return;
      const time = new Date().toISOString();
      const done = { command: undone.entry.command, time, files, refs, renames, folders: [], kept };
      // The undo has been made, and a full disk must not turn it into a failure.
      quietly(() => writeEntry(real, lastUndoFile(real), done));
    },
  };
}

/** Reverts the last undo, and so makes that change again. Returns null if nothing has just been undone. */
export function redoChange(host: Host): Change<Undone> | null {
  const file = lastUndoFile(host);
  if (host.fs.stat(file).kind !== "file") return null;
  return { command: readEntry(host, file).command, build: (plan) => revert(plan, file) };
}
