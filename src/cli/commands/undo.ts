import { Failure } from "#core/base/failure.ts";
import { tilde } from "#core/base/paths.ts";
import { remedy } from "#core/base/remedy.ts";
import { commandInProse } from "#core/base/spell-remedy.ts";
import { ago } from "#core/base/text.ts";
import { type JournalEntry, readableEntries } from "#core/changes/journal.ts";
import type { Plan } from "#core/changes/plan.ts";
import { redoChange, undoChange } from "#core/changes/undo.ts";
import { resolve } from "#core/config/resolve.ts";
import { HEADS } from "#core/git/names.ts";
import { vetRefUndo } from "#features/audit/undo-safety.ts";
import { keepLfsUploads } from "#features/hooks/keep-lfs.ts";
import { discardLeftoversOfRemoved } from "#features/hooks/leftovers.ts";
import { isTemplateScript } from "#features/hooks/uninstall.ts";
import { loggedPushes } from "#model/history/pushes.ts";
import { repoOf } from "#model/repo/repo.ts";
import { defineCommand, WRITE_FLAGS } from "../command.ts";
import { type Context, EXIT, type ExitCode } from "../context.ts";
import { changeJson, closeChange, makeChange } from "../shared/change.ts";
import { canAsk } from "../shared/prompts.ts";
import { report } from "../shared/report.ts";
import { printTable } from "../shared/rows.ts";

const MOST_NAMED = 8;

function placesOf({ machine }: Context, plan: Plan): string[] {
  const refs = plan.refs
    .filter(({ ref, after }) => after !== null || ref.startsWith(HEADS))
    .map(({ ref, gitDir }) => `${ref} in ${tilde(machine, gitDir)}`);
  const places = [...refs, ...plan.files.map(({ path }) => tilde(machine, path))];
  return places.length > MOST_NAMED
    ? [...places.slice(0, MOST_NAMED - 1), `and ${places.length - MOST_NAMED + 1} more files`]
    : places;
}

/** Each clone has its own copy of what the template held. */
function removesTemplateGuards(plan: Plan): boolean {
  return plan.files.some(({ path, after }) => after.kind === "absent" && isTemplateScript(plan.real, path));
}

function hasPushedSince({ machine }: Context, { time }: JournalEntry): boolean {
  const repo = repoOf(resolve(machine));
  const [newest] = repo ? loggedPushes(repo) : [];
  // A reflog has whole seconds.
  return newest !== undefined && newest.time + 1000 > Date.parse(time);
}

/** People reach for `undo` after a bad push, and would lose their set-up instead. */
function questionAbout(context: Context, entry: JournalEntry, concerns: string[]): string | null {
  if (!canAsk(context)) return concerns.length > 0 ? `${concerns.join(" ")} Undo it?` : null;
  const aboutPushes = hasPushedSince(context, entry)
    ? [`This does not undo a push: for that, see "${commandInProse(context.machine, "gitguard recover")}".`]
    : [];
  return [...concerns, ...aboutPushes, `Undo "${entry.command}", from ${ago(Date.parse(entry.time))}?`].join(" ");
}

function listChanges(context: Context): ExitCode {
  const { out, machine } = context;
  const entries = readableEntries(machine);
  printTable(
    context,
    entries.map(({ time, command }) => [ago(Date.parse(time)), command]),
  );
  out.line(entries.length > 0 ? '"gitguard undo" takes back the first of these.' : "There is nothing to undo.");
  report(context, [], { recorded: entries.map(({ command, time }) => ({ command, time })) });
  return EXIT.done;
}

async function redo(context: Context): Promise<ExitCode> {
  const change = redoChange(context.machine);
  if (!change) {
    context.out.line("There is nothing to redo.");
    report(context, [], { redone: null });
    return EXIT.done;
  }
  const outcome = await makeChange(context, {
    command: change.command,
    build(draft) {
      change.build(draft);
      return vetRefUndo(draft, change.command ?? "", "redo");
    },
    confirm: (concerns) => (concerns.length > 0 ? `${concerns.join(" ")} Redo it?` : null),
    brief: true,
  });
  return closeChange(context, outcome, {
    unchanged: `"${change.command}" is in place already.`,
    done: () =>
      context.out.message({ headline: `Redid "${change.command}":`, details: placesOf(context, outcome.plan) }),
    fields: { redone: change.command },
  });
}

async function undoLast(context: Context<{ discard?: boolean }>): Promise<ExitCode> {
  const { out, options } = context;
  const change = undoChange(options.discard === true);
  const { plan, result } = await makeChange(context, {
    ...change,
    build(draft) {
      const undone = change.build(draft);
      discardLeftoversOfRemoved(draft);
      if (!undone) return null;
      return { ...undone, keptLfs: keepLfsUploads(draft), concerns: vetRefUndo(draft, undone.entry?.command ?? "") };
    },
    afterwards: change.afterwards,
    confirm: (undone) => (undone?.entry ? questionAbout(context, undone.entry, undone.concerns) : null),
    brief: true,
  });
  const name = result?.entry ? `"${result.entry.command}"` : "the last change";
  const verb = options.discard ? "forget" : "undo";
  if (!result) out.line("There is nothing to undo.");
  else if (options.dryRun) out.line(`Dry run: this would ${verb} ${name}.`);
  else if (options.discard) out.line("Forgot the last change, and left its files as they are.");
  else if (plan.isEmpty) out.line(`Nothing of ${name} was left to undo.`);
  else out.message({ headline: `Undid ${name}:`, details: placesOf(context, plan) });
  for (const concern of options.dryRun ? (result?.concerns ?? []) : []) out.line(concern);
  for (const path of result?.merged ?? []) out.line(`Later edits to ${tilde(context.machine, path)} are kept.`);
  for (const note of result?.keptLfs ?? []) out.line(note);
  if (!options.dryRun && removesTemplateGuards(plan))
    out.suggest(remedy("Clones made since then are still guarded. Remove every guard", "gitguard uninstall"));
  report(context, [], { undone: result?.entry?.command ?? null, ...changeJson(context, plan) });
  return EXIT.done;
}

export const undo = defineCommand({
  name: "undo",
  about: "revert gitguard's last change",
  examples: ["undo --list", "undo --dry-run", "undo"],
  flags: {
    list: { about: "show the recorded changes, newest first" },
    redo: { about: "put back the change that was just undone" },
    discard: { about: "forget that change instead, to reach the one before" },
    ...WRITE_FLAGS,
  },
  run(context) {
    const { list, redo: isRedo, discard } = context.options;
    if ([list, isRedo, discard].filter(Boolean).length > 1)
      throw new Failure("usage", "give only one of --list, --redo and --discard.");
    if (list) return listChanges(context);
    return isRedo ? redo(context) : undoLast(context);
  },
});
