import { userInfo } from "node:os";
import { readText } from "#core/base/file-system.ts";
import type { Host } from "#core/base/host.ts";
import { absolute } from "#core/base/paths.ts";
import { runTool } from "#core/base/programs.ts";
import { lines, withoutPrefix } from "#core/base/text.ts";
import type { RemoteUrl } from "#core/git/url.ts";

export interface FileLine {
  file: string;
  line: number;
}

/** What ssh itself makes of its config for one destination. */
export interface SshSettings {
  all(name: string): string[];
  /** A path as ssh would open it: `ssh -G` leaves "~" and tokens such as %h in place. */
  expand(path: string): string;
  /** The line of the ssh config that gives this value, if one does. */
  lineOf(name: string, value?: string): FileLine | null;
  /** Each name that a Host line spells out, in any file that ssh has read. */
  hostNames(): { name: string; at: FileLine }[];
}

/** Why ssh has not said what it would do. */
export interface SshSilence {
  why: string;
  /** What ssh itself said, if it has refused its config. */
  complaints: string[];
}

export const isSilence = (answer: object): answer is SshSilence => "complaints" in answer;
export const silence = (why: string): SshSilence => ({ why, complaints: [] });

/**
 * Returns ssh's arguments for a URL, or null if ssh, or a shell under `Match exec`, could take its host or user for
 * something else.
 */
export function sshDestination({ user, host, port }: RemoteUrl): string[] | null {
  const name = host?.replace(/^\[(.*)\]$/, "$1") ?? "";
  if (!/^\w[\w.:-]*$/.test(name) || (user !== null && !/^\w[\w.+@-]*$/.test(user))) return null;
  return [...(port ? ["-p", port] : []), user ? `${user}@${name}` : name];
}

/** ssh finds ~/.ssh through the password file, not $HOME. */
function account(host: Host): { homedir: string; username: string } {
  try {
    return userInfo();
  } catch {
    return { homedir: host.home ?? "", username: "" };
  }
}

/** Under -v, ssh names the files that it reads and the Host lines that apply. */
const filesRead = (log: string): string[] => [
  ...new Set([...log.matchAll(/Reading configuration data (.*?)\r?$/gm)].map(([, file = ""]) => file)),
];

function hostNamesIn(host: Host, file: string): { name: string; at: FileLine }[] {
  return (readText(host.fs, file) ?? "").split("\n").flatMap((text, i) => {
    const patterns = /^\s*host[\s=]+([^#]*)/i.exec(text)?.[1]?.trim().split(/\s+/) ?? [];
    return patterns.filter((name) => !/[*?!]/.test(name)).map((name) => ({ name, at: { file, line: i + 1 } }));
  });
}

function findLine(host: Host, log: string, name: string, value: string | undefined): FileLine | null {
  for (const file of filesRead(log)) {
    let applies = true;
    for (const [i, text] of (readText(host.fs, file) ?? "").split("\n").entries()) {
      const keyAndValue = /^\s*(\w+)[\s=]+"?(.*?)"?\s*$/;
      const [, key = "", given = ""] = keyAndValue.exec(text) ?? [];
      if (/^(host|match)$/i.test(key))
        applies = /^match$/i.test(key) || log.includes(`${file} line ${i + 1}: Applying`);
      else if (applies && key.toLowerCase() === name && (value === undefined || given === value))
        return { file, line: i + 1 };
    }
  }
  return null;
}

/** Asks `ssh -G` for its settings for a URL. That connects to nothing. */
export function askSsh(host: Host, args: string[], url: RemoteUrl): SshSettings | SshSilence {
  const destination = sshDestination(url);
  if (!destination) return silence(`"${url.host}" is no host name that ssh can be asked about`);
  const result = runTool(host, "ssh", ["-G", "-v", "-T", ...args, ...destination]);
  if (!result) return silence("ssh is not on PATH");
  if (!result.ok) {
    const complaints = lines(result.stderr.replaceAll("\r", "")).filter((line) => !/^(debug|OpenSSH)/.test(line));
    return { why: `ssh cannot read its config: ${complaints[0] ?? "it gave no answer"}`, complaints };
  }
  const rows = lines(result.stdout.toString().replaceAll("\r", ""));
  const all = (name: string): string[] => rows.flatMap((row) => withoutPrefix(row, `${name} `) ?? []);
  const { homedir, username } = account(host);
  const tokens: Record<string, string | undefined> = {
    "%": "%",
    d: homedir,
    u: username,
    n: url.host ?? "",
    h: all("hostname")[0],
    r: all("user")[0],
    p: all("port")[0],
  };
  const tildeTokenOrVariable = /^~(?=\/)|%(.)|\$\{(\w+)\}/g;
  const expansionOf = (match: string, token?: string, variable?: string): string => {
    if (token) return tokens[token] ?? match;
    if (variable) return host.env[variable] ?? match;
    return homedir;
  };
  const expand = (path: string): string => absolute(host, path.replace(tildeTokenOrVariable, expansionOf));
  return {
    all,
    expand,
    lineOf: (name, value) => findLine(host, result.stderr, name, value),
    hostNames: () => filesRead(result.stderr).flatMap((file) => hostNamesIn(host, file)),
  };
}

/** The host that an alias in the user's ssh config stands for. */
export function realHostName(host: Host, url: RemoteUrl): string | null {
  const settings = askSsh(host, [], url);
  const forgeSshPrefix = /^(alt)?ssh\.(?=git(hub|lab)\.com$)/;
  return isSilence(settings) ? null : (settings.all("hostname")[0]?.replace(forgeSshPrefix, "") ?? null);
}
