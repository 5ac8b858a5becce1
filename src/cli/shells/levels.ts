import { type Choices, type Definition, type Flag, type Flags, flagName, GLOBAL_FLAGS } from "../command.ts";

export type NamedFlag = Flag & { name: string };

/** One command, known by the words that lead to it: " profile add". */
export interface Level {
  path: string;
  definition: Definition;
  flags: NamedFlag[];
  /** What its first and its second argument can be. */
  operands: Choices[];
}

const HELP: Flags = { help: { about: "show help" } };

export function levelsOf(definition: Definition, path = ""): Level[] {
  const { commands = [], completes, completesNext } = definition;
  const allFlags = Object.entries<Flag>({ ...definition.flags, ...GLOBAL_FLAGS, ...HELP });
  const flags = allFlags.map(([key, flag]) => ({ ...flag, name: flagName(key) }));
  const first = commands.length > 0 ? commands.map(({ name }) => name) : completes;
  const operands = [first, completesNext].filter((choices) => choices !== undefined);
  return [
    { path, definition, flags, operands },
    ...commands.flatMap((inner) => levelsOf(inner, `${path} ${inner.name}`)),
  ];
}

export const takesValue = ({ value }: Flag): boolean => value !== undefined;

export function flagsWithValue(levels: Level[]): string[] {
  return [...new Set(levels.flatMap(({ flags }) => flags.filter(takesValue).map(({ name }) => name)))];
}

const LIST_REFS = "git for-each-ref '--format=%(refname:lstrip=2)'";

/** Each command prints one name to a line, and is spelt alike in every shell. */
export const LISTINGS: Record<Exclude<Choices, readonly string[]>, string> = {
  profiles: "gitguard profile list --names",
  remotes: "git remote",
  branches: `${LIST_REFS} refs/heads`,
  "remote branches": `${LIST_REFS} refs/remotes`,
  refs: `${LIST_REFS} refs/heads refs/remotes refs/tags`,
};

/** Lists each place at which there is something to offer: "<path>:<number of the argument>", or "<path>:<flag>". */
export function placesOf(levels: Level[]): [place: string, choices: Choices][] {
  return levels.flatMap(({ path, flags, operands }) => [
    ...operands.map((choices, i): [string, Choices] => [`${path}:${i}`, choices]),
    ...flags.flatMap(({ name, completes }): [string, Choices][] => (completes ? [[`${path}:${name}`, completes]] : [])),
  ]);
}
