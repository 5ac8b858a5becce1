import { remedy } from "#core/base/remedy.ts";
import type { Repaired } from "#features/checks/plan-repairs.ts";
import type { Context } from "../context.ts";
import { styled } from "../terminal/spans.ts";
import { changeJson, type Outcome } from "./change.ts";

/** Says what `--fix` did, and returns the same for --json. */
export function reportRepairs(context: Context, { plan, result, written }: Outcome<Repaired>): Record<string, unknown> {
  const { out } = context;
  for (const title of result.done) out.line(styled("green", written ? "Done:  " : "Would:  "), title);
  for (const title of result.undecided) out.line(styled("yellow", "Left for you to decide:  "), title);
  for (const { message, more } of result.failed) out.complain({ headline: message, ...more });
  if (written) out.suggest(remedy("Take it all back", "gitguard undo"));
  else out.line(plan.isEmpty ? "No repair was made." : "Dry run: nothing was written.");
  out.line();
  return { repairs: result.done, undecided: result.undecided, ...changeJson(context, plan) };
}
