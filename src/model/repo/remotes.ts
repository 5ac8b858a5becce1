import { withoutCredentials } from "#core/base/secrets.ts";
import { parseBoolean, splitKey } from "#core/config/keys.ts";
import type { Entry, Resolution } from "#core/config/model.ts";
import { HEADS, type RefName } from "#core/git/names.ts";
import type { RefStore } from "#core/git/ref-store.ts";
import { isLeftOut, mapRef, parseRefspec, type Refspec } from "./refspec.ts";

/** The lines of one [remote] section, by key. */
export interface Remote {
  name: string;
  url: Entry[];
  pushurl: Entry[];
  fetch: Entry[];
  push: Entry[];
  mirror: Entry[];
}

export const unconfiguredRemote = (name: string): Remote => ({
  name,
  url: [],
  pushurl: [],
  fetch: [],
  push: [],
  mirror: [],
});

/** To Git, any remote.<name>.* key makes a remote, with or without a URL. */
export function readRemotes({ entries, machine }: Pick<Resolution, "entries" | "machine">): Map<string, Remote> {
  const remotes = new Map<string, Remote>();
  for (const entry of entries) {
    if (!entry.key.startsWith("remote.")) continue;
    const { subsection, name } = splitKey(entry.key);
    if (subsection === null) continue;
    const remote = remotes.get(subsection) ?? unconfiguredRemote(subsection);
    remotes.set(subsection, remote);
    const isUrlKey = name === "url" || name === "pushurl";
    if (isUrlKey && entry.value === "" && machine.git.has("urlReset")) remote[name] = [];
    else if (isUrlKey || name === "fetch" || name === "push" || name === "mirror") remote[name].push(entry);
  }
  return remotes;
}

export const refspecsIn = (entries: Entry[]): Refspec[] => entries.map(({ value }) => parseRefspec(value ?? ""));

export function isMirror({ mirror }: Remote): boolean {
  const last = mirror.at(-1);
  return last !== undefined && parseBoolean(last.value) === true;
}

/** The local ref that follows this ref of the remote. */
export function trackingRef(remote: Remote, ref: RefName): RefName | null {
  if (remote.name === ".") return ref;
  const refspecs = refspecsIn(remote.fetch);
  if (isLeftOut(refspecs, ref)) return null;
  const mapped = refspecs.map(({ source, target }) =>
    target ? mapRef(ref, /^refs\//.test(source) ? source : HEADS + source, target) : null,
  );
  return mapped.find(Boolean) ?? null;
}

/** The remote's branches as of the last fetch, by their full names there. */
export function knownBranches(remote: Remote, refs: RefStore): RefName[] {
  if (remote.name === ".") return refs.list(HEADS);
  const found = refspecsIn(remote.fetch).flatMap(({ source, target }) => {
    const below = target ? refs.list(target.replace(/[^/]*(\*.*)?$/, "") || "refs/") : [];
    const direct = below.filter((ref) => refs.follow(ref) === ref);
    return direct.flatMap((ref) => mapRef(ref, target ?? "", source) ?? []);
  });
  return [...new Set(found)].filter((ref) => ref.startsWith(HEADS));
}

export interface PushUrl {
  url: string;
  /** The line that gives it, if any, then the one that rewrites it, if any. */
  decidedBy: Entry[];
}

/** Applies the insteadOf rule with the longest prefix, and among equals the first. Returns null if no rule applies. */
function rewrite(
  config: Pick<Resolution, "entries">,
  given: PushUrl,
  key: "insteadof" | "pushinsteadof",
): PushUrl | null {
  const matching = config.entries.filter(
    (entry) =>
      entry.key.startsWith("url.") &&
      entry.key.endsWith(`.${key}`) &&
      entry.value !== null &&
      given.url.startsWith(entry.value),
  );
  // Git keeps the prefixes of one base together, in the place where that base first appears.
  const order = (entry: Entry): number => config.entries.findIndex((other) => other.key === entry.key);
  const [rule] = matching.sort((a, b) => (b.value?.length ?? 0) - (a.value?.length ?? 0) || order(a) - order(b));
  if (!rule) return null;
  return {
    url: splitKey(rule.key).subsection + given.url.slice(rule.value?.length),
    decidedBy: [...given.decidedBy, rule],
  };
}

/** A name that has no URL is itself taken for one. */
export function pushUrls(config: Pick<Resolution, "entries">, remote: Remote): PushUrl[] {
  const from = (entries: Entry[]): PushUrl[] =>
    entries.map((entry) => ({ url: entry.value ?? "", decidedBy: [entry] }));
  const plainly = (urls: PushUrl[]): PushUrl[] => urls.map((url) => rewrite(config, url, "insteadof") ?? url);
  if (remote.pushurl.length > 0) return plainly(from(remote.pushurl));
  const urls = remote.url.length > 0 ? from(remote.url) : [{ url: remote.name, decidedBy: [] }];
  // Once pushInsteadOf rewrites one of several URLs, Git no longer pushes to the others.
  const forPushing = urls.flatMap((url) => rewrite(config, url, "pushinsteadof") ?? []);
  return forPushing.length > 0 ? forPushing : plainly(urls);
}

/** Git fetches from a remote's first URL alone. */
export function fetchUrl(config: Pick<Resolution, "entries">, remote: Remote): string {
  const given = { url: remote.url[0]?.value ?? remote.name, decidedBy: [] };
  return (rewrite(config, given, "insteadof") ?? given).url;
}

export function sameUrl(a: string, b: string): boolean {
  const userOrGitSuffix = /^[^/:]*@|(\/?\.git)?\/*$/g;
  const bare = (url: string): string => withoutCredentials(url).replace(userOrGitSuffix, "");
  return bare(a) === bare(b);
}

/** Every URL by which this remote is known, as written and as rewritten. */
export function urlsOf(config: Pick<Resolution, "entries">, remote: Remote): string[] {
  const written = [...remote.url, ...remote.pushurl].flatMap(({ value }) => value ?? []);
  return [...new Set([...written, ...pushUrls(config, remote).map(({ url }) => url)])];
}

/** Returns a test for whether a setting's name or URL stands for this remote. */
export function standsFor(config: Pick<Resolution, "entries">, remote: Remote): (nameOrUrl: string) => boolean {
  const urls = urlsOf(config, remote);
  return (nameOrUrl) => nameOrUrl === remote.name || urls.some((url) => sameUrl(url, nameOrUrl));
}

/** The remotes that `git push <name>` goes to, if remotes.<name> makes it a group. A group beats a remote of its name. */
export function membersOfGroup({ entries, machine }: Resolution, name: string | undefined): string[] {
  const lists = entries.filter(({ key }) => name !== undefined && key === `remotes.${name}`);
  const members = lists.flatMap(({ value }) => value?.match(/[^ \t\n]+/g) ?? []);
  return members.length > 0 && machine.git.has("pushToGroup") ? members : [];
}

export function everyPushUrl(config: Resolution): PushUrl[] {
  const remotes = [...readRemotes(config).values()].filter(({ url }) => url.length > 0);
  return remotes.flatMap((remote) => pushUrls(config, remote));
}
