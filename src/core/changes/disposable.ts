import fs from "node:fs";
import { encode } from "#core/base/bytes.ts";
import type { Host } from "#core/base/host.ts";
import { dirname } from "#core/base/paths.ts";
import { quietly } from "./staging.ts";

/**
 * Writes a file that holds nothing of the user's, and so needs no plan or journal. It is written whole, or not at all.
 */
export function writeDisposable(host: Host, file: string, text: string): void {
  const isUnderSudo = host.uid === 0 && host.fs.stat(dirname(file)).uid !== 0;
  if (isUnderSudo) return;
  const staged = `${file}.${process.pid}`;
  quietly(() => {
    fs.writeFileSync(staged, encode(text), { flag: "wx" });
    fs.renameSync(staged, file);
  });
  quietly(() => fs.rmSync(staged, { force: true }));
}

export function removeDisposable(files: string[]): void {
  for (const file of files) if (fs.existsSync(file)) quietly(() => fs.unlinkSync(file));
}
