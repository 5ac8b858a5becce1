import { once } from "#core/base/once.ts";
import { askWhatItHas, listRemoteRefs, type Manner, type NoAnswer, type RemoteRefs } from "#core/git/ask-remote.ts";
import type { Machine } from "#core/git/installation.ts";
import type { PushRequest } from "./input.ts";

/** The remote's refs as they are now. It is asked only where the verdict depends on it, and at most once. */
export type Server = () => RemoteRefs | NoAnswer;

/** The user has just given any passphrase to Git, and would not know who is asking again. */
const DURING_A_PUSH: Manner = { seconds: 10, mayPrompt: false };

export function serverOf(host: Machine, { url, isUnderWay }: PushRequest): Server {
  const offline: NoAnswer = { kind: "no-answer", why: "only a push that is under way connects" };
  return once(() => (isUnderWay ? listRemoteRefs(host, url, DURING_A_PUSH) : offline));
}

/** The newest of the commits below this tip that the remote has, on any ref or none. */
export function commitsOnServer(machine: Machine, { url, isUnderWay }: PushRequest, tip: string): string[] | "unknown" {
  const answer = isUnderWay ? askWhatItHas(machine, url, [tip], DURING_A_PUSH) : null;
  return answer?.kind === "commits" ? answer.commits : "unknown";
}
