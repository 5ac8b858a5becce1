/** One flag of `git push`, by its full name. */
export interface PushFlag {
  name: string;
  /** Whether the flag is turned on, as opposed to given in its "--no-" form. */
  isOn: boolean;
  value?: string;
}

/** What was typed after `git push`. */
export interface PushArguments {
  flags: PushFlag[];
  /** The remote, then the refspecs. */
  operands: string[];
  /** A flag's value may have lost all after its first space, so the push cannot be repeated. */
  mayBeCutShort?: boolean;
}

export const PLAIN_PUSH: PushArguments = { flags: [], operands: [] };

/** These choose the refs, or only how the push is shown. A remedy makes its own choice of both. */
const ABOUT_THIS_PUSH = [
  ...["repo", "all", "branches", "mirror", "delete", "tags", "prune", "set-upstream"],
  ...["force", "force-with-lease", "force-if-includes", "dry-run", "verify"],
  ...["quiet", "verbose", "progress", "porcelain"],
];
const WITH_FREE_TEXT = ["receive-pack", "exec", "push-option"];
/** The flags whose value may be the next word. */
const WITH_VALUE = ["repo", "recurse-submodules", ...WITH_FREE_TEXT];
const NAMES = [...ABOUT_THIS_PUSH, ...WITH_VALUE, "follow-tags", "signed", "atomic", "thin", "ipv4", "ipv6"];

const LETTERS: Record<string, string> = {
  n: "dry-run",
  f: "force",
  d: "delete",
  u: "set-upstream",
  q: "quiet",
  v: "verbose",
  o: "push-option",
  4: "ipv4",
  6: "ipv6",
};

/** Git accepts any prefix of a flag's name. A prefix that fits several flags stops Git before it runs a hook. */
function longFlag(word: string, nextWord: () => string | undefined): PushFlag {
  const longOption = /^--(no-)?([^=]*)(?:=(.*))?$/s;
  const [, negation, typed = "", value] = longOption.exec(word) ?? [];
  const name = NAMES.includes(typed) ? typed : (NAMES.find((known) => known.startsWith(typed)) ?? typed);
  const isOn = negation === undefined;
  return { name, isOn, value: value ?? (isOn && WITH_VALUE.includes(name) ? nextWord() : undefined) };
}

/** In "-qno<text>", all that follows a letter which takes a value is that value. */
function shortFlags(word: string, nextWord: () => string | undefined): PushFlag[] {
  const flags: PushFlag[] = [];
  for (let at = 1; at < word.length; at++) {
    const name = LETTERS[word.charAt(at)] ?? word.charAt(at);
    if (WITH_VALUE.includes(name)) return [...flags, { name, isOn: true, value: word.slice(at + 1) || nextWord() }];
    flags.push({ name, isOn: true });
  }
  return flags;
}

export function parsePushArguments(args: string[], hasExactWords = true): PushArguments {
  const parsed: PushArguments = { flags: [], operands: [] };
  const words = [...args];
  const nextWord = (): string | undefined => words.shift();
  for (let word = nextWord(); word !== undefined; word = nextWord()) {
    if (word === "--" || word === "--end-of-options") parsed.operands.push(...words.splice(0));
    else if (word.startsWith("--")) parsed.flags.push(longFlag(word, nextWord));
    else if (word.startsWith("-")) parsed.flags.push(...shortFlags(word, nextWord));
    else parsed.operands.push(word);
  }
  const hasFreeText = parsed.flags.some(({ name }) => WITH_FREE_TEXT.includes(name));
  return hasFreeText && !hasExactWords ? { ...parsed, mayBeCutShort: true } : parsed;
}

/** The last mention wins. `typed` is null where the command line could not be read. */
export function lastFlag(typed: PushArguments | null, name: string): PushFlag | undefined {
  return typed?.flags.findLast((flag) => flag.name === name);
}

export function hasFlag(typed: PushArguments | null, name: string): boolean {
  return lastFlag(typed, name)?.isOn ?? false;
}

/**
 * The flags that hold for any push of the same commits, spelt in full. A flag that gitguard does not know is repeated
 * too.
 */
export function flagsToRepeat({ flags }: PushArguments): string[] {
  return flags
    .filter(({ name }) => !ABOUT_THIS_PUSH.includes(name))
    .map(({ name, isOn, value }) => (isOn ? "--" : "--no-") + name + (value === undefined ? "" : `=${value}`));
}
