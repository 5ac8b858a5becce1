import { listed, plural } from "#core/base/text.ts";
import type { CommitSample, Contents } from "#features/outlook/contents.ts";

import type { CommitNode } from "#model/history/graph.ts";
import type { Origin } from "#model/history/outgoing.ts";

const MOST_LISTED = 5;

function listing({ count, newest }: CommitSample, remark: (commit: CommitNode) => string): string[] {
  const shown = newest
    .slice(0, MOST_LISTED)
    .map((commit) => `  ${commit.hash.slice(0, 10)} ${commit.subject}${remark(commit)}`);
  return count > MOST_LISTED ? [...shown, `  and ${count - MOST_LISTED} more`] : shown;
}

function describe(origin: Origin | undefined, remote: string): string | null {
  if (origin?.kind === "branch") return `from your ${origin.name}`;
  return origin?.kind === "remote" ? `on ${remote} already` : null;
}

/** Says where the commits come from, such as ", with 3 from your main". */
function summary({ sends, origins }: Contents, remote: string): string {
  const counts = new Map<string, number>();
  for (const { hash } of sends.newest) {
    const text = describe(origins.get(hash), remote);
    if (text !== null) counts.set(text, (counts.get(text) ?? 0) + 1);
  }
  const parts = [...counts].map(([text, count]) => `${count} ${text}`);
  return parts.length > 0 ? `, with ${listed(parts)}` : "";
}

/** `isRejected` says that Git would refuse the update, rather than drop anything. */
export function contentLines(contents: Contents, remote: string, target: string, isRejected: boolean): string[] {
  const { sends, drops, origins } = contents;
  const remark = ({ hash }: CommitNode): string => {
    const text = describe(origins.get(hash), remote);
    return text === null ? "" : `   (${text})`;
  };
  const sent = [
    `It sends ${plural(sends.count, "commit")} to ${target}${summary(contents, remote)}:`,
    ...listing(sends, remark),
  ];
  const dropping = isRejected ? "Forced, it would drop" : "It drops";
  const dropped = [`${dropping} ${plural(drops.count, "commit")} from ${target}:`, ...listing(drops, () => "")];
  return [...(sends.count > 0 ? sent : []), ...(drops.count > 0 ? dropped : [])];
}
