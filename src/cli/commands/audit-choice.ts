import { Failure } from "#core/base/failure.ts";
import { type Remedy, remedy } from "#core/base/remedy.ts";
import type { Command } from "#core/base/shell.ts";
import { resolve } from "#core/config/resolve.ts";
import { type EmailDoubt, useLikely } from "#model/profiles/emails/doubts.ts";
import { exceptionRemedy } from "#model/profiles/emails/expected.ts";
import { chooseEmail } from "#model/profiles/stored/choose-email.ts";
import type { Context } from "../context.ts";
import { makeChange } from "../shared/change.ts";
import { askChoice, canAsk } from "../shared/prompts.ts";

/** Returns once the user has said which email is right here, and that has been written. Unasked, it refuses. */
export async function settleDoubt(context: Context, doubt: EmailDoubt, again: Command): Promise<void> {
  const { out, options } = context;
  const { current, likely, why } = doubt;
  const story = `Commits here are by ${current}, but ${why}.`;
  if (!canAsk(context) || options.dryRun) {
    const andFix = (way: Remedy): Remedy => remedy(way.label, ...way.commands, again);
    throw new Failure("refused", "nothing was rewritten: only you know which email is right here.", {
      details: [story],
      remedies: [useLikely(doubt), exceptionRemedy(current)].map(andFix),
    });
  }
  out.line(story);
  const email = await askChoice(
    context,
    "Which email is right here?",
    { [likely]: likely, [current]: current },
    likely,
  );
  await makeChange(context, { build: (plan) => chooseEmail(plan, resolve(plan.machine), email, email === current) });
  out.line(`This repository now has the email ${email}.`);
}
