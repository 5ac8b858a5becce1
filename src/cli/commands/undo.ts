import { tilde } from "../../base/paths.ts";
import { undoChange } from "../../changes/undo.ts";
import { changeJson, makeChange } from "../change.ts";
import { EXIT, type Run } from "../context.ts";
import { report } from "../report.ts";

export const undo: Run = async (context) => {
  const { out, machine, options } = context;
  const { plan, result } = await makeChange(context, undoChange(options.discard === true));
  const name = result?.entry ? `"${result.entry.command}"` : "the last change";
  if (!result) out.line("There is nothing to undo.");
  else if (options.dryRun) out.line(`Dry run: this would ${options.discard ? "forget" : "undo"} ${name}.`);
  else if (options.discard) out.line("Forgot the last change, and left its files as they are.");
  else out.line(plan.isEmpty ? `Nothing of ${name} was left to undo.` : `Undid ${name}.`);
  for (const path of result?.merged ?? []) out.line(`  Later edits to ${tilde(machine, path)} are kept.`);
  report(context, [], { undone: result?.entry?.command ?? null, ...changeJson(context, plan) });
  return EXIT.done;
};
