import { type Flags, flagName } from "../command.ts";

export type ParsedOptions = Record<string, boolean | string | string[] | undefined>;

/**
 * Parses a line that holds this command, its flags spelt in full, and nothing else. Returns null for any other line.
 */
export function parsePlainly(argv: string[], command: string, flags: Flags): ParsedOptions | null {
  const options: ParsedOptions = {};
  const words = [...argv];
  let named = false;
  for (let word = words.shift(); word !== undefined; word = words.shift()) {
    const [key, flag] = Object.entries(flags).find(([candidate]) => flagName(candidate) === word) ?? [];
    if (word === command && !named) named = true;
    else if (!key || !flag) return null;
    else if (!flag.value) options[key] = true;
    else {
      const value = words.shift();
      const earlier = options[key];
      if (value === undefined) return null;
      options[key] = flag.repeatable ? [...(Array.isArray(earlier) ? earlier : []), value] : value;
    }
  }
  return named ? options : null;
}
