import type { Message } from "#core/base/failure.ts";
import { type Resolution, valueFor } from "#core/config/model.ts";

/** A setting that records that something has been said. */
export type Mark = [key: string, value: string];

export const hasMark = (config: Resolution, [key, value]: Mark): boolean => valueFor(config, key) === value;

export interface GuardOutcome {
  blocked: boolean;
  messages: Message[];
  /** The marks that the hook has to write into the repository's config. */
  marks?: Mark[];
}

export const PASS: GuardOutcome = { blocked: false, messages: [] };
