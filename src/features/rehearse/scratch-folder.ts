import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { Failure } from "#core/base/failure.ts";
import { listIfPossible } from "#core/base/file-system.ts";
import type { Host } from "#core/base/host.ts";
import { child, forwardSlashes, physical } from "#core/base/paths.ts";
import { isRunning } from "#core/base/processes.ts";
import { THIS_SYSTEM } from "#core/base/system.ts";
import { errorCode, errorReason } from "#core/base/system-errors.ts";
import { quietly } from "#core/changes/staging.ts";

const NAME_WITH_PROCESS = /^gitguard-verify-(\d+)-\w{6}$/;
/** Earlier releases put no process id into the name. */
const EARLIER_NAME = /^gitguard-\w{6}$/;
const LONGEST_REHEARSAL_MS = 60 * 60 * 1000;

export function removeScratchFolder(folder: string): void {
  rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
}

function isAbandoned(host: Host, parent: string, name: string): boolean {
  const [, pid] = NAME_WITH_PROCESS.exec(name) ?? [];
  if (pid === undefined && !EARLIER_NAME.test(name)) return false;
  const { kind, uid, modifiedAt } = host.fs.lstat(child(parent, name));
  if (kind !== "directory" || (host.uid !== null && uid !== host.uid)) return false;
  if (pid !== undefined) return !isRunning(Number(pid));
  const holdsRehearsal = host.fs.stat(child(parent, `${name}/repository-0/git/config`)).kind === "file";
  return holdsRehearsal && Date.now() - modifiedAt > LONGEST_REHEARSAL_MS;
}

export function scratchFailure(error: unknown): Failure {
  const headline = `cannot write the rehearsal's files in ${tmpdir()}: ${errorReason(error)}.`;
  const cure = errorCode(error) === "ENOSPC" ? "Make room there, or set" : "Set";
  return new Failure("write-failed", headline, { details: [`${cure} ${THIS_SYSTEM.tempVariable} to another folder.`] });
}

/**
 * Makes the folder, after clearing what killed runs have left, since each of their folders holds a copy of the config.
 */
export function makeScratchFolder(host: Host): string {
  const parent = forwardSlashes(host, tmpdir());
  for (const { name } of listIfPossible(host.fs, parent))
    if (isAbandoned(host, parent, name)) quietly(() => removeScratchFolder(child(parent, name)));
  try {
    return physical(host, forwardSlashes(host, mkdtempSync(child(parent, `gitguard-verify-${process.pid}-`))));
  } catch (error) {
    throw scratchFailure(error);
  }
}
