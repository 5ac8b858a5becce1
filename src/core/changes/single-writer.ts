import fs from "node:fs";
import { Failure } from "#core/base/failure.ts";
import { readText } from "#core/base/file-system.ts";
import type { Host } from "#core/base/host.ts";
import { child, ownFolder, tilde } from "#core/base/paths.ts";
import { isRunning } from "#core/base/processes.ts";
import { sleep } from "#core/base/sleep.ts";
import { giveToFolderOwner, makePrivateFolder, quietly, removeIfPresent, unstage } from "./staging.ts";

const PATIENCE_MS = 20_000;

/** Notes the files about to be staged, so that the next run can clean up if this one is killed. */
export type Announce = (paths: string[]) => void;

/**
 * Lets one gitguard write at a time. Each files a claim under its process id and goes ahead if it sees no other
 * living claimant. Unlike a single lock file, this leaves no race in taking over from one that was killed.
 */
export function asOnlyWriter<T>(host: Host, work: (announce: Announce) => T): T {
  const folder = child(ownFolder(host, "STATE"), "running");
  const claim = child(folder, String(process.pid));
  const others = (): string[] =>
    fs.readdirSync(folder).filter((name) => /^\d+$/.test(name) && Number(name) !== process.pid);
  makePrivateFolder(host, folder);
  try {
    for (const deadline = Date.now() + PATIENCE_MS; ; sleep(5 + Math.random() * 45)) {
      fs.writeFileSync(claim, "", { mode: 0o600 });
      giveToFolderOwner(host, claim);
      const rival = others().find((name) => isRunning(Number(name)));
      if (rival === undefined) break;
      fs.unlinkSync(claim);
      if (Date.now() < deadline) continue;
      throw new Failure("write-failed", `another gitguard (process ${rival}) is still writing. Nothing was changed.`, {
        details: [`Wait for it. If that process is not gitguard, remove ${tilde(host, child(folder, rival))}.`],
      });
    }
    for (const name of others().filter((pid) => !isRunning(Number(pid)))) {
      const staged = readText(host.fs, child(folder, name), 1 << 28)?.split("\0") ?? [];
      for (const path of staged.filter(Boolean)) quietly(() => unstage(host, path));
      removeIfPresent(child(folder, name));
    }
    return work((paths) => fs.writeFileSync(claim, paths.join("\0")));
  } finally {
    quietly(() => removeIfPresent(claim));
  }
}
