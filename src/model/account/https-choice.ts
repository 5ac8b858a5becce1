import { readText } from "#core/base/file-system.ts";
import type { Host } from "#core/base/host.ts";
import { child, isInside } from "#core/base/paths.ts";
import { hideSecrets } from "#core/base/secrets.ts";
import { splitKey } from "#core/config/keys.ts";
import type { Entry, Resolution } from "#core/config/model.ts";
import { parseUrl, percentDecoded, type RemoteUrl } from "#core/git/url.ts";
import { isGhTokenHelper } from "./accounts.ts";
import { findInNetrc } from "./netrc.ts";

/** Something that is sent before, or instead of, whatever the credential settings say. */
export interface Override {
  what: string;
  /** The login that is sent, or null for a token or a header, which gitguard does not look into. */
  login: string | null;
  variable?: string;
  at: Pick<Entry, "file" | "line"> | null;
}

export const GH_HELPER = "gh auth git-credential";

export interface HttpsChoice {
  /** The matching username lines. The last one wins, however specific the others are. */
  usernames: Entry[];
  /** The helpers that Git will ask, in order. */
  helpers: Entry[];
  /** The last empty "helper =", which clears those above it. */
  reset: Entry | null;
  /** What beats the credential settings, the strongest first. */
  overrides: Override[];
}

const withoutLastSlash = (path: string): string => percentDecoded(path).replace(/\/+$/, "");

/** Git compares what is no whole URL, such as "example.com" or "https://", part by part and to the letter. */
function partsMatch(pattern: string, url: RemoteUrl): boolean {
  const urlParts = /^(?:([^:/]*):\/\/)?(?:([^/@]*)@)?([^/]*)\/*(.*)$/s;
  const [, scheme, user, host, path = ""] = urlParts.exec(pattern) ?? [];
  const wanted = [scheme, user && percentDecoded(user), host, withoutLastSlash(path)];
  const actual = [url.scheme, url.user, hostWithPort(url), withoutLastSlash(url.path)];
  return wanted.every((part, i) => !part || part === actual[i]);
}

export const hostWithPort = ({ host, port }: RemoteUrl): string => {
  const portSuffix = port ? `:${port}` : "";
  return `${host}${portSuffix}`;
};

/** Whether the URL of a [credential "…"] or [http "…"] section covers this one. */
function sectionCovers(section: string, pattern: string | null, url: RemoteUrl): boolean {
  if (pattern === null) return true;
  const wanted = parseUrl(pattern.replace(/^\w+(?=:\/\/)/, (scheme) => scheme.toLowerCase()));
  if (!pattern.includes("://") || !wanted.host) return section === "credential" && partsMatch(pattern, url);
  const port = ({ port: given, scheme }: RemoteUrl): number => Number(given ?? (scheme === "http" ? 80 : 443));
  const labels = wanted.host.toLowerCase().split(".");
  const ours = url.host?.toLowerCase().split(".") ?? [];
  const sameHost = labels.length === ours.length && labels.every((label, i) => label === "*" || label === ours[i]);
  const below = wanted.path === "" || isInside(percentDecoded(url.path), withoutLastSlash(wanted.path));
  const sameUser = wanted.user === null || wanted.user === url.user;
  return wanted.scheme === url.scheme && sameHost && port(wanted) === port(url) && below && sameUser;
}

/** Unlike with credentials, a section that is less specific than an earlier one is passed over. */
export function httpSettings({ entries }: Pick<Resolution, "entries">, name: string, url: RemoteUrl): Entry[] {
  const specificity = ({ key }: Entry): number => splitKey(key).subsection?.length ?? 0;
  const taken: Entry[] = [];
  for (const entry of matching(entries, "http", name, url))
    if (taken.every((earlier) => specificity(entry) >= specificity(earlier))) taken.push(entry);
  return taken;
}

function matching(entries: Entry[], section: string, name: string, url: RemoteUrl): Entry[] {
  return entries.filter(
    ({ key }) =>
      key.startsWith(`${section}.`) &&
      key.endsWith(`.${name}`) &&
      sectionCovers(section, splitKey(key).subsection, url),
  );
}

const afterLastReset = (entries: Entry[]): Entry[] => entries.slice(entries.findLastIndex(({ value }) => !value) + 1);

function netrcLogin(host: Host, url: RemoteUrl): Override[] {
  return host.system.netrcNames.flatMap((name) => {
    const file = child(host.home ?? "/", name);
    const found = findInNetrc(readText(host.fs, file) ?? "", url);
    if (!found) return [];
    const { machine, login, line } = found;
    const kind = machine ? "" : "default ";
    return [
      {
        what: `the ${kind}entry in ${name}`,
        login: mayBeToken(login) ? null : login,
        at: { file, line },
      },
    ];
  });
}

const GITHUB_HOST = /^(github\.com|github\.localhost|.+\.ghe\.com)$/i;

/** The variable whose token gh hands out, whoever is logged in. It has one pair for GitHub's own hosts, and one for the rest. */
function ghTokenVariable({ env }: Host, url: RemoteUrl): string | null {
  const names = GITHUB_HOST.test(url.host ?? "")
    ? ["GH_TOKEN", "GITHUB_TOKEN"]
    : ["GH_ENTERPRISE_TOKEN", "GITHUB_ENTERPRISE_TOKEN"];
  return names.find((name) => env[name]) ?? null;
}

export const mayBeToken = (login: string): boolean => hideSecrets(login) !== login || /^[\w-]{30,}$/.test(login);

/** The credential helpers that Git would ask about this URL. */
export function helpersFor({ entries }: Pick<Resolution, "entries">, url: RemoteUrl): Entry[] {
  return afterLastReset(matching(entries, "credential", "helper", url));
}

/** The helpers that the last empty value has cleared, and that are not listed again. */
export function droppedHelpers(config: Pick<Resolution, "entries">, url: RemoteUrl): Entry[] {
  const asked = helpersFor(config, url).map(({ value }) => value);
  const above = matching(config.entries, "credential", "helper", url).slice(0, -asked.length - 1);
  return afterLastReset(above).filter(({ value }) => !asked.includes(value));
}

export function chooseHttpsAccount(
  { machine, entries }: Pick<Resolution, "machine" | "entries">,
  url: RemoteUrl,
  urlLine: Entry | null,
): HttpsChoice {
  const headers = afterLastReset(httpSettings({ entries }, "extraheader", url)).filter(({ value }) =>
    /^authorization:/i.test(value ?? ""),
  );
  const helpers = matching(entries, "credential", "helper", url);
  const inUrl =
    url.user === null
      ? []
      : [{ what: "the user in the URL", login: mayBeToken(url.user) ? null : url.user, at: urlLine }];
  const asked = afterLastReset(helpers);
  const variable = asked[0] && describeHelper(asked[0]) === GH_HELPER ? ghTokenVariable(machine, url) : null;
  return {
    usernames: matching(entries, "credential", "username", url),
    helpers: asked,
    reset: helpers.findLast(({ value }) => !value) ?? null,
    overrides: [
      ...headers.map((at) => ({ what: "an Authorization header", login: null, at })),
      ...netrcLogin(machine, url),
      ...inUrl,
      ...(variable ? [{ what: `the variable ${variable}`, variable, login: null, at: asked[0] ?? null }] : []),
    ],
  };
}

export function loginOf({ overrides, usernames }: HttpsChoice): string | null {
  return overrides[0] ? overrides[0].login : (usernames.at(-1)?.value ?? null);
}

/** A helper that is a script may hold a token, so only its kind is told. */
export function describeHelper({ value }: Entry): string {
  if (isGhTokenHelper(value)) return "gh auth token";
  const ghHelper = /\bgh(\.exe)?['"]? auth git-credential/;
  if (ghHelper.test(value ?? "")) return GH_HELPER;
  return value?.startsWith("!") ? "a shell command" : (value?.split(" ")[0] ?? "");
}

/** The command line that Git makes of a helper's value. */
export function helperCommand(value: string): string {
  if (value.startsWith("!")) return value.slice(1);
  const absolutePath = /^(\/|[a-z]:[/\\])/i;
  return absolutePath.test(value) ? value : `git credential-${value}`;
}
