import { Failure } from "#core/base/failure.ts";
import { escapeGlob, unescapeGlob } from "#core/config/wildmatch.ts";
import { isPublicForge, parseUrl } from "#core/git/url.ts";

/** Returns a remote in the form `github.com/acme`, given that form or any URL that leads there. */
export function normalizeRemote(typed: string): string {
  const text = typed.trim();
  const hostAndPathOfUrl = /^.*?:\/\/(?:[^/]*@)?([^/:]*)(?::\d*)?(.*)$/s;
  const hostAndPathScpStyle = /^(?:[^/]*@)?([^/:]*)(?::\d+(?=\/))?(.*)$/s;
  const authority = /^[a-z+]+:\/\//i.test(text) ? hostAndPathOfUrl : hostAndPathScpStyle;
  const [, host = "", rest = ""] = authority.exec(text) ?? [];
  const path = rest
    .replace(/^:/, "")
    .replace(/(\.git)?\/*$/, "")
    .split("/")
    .filter(Boolean);
  const hostName = /^[\p{L}\p{N}_][\p{L}\p{N}._-]*$/u;
  if (!hostName.test(host) || path.some((part) => /[\s\p{C}*?[\]\\]/u.test(part))) {
    throw new Failure(
      "usage",
      `"${typed}" is not a remote. Give a host and a path without wildcards, like github.com/acme.`,
    );
  }
  // Without its ".git", a path of one part would be taken for an owner. A second slash marks git@host:/an/absolute/path.
  const suffix = path.length === 1 && /\.git\/*$/.test(rest) ? ".git" : "";
  return [host, ...(/^[:/]\/./.test(rest) ? [""] : []), ...path].join("/") + suffix;
}

/** A URL with one part to its path may be an owner's page or, as on Gerrit, a repository. */
export function remotesMeantBy(typed: string): string[] {
  const remote = normalizeRemote(typed);
  const [host = "", ...parts] = remote.split("/");
  const isUrlOfOnePart =
    parts.length === 1 && parseUrl(typed.trim()).host !== null && !/(\/|\.git)$/.test(typed.trim());
  return isUrlOfOnePart && !isPublicForge(host) ? [remote, `${remote}.git`] : [remote];
}

/** Returns `github.com/acme` for a repository of that owner, or null for a local path or a URL with no owner. */
export function ownerOf(url: string): string | null {
  const { host, path } = parseUrl(url);
  const owner = /^([\w.~-]+)\/./.exec(path)?.[1];
  return owner && host && /^\w[\w.-]*$/.test(host) && !url.includes(`${host}:/`) ? `${host}/${owner}` : null;
}

const ANY_PORT = ":[0-9]*";

/** The ways a URL can reach a host. In these globs `*` stops at a slash, so one cannot stand for all. */
const starts = (host: string): string[] => [
  `${host}:`,
  `*@${host}:`,
  `*://${host}/`,
  `*://*@${host}/`,
  `*://${host}${ANY_PORT}/`,
  `*://*@${host}${ANY_PORT}/`,
];

/** Globs that match every URL at or below the remote, and none beside it. */
export function remotePatterns(remote: string): string[] {
  const [host = "", ...parts] = remote.split("/");
  const path = escapeGlob(parts.join("/"));
  const ways = parts[0] === "" ? starts(host).filter((start) => start.endsWith(":")) : starts(host);
  return ways.flatMap((start) => {
    if (path.endsWith(".git")) return [start + path, start + path.slice(0, -".git".length)];
    if (parts.length === 0) return start.endsWith("/") ? [`${start}**`] : [`${start}*`, `${start}*/**`];
    // Two parts or more may name a nested group, or one repository.
    return parts.length === 1 ? [`${start}${path}/**`] : [`${start}${path}/**`, `${start}${path}.git`, start + path];
  });
}

/** The remote that `remotePatterns` made this glob for, or null for a glob of someone else's making. */
export function remoteOfPattern(pattern: string): string | null {
  const bare = pattern
    .replace(/^(\*:\/\/)?(\*@)?/, "")
    .replace(ANY_PORT, "")
    .replace(":", "/");
  const patternEnding = /(\/\*)?\/\*\*$|\/\*$|\.git$/;
  const remote = unescapeGlob(bare.replace(patternEnding, ""));
  const candidates = remote ? [remote, `${remote}.git`] : [];
  return candidates.find((candidate) => remotePatterns(candidate).includes(pattern)) ?? null;
}
