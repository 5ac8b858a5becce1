import { isRepositoryScope, type Resolution, winner } from "#core/config/model.ts";

export type KeySetting = [key: string, value: string];

/** Each list goes together or not at all, and its first key decides whether there is anything. */
const SSH = ["core.sshCommand"];
const SIGNING = ["user.signingKey", "gpg.format", "commit.gpgSign"];

export const KEY_SETTINGS = [...SSH, ...SIGNING];

/** Returns the SSH and signing settings in a repository's own config. */
export function ownKeySettings(config: Resolution): KeySetting[] {
  return KEY_SETTINGS.flatMap((key): KeySetting[] => {
    const entry = winner(config, key);
    return entry && isRepositoryScope(entry.scope) ? [[key, entry.value ?? "true"]] : [];
  });
}

/** Returns the SSH command, and the way of signing, that most of these repositories share. The rest must have set none. */
export function agreedKeySettings(repositories: KeySetting[][]): KeySetting[] {
  return [SSH, SIGNING].flatMap((keys) => {
    const each = repositories.map((settings) => settings.filter(([key]) => keys.includes(key)));
    const [wanted = [], ...others] = each.filter((settings) => settings.length > 0);
    const isAgreed = others.every((other) => JSON.stringify(other) === JSON.stringify(wanted));
    const isOfMost = (others.length + 1) * 2 > repositories.length;
    return isAgreed && isOfMost && wanted[0]?.[0] === keys[0] ? wanted : [];
  });
}

/** Describes each key in words, such as: the SSH command "ssh -i ~/.ssh/work". */
export function describeKeySettings(settings: KeySetting[]): string[] {
  return settings.flatMap(([key, value]) => {
    if (key === SSH[0]) return [`the SSH command "${value}"`];
    return key === SIGNING[0] ? [`the signing key ${value}`] : [];
  });
}
