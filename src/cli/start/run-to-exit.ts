import { Failure } from "#core/base/failure.ts";
import { THIS_SYSTEM } from "#core/base/system.ts";
import { EXIT, type ExitCode } from "../context.ts";
import { bugReport, wantsStackTrace } from "../shared/bug.ts";
import { reportFailure } from "../shared/report.ts";
import { Output } from "../terminal/output.ts";

/** Runs the work, and turns whatever it throws into a message and an exit code. */
export async function runToExit(work: (out: Output) => ExitCode | Promise<ExitCode>): Promise<void> {
  // Recording a stack is most of the cost of each missing file.
  Error.stackTraceLimit = wantsStackTrace() ? 50 : 0;
  const out = new Output();
  try {
    process.exitCode = await work(out);
    out.flush();
  } catch (error) {
    process.exitCode = EXIT.failed;
    reportFailure(out, error instanceof Failure ? error : bugReport(error));
    try {
      out.flush();
    } catch {
      // The failure is on stderr already; its JSON form has nowhere to go.
    }
  }
  // All output has been written, and Node's own winding down takes a tenth of whoami's time. A Windows console is written to later.
  if (!THIS_SYSTEM.hasWindowsConsole) process.exit();
}
