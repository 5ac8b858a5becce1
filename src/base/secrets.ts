const HIDDEN = "***";
const SECRET_NAME = /(?<!ask|by)pass(word|wd|phrase)?$|token|secret|(api|access|private)-?key|^(auth|pat|pwd|cookie)$/i;
const USER_INFO = /(?<=\b([a-z][a-z0-9+]{1,15}):\/\/)[^\s/]{1,4096}(?=@)/gi;
const ASSIGNMENT = /((?:password|passwd|token|secret|api[_-]?key|[?&]sig)=)("[^"]*"|'[^']*'|[^\s&;"']+)/gi;
const HEADER = /\b((?:authorization|private-token|x-api-key): *)[^"'\n]+/gi;
const KNOWN_TOKEN = /\b(gh[opsur]_|github_pat_|glpat-)[\w-]{8,}/g;

function hideUserInfo(info: string, scheme: string): string {
  const [user = "", password] = info.split(":");
  // A lone user name in a web URL is often a token. Stars are a pattern, not a secret.
  if (password === undefined) return /^https?$/i.test(scheme) && /[^*]/.test(user) ? HIDDEN : info;
  const userIsToken = user.length >= 20 || password === "" || password === "x-oauth-basic";
  return userIsToken ? HIDDEN : `${user}:${HIDDEN}`;
}

/** Hides the secrets that can be known by their shape, wherever they stand. */
export function hideSecrets(text: string): string {
  return text
    .replace(USER_INFO, hideUserInfo)
    .replace(ASSIGNMENT, `$1${HIDDEN}`)
    .replace(HEADER, `$1${HIDDEN}`)
    .replace(KNOWN_TOKEN, HIDDEN);
}

/** Hides a value that is a secret because of its key. */
export function hideSecretValue(key: string, value: string): string {
  const name = key.slice(key.lastIndexOf(".") + 1);
  if (/^(true|false|)$/i.test(value)) return value;
  if (name.toLowerCase() === "extraheader") return (/^[\w-]+: */.exec(value)?.[0] ?? "") + HIDDEN;
  return SECRET_NAME.test(name) ? HIDDEN : value;
}

/** The same for a `name = value` line of a config file. */
export function hideSecretLine(line: string): string {
  const [, start, name, value] = /^([^=]{0,500}?([a-z][a-z0-9-]{0,99})[ \t]*=[ \t]*)(.*)$/is.exec(line) ?? [];
  return start && name && value ? start + hideSecretValue(name, value) : line;
}

/** A URL that still works through a credential helper, and is safe to print or store. */
export function withoutCredentials(url: string): string {
  return url.replace(/^(https?:\/\/)[^/]*@/i, "$1").replace(/^([a-z+]+:\/\/[^/:]*):[^/]*@/i, "$1@");
}
