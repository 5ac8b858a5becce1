import { Failure } from "#core/base/failure.ts";
import { remedy } from "#core/base/remedy.ts";
import { spellWord } from "#core/base/shell.ts";
import { withoutPrefix } from "#core/base/text.ts";
import { hasCommit, resolveRange, revList } from "#core/git/log.ts";
import { REMOTES } from "#core/git/names.ts";
import { askGit } from "#core/git/run.ts";
import { hiddenParents, shallowBoundaries } from "#core/git/shallow.ts";
import { fetchCommand } from "#model/remotes/commands.ts";
import type { Repo } from "#model/repo/repo.ts";

export interface Range {
  /** The range as it is shown, such as "origin/main..HEAD". */
  text: string;
  /** Hashes, with "^" before each base. */
  revisions: string[];
  tips: string[];
  bases: string[];
}

/** Returns the remote that the project lives on. In a fork, that is upstream. */
const projectRemote = (repo: Repo): string | undefined => repo.projectRemotes[0]?.name;

/** A clone for CI often has one branch, so the fetch asks for all of them. */
function fetchTheRest(repo: Repo, headline: string, isShallow: boolean): Failure {
  const remote = projectRemote(repo) ?? "origin";
  const [git = "", fetch = "", ...rest] = fetchCommand(remote, `+refs/heads/*:${REMOTES}${remote}/*`);
  return new Failure("refused", headline, {
    details: ['In GitHub Actions, give actions/checkout "fetch-depth: 0". In GitLab CI, set GIT_DEPTH to "0".'],
    remedies: [
      isShallow
        ? remedy("Deepen it", [git, fetch, "--unshallow", ...rest])
        : remedy("Fetch every branch", [git, fetch, ...rest]),
    ],
  });
}

/**
 * Returns the remote-tracking branch that changes are merged into. There is none in a repository that has never
 * fetched.
 */
function usualBase(repo: Repo, isShallow: boolean): string | undefined {
  const { refs } = repo;
  const remote = projectRemote(repo);
  if (remote === undefined || refs.list(`${REMOTES}${remote}/`).length === 0) return undefined;
  const base = repo.defaultOf(repo.remoteNamed(remote));
  if (base) return base.label;
  const example = spellWord(repo.machine, `${remote}/main..HEAD`);
  const headline = `this clone does not show the default branch of ${remote}. Fetch that, or give a range like ${example}.`;
  throw fetchTheRest(repo, headline, isShallow);
}

/** On the first push of a branch, CI gives zeros for the commit before it. */
const FROM_NOWHERE = /^0{40,64}\.\.(.*)/s;

/** If no range was typed, or its base is all zeros, the range is what the tip adds to the default branch. */
function withBase(repo: Repo, typed: string | undefined, isShallow: boolean): string {
  const tip = typed === undefined ? "HEAD" : FROM_NOWHERE.exec(typed)?.[1];
  if (tip === undefined) return typed ?? "";
  const base = usualBase(repo, isShallow);
  return base === undefined ? tip : `${base}..${tip}`;
}

/** A cut in the tip's history hides commits of the range. A cut in the base's makes old commits look new. */
function isCutShort({ machine }: Repo, { revisions, tips, bases }: Range, boundaries: string[]): boolean {
  const inRange = new Set(revList(machine, revisions));
  const hidden = boundaries.filter((hash) => inRange.has(hash)).flatMap((hash) => hiddenParents(machine, hash));
  if (hidden.length > 0) return hidden.some((parent) => !bases.includes(parent));
  return bases.length > 0 && tips.some((tip) => askGit(machine, ["merge-base", tip, ...bases]) === null);
}

/** Throws if this clone does not hold the whole range. */
export function requireRange(repo: Repo, typed: string | undefined): Range {
  const { machine } = repo;
  const boundaries = shallowBoundaries(machine, repo);
  const isShallow = boundaries.length > 0;
  const text = withBase(repo, typed, isShallow);
  const tooShallow = (): Failure => fetchTheRest(repo, `this clone is too shallow to check ${text}.`, true);
  const revisions = resolveRange(machine, text) ?? [];
  const tips = revisions.filter((revision) => !revision.startsWith("^"));
  const bases = revisions.flatMap((revision) => withoutPrefix(revision, "^") ?? []);
  if (tips.length === 0 || ![...tips, ...bases].every((hash) => hasCommit(machine, hash))) {
    if (isShallow) throw tooShallow();
    const headline = `"${text}" is no commit or range here. Give one like origin/main..HEAD.`;
    throw projectRemote(repo) === undefined ? new Failure("usage", headline) : fetchTheRest(repo, headline, false);
  }
  const range = { text, revisions, tips, bases };
  // After a push, CI has the default branch at HEAD. The usual range is then empty, whatever the push brought.
  const showsNothing = text !== typed && tips.some((tip) => bases.includes(tip));
  if (isShallow && (showsNothing || isCutShort(repo, range, boundaries))) throw tooShallow();
  return range;
}
