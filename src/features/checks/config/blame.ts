import { absolute } from "#core/base/paths.ts";
import { expandPath } from "#core/config/expand.ts";
import { parseBoolean } from "#core/config/keys.ts";
import type { Entry, Resolution } from "#core/config/model.ts";
import { homeOf } from "#core/git/repository.ts";

// This file finds the setting that a message of Git's is about, by what the message quotes.
// No message is known by its wording.

const SPECIAL_IN_REGEX = /[.*+?^${}()|[\]\\]/g;

const escaped = (text: string): string => text.replace(SPECIAL_IN_REGEX, "\\$&");

/**
 * Tells whether the message holds the text as a whole word: "main" is not in "domain", nor "core.eol" in "core.eolx".
 */
function quotes(message: string, text: string, flags = ""): boolean {
  const isInside = message.toLowerCase().includes(text.toLowerCase());
  return isInside && new RegExp(`(?<![\\w.-])${escaped(text)}(?![\\w-]|\\.\\w)`, flags).test(message);
}

/** Git's hints and warnings are dropped, because they name the settings that would silence them. */
const withoutAsides = (message: string): string => message.replace(/^(hint|warning): .*/gm, "");

function byPlace({ machine, repository, entries }: Resolution, message: string): Entry | undefined {
  const place =
    /in file '?(?<file>.+?)'? at line (?<line>\d+)/.exec(message) ??
    /line (?<line>\d+) in file (?<file>.+)/.exec(message);
  const { file, line } = place?.groups ?? {};
  const path = file && absolute(machine, file, repository ? homeOf(repository) : machine.cwd);
  return entries.find((entry) => entry.file === path && entry.line === Number(line));
}

/** Returns the setting whose place or key Git names. */
export function namedSetting(config: Resolution, output: string): Entry | null {
  const message = withoutAsides(output);
  const named = config.entries.filter(({ key }) => quotes(message, key, "i"));
  const withValue = named.findLast(({ value }) => value && message.includes(value));
  return byPlace(config, message) ?? withValue ?? named.at(-1) ?? null;
}

const SHORTEST_TELLING = 4;

/** Git reads these only when a command asks for them, and its messages repeat their names and values anyway. */
const IS_READ_ON_DEMAND = /^(alias|branch|init|user|url)\.|^remote\..*url$/s;

/** Returns the setting whose whole value Git's message quotes, as written or as an expanded path. */
export function settingWithQuotedValue({ machine, entries }: Resolution, output: string): Entry | null {
  const message = withoutAsides(output);
  const isQuoted = (text: string): boolean =>
    text.length >= SHORTEST_TELLING &&
    new RegExp(`('${escaped(text)}'|[: ] ?${escaped(text)}(:|$))`, "m").test(message);
  const suspects = entries.filter(({ key, value }) => !IS_READ_ON_DEMAND.test(key) && parseBoolean(value) === null);
  return suspects.findLast(({ value }) => [value ?? "", expandPath(machine, value ?? "") ?? ""].some(isQuoted)) ?? null;
}

/** Trims Git's output for a report: it drops hints, blank lines and repeats, and cuts the rest to a readable length. */
export function gitsWords(output: string): string[] {
  const telling = output.split(/\r?\n|\r/).filter((line) => /[\p{L}\d]/u.test(line) && !line.startsWith("hint: "));
  return [...new Set(telling)].slice(0, 14).map((line) =>
    line
      .replace(/^(fatal|error): /, "")
      .trimEnd()
      .slice(0, 500),
  );
}
