import type { Host } from "#core/base/host.ts";
import { tilde } from "#core/base/paths.ts";
import { joinShellWords, splitShellWords } from "#core/base/shell-words.ts";
import { shellPath } from "#core/base/text.ts";
import { programName, sshPosition } from "./ssh-command.ts";
import { sshScriptFile } from "./ssh-script.ts";

/**
 * IdentitiesOnly keeps the agent's other keys out, ControlPath a connection that another account has opened, and
 * IdentityFile=none the default keys, which ssh would try if this one were missing.
 */
const ONLY_THAT_KEY = "-o IdentitiesOnly=yes -o ControlPath=none -o IdentityFile=none";

/** A key, or one of the options that go with ours. */
const KEY_OPTION = /^(-i.|-o ?["']?(IdentityFile[= ]|IdentitiesOnly[= ]yes|ControlPath=none))/is;
/** Matches an -i that is bundled with other flags, as in "-4i key". */
const BUNDLED_KEY = /(\s-[46AaCgKkqTtvXxY]+)i\s/g;
/** Only a shell can tell where such a word ends. */
const RUNS_A_COMMAND = /\$\(|`/;

const firstWord = (command: string): string => splitShellWords(command)?.[0]?.written ?? "";
const scriptStart = (host: Host): string => `sh ${shellPath(tilde(host, sshScriptFile(host)))}`;

export function runsSshScript(host: Host, command: string): boolean {
  return host.home !== null && command.startsWith(`${scriptStart(host)} `);
}

/**
 * Returns the user's program and options without any key, or null if the command has a key that cannot be taken out.
 */
export function withoutKeys(host: Host, command: string): string | null {
  const inner = runsSshScript(host, command) ? command.slice(scriptStart(host).length + 1) : command.trim();
  const named = inner.startsWith("-") || inner === "" ? `ssh ${inner}` : inner;
  const words = splitShellWords(named.replace(BUNDLED_KEY, "$1 -i "));
  if (words === null) return null;
  const sshAt = sshPosition(words);
  const kept = words.splice(0, Math.max(sshAt, 0) + 1);
  while (words.length > 0) {
    const option = words.splice(0, /^-[io]$/.test(words[0]?.written ?? "") ? 2 : 1);
    const text = joinShellWords(option).trim();
    if (!KEY_OPTION.test(text)) kept.push(...option);
    else if (RUNS_A_COMMAND.test(text)) return null;
  }
  const rest = joinShellWords(kept);
  const hidesAKey = sshAt < 0 && /\s-i|IdentityFile/i.test(rest);
  return hidesAKey ? null : rest;
}

/** Adds the key to an ssh command. `base` has to come from `withoutKeys`. */
export function withKey(base: string, key: string): string {
  const program = firstWord(base);
  const keyOption = `-i ${shellPath(key)}`;
  const puttyProgram = /^((tortoise(git)?)?plink|putty)$/;
  // PuTTY's programs know no -o.
  if (puttyProgram.test(programName(program))) return `${base} ${keyOption}`;
  // A wrapper gets ours where Git puts its own: at the end.
  if (programName(program) !== "ssh") return `${base} ${keyOption} ${ONLY_THAT_KEY}`;
  // The first value of an option wins.
  return `${program} ${keyOption} ${ONLY_THAT_KEY}${base.slice(program.length)}`;
}

/**
 * Like `withKey`, but runs ssh through our script. Returns null for any other program than ssh, and for Windows's own
 * ssh, which could not read the script's copy of the config.
 */
export function withKeyAlone(host: Host, base: string, key: string): string | null {
  const program = firstWord(base);
  if (programName(program) !== "ssh" || /\.exe["']?$/i.test(program)) return null;
  const named = program === "ssh" ? "" : `${program} `;
  return `${scriptStart(host)} ${named}-i ${shellPath(key)}${base.slice(program.length)}`;
}

/** The ssh command that version 1 of the profile files holds for a key. */
export const firstSshCommandFor = (key: string): string => `ssh -i ${shellPath(key)} -o IdentitiesOnly=yes`;
