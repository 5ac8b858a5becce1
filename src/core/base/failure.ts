import type { Remedy } from "./remedy.ts";

/** What happened, why, and what fixes it. Errors and hook verdicts share this shape and one printer. */
export interface Message {
  headline: string;
  details?: string[];
  /** The details are lines of a file, and are never wrapped. */
  verbatim?: true;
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
