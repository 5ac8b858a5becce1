import { Failure } from "#core/base/failure.ts";
import { errorReason } from "#core/base/system-errors.ts";
import { lines } from "#core/base/text.ts";

/** The hook scripts name this variable too. */
const DEBUG_VARIABLE = "GITGUARD_DEBUG";

export const wantsStackTrace = (): boolean => process.env[DEBUG_VARIABLE] === "1";

/** Asks for a bug report about whatever was thrown and is no `Failure`. */
export function bugReport(error: unknown, headline = "unexpected error"): Failure {
  const stack = wantsStackTrace() && error instanceof Error ? lines(error.stack ?? "") : [];
  const howToTrace = `For a stack trace to put in the report, run it again with ${DEBUG_VARIABLE}=1 in the environment.`;
  return new Failure("internal", `${headline}: ${errorReason(error)}`, {
    details: [
      "This is a bug in gitguard. Please report it, with the command that you ran.",
      ...(stack.length > 0 ? stack : [howToTrace]),
    ],
  });
}
