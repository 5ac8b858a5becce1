import type { Command } from "./shell.ts";

/** A way forward, as data. It is spelt for the user's shell only when it is printed. */
export interface Remedy {
  label: string;
  /** Each runs only if the one before it succeeded. */
  commands: Command[];
  /** Where it has to run, if not in the repository that the message is about. */
  repository?: string;
  /** What running it throws away. Such a remedy is never listed first. */
  discards?: string;
  /** It ends the objection for good, so it comes after every way that is for this once. */
  isLasting?: true;
  /** A sentence on what else stops once it has run. Such a remedy comes after those that repair. */
  caveat?: string;
}

/** A command given as a string is split at spaces, so it must hold none of the user's text. */
export function remedy(label: string, ...commands: (string | Command)[]): Remedy {
  return { label, commands: commands.map((command) => (typeof command === "string" ? command.split(" ") : command)) };
}

export function safestFirst(remedies: Remedy[]): Remedy[] {
  const cost = ({ discards, caveat, isLasting }: Remedy): number => {
    if (isLasting) return 3;
    if (discards !== undefined) return 2;
    return caveat === undefined ? 0 : 1;
  };
  return remedies.toSorted((a, b) => cost(a) - cost(b));
}
