import type { RemoteUrl } from "#core/git/url.ts";
import type { CredentialUse } from "./credentials.ts";
import type { Attempt } from "./stage.ts";

/**
 * What a push does, in order. It works out the URL and the refs, starts a program that connects, signs in, gets the
 * server's permission, and matches its refs with the server's. A failed push is known by the stage where it stopped.
 */
const STAGES = ["resolve", "connect", "sign-in", "permission", "match", "done"] as const;

export type PushStage = (typeof STAGES)[number];

export const isLater = (stage: PushStage, than: PushStage): boolean => STAGES.indexOf(stage) > STAGES.indexOf(than);

interface Evidence {
  attempt: Attempt;
  /** Git's trace of the programs that it started, and of its exchange with the server. */
  events: string;
  packets: string;
  sshLog: string;
  credentials: CredentialUse;
  wantedPassphrase: boolean;
  greet(): Promise<string | null>;
}

/** Over HTTPS, Git marks each line that comes from the server. */
export const withoutServersWords = (output: string): string => output.replace(/^remote: .*\n?/gm, "");

/** Returns the status with which the server has turned an HTTPS request down. */
export function httpStatus({ stderr }: Attempt): number | null {
  const own = withoutServersWords(stderr);
  if (/^fatal: repository '.*' not found/m.test(own)) return 404;
  const status = /The requested URL returned error: (\d+)/.exec(own)?.[1];
  return status === undefined ? null : Number(status);
}

/** Git reports a ref that it would reject, such as one that is behind, only once the server has let the user in. */
function gotIn({ ok, stdout, stderr }: Attempt): boolean {
  const rejectedRef = /^!\t.*\t\[rejected\]/m;
  return ok || rejectedRef.test(stdout) || stderr.includes("No refs in common");
}

const PROXY_WANTS_PASSWORD = 407;

function overHttps({ attempt, credentials }: Evidence): PushStage {
  const status = httpStatus(attempt);
  if (status === 401 || credentials.wasRejected) return "sign-in";
  if (status !== null && status !== PROXY_WANTS_PASSWORD) return "permission";
  if (credentials.wasUnanswered) return "sign-in";
  // Git starts its program for HTTPS early, and may still give up before the first request.
  return attempt.timedOut || attempt.stderr.includes("unable to access") ? "connect" : "resolve";
}

const KEY_REFUSED = /Permission denied \(|Too many authentication failures/;
/** A jump host lets ssh in too, but is not asked to tell. */
const LET_IN = /^Authenticated to /m;

async function overSsh({ attempt, sshLog, wantedPassphrase, greet }: Evidence): Promise<PushStage> {
  if (LET_IN.test(sshLog)) return "permission";
  if (wantedPassphrase || KEY_REFUSED.test(attempt.stderr)) return "sign-in";
  // A wrapper, or a connection that was open already, tells nothing. Only a server that lets someone in greets them.
  const mayBeIn = !attempt.timedOut && !/^debug1: (Connecting to|Executing proxy)/m.test(sshLog);
  return mayBeIn && (await greet()) ? "permission" : "connect";
}

/** Works out the stage from what Git and ssh did. No word of the server's is weighed. */
export async function stageReached({ transport }: RemoteUrl, evidence: Evidence): Promise<PushStage> {
  const { attempt, events, packets } = evidence;
  const endOfServersRefs = /< 0000$/m;
  const startOfTransport = /"child_class":"(transport\/|remote-)/;
  if (gotIn(attempt)) return "done";
  if (endOfServersRefs.test(packets)) return "match";
  if (/ (push|git)< /.test(packets)) return "permission";
  if (!startOfTransport.test(events)) return "resolve";
  if (transport === "https") return overHttps(evidence);
  return transport === "ssh" ? overSsh(evidence) : "connect";
}
