import { fromBytes } from "#core/base/bytes.ts";
import { Failure } from "#core/base/failure.ts";
import { basename, tilde } from "#core/base/paths.ts";
import { spellWord } from "#core/base/shell.ts";
import { isRepositoryScope, type Resolution, valueFor } from "#core/config/model.ts";
import {
  formatCommit,
  headerValues,
  isSigned,
  parseIdent,
  type RawCommit,
  readCommits,
  type Signing,
} from "#core/git/commit-objects.ts";
import { excluding, NOT_ON_REMOTES, revList } from "#core/git/log.ts";
import { HEADS, TAGS } from "#core/git/names.ts";
import { operationIn, operationOn } from "#core/git/operation-in-progress.ts";
import { spellingsOf } from "#core/git/ref-store.ts";
import { currentBranch, homeOf } from "#core/git/repository.ts";
import { isSignedTag } from "#core/git/tags.ts";
import { worktreesOf } from "#core/git/worktrees.ts";
import { signingProgram } from "#model/account/signing-keys.ts";
import { commitsBehind, parentsIn, withDescendants } from "#model/history/graph.ts";
import { sameEmail } from "#model/identity/email.ts";
import type { FullStandard } from "#model/profiles/emails/standard.ts";
import type { Repo } from "#model/repo/repo.ts";
import { corrected } from "./correct.ts";

/** A branch or tag to fix, and the object that it points at. */
export interface Target {
  ref: string;
  hash: string;
}

export interface Rewrite {
  gitDir: string;
  /** The branches and tags that will move. */
  targets: Target[];
  /** The wrong commits and all that descends from them, parents first. */
  commits: Map<string, RawCommit>;
  /** The annotated tags to make again, by their hashes. */
  tags: Map<string, RawCommit>;
  wrong: ReadonlySet<string>;
  signing: Signing | null;
  /** The commits that get a signature which they did not have. */
  newlySigned: ReadonlySet<string>;
  /** The other refs, stashes and detached HEADs that will still hold the old commits. */
  holders: string[];
}

export const BY_HAND = "Rebase by hand if that is acceptable.";

export const notRewritten = (why: string, ...details: string[]): Failure =>
  new Failure("refused", `nothing was rewritten: ${why}`, { details });

/** The named branches and tags, or else the current branch, provided that no operation under way would be upset. */
export function chooseTargets(repo: Repo, names: string[]): Target[] {
  const { machine, refs, branch } = repo;
  const chosen = names.map((name) => {
    const ref = spellingsOf(name).find((full) => /^refs\/(heads|tags)\//.test(full) && refs.hash(full));
    if (!ref) throw new Failure("usage", `there is no branch or tag named "${name}" here.`);
    return refs.follow(ref);
  });
  if (names.length === 0 && branch !== null) chosen.push(HEADS + branch);
  const busy =
    chosen.length === 0 ? [operationIn(machine, repo)] : chosen.map((ref) => operationOn(machine, repo, ref));
  const operation = busy.find(Boolean);
  if (operation) throw notRewritten(`a ${operation} is under way. Finish or abort it first.`);
  if (chosen.length === 0)
    throw notRewritten("HEAD is not on a branch. Switch to the branch to fix, or name it with --ref.");
  return [...new Set(chosen)].flatMap((ref) => {
    const hash = refs.hash(ref);
    return hash ? [{ ref, hash }] : [];
  });
}

function ownSigningProgram(config: Resolution, expected: FullStandard["expected"], format: string): string {
  const entries = [...config.entries, ...expected.entries].filter(({ scope }) => !isRepositoryScope(scope));
  return signingProgram({ machine: config.machine, entries }, format).program;
}

function signingFor(
  config: Resolution,
  objects: [string, RawCommit][],
  { expected, own }: FullStandard,
  signsMore: boolean,
): Signing | null {
  const signed = objects.filter(([, object]) => isSigned(object) || isSignedTag(object));
  if (signed.length === 0 && !signsMore) return null;
  for (const [hash, object] of signed) {
    const ident = parseIdent(headerValues(object, "committer")[0] ?? headerValues(object, "tagger")[0] ?? "");
    const signer = { name: fromBytes(ident.name), email: fromBytes(ident.email) };
    if (!own.has(signer) && !sameEmail(signer.email, expected.email))
      throw notRewritten(`${hash.slice(0, 10)} is signed by ${signer.email}, and would lose that signature.`, BY_HAND);
  }
  const format = valueFor(expected, "gpg.format") ?? valueFor(config, "gpg.format") ?? "openpgp";
  // The key that the next commit would get: gpg finds one by the email.
  const usualKey = valueFor(config, "user.signingKey") ?? (format === "ssh" ? null : `<${expected.email}>`);
  const key = valueFor(expected, "user.signingKey") ?? (signsMore ? usualKey : null);
  if (key) return { key, format, program: ownSigningProgram(config, expected, format) };
  const how = expected.profile
    ? `Give the profile one with "gitguard profile edit ${spellWord(config.machine, expected.profile)} --signing-key <key>".`
    : "Set user.signingKey.";
  const [first] = signed;
  const why = first
    ? `${first[0].slice(0, 10)} is signed, and there is no key to sign it again with.`
    : "there is no key to sign with.";
  throw notRewritten(why, how);
}

/** A merge of a signed tag carries that tag, which names the merged commit by its hash. */
function refuseToOrphanMergeTags(commits: Map<string, RawCommit>): void {
  for (const [hash, commit] of commits) {
    if (headerValues(commit, "mergetag").some((tag) => commits.has(/^object (\w+)/.exec(tag)?.[1] ?? "")))
      throw notRewritten(
        `${hash.slice(0, 10)} merges a signed tag, which would no longer name the commit that it merges.`,
        BY_HAND,
      );
  }
}

/** Names all that holds any of the commits, but for gitguard's backups. `limits` cut the one walk short. */
export function keepersOf(repo: Repo, commits: string[], ...limits: string[]): string[] {
  if (commits.length === 0) return [];
  const { machine, refs } = repo;
  const named = refs.list("refs/").filter((ref) => !ref.startsWith("refs/gitguard/") && refs.follow(ref) === ref);
  const revisions = new Map(named.map((ref) => [ref, refs.hash(ref) ?? ref]));
  // Only the reflog holds the stashes below the newest.
  const stashes = revisions.has("refs/stash") ? revList(machine, [], "--walk-reflogs", "refs/stash") : [];
  for (const [i, hash] of stashes.entries()) if (i > 0) revisions.set(`refs/stash@{${i}}`, hash);
  for (const tree of worktreesOf(machine, repo).filter((one) => currentBranch(machine, one) === null)) {
    const owner = tree.gitDir === repo.commonDir ? "main-worktree" : `worktrees/${basename(tree.gitDir)}`;
    revisions.set(`the detached HEAD of ${tilde(machine, homeOf(tree))}`, `${owner}/HEAD`);
  }
  const tips = commitsBehind(machine, [...revisions.values()]);
  const graph = parentsIn(machine, [...new Set(tips.flatMap((tip) => tip ?? []))], ...limits);
  const holding = withDescendants(graph, commits);
  return [...revisions.keys()].filter((_, i) => holding.has(tips[i] ?? ""));
}

/** The commits to fix. The caller has to pass only commits that may be rewritten. */
interface Faults {
  wrong: ReadonlySet<string>;
  unsigned?: ReadonlySet<string>;
  /** The tips whose history stays as it is, if not all the remote-tracking refs. */
  bases?: string[];
}

/** Works out what would change, and writes nothing. Returns null if no branch or tag would move. */
export function planRewrite(
  repo: Repo,
  candidates: Target[],
  { wrong, unsigned = new Set(), bases }: Faults,
  standard: FullStandard,
): Rewrite | null {
  const { machine } = repo;
  const tips = candidates.map(({ hash }) => hash);
  const commits = new Map<string, RawCommit>();
  const earliest: string[] = [];
  const revisions = [...tips, ...excluding(bases ?? [])];
  const boundary = bases ? [] : NOT_ON_REMOTES;
  const parentsFirst = revList(machine, revisions, "--topo-order", "--reverse", ...boundary);
  for (const [hash, commit] of readCommits(machine, parentsFirst)) {
    const descends = headerValues(commit, "parent").some((parent) => commits.has(parent));
    const isAtFault = wrong.has(hash) || unsigned.has(hash);
    if (descends || isAtFault) commits.set(hash, commit);
    if (!descends && isAtFault) earliest.push(hash);
  }
  refuseToOrphanMergeTags(commits);
  const tagged = readCommits(
    machine,
    candidates.filter(({ ref }) => ref.startsWith(TAGS)).map(({ hash }) => hash),
  );
  const tags = new Map(
    [...tagged].filter(([, tag]) => {
      const [object] = headerValues(tag, "object");
      return object && (commits.has(object) || formatCommit(corrected(machine, tag, standard)) !== formatCommit(tag));
    }),
  );
  const targets = candidates.filter(({ hash }) => commits.has(hash) || tags.has(hash));
  if (targets.length === 0) return null;
  const newlySigned = new Set([...unsigned].filter((hash) => commits.has(hash)));
  const holding = keepersOf(repo, earliest, ...(bases ? ["--not", ...bases] : boundary));
  return {
    gitDir: repo.gitDir,
    targets,
    commits,
    tags,
    wrong,
    signing: signingFor(repo.config, [...commits, ...tags], standard, newlySigned.size > 0),
    newlySigned,
    holders: holding.filter((holder) => !targets.some(({ ref }) => ref === holder)),
  };
}
