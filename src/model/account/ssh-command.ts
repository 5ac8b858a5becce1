import type { Host } from "#core/base/host.ts";
import { basename } from "#core/base/paths.ts";
import { expandedText, literalText, splitShellWords } from "#core/base/shell-words.ts";
import { sshScriptFile } from "./ssh-script.ts";

/** Returns a program's bare name, such as "ssh" for '"C:\Program Files\ssh.exe"'. */
export const programName = (word: string): string =>
  word
    .replace(/["']/g, "")
    .replace(/^.*[/\\]|\.exe$/gi, "")
    .toLowerCase();

/**
 * Returns where ssh stands among a command's words, or -1 for a wrapper. In `env -i ssh`, what comes before is not for
 * ssh.
 */
export const sshPosition = (words: { written: string }[]): number =>
  words.findIndex(({ written }) => programName(written) === "ssh");

/** Returns the key file that an ssh command names with -i, or null if it names none or only a shell could tell. */
export function sshKeyOf(command: string): string | null {
  const all = splitShellWords(command) ?? [];
  const words = all.slice(sshPosition(all) + 1).map(({ written }) => written);
  const keys = words.flatMap((word, i) => (word.startsWith("-i") ? [word.slice(2) || (words[i + 1] ?? "")] : []));
  return keys.map(literalText).find(Boolean) ?? null;
}

export interface SshCommand {
  /** The words that start it, as written. Further options go right after them, where they win. */
  start: string;
  rest: string;
  /** The arguments for ssh, as a shell would pass them. */
  args: string[];
  /** The command runs through our script, which drops the keys that the ssh config lists. */
  onlyKey: boolean;
}

/**
 * Returns null unless the command is plainly a call of ssh, with nothing for a shell to run or expand but "~/" and
 * $HOME.
 */
export function parseSshCommand(host: Host, command: string): SshCommand | null {
  const raw = (splitShellWords(command) ?? []).map(({ written }) => written);
  const known = raw.flatMap((word) => expandedText(word, host.home) ?? []);
  if (known.length < raw.length || command.trim().includes("\n")) return null;
  const [program = "", ...words] = known;
  const onlyKey = program === "sh" && host.home !== null && words[0] === sshScriptFile(host);
  // The script may be told which ssh to run, and is then given its key.
  const keyAt = words[1] === "-i" ? 1 : 2;
  const ssh = onlyKey ? (words.slice(1, keyAt)[0] ?? "ssh") : program;
  if (!/^ssh(\.exe)?$/.test(basename(ssh))) return null;
  const split = onlyKey ? keyAt + 3 : 1;
  return {
    start: raw.slice(0, split).join(" "),
    rest: raw.slice(split).join(" "),
    args: words.slice(onlyKey ? keyAt : 0),
    onlyKey,
  };
}

/** Other options can make even `ssh -G` run a command or write a file. */
export function hasOnlyHarmlessOptions({ args }: SshCommand): boolean {
  const harmless =
    /^(Identit(yFile|iesOnly|yAgent)|CertificateFile|Control(Path|Master)|User|Port|BatchMode|StrictHostKeyChecking)[= ]/i;
  for (const words = [...args]; words.length > 0; ) {
    const word = words.shift() ?? "";
    if (/^-[46qvT]+$/.test(word)) continue;
    const value = word.slice(2) || (words.shift() ?? "");
    const isPlain = /^-[ipl]/.test(word) || (word.startsWith("-F") && /^(none|\/dev\/null)$/.test(value));
    if (!isPlain && !(word.startsWith("-o") && harmless.test(value))) return false;
  }
  return true;
}
