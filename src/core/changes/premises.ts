import { Failure } from "#core/base/failure.ts";
import { location, tilde } from "#core/base/paths.ts";
import type { Entry } from "#core/config/model.ts";
import { resolve } from "#core/config/resolve.ts";
import type { Machine } from "#core/git/installation.ts";
import { shortName } from "#core/git/names.ts";
import { entryIfReadable, type JournalEntry, journalFiles } from "./journal.ts";
import type { Plan } from "./plan.ts";
import { diffLines } from "./preview.ts";
import { type FileChange, sameContent } from "./state.ts";

/** How things stood when a question was put to the user. A yes holds only for as long as they stay so. */
export interface Premises {
  /** The top entry of the undo journal. */
  lastChange: Pick<JournalEntry, "command" | "time"> | null;
  /** The settings that say what is protected, whose a commit is, and where it goes. */
  settings: Entry[];
}

/** Editors write other keys all the time, and so does making a branch. A key that ends in "seen" is a guard's mark. */
const BEARS_ON_A_CHANGE = /^(gitguard|include|includeif|user|author|committer|gpg|remote|url|push)\./;

export function readPremises(machine: Machine): Premises {
  const file = machine.home ? journalFiles(machine).at(-1) : undefined;
  const entry = file === undefined ? null : entryIfReadable(machine, file);
  return {
    lastChange: entry && { command: entry.command, time: entry.time },
    settings: resolve(machine).entries.filter(({ key }) => BEARS_ON_A_CHANGE.test(key) && !key.endsWith("seen")),
  };
}

export function changedMeanwhile(what: string): Failure {
  return new Failure("refused", `nothing was changed: while the question was open, ${what}.`, {
    details: ["Run the command again to see where things stand."],
  });
}

/** The first of `items` that `others` lacks. */
function firstMissing<T>(items: T[], others: T[], identify: (item: T) => string): T | undefined {
  const known = new Set(others.map(identify));
  return items.find((item) => !known.has(identify(item)));
}

export function requireSamePremises(machine: Machine, then: Premises): void {
  const now = readPremises(machine);
  const [lastThen, lastNow] = [then.lastChange?.time ?? "", now.lastChange?.time ?? ""];
  if (lastNow > lastThen) throw changedMeanwhile(`"${now.lastChange?.command}" made another change`);
  if (lastNow < lastThen) throw changedMeanwhile(`"${then.lastChange?.command}" was undone or discarded`);

  const identify = ({ file, key, value }: Entry): string => JSON.stringify([file, key, value]);
  const added = firstMissing(now.settings, then.settings, identify);
  if (added) throw changedMeanwhile(`${added.key} was set (${location(machine, added)})`);
  const removed = firstMissing(then.settings, now.settings, identify);
  if (removed) throw changedMeanwhile(`${removed.key} was removed from ${tilde(machine, removed.file ?? "")}`);
}

/** A config file may have gained other lines meanwhile. The edit is the same if it adds and removes the same ones. */
function isSameChange(then: FileChange, later: FileChange): boolean {
  if (!then.config) return sameContent(then.before, later.before) && sameContent(then.after, later.after);
  const edits = (change: FileChange): string[] => diffLines(change, 0).filter((line) => !line.startsWith("@"));
  return edits(then).sort().join("\n") === edits(later).sort().join("\n");
}

/** A plan that is made again after the question has to be the one that was shown. */
export function requireSamePlan(shown: Plan, now: Plan): void {
  const refsOf = ({ refs, renames }: Plan): { name: string; step: string }[] => [
    ...refs.map(({ ref, before, after }) => ({ name: shortName(ref), step: `${ref} ${before} ${after}` })),
    ...renames.map(({ from, to }) => ({ name: from, step: `${from} ${to}` })),
  ];
  const ref =
    firstMissing(refsOf(shown), refsOf(now), ({ step }) => step) ??
    firstMissing(refsOf(now), refsOf(shown), ({ step }) => step);
  if (ref) throw changedMeanwhile(`${ref.name} moved, or what holds for it changed`);

  const [was, is] = [shown, now].map(({ files }) => new Map(files.map((change) => [change.path, change])));
  for (const path of new Set([...shown.files, ...now.files].map((change) => change.path))) {
    const [then, later] = [was?.get(path), is?.get(path)];
    const isSame = then && later && isSameChange(then, later);
    if (!isSame) throw changedMeanwhile(`${tilde(now.real, path)} changed, or what has to be done to it`);
  }
}
