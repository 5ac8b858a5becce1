import type { Host } from "#core/base/host.ts";
import { lines } from "#core/base/text.ts";
import { revList, type Signature } from "#core/git/log.ts";
import type { Hash } from "#core/git/names.ts";
import { gitText } from "#core/git/run.ts";

export interface CommitNode {
  hash: Hash;
  tree: Hash;
  parents: Hash[];
  subject: string;
  author: Signature;
  committer: Signature;
  /** Its author, date and subject, which a rebase, a pick and most amends keep. */
  authorship: string;
  /** When it was committed, in seconds since 1970. */
  time: number;
}

const FIELDS = ["%H", "%T", "%P", "%ct", "%at", "%an", "%ae", "%cn", "%ce", "%s"];

/** The commits of a range, newest first, with what it takes to compare them. */
export function nodesOf(host: Host, revisions: string[], ...options: string[]): CommitNode[] {
  const rows = revList(host, revisions, "--encoding=UTF-8", `--format=${FIELDS.join("%x00")}`, ...options);
  return rows
    .filter((row) => !row.startsWith("commit "))
    .map((row) => {
      const [
        hash = "",
        tree = "",
        parents = "",
        time,
        date,
        name = "",
        email = "",
        by = "",
        byEmail = "",
        subject = "",
      ] = row.split("\0");
      return {
        hash,
        tree,
        parents: parents.split(" ").filter(Boolean),
        subject,
        author: { name, email },
        committer: { name: by, email: byEmail },
        authorship: `${email} ${date} ${subject}`,
        time: Number(time),
      };
    });
}

export const isMerge = ({ parents }: CommitNode): boolean => parents.length > 1;
export const hashesOf = (commits: { hash: string }[]): string[] => commits.map(({ hash }) => hash);

/** Each commit of a range with its parents, parents first. */
export function parentsIn(host: Host, revisions: string[], ...options: string[]): Map<string, string[]> {
  const rows = revList(host, revisions, "--parents", "--topo-order", "--reverse", ...options);
  return new Map(
    rows.map((row) => {
      const [hash = "", ...parents] = row.split(" ");
      return [hash, parents];
    }),
  );
}

/** These commits, and those of the graph that descend from them. */
export function withDescendants(graph: Map<string, string[]>, commits: Iterable<string>): Set<string> {
  const reached = new Set(commits);
  for (const [hash, parents] of graph) if (parents.some((parent) => reached.has(parent))) reached.add(hash);
  return reached;
}

/** Those of the graph's commits that these tips hold. */
export function heldBy(graph: Map<string, string[]>, tips: Iterable<string>): Set<string> {
  const reached = new Set([...tips].filter((hash) => graph.has(hash)));
  for (const hash of reached) for (const parent of graph.get(hash) ?? []) if (graph.has(parent)) reached.add(parent);
  return reached;
}

/** Returns, for each revision such as a tag, the commit that it stands for, or null if it stands for none. */
export function commitsBehind(host: Host, revisions: string[]): (string | null)[] {
  const input = revisions.map((revision) => `${revision}^{commit}\n`).join("");
  const rows = lines(gitText(host, ["cat-file", "--batch-check=%(objectname)"], { input }));
  return rows.map((row) => (row.includes(" ") ? null : row));
}
