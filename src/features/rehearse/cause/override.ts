import { remedy } from "#core/base/remedy.ts";
import { withoutCredentials } from "#core/base/secrets.ts";
import type { Resolution } from "#core/config/model.ts";
import { withUrl } from "#features/checks/account/unreached.ts";
import { correctOrRemove } from "#features/checks/config/setting.ts";
import type { Override } from "#model/account/https-choice.ts";
import type { PushUrl } from "#model/repo/remotes.ts";
import { cured, type StepOutcome } from "../step.ts";

/** Returns the cure for a token that goes out before any credential helper is asked, and that does not work. */
export function cureOfOverride(
  config: Resolution,
  destination: PushUrl,
  { at, variable }: Override,
): Partial<StepOutcome> {
  if (variable) return cured({ fix: remedy("Clear it", ["unset", variable]) });
  const entry = config.entries.find((candidate) => candidate === at);
  const label = "Delete that entry, so that your credential helper is asked, or correct it";
  if (!entry) return cured({ fix: { label, text: "login <the account> password <its token>" } });
  const isRemotesOwn = entry.key.startsWith("remote.");
  const plainUrl = isRemotesOwn ? withUrl(config, destination, withoutCredentials(destination.url))?.cure.fix : null;
  if (plainUrl) return cured({ fix: { ...plainUrl, label: "Leave the account to your credential helper" } });
  return cured(correctOrRemove(config, entry, "the same, with a new token"));
}
