import { Failure } from "#core/base/failure.ts";
import { lines } from "#core/base/text.ts";
import type { PushArguments } from "#model/remotes/flags.ts";
import type { PushedRef } from "#model/remotes/match-refs.ts";

/** A push, as Git describes it to the hook or as `whereto` predicts it. */
export interface PushRequest {
  /** A remote's name, or a URL as it was typed. */
  remote: string;
  /** The URL that Git connects to, after insteadOf and pushInsteadOf. */
  url: string;
  refs: PushedRef[];
  /** What the user typed after `git push`, or null if the command line could not be read. */
  typed: PushArguments | null;
  /** Git has connected to the remote for it, and is waiting for the hook. */
  isUnderWay?: boolean;
  /** The refs that are already known to move forward. */
  fastForwards?: ReadonlySet<string>;
  /** The refs in `fastForwards` that have gained nothing but plain commits. */
  grewByCommits?: ReadonlySet<string>;
}

export function parsePushInput(input: string): PushedRef[] {
  const hash = (text: string): string | null => (/^0+$/.test(text) ? null : text);
  return lines(input).map((line, i) => {
    const pushedRefLine = /^(.+) ([0-9a-f]{40,64}) ([^ ]+) ([0-9a-f]{40,64})\r?$/s;
    // The source is the text as typed, and may hold spaces.
    const [, source, newHash, ref, oldHash] = pushedRefLine.exec(line) ?? [];
    if (source && newHash && ref && oldHash) return { source, ref, newHash: hash(newHash), oldHash: hash(oldHash) };
    throw new Failure(
      "usage",
      `line ${i + 1} of the input is not what Git gives a pre-push hook. Pass that input on unchanged.`,
    );
  });
}
