import { type ByteString, fromBytes, toBytes } from "../base/bytes.ts";
import { type Resolution, valueFor } from "../config/model.ts";
import {
  formatCommit,
  headerValues,
  isSigned,
  parseIdent,
  type RawCommit,
  readCommits,
  withoutSignature,
  writeCommit,
  writeSignedCommit,
} from "../git/commit-objects.ts";
import { branchesAndTagsContaining, unpushedInOrder } from "../git/history.ts";
import type { Machine } from "../git/installation.ts";
import { refusal, requireQuietBranch } from "../git/operation-in-progress.ts";
import { type RefChange, readRef } from "../git/refs.ts";
import { HEADS, type Repository } from "../git/repository.ts";
import { sameEmail } from "../identity/email.ts";
import { asCommitted } from "../identity/identity.ts";
import type { Standard } from "./find.ts";

export interface Rewrite {
  gitDir: string;
  branch: string;
  tip: string;
  /** The wrong commits and all that descends from them, parents first. */
  commits: Map<string, RawCommit>;
  wrong: ReadonlySet<string>;
  signing: { key: string; format: string } | null;
  /** The other branches and tags that will still hold the old commits. */
  holders: string[];
}

function signingFor(
  config: Resolution,
  commits: Map<string, RawCommit>,
  { expected, otherOwn }: Standard,
): Rewrite["signing"] {
  const signed = [...commits].filter(([, commit]) => isSigned(commit));
  if (!signed[0]) return null;
  for (const [hash, commit] of signed) {
    const committer = fromBytes(parseIdent(headerValues(commit, "committer")[0] ?? "").email);
    if (otherOwn.has(committer.toLowerCase()) || sameEmail(committer, expected.email)) continue;
    throw refusal(
      `${hash.slice(0, 10)} is signed by ${committer}, and would lose that signature.`,
      "Rebase by hand if that is acceptable.",
    );
  }
  const key = valueFor(expected, "user.signingKey");
  if (key) return { key, format: valueFor(expected, "gpg.format") ?? valueFor(config, "gpg.format") ?? "openpgp" };
  const how = expected.profile
    ? `Give the profile one with "gitguard profile edit ${expected.profile} --signing-key <key>".`
    : "Set user.signingKey.";
  throw refusal(`${signed[0][0].slice(0, 10)} is signed, and there is no key to sign it again with.`, how);
}

/** Works out what would change, and writes nothing. `wrong` holds unpushed commits only. */
export async function planRewrite(
  config: Resolution,
  repository: Repository,
  wrong: ReadonlySet<string>,
  standard: Standard,
): Promise<Rewrite | null> {
  const { machine } = config;
  const branch = requireQuietBranch(machine, repository);
  const tip = readRef(machine, repository.gitDir, HEADS + branch);
  if (tip === null) return null;
  const commits = new Map<string, RawCommit>();
  const earliest: string[] = [];
  for (const [hash, commit] of readCommits(machine, await unpushedInOrder(machine, tip))) {
    const descends = headerValues(commit, "parent").some((parent) => commits.has(parent));
    if (descends || wrong.has(hash)) commits.set(hash, commit);
    if (!descends && wrong.has(hash)) earliest.push(hash);
  }
  if (commits.size === 0) return null;
  const holders = (await branchesAndTagsContaining(machine, earliest)).filter((ref) => ref !== HEADS + branch);
  return {
    gitDir: repository.gitDir,
    branch,
    tip,
    commits,
    wrong,
    signing: signingFor(config, commits, standard),
    holders,
  };
}

/** The name in the commit's own encoding; null when it cannot be written in it. */
function encodeName(name: string, encoding = "UTF-8"): ByteString | null {
  if (/^utf-?8$/i.test(encoding) || toBytes(name) === name) return toBytes(name);
  return /^(iso-?8859-1|latin-?1)$/i.test(encoding) && Buffer.from(name, "latin1").toString("latin1") === name
    ? name
    : null;
}

function corrected(machine: Machine, commit: RawCommit, { expected, otherOwn }: Standard): RawCommit {
  const name = encodeName(
    asCommitted(machine, valueFor(expected, "user.name") ?? ""),
    headerValues(commit, "encoding")[0],
  );
  const headers = commit.headers.map(([header, value]): [string, ByteString] => {
    const ident = header === "author" || header === "committer" ? parseIdent(value) : null;
    if (!ident || !otherOwn.has(fromBytes(ident.email).toLowerCase())) return [header, value];
    return [header, `${name || ident.name} <${toBytes(expected.email)}>${ident.date}`];
  });
  return { ...commit, headers };
}

function resign(machine: Machine, hash: string, commit: RawCommit, signing: NonNullable<Rewrite["signing"]>): string {
  const signed = writeSignedCommit(machine, commit, signing);
  const written = readCommits(machine, [signed]).get(signed);
  if (written && isSigned(written) && formatCommit(withoutSignature(written)) === formatCommit(commit)) return signed;
  throw refusal(
    `Git cannot sign ${hash.slice(0, 10)} again without changing more than its email.`,
    "Rebase by hand if that is acceptable.",
  );
}

/** Writes the new commits, which nothing points at yet, and returns the ref updates that would put them in place. */
export function writeRewrite(
  machine: Machine,
  { gitDir, branch, tip, commits, wrong, signing }: Rewrite,
  standard: Standard,
): RefChange[] {
  const replacements = new Map<string, string>();
  for (const [hash, original] of commits) {
    const commit = withoutSignature(wrong.has(hash) ? corrected(machine, original, standard) : original);
    commit.headers = commit.headers.map(([name, value]) => [
      name,
      (name === "parent" && replacements.get(value)) || value,
    ]);
    replacements.set(
      hash,
      signing && isSigned(original) ? resign(machine, hash, commit, signing) : writeCommit(machine, commit),
    );
  }
  const backup = backupRef(tip);
  return [
    ...(readRef(machine, gitDir, backup) === null ? [{ gitDir, ref: backup, before: null, after: tip }] : []),
    { gitDir, ref: HEADS + branch, before: tip, after: replacements.get(tip) ?? tip },
  ];
}

export function backupRef(tip: string): string {
  return `refs/gitguard/backup/${tip.slice(0, 12)}`;
}
