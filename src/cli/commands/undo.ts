import { vetRefUndo } from "../../audit/undo-safety.ts";
import { tilde } from "../../base/paths.ts";
import { remedy } from "../../base/remedy.ts";
import type { Plan } from "../../changes/plan.ts";
import { undoChange } from "../../changes/undo.ts";
import { keepLfsUploads } from "../../hooks/keep-lfs.ts";
import { discardLeftoversOfRemoved } from "../../hooks/leftovers.ts";
import { isTemplateScript } from "../../hooks/uninstall.ts";
import { defineCommand, WRITE_FLAGS } from "../command.ts";
import { type Context, EXIT } from "../context.ts";
import { changeJson, makeChange } from "../shared/change.ts";
import { report } from "../shared/report.ts";

const MOST_NAMED = 8;

function placesOf({ machine }: Context, plan: Plan): string[] {
  const refs = plan.refs
    .filter(({ after }) => after !== null)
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

export const undo = defineCommand({
  name: "undo",
  about: "revert gitguard's last change",
  examples: ["undo --dry-run", "undo"],
  flags: { discard: { about: "forget that change instead, to reach the one before" }, ...WRITE_FLAGS },
  async run(context) {
    const { out, machine, options } = context;
    const change = undoChange(options.discard === true);
    const { plan, result } = await makeChange(context, {
      ...change,
      build(draft) {
        const undone = change.build(draft);
        discardLeftoversOfRemoved(draft);
        return (
          undone && {
            ...undone,
            keptLfs: keepLfsUploads(draft),
            concerns: vetRefUndo(draft, undone.entry?.command ?? ""),
          }
        );
      },
      afterwards: change.afterwards,
      confirm: (undone) => (undone?.concerns.length ? `${undone.concerns.join(" ")} Undo it?` : null),
    });
    const name = result?.entry ? `"${result.entry.command}"` : "the last change";
    const verb = options.discard ? "forget" : "undo";
    if (!result) out.line("There is nothing to undo.");
    else if (options.dryRun) out.line(`Dry run: this would ${verb} ${name}.`);
    else if (options.discard) out.line("Forgot the last change, and left its files as they are.");
    else if (plan.isEmpty) out.line(`Nothing of ${name} was left to undo.`);
    else out.message({ headline: `Undid ${name}:`, details: placesOf(context, plan) });
    for (const path of result?.merged ?? []) out.line(`Later edits to ${tilde(machine, path)} are kept.`);
    for (const note of result?.keptLfs ?? []) out.line(note);
    if (!options.dryRun && removesTemplateGuards(plan))
      out.suggest(remedy("Clones made since then are still guarded. Remove every guard", "gitguard uninstall"));
    report(context, [], { undone: result?.entry?.command ?? null, ...changeJson(context, plan) });
    return EXIT.done;
  },
});
