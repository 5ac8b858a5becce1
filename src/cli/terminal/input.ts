import * as fs from "node:fs";
import { readUpTo } from "#core/base/file-system.ts";
import { sleep } from "#core/base/sleep.ts";
import { errorCode } from "#core/base/system-errors.ts";

function readWhenReady(...args: Parameters<typeof fs.readSync>): number {
  for (; ; sleep(2)) {
    try {
      return fs.readSync(...args);
    } catch (error) {
      // Windows reports the end of a pipe as an error.
      if (errorCode(error) === "EOF") return 0;
      if (errorCode(error) !== "EAGAIN") throw error;
    }
  }
}

/** Waits for a pipe, or for standard input. Stops a little past `limit` bytes, so that a flood is refused at once. */
export function readPipe(source: 0 | string, limit: number): Buffer {
  const fd = source === 0 ? 0 : fs.openSync(source, "r");
  return readUpTo({ readSync: readWhenReady as typeof fs.readSync }, fd, limit);
}
