/** A remote's URL, taken apart as Git does. */
export interface RemoteUrl {
  transport: "ssh" | "https" | "local" | "other";
  /** "https" or "http", for the transport "https". */
  scheme: string | null;
  user: string | null;
  host: string | null;
  port: string | null;
  /** The path on the host, without a leading slash. */
  path: string;
}

/** Text that is no valid encoding stays as it is. */
export function percentDecoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** Returns "hg" for "hg::https://host/path", which Git hands to git-remote-hg. */
export function remoteHelperOf(url: string): string | undefined {
  return /^([\w+.-]+)::/.exec(url)?.[1];
}

function transportOf(scheme: string): RemoteUrl["transport"] {
  if (scheme.includes("ssh")) return "ssh";
  return /^https?$/.test(scheme) ? "https" : "other";
}

export function parseUrl(url: string): RemoteUrl {
  const none = { scheme: null, user: null, host: null, port: null, path: url };
  if (remoteHelperOf(url)) return { ...none, transport: "other" };
  const full = /^([a-z][\w+.-]*):\/\/(?:([^/:@]*)(?::[^/]*)?@|([^/:]*)@)?(\[[^\]]*\]|[^/:]*)(?::(\d*))?\/?(.*)$/is.exec(
    url,
  );
  if (full) {
    const [, scheme = "", user = full[3], , host = "", port, path = ""] = full;
    if (scheme === "file") return { ...none, transport: "local" };
    const transport = transportOf(scheme);
    return { transport, scheme, user: user ? percentDecoded(user) : null, host, port: port || null, path };
  }
  const scpStyleUrl = /^(?![a-z]:[/\\])(?:([^/]*)@)?(\[[^\]]*\]|[^/:]+):\/?(.*)$/is;
  // A colon before any slash makes it ssh, unless it follows a drive letter.
  const [, user = null, host, path = ""] = scpStyleUrl.exec(url) ?? [];
  return host ? { transport: "ssh", scheme: null, user, host, port: null, path } : { ...none, transport: "local" };
}

/** A host on which people keep both their own and their employer's repositories. */
export function isPublicForge(host: string): boolean {
  return /^(github\.com|gitlab\.com|bitbucket\.org|codeberg\.org)$/i.test(host);
}
