import type { Message } from "#core/base/failure.ts";
import type { Host } from "#core/base/host.ts";
import { plural } from "#core/base/text.ts";
import { type Commit, listCommits } from "#core/git/log.ts";
import { MOST_COMPARED, type WhyUncompared } from "#model/history/copies.ts";
import type { BranchUpdate, PushFacts } from "./facts.ts";
import { FLAGS_UNKNOWN } from "./forcing.ts";

export const MOST_LISTED = 5;

/** Names the author and committer that the commit records. Which of them changed what is not known. */
function describe({ hash, author, committer, subject }: Commit): string {
  const who = committer.name === author.name ? author.name : `${author.name}, committed by ${committer.name}`;
  return `${hash.slice(0, 10)} ${who}: ${subject}`;
}

/** Describes the first few commits, one to a line, and counts the rest. */
export function commitLines(host: Host, hashes: string[]): string[] {
  const shown = listCommits(host, hashes.slice(0, MOST_LISTED), "--no-walk=unsorted").map(describe);
  return hashes.length > MOST_LISTED ? [...shown, `and ${hashes.length - MOST_LISTED} more`] : shown;
}

const WHY_UNCOMPARED: Record<WhyUncompared, string> = {
  "too-many": `there are too many to compare (over ${MOST_COMPARED})`,
  "too-large": "their changes are too large to compare",
  unreadable: "they could not be compared, because this clone cannot read all that it takes",
};

/** Says what the remote's branch would lose. Returns no lines if it loses nothing. */
export function lossLines(host: Host, { loss, local, target, newHash, forcing }: BranchUpdate): string[] {
  const neverHad = newHash === null ? "that you never had" : `that you never had on your ${local ?? target}`;
  switch (loss.kind) {
    case "nothing":
      return [];
    case "unfetched":
    case "cut-off": {
      const mayBePlain = newHash !== null && forcing === "unknown";
      if (!mayBePlain) return ["It has commits that you have not fetched. This would discard them."];
      return [
        "It has commits that you have not fetched. A forced push would discard them, and a plain one is refused until you pull.",
        FLAGS_UNKNOWN,
      ];
    }
    case "uncompared":
      return [
        `That drops ${plural(loss.commits.length, "commit")} that may or may not be copies of yours: ${WHY_UNCOMPARED[loss.why]}.`,
        ...commitLines(host, loss.commits),
      ];
    case "someone-elses":
      return [
        `That discards ${plural(loss.commits.length, "commit")} of someone else's:`,
        ...commitLines(host, loss.commits),
      ];
    case "never-had":
      return [
        `That discards ${plural(loss.commits.length, "commit")} ${neverHad}:`,
        ...commitLines(host, loss.commits),
      ];
  }
}

export function emptiedNote({ remote }: PushFacts, { target, oldHash, emptiedOf }: BranchUpdate): Message {
  return {
    headline: `note: this leaves ${remote}/${target} no commit of its own. It had ${emptiedOf}, and its old tip is ${oldHash?.slice(0, 12)}.`,
  };
}

export function forkResetNote({ remote }: PushFacts, { target, oldHash }: BranchUpdate): Message {
  return {
    headline: `note: this takes ${remote}/${target} back to the project's. Its old tip is ${oldHash?.slice(0, 12)}.`,
  };
}
