import type { Message } from "../base/failure.ts";

export interface GuardOutcome {
  blocked: boolean;
  messages: Message[];
}

export const PASS: GuardOutcome = { blocked: false, messages: [] };
