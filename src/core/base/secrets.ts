const HIDDEN = "***";
const SECRET_NAME =
  /(?<!ask|by)pass(word|wd|phrase)?$|token|secret|webhook|(api|access|private|license)-?key|^(auth|pat|pwd|cookie|key)$/;
/** The password may hold a slash, but what follows the colon must not be a port. */
const PASSWORD_WITH_SLASH =
  /(\b[a-z][a-z0-9+]{1,15}:\/\/[^\s/:@*]{1,256}:)(?!\d+\/)[^\s@/]{0,256}\/[^\s@]{0,256}(?=@)/gi;
const BARE_USER_INFO = /(?<=^|[\s="'])([\w.%+-]{1,256}:)(?!\/\/)[^\s@*"']{1,256}(?=@[\w.-]+:\d)/g;
const USER_OPTION =
  /(\b(?:curl|wget|http)\b[^|;&\n]{0,500}?\s(?:-[a-zA-Z]*[uU]|--(?:proxy-)?user)[ =]?["']?[^\s:"']+:)[^\s"']+/g;
const SECRET_OPTION = /(\s--(?:[a-z]+-)?(?:password|token|secret|api-key) +)[^\s"';&|]+/gi;
const WEBHOOK = /(https:\/\/(?:hooks\.[^\s/]+|[^\s/]*webhook[^\s/]*|[^\s/]+\/(?:api\/)?(?:web)?hooks)\/)[^\s"']{8,}/gi;
const USER_INFO = /(?<=\b([a-z][a-z0-9+]{1,15}):\/\/)[^\s/]{1,4096}(?=@)/gi;
const ASSIGNMENT = /((?:password|passwd|token|secret|api[_-]?key|[?&]sig)=)("[^"]*"|'[^']*'|[^\s&;"']+)/gi;
const HEADER = /\b((?:authorization|private-token|x-api-key): *)[^"'\n]+/gi;
const KNOWN_TOKEN = /\b(gh[opsur]_|github_pat_|glpat-|xox[abp]-|sk-(?=proj-|ant-|[A-Za-z0-9]{20}))[\w-]{8,}/g;

function hideUserInfo(info: string, scheme: string): string {
  const [user = "", password] = info.split(":");
  // A lone user name in a web URL is often a token. Stars are a pattern, not a secret.
  if (password === undefined) return /^https?$/i.test(scheme) && /[^*]/.test(user) ? HIDDEN : info;
  const userIsToken = user.length >= 20 || password === "" || password === "x-oauth-basic";
  return userIsToken ? HIDDEN : `${user}:${HIDDEN}`;
}

/** Hides the secrets that can be known by their shape, wherever they stand. */
export function hideSecrets(text: string): string {
  const signOfSecret = /:\S*@|\S=|:\/\/| -|_|key: |token: |tion: |pat-|xox|sk-/;
  // Most text has none of these marks, and building the patterns above is a good part of whoami's time.
  if (!signOfSecret.test(text.toLowerCase())) return text;
  return text
    .replace(USER_INFO, hideUserInfo)
    .replace(PASSWORD_WITH_SLASH, `$1${HIDDEN}`)
    .replace(BARE_USER_INFO, `$1${HIDDEN}`)
    .replace(USER_OPTION, `$1${HIDDEN}`)
    .replace(SECRET_OPTION, `$1${HIDDEN}`)
    .replace(WEBHOOK, `$1${HIDDEN}`)
    .replace(ASSIGNMENT, `$1${HIDDEN}`)
    .replace(HEADER, `$1${HIDDEN}`)
    .replace(KNOWN_TOKEN, HIDDEN);
}

/** Hides a value that is a secret because of its key. */
export function hideSecretValue(key: string, value: string): string {
  const name = key.slice(key.lastIndexOf(".") + 1).toLowerCase();
  if (["true", "false", ""].includes(value.toLowerCase())) return value;
  if (name === "extraheader") return (/^[\w-]+: */.exec(value)?.[0] ?? "") + HIDDEN;
  const proxyPassword = /^((?:\w+:\/\/)?[^:@/]*:)(?!\/\/).+(?=@)/s;
  if (name.endsWith("proxy")) return value.replace(proxyPassword, `$1${HIDDEN}`);
  return SECRET_NAME.test(name) ? HIDDEN : value;
}

/** A comment has no key to go by, so hide what follows a telling word, and any long run of letters and digits. */
function hideInComment(comment: string): string {
  const labelledSecret = /((?:pass(?:word|wd|phrase)?|token|secret|\bkey|\bpat)\b[^:=\n]{0,40}[:=]\s*)\S.*/i;
  const longRunWithDigit = /(?<![\w+/-])(?=[\w+/-]{0,200}\d)[\w+/-]{16,}=*/g;
  return comment.replace(labelledSecret, `$1${HIDDEN}`).replace(longRunWithDigit, HIDDEN);
}

/** Hides the secrets in a line of a config file, or of its diff, going by the line's key and its comment. */
export function hideSecretLine(line: string): string {
  const codeAndComment = /^(.{0,2000}?)((?<=^|^[+-]|\s)[#;].*)?$/s;
  const [, code = "", comment = ""] = codeAndComment.exec(line) ?? ["", line];
  const nameAndValue = /^([^=]{0,500}?([a-z][a-z0-9-]{0,99})[ \t]*=[ \t]*)(.*)$/is;
  const [, start, name, value] = nameAndValue.exec(code) ?? [];
  if (!start || !name) return code + hideInComment(comment);
  // A secret value may itself hold a comment mark.
  const whole = hideSecretValue(name, value + comment);
  return start + (whole === value + comment ? value + hideInComment(comment) : whole);
}

/** A URL that still works through a credential helper, and is safe to print or store. */
export function withoutCredentials(url: string): string {
  const httpCredentials = /^(https?:\/\/)[^/]*@/i;
  const otherPassword = /^([a-z+]+:\/\/[^/:]*):[^/]*@/i;
  return url.replace(PASSWORD_WITH_SLASH, "$1").replace(httpCredentials, "$1").replace(otherPassword, "$1@");
}
