import {
  formatCommit,
  isSigned,
  type RawCommit,
  readCommits,
  type Signing,
  withoutSignature,
  writeObject,
  writeSignedCommit,
} from "#core/git/commit-objects.ts";
import type { Machine } from "#core/git/installation.ts";
import { NOT_ON_REMOTES, revList } from "#core/git/log.ts";
import { type RefChange, readRef } from "#core/git/refs.ts";
import { isSignedTag, TAG_SIGNATURE, writeSignedTag } from "#core/git/tags.ts";
import type { FullStandard } from "#model/profiles/emails/standard.ts";
import type { Repo } from "#model/repo/repo.ts";
import { corrected } from "./correct.ts";
import { carryNotes } from "./notes.ts";
import { BY_HAND, notRewritten, type Rewrite } from "./plan-rewrite.ts";

export const BACKUPS = "refs/gitguard/backup/";

export function backupRef(tip: string): string {
  return BACKUPS + tip.slice(0, 12);
}

function resign(machine: Machine, gitDir: string, hash: string, commit: RawCommit, signing: Signing): string {
  const signed = writeSignedCommit(machine, gitDir, commit, signing);
  const written = readCommits(machine, [signed]).get(signed);
  if (written && isSigned(written) && formatCommit(withoutSignature(written)) === formatCommit(commit)) return signed;
  throw notRewritten(`Git cannot sign ${hash.slice(0, 10)} again without changing more than its email.`, BY_HAND);
}

/**
 * Maps the text of each signed, unpushed commit to its hash. Signing twice gives two hashes, so these are reused: a tag
 * that is fixed after its branch then lands on that branch's commit.
 */
function signedAlready(machine: Machine): Map<string, string> {
  const unpushed = readCommits(machine, revList(machine, [], "--branches", ...NOT_ON_REMOTES));
  return new Map(
    [...unpushed]
      .filter(([, commit]) => isSigned(commit))
      .map(([hash, commit]) => [formatCommit(withoutSignature(commit)), hash]),
  );
}

export interface Written {
  /** The new hash of each commit and tag. */
  replacements: Map<string, string>;
  refs: RefChange[];
}

/** Writes the new objects, which nothing points at yet, and returns the ref updates that would put them in place. */
export function writeRewrite(repo: Repo, rewrite: Rewrite, standard: FullStandard): Written {
  const { machine } = repo;
  const { gitDir, targets, commits, tags, wrong, signing, newlySigned } = rewrite;
  const replacements = new Map<string, string>();
  const relinked = (object: RawCommit): RawCommit => ({
    ...object,
    headers: object.headers.map(([name, value]) => {
      const isLink = name === "parent" || name === "object";
      const replacement = isLink ? replacements.get(value) : undefined;
      return [name, replacement ?? value];
    }),
  });
  const twins = signing ? signedAlready(machine) : new Map<string, string>();
  for (const [hash, original] of commits) {
    const fixed = wrong.has(hash) ? corrected(machine, original, standard) : original;
    const commit = relinked(withoutSignature(fixed));
    const written =
      signing && (isSigned(original) || newlySigned.has(hash))
        ? (twins.get(formatCommit(commit)) ?? resign(machine, gitDir, hash, commit, signing))
        : writeObject(machine, gitDir, "commit", commit);
    replacements.set(hash, written);
  }
  const notes = carryNotes(repo, replacements, standard.expected);
  for (const { ref, hash } of targets) {
    const original = tags.get(hash);
    if (!original) continue;
    const tag = relinked(
      corrected(machine, { ...original, message: original.message.replace(TAG_SIGNATURE, "") }, standard),
    );
    const signs = signing && isSignedTag(original);
    replacements.set(
      hash,
      signs ? writeSignedTag(machine, gitDir, ref, hash, tag, signing) : writeObject(machine, gitDir, "tag", tag),
    );
  }
  const unsaved = [...new Set(targets.map(({ hash }) => hash))].filter(
    (hash) => readRef(machine, gitDir, backupRef(hash)) === null,
  );
  const refs = [
    ...unsaved.map((hash) => ({ gitDir, ref: backupRef(hash), before: null, after: hash })),
    ...targets.map(({ ref, hash }) => ({ gitDir, ref, before: hash, after: replacements.get(hash) ?? hash })),
    ...notes,
  ];
  return { replacements, refs };
}
