import { type Remedy, remedy } from "#core/base/remedy.ts";
import type { Command } from "#core/base/shell.ts";
import { listed, withoutPrefix } from "#core/base/text.ts";
import type { Resolution } from "#core/config/model.ts";
import { NOT_ON_REMOTES, revList } from "#core/git/log.ts";
import { HEADS, shortName, TAGS } from "#core/git/names.ts";
import { annotatedTags } from "#core/git/tags.ts";
import { checkedOutElsewhere } from "#core/git/worktrees.ts";
import { BACKUPS } from "#features/audit/rewrite.ts";
import { superprojectOf } from "#features/audit/superproject.ts";
import { inRefspec } from "#model/remotes/commands.ts";
import type { PushedRef } from "#model/remotes/match-refs.ts";
import type { Repo } from "#model/repo/repo.ts";
import type { PushFacts } from "./facts.ts";
import { refBehind } from "./gather.ts";

/** The pushed refs that hold wrong commits or taggers, and how to fix each. */
export interface Holders {
  details: string[];
  remedies: Remedy[];
}

const MOST_REFS = 50;

function sourcesHolding({ machine }: Resolution, push: PushFacts, pushed: PushedRef[], wrong: string[]): string[] {
  const earliest = new Set(wrong);
  const holds = ({ newHash }: PushedRef): boolean =>
    revList(machine, [newHash ?? ""], ...NOT_ON_REMOTES).some((hash) => earliest.has(hash));
  // Refs that the remote-tracking refs already cover cannot hold any, and a mirror push has thousands of those.
  const unpushed = new Set(
    revList(
      machine,
      pushed.map(({ newHash }) => newHash ?? ""),
      ...NOT_ON_REMOTES,
    ),
  );
  const annotated = new Set(annotatedTags(machine).map(({ hash }) => hash));
  const likely = [
    ...pushed.filter(({ newHash }) => unpushed.has(newHash ?? "")),
    ...pushed.filter(({ newHash }) => annotated.has(newHash ?? "")).reverse(),
  ];
  const holding = wrong.length > 0 ? likely.slice(0, MOST_REFS).filter(holds) : [];
  return holding.map(({ source, newHash }) => refBehind(push.repo, source) ?? newHash ?? "");
}

function fixCommand(push: PushFacts, refs: string[], checkedOut: string | null): Command {
  const isPlain = refs.length === 1 && refs[0] === HEADS + checkedOut;
  const name = (ref: string): string => (ref.startsWith(HEADS) ? inRefspec(shortName(ref), push.repo.refs) : ref);
  return ["gitguard", "audit", "--fix", ...(isPlain ? [] : refs.flatMap((ref) => ["--ref", name(ref)]))];
}

export function waysToFix(repo: Repo, push: PushFacts, pushed: PushedRef[], wrong: string[], tags: string[]): Holders {
  const { config, machine } = repo;
  const sources = [...new Set([...sourcesHolding(config, push, pushed, wrong), ...tags])];
  const hashes = sources.filter((source) => !source.startsWith("refs/"));
  const named = sources.filter((source) => source.startsWith(HEADS) || source.startsWith(TAGS));
  const leftovers = sources.filter((source) => !hashes.includes(source) && !named.includes(source));
  // A bare hash cannot be moved, so it gets a branch first.
  const topics = hashes.map((hash) => ({ hash, branch: `topic-${hash.slice(0, 7)}` }));
  const refs = [...named, ...topics.map(({ branch }) => HEADS + branch)];
  const [firstNamed = ""] = named;
  const onlyBranch = refs.length === 1 ? withoutPrefix(firstNamed, HEADS) : null;
  const worktree = onlyBranch === null ? null : checkedOutElsewhere(machine, repo, onlyBranch);

  const fix = remedy(
    "Fix the email",
    ...topics.map(({ hash, branch }) => ["git", "branch", branch, hash.slice(0, 12)]),
    fixCommand(push, refs, worktree ? onlyBranch : push.repo.branch),
  );
  const deletable = leftovers.filter((ref) => ref.startsWith(BACKUPS) || ref.startsWith("refs/original/"));
  const remedies: Remedy[] = [];
  if (refs.length > 0) remedies.push({ ...fix, repository: worktree ?? undefined });
  if (leftovers.length > 0)
    remedies.push(remedy("See what only those hold", ["git", "log", ...leftovers, "--not", "--branches", "--remotes"]));
  if (deletable.length > 0) {
    const deletions = deletable.map((ref) => ["git", "update-ref", "-d", ref]);
    remedies.push({
      ...remedy("Delete the backup", ...deletions),
      discards: "the commits as they were before the rewrite",
    });
  }

  const details: string[] = [];
  const isObvious = sources.length === 1 && sources[0] === HEADS + push.repo.branch;
  if (wrong.length > 0 && !isObvious) {
    const holders = sources.map((source) => (hashes.includes(source) ? source.slice(0, 10) : source));
    details.push(`Held by ${listed(holders)}.`);
  }
  for (const { branch } of topics) details.push(`After the fix, push ${branch} instead.`);
  if (wrong.length > 0 && superprojectOf(config))
    details.push("The superproject will then point at an old commit. The fix says how to move that pointer.");
  return { details, remedies };
}
