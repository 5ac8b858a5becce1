import type { Machine } from "#core/git/installation.ts";
import { canonicalKey } from "./keys.ts";

interface Pair {
  key: string;
  value: string | null;
}

const QUOTED = String.raw`'[^']*'(?:\\['!]'[^']*')*`;
const PARAMETER = new RegExp(`(${QUOTED})(=(${QUOTED})?)?(?:[ \\t\\r\\n]+|$)`, "y");
const unquote = (word: string): string => word.slice(1, -1).replace(/'\\(['!])'/g, "$1");

/** Yields pairs, or a complaint as the last item. */
function* countedPairs({ env, git }: Machine): Iterable<Pair | string> {
  const count = env.GIT_CONFIG_COUNT;
  if (!count || !git.has("configCount")) return;
  if (!/^\s*(\+?\d+|-0+)$/.test(count)) return yield `GIT_CONFIG_COUNT is "${count}", which is not a count`;
  for (let i = 0; i < Number(count); i++) {
    const key = env[`GIT_CONFIG_KEY_${i}`];
    const value = env[`GIT_CONFIG_VALUE_${i}`];
    if (key === undefined || value === undefined) {
      const absent = key === undefined ? "KEY" : "VALUE";
      return yield `GIT_CONFIG_COUNT is ${count}, but GIT_CONFIG_${absent}_${i} is not set`;
    }
    yield { key, value };
  }
}

/** What `git -c` leaves for its children: `'key'='value'`, or before 2.31 `'key=value'`. */
function* parameterPairs({ env, git }: Machine): Iterable<Pair | string> {
  const text = env.GIT_CONFIG_PARAMETERS ?? "";
  for (let at = 0; at < text.length; ) {
    PARAMETER.lastIndex = at;
    const [whole, first, assignment, second] = PARAMETER.exec(text) ?? [];
    if (!whole || !first || (assignment && !git.has("configCount"))) {
      return yield `GIT_CONFIG_PARAMETERS is malformed at character ${at + 1}`;
    }
    at += whole.length;
    if (assignment) yield { key: unquote(first), value: second === undefined ? null : unquote(second) };
    else {
      const [key = "", ...rest] = unquote(first).split("=");
      yield { key: key.trim(), value: rest.length ? rest.join("=") : null };
    }
  }
}

export function commandScope(machine: Machine): { pairs: Pair[]; complaint: string | null } {
  const pairs: Pair[] = [];
  for (const item of [...countedPairs(machine), ...parameterPairs(machine)]) {
    if (typeof item === "string") return { pairs, complaint: item };
    const key = canonicalKey(item.key);
    if (key === null)
      return { pairs, complaint: `"${item.key}", given with git -c or GIT_CONFIG_*, is not a valid key` };
    pairs.push({ key, value: item.value });
  }
  return { pairs, complaint: null };
}
