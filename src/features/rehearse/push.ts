import { withoutCredentials } from "#core/base/secrets.ts";
import { remoteHelperOf } from "#core/git/url.ts";
import type { Prediction } from "#model/remotes/predict.ts";
import { type PushUrl, pushUrls, type Remote } from "#model/repo/remotes.ts";
import { signedInAs } from "./cause/account.ts";
import { causeOfFailedPush } from "./cause/cause.ts";
import { canFetch, dryRun } from "./dry-run.ts";
import type { Attempt, Stage } from "./stage.ts";
import { notTried, passed, type StepOutcome, wordsOf } from "./step.ts";

export interface RehearsedPush extends StepOutcome {
  /** Who the server took the user for, where that can be known. */
  account: string | null;
}

const RULES_NOT_TRIED = "The server's own rules, such as protected branches and required signatures, were not tried.";

/** Being behind, or having no upstream yet, is no fault of the set-up. But it must not pass unsaid. */
function whyNotToday({ stdout }: Attempt, { refusal }: Prediction): string {
  const reasonForRejection = /^!\t.*\t\[rejected\] \((.*)\)/m;
  const rejection = reasonForRejection.exec(stdout)?.[1];
  if (rejection) return `; but Git would reject today's push (${rejection})`;
  return refusal ? `; but a plain push is refused: ${refusal.why}` : "";
}

/** Makes a dry run in the real repository. `isInUse` is false for a remote that no branch pushes to. */
export async function rehearsePush(
  stage: Stage,
  remote: Remote,
  destination: PushUrl,
  isInUse = true,
): Promise<RehearsedPush> {
  const helper = remoteHelperOf(destination.url);
  if (helper) {
    const why = `it goes through git-remote-${helper}, which may write something even in a dry run`;
    return { ...notTried(why), account: null };
  }

  const push = await dryRun(stage, remote, destination, { sendsPassword: true });
  const hasSeveral = pushUrls(stage.config, remote).length > 1;
  const place = withoutCredentials(hasSeveral ? `${remote.name} (${destination.url})` : remote.name);
  if (push.reached === "done") {
    const account = await signedInAs(stage, push);
    const who = account ? `, as ${account}` : "";
    const summary = place + who + (push.usual ? whyNotToday(push.attempt, push.usual) : "");
    return { ...passed(summary), advice: [RULES_NOT_TRIED], account };
  }
  const said = wordsOf(stage, push.attempt);
  // The project that a fork was made from is there to be read.
  const isOnlyForFetching = !isInUse && (await canFetch(stage, remote));
  const cause = isOnlyForFetching
    ? notTried("you can only fetch from it, and a plain push does not go there")
    : await causeOfFailedPush(stage, push);
  return { ...cause, summary: `${place}: ${cause.summary}`, said, account: null };
}
