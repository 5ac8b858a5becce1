import { booleanFor, type Resolution } from "#core/config/model.ts";
import { parseUrl } from "#core/git/url.ts";
import { signingFormat, signingProgram } from "#model/account/signing-keys.ts";
import { chooseSshKey } from "#model/account/ssh-choice.ts";
import { isSilence } from "#model/account/ssh-settings.ts";
import { everyPushUrl } from "#model/repo/remotes.ts";

/** Lists the parts of the set-up that plain `doctor` has really looked at, for its all-clear. */
export function whatWasChecked(config: Resolution): string[] {
  const urls = everyPushUrl(config).map(({ url }) => parseUrl(url));
  const choices = urls.filter(({ transport }) => transport === "ssh").map((url) => chooseSshKey(config, url));
  const hasAskedSsh = choices.length > 0 && !choices.some(isSilence);
  const hasKeys = hasAskedSsh && choices.some((choice) => !isSilence(choice) && choice.offered.length > 0);
  const signs = ["commit.gpgSign", "tag.gpgSign"].some((key) => booleanFor(config, key, false));
  // A signing program of the user's choice keeps its keys in its own way.
  const hasSigningKey = signs && signingFormat(config) !== "x509" && signingProgram(config).entry === null;
  const parts = ["settings"];
  if (config.repository) parts.push("hooks");
  parts.push("programs");
  if (hasAskedSsh) parts.push("ssh config");
  if (hasKeys) parts.push("SSH keys");
  if (hasSigningKey) parts.push("signing key");
  return parts;
}
