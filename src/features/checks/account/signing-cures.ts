import { type Remedy, remedy } from "#core/base/remedy.ts";
import type { Command } from "#core/base/shell.ts";
import { type Resolution, winner } from "#core/config/model.ts";
import { parseUrl } from "#core/git/url.ts";
import { findGpgKey, type GpgKey, signingPublicKey } from "#model/account/signing-keys.ts";
import { agentSocket } from "#model/account/ssh-choice.ts";
import { agentKeys } from "#model/account/ssh-keys.ts";
import { askSsh, isSilence } from "#model/account/ssh-settings.ts";
import { gitConfigAt } from "#model/identity/source.ts";
import { everyPushUrl } from "#model/repo/remotes.ts";
import type { Correction } from "../finding.ts";

export const ANOTHER_SIGNING_KEY: Correction = {
  label: "Write under [user]",
  text: "signingKey = <a key that can sign>",
};

export function stopSigning(config: Resolution, key = "commit.gpgSign"): Remedy | null {
  const setting = winner(config, key);
  if (!setting?.file) return null;
  const caveat = "Then nothing is signed wherever that file is read, and a server may refuse that.";
  return { ...remedy("Or stop signing", [...gitConfigAt(setting), key, "false"]), caveat };
}

/** The primary key comes first, since its subkeys expire with it. */
export function extendKey(program: string, { fingerprint, expiredParts }: GpgKey): Remedy | null {
  if (expiredParts.length === 0) return null;
  const extend: Command = [program, "--quick-set-expire", fingerprint, "1y"];
  const subkeys = expiredParts.filter((part) => part !== fingerprint);
  const commands = [
    ...(expiredParts.includes(fingerprint) ? [extend] : []),
    ...(subkeys.length > 0 ? [[...extend, ...subkeys]] : []),
  ];
  return remedy("Extend it by a year, and then give your forge the public key again", ...commands);
}

/** Without user.signingKey, Git asks gpg for the name too, and so misses a key that has only the email right. */
export function nameKeyOfEmail(config: Resolution, program: string, email: string): Remedy | null {
  const key = findGpgKey(config.machine, program, `<${email}>`);
  const line = winner(config, "user.email");
  if (!key || key.fault !== null || !line?.file) return null;
  return remedy(`Use your key for ${email}`, [...gitConfigAt(line), "user.signingKey", key.fingerprint]);
}

/**
 * Returns the socket of the agent that the ssh config names, if that agent holds the key. ssh-keygen reads no ssh
 * config, so it misses that agent.
 */
export function agentWithKey(config: Resolution, key: string): string | null {
  const { machine } = config;
  const wanted = signingPublicKey(machine, key);
  const remotes = everyPushUrl(config).map(({ url }) => parseUrl(url));
  const hosts = [...remotes.filter(({ host }) => host !== null).slice(0, 2), parseUrl("any.invalid:")];
  for (const url of hosts) {
    const settings = askSsh(machine, [], url);
    const socket = isSilence(settings) ? undefined : agentSocket(machine, settings);
    if (socket && agentKeys(machine, socket).some(({ blob }) => blob === wanted?.blob)) return socket;
  }
  return null;
}
