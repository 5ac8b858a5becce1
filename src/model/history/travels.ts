import { child } from "#core/base/paths.ts";
import { NOT_ON_REMOTES } from "#core/git/log.ts";
import { HEADS, REMOTES, type RefName, TAGS } from "#core/git/names.ts";
import { openReflogs, type Reflog, readReflog } from "#core/git/reflog.ts";
import { makesCommit } from "#core/git/reflog-actions.ts";
import { shallowBoundaries } from "#core/git/shallow.ts";
import type { AnnotatedTag } from "#core/git/tags.ts";
import { worktreesOf } from "#core/git/worktrees.ts";
import type { Repo } from "#model/repo/repo.ts";
import { lastFetch } from "./fetch-head.ts";
import { commitsBehind, parentsIn, withDescendants } from "./graph.ts";
import { statesBeforeLeaving } from "./held.ts";

/** What this clone has recorded of where its commits came from, and went. Each list holds tips. */
export interface Travels {
  /** The kind is "unknown" if a reflog could not be read. */
  kind: Reflog["kind"];
  /** The tips that were seen on another repository, or came from one. */
  elsewhere: Set<string>;
  /** The commits that a reflog records being made here. */
  made: Set<string>;
  /**
   * The tips that first show up by a checkout, reset or fast-forward, and so came in some way that left no other trace.
   */
  turnedUp: string[];
  /** Where HEAD stood on each branch that it has since left. That branch may be gone. */
  formerStates: { branch: string; tip: string }[];
  /** Whether anything shows that commits have ever travelled to or from this repository. */
  hasHadContact: boolean;
}

function fetchedHashes(repo: Repo): string[] {
  const { machine } = repo;
  return worktreesOf(machine, repo).flatMap(({ gitDir }) => lastFetch(machine, gitDir).map(({ hash }) => hash));
}

/** Reads the reflogs of these branches and remote-tracking refs, and of each worktree's HEAD, and no others. */
export function readTravels(repo: Repo, refs: RefName[]): Travels {
  const { machine } = repo;
  const elsewhere = new Set([...shallowBoundaries(machine, repo), ...fetchedHashes(repo)]);
  const travels: Travels = {
    kind: "read",
    elsewhere,
    made: new Set(),
    turnedUp: [],
    formerStates: [],
    hasHadContact: false,
  };
  const movedTo = new Set<string>();
  const explained = new Set<string>();
  const note = ({ kind, moves }: Reflog, isOfRemote: boolean): void => {
    if (kind === "unknown") travels.kind = kind;
    for (const { from, to, action } of moves) {
      // A later entry, or the ref itself, holds all that a plain fetch brought.
      if (isOfRemote && action.kind === "arrival" && !action.isForced) continue;
      if (isOfRemote && from !== null) elsewhere.add(from);
      if (isOfRemote || action.kind === "clone" || action.kind === "arrival") elsewhere.add(to);
      else if (makesCommit(action)) travels.made.add(to);
      else if (action.kind === "other") explained.add(to);
      else movedTo.add(to);
    }
  };
  const reflogOf = openReflogs(machine, repo, refs);
  for (const ref of refs) note(reflogOf(ref), ref.startsWith(REMOTES));
  for (const worktree of worktreesOf(machine, repo)) {
    const reflog = readReflog(machine, worktree, "HEAD");
    note(reflog, false);
    travels.formerStates = travels.formerStates.concat(statesBeforeLeaving(reflog.moves));
  }
  travels.turnedUp = [...movedTo].filter((hash) => !travels.made.has(hash) && !explained.has(hash));
  // Git leaves this folder behind when the last remote is removed.
  const hasTrace = machine.fs.stat(child(repo.commonDir, "logs/refs/remotes")).kind !== "missing";
  travels.hasHadContact = hasTrace || elsewhere.size > 0 || repo.refs.list(REMOTES).length > 0;
  return travels;
}

/** The branches and tags that hold any of these commits, which no remote-tracking ref has. One walk serves all refs. */
export function refsHolding({ machine, refs: store }: Repo, commits: string[]): string[] {
  const branches = store.list(HEADS);
  const tags = store.list(TAGS);
  const hashOf = (ref: string): string => store.hash(ref) ?? "";
  const tips = [...branches.map(hashOf), ...(tags.length > 0 ? commitsBehind(machine, tags.map(hashOf)) : [])];
  const graph = parentsIn(machine, [...new Set(tips.flatMap((tip) => tip ?? []))], ...NOT_ON_REMOTES);
  const holding = withDescendants(graph, commits);
  return [...branches, ...tags].filter((_, i) => holding.has(tips[i] ?? ""));
}

/** Git keeps no record of pushed tags. This only tells those that came by a clone or the last fetch from the rest. */
export function tagsMadeHere(repo: Repo, tags: AnnotatedTag[]): AnnotatedTag[] {
  if (tags.length === 0) return [];
  const fetched = new Set(fetchedHashes(repo));
  const since = (repo.reflog("HEAD").moves.at(-1)?.time ?? Number.POSITIVE_INFINITY) / 1000;
  // A clone packs every tag that it brings.
  const isLoose = (ref: string): boolean => repo.machine.fs.stat(child(repo.commonDir, ref)).kind === "file";
  const cameAfterClone = ({ ref, time }: AnnotatedTag): boolean => {
    if (repo.plainRefs) return isLoose(ref) || time > since;
    return time >= since;
  };
  return tags.filter((tag) => !fetched.has(tag.hash) && cameAfterClone(tag));
}
