import { readText } from "#core/base/file-system.ts";
import type { Host } from "#core/base/host.ts";
import { child } from "#core/base/paths.ts";
import { lines } from "#core/base/text.ts";
import { writeDisposable } from "#core/changes/disposable.ts";
import type { Repository } from "#core/git/repository.ts";
import type { Repo } from "#model/repo/repo.ts";

/** A push that deleted a branch or a tag, or moved a tag. Git keeps no record of those. */
export interface Removal {
  time: number;
  remote: string;
  /** Its full name on the remote. */
  ref: string;
  from: string;
  /** Where the tag was moved to, or null if the ref was deleted. */
  to: string | null;
}

export const REMOVALS_FILE = "gitguard-removals";
const MOST_KEPT = 200;
const KEPT_FOR_MS = 90 * 86_400_000;
const LINE = /^(\d+) ([0-9a-f]{40,64}) ([0-9a-f]{40,64}|-) (refs\/\S+) (.+)$/;

/** Returns the removals that are recent enough to keep, newest first. */
export function readRemovals(host: Host, { commonDir }: Repository): Removal[] {
  const removals = lines(readText(host.fs, child(commonDir, REMOVALS_FILE)) ?? "").flatMap((line) => {
    const [, time, from = "", to = "", ref = "", remote = ""] = LINE.exec(line) ?? [];
    return time ? { time: Number(time), remote, ref, from, to: to === "-" ? null : to } : [];
  });
  return removals.filter(({ time }) => Date.now() - time < KEPT_FOR_MS);
}

/** The record is a plain file, because a mirror push would send a ref. A failure to write it never fails the push. */
export function noteRemovals(repo: Repo, removals: Removal[]): void {
  const { machine } = repo;
  if (removals.length === 0) return;
  const kept = [...removals, ...readRemovals(machine, repo)].slice(0, MOST_KEPT);
  const text = kept
    .map(({ time, from, to, ref, remote }) => `${time} ${from} ${to ?? "-"} ${ref} ${remote}\n`)
    .join("");
  writeDisposable(machine, child(repo.commonDir, REMOVALS_FILE), text);
}
