import { Failure } from "../../base/failure.ts";
import { errorReason } from "../../base/system-errors.ts";
import { EXIT, type ExitCode } from "../context.ts";
import { reportFailure } from "../shared/report.ts";
import { Output } from "../terminal/output.ts";

function unexpected(error: unknown): Failure {
  return new Failure("internal", `unexpected error: ${errorReason(error)}`, {
    details: ["This is a bug in gitguard. Please report it, with the command that you ran."],
  });
}

/** Runs the work, and turns whatever it throws into a message and an exit code. */
export async function runToExit(work: (out: Output) => ExitCode | Promise<ExitCode>): Promise<void> {
  // No stack is ever shown, and recording one is most of the cost of each missing file.
  Error.stackTraceLimit = 0;
  const out = new Output();
  try {
    process.exitCode = await work(out);
    out.flush();
  } catch (error) {
    process.exitCode = EXIT.failed;
    reportFailure(out, error instanceof Failure ? error : unexpected(error));
    try {
      out.flush();
    } catch {
      // The failure is on stderr already; its JSON form has nowhere to go.
    }
  }
  // All output has been written, and Node's own winding down takes a tenth of whoami's time. A Windows console is written to later.
  if (process.platform !== "win32") process.exit();
}
