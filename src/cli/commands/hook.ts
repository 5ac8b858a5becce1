import { readFileSync } from "node:fs";
import { isatty } from "node:tty";
import { decode } from "../../base/bytes.ts";
import { Failure } from "../../base/failure.ts";
import { requireRepository } from "../../config/model.ts";
import { resolve } from "../../config/resolve.ts";
import { type HookOutcome, postCheckout, preCommit, prePush } from "../../guard/run.ts";
import { HOOK_NAMES } from "../../hooks/names.ts";
import { type Context, EXIT, type Run } from "../context.ts";
import { report } from "../report.ts";

async function judge({ machine, args: [name, ...args] }: Context): Promise<HookOutcome> {
  const config = resolve(machine);
  const repository = requireRepository(config);
  if (name === "pre-commit") return preCommit(config);
  // The third argument is 0 when only files were checked out.
  if (name === "post-checkout")
    return args[2] === "0" ? { blocked: false, messages: [] } : postCheckout(config, repository);
  if (args[0] === undefined || isatty(0)) {
    throw new Failure(
      "usage",
      'the pre-push guard needs the arguments and input that Git gives the hook. Call it as: gitguard hook pre-push "$@"',
    );
  }
  return prePush(config, repository, args[0], decode(readFileSync(0)));
}

export const hook: Run = async (context) => {
  const {
    out,
    machine,
    args: [name],
  } = context;
  if (!HOOK_NAMES.some((known) => known === name))
    throw new Failure("usage", `there is no guard named "${name}". Choose from: ${HOOK_NAMES.join(", ")}.`);
  if (machine.env.GITGUARD_SKIP === "1") return EXIT.done;
  try {
    const { blocked, messages } = await judge(context);
    for (const [i, message] of messages.entries()) {
      if (blocked && messages[i - 1]?.remedies) out.errorLine();
      out.complain(message);
    }
    report(context, [], { blocked, messages });
    return blocked ? EXIT.problems : EXIT.done;
  } catch (error) {
    // Git takes this hook's status for the checkout's own.
    if (name === "post-checkout") return EXIT.done;
    if (error instanceof Failure)
      error.more.details = [
        ...(error.more.details ?? []),
        "To go ahead unchecked, put GITGUARD_SKIP=1 before the Git command.",
      ];
    throw error;
  }
};
