import type { Remedy } from "./remedy.ts";

/** What happened, why, and what fixes it. Errors and hook verdicts share this shape and one printer. */
export interface Message {
  headline: string;
  details?: string[];

  remedies?: Remedy[];
}

export const FAILURE_IDS = [
  "usage",
  "git-missing",
  "git-failed",
  "config-unreadable",
  "refused",
  "write-failed",
  "internal",
] as const;

/** Something gitguard could not do, for a reason the user can act on. */
export class Failure extends Error {
  constructor(
    readonly id: (typeof FAILURE_IDS)[number],
    headline: string,
    readonly more: Omit<Message, "headline"> & { file?: string | null; line?: number | null } = {},
  ) {
    super(headline);
  }
}

export function errorCode(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

/** "ENOSPC: no space left on device, write" becomes "no space left on device". */
export function errorReason(error: unknown): string {
  const text = error instanceof Error ? error.message : String(error);
  return /^E[A-Z]+: ([^,]+)/.exec(text)?.[1] ?? text;
}
