import { writeSync } from "node:fs";
import { isatty } from "node:tty";
import { Failure } from "#core/base/failure.ts";
import { sleep } from "#core/base/sleep.ts";
import { THIS_SYSTEM } from "#core/base/system.ts";
import { errorCode, errorReason } from "#core/base/system-errors.ts";

/** Some terminals report no width at all. */
const FEWEST_COLUMNS = 20;
const FLUSH_AT = 64 * 1024;

/** One of stdout and stderr. Writes are synchronous, so a slow reader slows us down rather than filling memory. */
export class Stream {
  /** The reader has gone, as in `gitguard audit | head`. */
  closed = false;
  readonly isTerminal: boolean;
  private pending = "";

  constructor(private readonly fd: 1 | 2) {
    this.isTerminal = isatty(fd);
  }

  /** Text for a pipe or a file is never wrapped. */
  get columns(): number {
    const columns = this.isTerminal ? process[this.fd === 1 ? "stdout" : "stderr"].columns : 0;
    return columns >= FEWEST_COLUMNS ? columns : Number.POSITIVE_INFINITY;
  }

  write(text: string): void {
    this.pending += text;
    if (this.pending.length >= FLUSH_AT) this.flush();
  }

  flush(): void {
    const data = Buffer.from(this.pending);
    this.pending = "";
    if (this.isTerminal && THIS_SYSTEM.hasWindowsConsole) process[this.fd === 1 ? "stdout" : "stderr"].write(data);
    else this.writeAll(data);
  }

  private writeAll(data: Buffer): void {
    for (let done = 0; done < data.length && !this.closed; ) {
      try {
        done += writeSync(this.fd, data, done);
      } catch (error) {
        if (errorCode(error) === "EAGAIN") sleep(1);
        else this.closed = true;
        const isHangUp = errorCode(error) === "EPIPE" || errorCode(error) === "ECONNRESET";
        if (this.closed && !isHangUp && this.fd === 1)
          throw new Failure("write-failed", `could not write the output: ${errorReason(error)}`);
      }
    }
  }
}
