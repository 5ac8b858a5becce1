import type { Context, ExitCode } from "./context.ts";

/** What a shell's completion offers for an argument: names that are listed when it is asked, or fixed words. */
export type Choices = "profiles" | "remotes" | "branches" | "remote branches" | "refs" | readonly string[];

/** A flag is named by its key: `sshKey` is `--ssh-key`, and a single letter is a short flag. */
export interface Flag {
  about: string;
  /** The name of the value that follows the flag, if any, as in `--email <email>`. */
  value?: string;
  completes?: Choices;
  repeatable?: true;
  short?: string;
  /** The flag changes what the command does, so `undo` names it. */
  inTitle?: true;
}

export type Flags = Record<string, Flag>;

type OptionsOf<F extends Flags> = {
  [Key in keyof F]?: F[Key] extends { repeatable: true }
    ? string[]
    : F[Key] extends { value: string }
      ? string
      : boolean;
};

/** What a command with these flags is run with. */
export type ContextOf<F extends Flags> = Context<OptionsOf<F>>;

/** The single source for parsing, --help, completions and the manual page. */
export interface Definition<F extends Flags = Flags> {
  name: string;
  /** The arguments, in commander's notation: `<name> [dir...]`. */
  args?: string;
  about: string;
  flags?: F;
  examples: string[];
  /** What the first argument can be. */
  completes?: Choices;
  /** What the second argument can be. */
  completesNext?: Choices;
  /** The heading under which --help lists it. */
  group?: string;
  commands?: Definition[];
  /** `everything` loads the whole tree of commands. */
  run?(context: ContextOf<F>, everything: () => Promise<Definition>): ExitCode | Promise<ExitCode>;
}

/** Gives `run` the options of these flags, and no others. */
export function defineCommand<const F extends Flags = Record<never, Flag>>(definition: Definition<F>): Definition {
  return definition as Definition;
}

export function flagName(key: string): string {
  return key.length === 1 ? `-${key}` : `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

/** Spells a flag for the help, such as "-y, --yes" or "--email <email>". */
export function flagUsage(key: string, { short, value }: Flag): string {
  const shortForm = short ? `-${short}, ` : "";
  const placeholder = value ? ` <${value}>` : "";
  return `${shortForm}${flagName(key)}${placeholder}`;
}

export const GLOBAL_FLAGS = {
  C: { value: "dir", about: "run as if started in this folder", repeatable: true },
  json: { about: "print one JSON object" },
  reveal: { about: "show passwords and tokens instead of hiding them" },
} satisfies Flags;

export type GlobalOptions = OptionsOf<typeof GLOBAL_FLAGS>;

export const WRITE_FLAGS = {
  dryRun: { about: "show what would change, and write nothing" },
  yes: { short: "y", about: "go ahead without asking" },
} satisfies Flags;

export const SCOPE_FLAG = { global: { about: "for all your repositories", inTitle: true } } satisfies Flags;
