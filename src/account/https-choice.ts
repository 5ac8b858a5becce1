import { readText } from "../base/file-system.ts";
import type { Host } from "../base/host.ts";
import { child, isInside } from "../base/paths.ts";
import { hideSecrets } from "../base/secrets.ts";
import { splitKey } from "../config/keys.ts";
import type { Entry, Resolution } from "../config/model.ts";
import { parseUrl, type RemoteUrl } from "../git/url.ts";
import { isGhTokenHelper } from "./accounts.ts";

/** Something that is sent before, or instead of, whatever the credential settings say. */
export interface Override {
  what: string;
  /** Null when it is a token or a header, which is not looked into. */
  login: string | null;
  at: Pick<Entry, "file" | "line"> | null;
}

export interface HttpsChoice {
  /** The matching username lines. The last one wins, however specific the others are. */
  usernames: Entry[];
  /** Those that Git will ask, in order. */
  helpers: Entry[];
  /** The last empty "helper =", which clears those above it. */
  reset: Entry | null;
  /** The strongest first. */
  overrides: Override[];
}

/** Whether the URL of a [credential "…"] or [http "…"] section covers this one. */
function sectionCovers(pattern: string | null, url: RemoteUrl): boolean {
  if (pattern === null) return true;
  const wanted = parseUrl(pattern.includes("://") ? pattern : `${url.scheme}://${pattern}`);
  const port = ({ port: given, scheme }: RemoteUrl): string => given ?? (scheme === "http" ? "80" : "443");
  const [labels, ours] = [wanted.host?.toLowerCase().split(".") ?? [], url.host?.toLowerCase().split(".") ?? []];
  const sameHost = labels.length === ours.length && labels.every((label, i) => label === "*" || label === ours[i]);
  const samePlace = !wanted.host || (sameHost && port(wanted) === port(url));
  const below = wanted.path === "" || isInside(url.path, wanted.path.replace(/\/$/, ""));
  return wanted.scheme === url.scheme && samePlace && below && (wanted.user === null || wanted.user === url.user);
}

function matching(entries: Entry[], section: string, name: string, url: RemoteUrl): Entry[] {
  return entries.filter(
    ({ key }) =>
      key.startsWith(`${section}.`) && key.endsWith(`.${name}`) && sectionCovers(splitKey(key).subsection, url),
  );
}

const afterLastReset = (entries: Entry[]): Entry[] => entries.slice(entries.findLastIndex(({ value }) => !value) + 1);

/** curl takes the host's own entry, or else the default one. Only the login is kept. */
function netrcLogin(host: Host, url: RemoteUrl): Override[] {
  return (host.platform === "win32" ? [".netrc", "_netrc"] : [".netrc"]).flatMap((name) => {
    const file = child(host.home ?? "/", name);
    const text = (readText(host.fs, file) ?? "").replace(/^\s*#.*/gm, (comment) => comment.replace(/./g, " "));
    const blocks = [
      ...text.matchAll(/(?<!\S)(?:machine\s+(\S+)|default)(?!\S)((?:\s+(?:login|password|account)\s+\S+)*)/g),
    ];
    const block = blocks.find(
      ([, machine]) => machine === undefined || machine.toLowerCase() === url.host?.toLowerCase(),
    );
    const login = /\slogin\s+"?([^\s"]+)/.exec(block?.[2] ?? "")?.[1];
    if (!block || !login || (url.user !== null && login !== url.user)) return [];
    const at = { file, line: text.slice(0, block.index).split("\n").length };
    return [{ what: `the ${block[1] ? "" : "default "}entry in ${name}`, login: mayBeToken(login) ? null : login, at }];
  });
}

const mayBeToken = (login: string): boolean => hideSecrets(login) !== login || /^[\w-]{30,}$/.test(login);

export function chooseHttpsAccount(
  { machine, entries }: Pick<Resolution, "machine" | "entries">,
  url: RemoteUrl,
  urlLine: Entry | null,
): HttpsChoice {
  const headers = afterLastReset(matching(entries, "http", "extraheader", url)).filter(({ value }) =>
    /^authorization:/i.test(value ?? ""),
  );
  const helpers = matching(entries, "credential", "helper", url);
  const inUrl =
    url.user === null
      ? []
      : [{ what: "the user in the URL", login: mayBeToken(url.user) ? null : url.user, at: urlLine }];
  return {
    usernames: matching(entries, "credential", "username", url),
    helpers: afterLastReset(helpers),
    reset: helpers.findLast(({ value }) => !value) ?? null,
    overrides: [
      ...headers.map((at) => ({ what: "an Authorization header", login: null, at })),
      ...netrcLogin(machine, url),
      ...inUrl,
    ],
  };
}

export function loginOf({ overrides, usernames }: HttpsChoice): string | null {
  return overrides[0] ? overrides[0].login : (usernames.at(-1)?.value ?? null);
}

/** A helper that is a script may hold a token, so only its kind is told. */
export function describeHelper({ value }: Entry): string {
  if (isGhTokenHelper(value)) return "gh auth token";
  if (/\bgh(\.exe)?['"]? auth git-credential/.test(value ?? "")) return "gh auth git-credential";
  return value?.startsWith("!") ? "a shell command" : (value?.split(" ")[0] ?? "");
}
