import { withoutCredentials } from "#core/base/secrets.ts";
import { askWhatItHas, listRemoteRefs, type Manner, type NoAnswer, type RemoteRefs } from "#core/git/ask-remote.ts";
import type { Machine } from "#core/git/installation.ts";
import { NOT_ON_REMOTES, revList } from "#core/git/log.ts";
import { HEADS } from "#core/git/names.ts";
import { heldBy, parentsIn, withDescendants } from "#model/history/graph.ts";
import { fetchUrl, pushUrls, sameUrl } from "#model/repo/remotes.ts";
import type { Repo } from "#model/repo/repo.ts";
import { isUrl } from "#model/repo/upstreams.ts";
import { commitsBelow, type Doubt, type Provenance, type Records } from "./published.ts";
import { remotesWithUrl } from "./untraced.ts";

export interface Inquiry extends Manner {
  announce(remote: string): void;
}

export interface Verdict extends Provenance {
  /** Why the offline rule was used, in a sentence for each cause. The list is empty if the rule was not used. */
  offlineBecause: string[];
}

/** Lists each remote by its name, then every other URL that pushes from here go to. */
function placesToAsk(repo: Repo): string[] {
  const { config } = repo;
  const remotes = remotesWithUrl(repo);
  const fetchedFrom = remotes.filter(({ url }) => url.length > 0);
  const pushedTo = [
    ...remotes.flatMap((remote) => pushUrls(config, remote).map(({ url }) => url)),
    ...[...repo.upstreams.values()].flatMap(({ remote, pushRemote }) => [remote, pushRemote]),
  ];
  // A word such as "no_push" is how people make a remote read-only.
  const others = pushedTo.filter(
    (url) => isUrl(url) && !fetchedFrom.some((remote) => sameUrl(fetchUrl(config, remote), url)),
  );
  return [...new Set([...fetchedFrom.map(({ name }) => name), ...others])];
}

/** One remote's answer. It is "partial" if the server can only list its refs. */
type Answer = ({ kind: "whole" | "partial" } & Provenance) | NoAnswer;

/** After its first find, Git gives up on a line of history once it has offered 256 more commits in vain. */
const SURELY_ALL_OFFERED = 250;

/** Those of the commits that the server has, or may have. */
function commitsItHas(
  machine: Machine,
  place: string,
  commits: string[],
  manner: Manner,
): { kind: "had"; had: Set<string> } | { kind: "unsupported" } | NoAnswer {
  const graph = parentsIn(machine, commits, ...NOT_ON_REMOTES);
  const parentsOf = (hashes: string[]): string[] => hashes.flatMap((hash) => graph.get(hash) ?? []);
  const belowOthers = heldBy(graph, parentsOf(commits));
  const first = askWhatItHas(
    machine,
    place,
    commits.filter((hash) => !belowOthers.has(hash)),
    manner,
  );
  if (first.kind !== "commits") return first;
  const had = commitsBelow(machine, commits, first.commits);
  const rest = commits.filter((hash) => !had.has(hash));
  if (graph.size <= SURELY_ALL_OFFERED || rest.length === 0) return { kind: "had", had };

  // A server that lacks the earliest of the rest lacks them all.
  const fromRest = withDescendants(graph, rest);
  const earliest = rest.filter((hash) => !parentsOf([hash]).some((parent) => fromRest.has(parent)));
  const second = askWhatItHas(machine, place, earliest, manner);
  if (second.kind !== "commits") return second;
  const perhapsHad = withDescendants(graph, commitsBelow(machine, earliest, second.commits));
  return { kind: "had", had: new Set([...had, ...perhapsHad]) };
}

function hasUnfetchedBranches(machine: Machine, { tips }: RemoteRefs): boolean {
  const branches = new Set([...tips].flatMap(([ref, tip]) => (ref.startsWith(HEADS) ? [tip] : [])));
  return revList(machine, [...branches], "--no-walk").length < branches.size;
}

function askOne(machine: Machine, place: string, commits: string[], manner: Manner): Answer {
  const name = withoutCredentials(place);
  const answer = commitsItHas(machine, place, commits, manner);
  if (answer.kind === "no-answer") return answer;
  if (answer.kind === "had" && answer.had.size === 0) return { kind: "whole", published: answer.had, doubts: [] };
  const refs = listRemoteRefs(machine, place, manner);
  const published = refs.kind === "refs" ? commitsBelow(machine, commits, refs.tips.values()) : new Set<string>();
  if (answer.kind === "had") {
    const why = `${name} has them, though on no branch or tag that is known here. A push that it refused can leave them there too`;
    return { kind: "whole", published, doubts: [{ why, commits: answer.had, settledBy: "nothing" }] };
  }
  if (refs.kind !== "refs") return refs;
  const why = `${name} can only list its branches, and some have commits that you have not fetched`;
  const doubts: Doubt[] = hasUnfetchedBranches(machine, refs)
    ? [{ why, commits: new Set(commits), settledBy: "fetching" }]
    : [];
  return { kind: "partial", published, doubts };
}

/** Asks every remote about the commits that the records do not show to be published. */
export function askRemotes(repo: Repo, records: Records, commits: string[], inquiry: Inquiry | "offline"): Verdict {
  const open = commits.filter((hash) => !records.published.has(hash));
  const places = open.length > 0 ? placesToAsk(repo) : [];
  const { published } = records;
  if (places.length === 0) return { published, doubts: records.doubts, offlineBecause: [] };
  if (inquiry === "offline")
    return { published, doubts: records.doubtsUnderOfflineRule(), offlineBecause: ["No remote was asked."] };

  const verdict = { published: new Set(published), doubts: [] as Doubt[], offlineBecause: [] as string[] };
  let isWhole = true;
  for (const place of places) {
    inquiry.announce(withoutCredentials(place));
    const answer = askOne(repo.machine, place, open, inquiry);
    if (answer.kind === "no-answer")
      verdict.offlineBecause.push(`${withoutCredentials(place)} could not be asked: ${answer.why}`);
    else {
      for (const hash of answer.published) verdict.published.add(hash);
      verdict.doubts.push(...answer.doubts);
      isWhole &&= answer.kind === "whole";
    }
  }
  const isSettled = ({ settledBy }: Doubt): boolean => settledBy === "listing" || (settledBy === "asking" && isWhole);
  if (verdict.offlineBecause.length > 0) verdict.doubts.push(...records.doubtsUnderOfflineRule());
  else verdict.doubts.push(...records.doubts.filter((doubt) => !isSettled(doubt)));
  return verdict;
}
