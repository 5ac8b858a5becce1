import { isRepositoryScope, type Resolution, winner } from "#core/config/model.ts";

export type KeySetting = [key: string, value: string];

/** Each list goes together or not at all, and its first key decides whether there is anything. */
const SSH = ["core.sshCommand"];
const SIGNING = ["user.signingKey", "gpg.format", "commit.gpgSign"];

/** Returns the SSH and signing settings in a repository's own config. */
export function ownKeySettings(config: Resolution): KeySetting[] {
  return [...SSH, ...SIGNING].flatMap((key): KeySetting[] => {
    const entry = winner(config, key);
    return entry && isRepositoryScope(entry.scope) ? [[key, entry.value ?? "true"]] : [];
  });
}

/** Returns the SSH command, and the way of signing, that every one of these repositories has set for itself. */
export function agreedKeySettings([first = [], ...others]: KeySetting[][]): KeySetting[] {
  return [SSH, SIGNING].flatMap((keys) => {
    const among = (settings: KeySetting[]): KeySetting[] => settings.filter(([key]) => keys.includes(key));
    const wanted = among(first);
    const isAgreed = others.every((other) => JSON.stringify(among(other)) === JSON.stringify(wanted));
    return isAgreed && wanted[0]?.[0] === keys[0] ? wanted : [];
  });
}

/** Describes each key in words, such as: the SSH command "ssh -i ~/.ssh/work". */
export function describeKeySettings(settings: KeySetting[]): string[] {
  return settings.flatMap(([key, value]) => {
    if (key === SSH[0]) return [`the SSH command "${value}"`];
    return key === SIGNING[0] ? [`the signing key ${value}`] : [];
  });
}
