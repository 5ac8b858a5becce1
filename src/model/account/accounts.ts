import type { ByteString } from "#core/base/bytes.ts";
import { Failure } from "#core/base/failure.ts";
import { INVISIBLE, shellWord } from "#core/base/text.ts";
import { addValue, removeEntries, removeKey, setValue } from "#core/config/edit.ts";
import type { Entry } from "#core/config/model.ts";
import { parseConfig } from "#core/config/parse.ts";

/** The HTTPS account that a profile uses on one host. gitguard never sees its token. */
export interface Account {
  login: string;
  /** The host's name, with its port if it has one. */
  host: string;
  /** The token comes from gh. */
  gh: boolean;
}

export function requireHost(typed: string): string {
  const host = typed.toLowerCase().replace(/^https:\/\/|\/$/g, "");
  const hostWithPort = /^[a-z0-9][a-z0-9.-]*(:\d+)?$/;
  if (hostWithPort.test(host)) return host;
  throw new Failure("usage", `"${typed}" is not a host. Give one like github.com, with no path.`);
}

/** A login may itself be an email, so the host is what follows the last "@". */
export function parseAccount(typed: string, gh: boolean): Account {
  const at = typed.lastIndexOf("@");
  const login = typed.slice(0, Math.max(at, 0));
  if (login.includes(":"))
    throw new Failure("usage", "an account is <login>@<host>. Leave the password or token out: gitguard stores none.");
  if (login === "" || INVISIBLE.test(login))
    throw new Failure("usage", `"${typed}" is not an account. Give one like ada@github.com.`);
  return { login, host: requireHost(typed.slice(at + 1)), gh };
}

const keyFor = (host: string, name: string): string => `credential.https://${host}.${name}`;

/** `gh auth git-credential` serves only the active account. On failure, quit=1 stops Git from trying any other. */
function ghHelper({ login, host }: Account, ghFolder: string | null): string {
  // A GUI client's PATH seldom has gh.
  const path = ghFolder ? `PATH="$PATH":${shellWord(ghFolder)} ` : "";
  const token = `${path}gh auth token --hostname ${shellWord(host)} --user ${shellWord(login)}`;
  return `!f() { test "$1" = get || return 0; if t=$(${token}) && test -n "$t"; then printf 'password=%s\\n' "$t"; else echo quit=1; fi; }; f`;
}

const GH_HELPER = /^!f\(\) \{ test "\$1" = get \|\| return 0; if t=\$\((?:PATH="\$PATH":'?(.*?)'? )?gh auth token/;

export const ghFolderIn = (value: string | null): string | null => GH_HELPER.exec(value ?? "")?.[1] ?? null;

export const isGhTokenHelper = (value: string | null): boolean => GH_HELPER.test(value ?? "");

export function isAccountEntry({ key, value }: Pick<Entry, "key" | "value">, host: string): boolean {
  return (
    key === keyFor(host, "username") || (key === keyFor(host, "helper") && (value === "" || isGhTokenHelper(value)))
  );
}

export function accountsIn(entries: Entry[]): Account[] {
  const usernameKey = /^credential\.https:\/\/([^/@*]+)\.username$/;
  const logins = new Map(entries.map(({ key, value }) => [usernameKey.exec(key)?.[1], value]));
  return [...logins].flatMap(([host, login]) => {
    if (!host || !login) return [];
    const gh = entries.some(({ key, value }) => key === keyFor(host, "helper") && isGhTokenHelper(value));
    return [{ login, host, gh }];
  });
}

/** An empty helper that the user wrote, with none of ours after it, is theirs. */
function withoutGhHelper(text: ByteString, host: string): ByteString {
  const helpers = parseConfig(text).entries.filter(({ key }) => key === keyFor(host, "helper"));
  const ours = helpers.filter(
    ({ value }, i) => isGhTokenHelper(value) || (value === "" && isGhTokenHelper(helpers[i + 1]?.value ?? null)),
  );
  return removeEntries(text, (entry) => ours.some(({ start }) => start === entry.start));
}

export function withoutAccount(text: ByteString, host: string): ByteString {
  return removeKey(withoutGhHelper(text, host), keyFor(host, "username"));
}

export function withAccount(text: ByteString, account: Account, ghFolder: string | null): ByteString {
  const { host, login } = account;
  const named = withoutGhHelper(setValue(text, keyFor(host, "username"), login), host);
  // Helpers add up. Without the empty one, a global store would answer first, and save gh's token in plain text.
  return account.gh
    ? addValue(addValue(named, keyFor(host, "helper"), ""), keyFor(host, "helper"), ghHelper(account, ghFolder))
    : named;
}
