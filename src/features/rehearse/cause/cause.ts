import { parseUrl } from "#core/git/url.ts";
import { namedSetting } from "#features/checks/config/blame.ts";
import type { DryRun } from "../dry-run.ts";
import { withoutServersWords } from "../push-stage.ts";
import { PASSPHRASE_NEEDED } from "../questions.ts";
import type { Stage } from "../stage.ts";
import { causeUnknown, notTried, type StepOutcome, settingFailed } from "../step.ts";
import { provenSuspect } from "../trials.ts";
import { accountRefused } from "./account.ts";
import { cannotConnect, plainObstacle, suspectFailed } from "./connection.ts";
import { keyRefused } from "./key.ts";
import { passwordRefused } from "./password.ts";

/** Takes the stage at which the push stopped, and looks for a cause that acts at that stage. */
export async function causeOfFailedPush(stage: Stage, push: DryRun): Promise<StepOutcome> {
  const { config } = stage;
  const { reached, attempt } = push;
  const { transport } = parseUrl(push.destination.url);
  if (reached === "sign-in") {
    if (push.wantedPassphrase) return notTried(PASSPHRASE_NEEDED);
    return transport === "ssh" ? keyRefused(stage, push) : passwordRefused(stage, push);
  }
  // Until it connects, and with a remote on this machine, every word is Git's own.
  const named =
    reached === "resolve" || transport === "local" ? namedSetting(config, withoutServersWords(attempt.stderr)) : null;
  if (named) return settingFailed(config, named);
  const obstacle = reached === "connect" ? plainObstacle(stage, push) : null;
  if (obstacle) return obstacle;
  const suspect = await provenSuspect(stage, push);
  if (suspect) return suspectFailed(config, push, suspect);
  if (reached === "connect") return cannotConnect(config, push);
  return reached === "permission" ? accountRefused(stage, push) : causeUnknown();
}
