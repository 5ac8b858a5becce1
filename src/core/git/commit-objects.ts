import { type ByteString, fromBytes } from "#core/base/bytes.ts";
import type { Env, Host } from "#core/base/host.ts";
import { gitBytes, gitText } from "./run.ts";

/** The exact bytes of a commit or a tag. A header's value keeps its continuation lines. */
export interface RawCommit {
  headers: [name: string, value: ByteString][];
  /** The message, with the blank line before it. */
  message: ByteString;
}

export interface Ident {
  name: ByteString;
  email: ByteString;
  date: ByteString;
}

function parseCommit(text: ByteString): RawCommit {
  const end = text.includes("\n\n") ? text.indexOf("\n\n") : text.length - 1;
  const headers = text.slice(0, end).split(/\n(?! )/);
  return {
    headers: headers.map((line) => [line.slice(0, line.indexOf(" ")), line.slice(line.indexOf(" ") + 1)]),
    message: text.slice(end + 1),
  };
}

export function formatCommit({ headers, message }: RawCommit): ByteString {
  return headers.map(([name, value]) => `${name} ${value}\n`).join("") + message;
}

export function headerValues(commit: RawCommit, wanted: string): ByteString[] {
  return commit.headers.flatMap(([name, value]) => (name === wanted ? [value] : []));
}

export function parseIdent(value: ByteString): Ident {
  const nameEmailAndDate = /^(.*?) ?<([^>]*)>(.*)$/s;
  const [, name = "", email = "", date = ""] = nameEmailAndDate.exec(value) ?? [];
  return { name, email, date };
}

const isSignature = ([name]: [string, ByteString]): boolean => name.startsWith("gpgsig");

export function isSigned(commit: RawCommit): boolean {
  return commit.headers.some(isSignature);
}

export function withoutSignature(commit: RawCommit): RawCommit {
  return { ...commit, headers: commit.headers.filter((header) => !isSignature(header)) };
}

export function readCommits(host: Host, hashes: string[]): Map<string, RawCommit> {
  const output = gitBytes(host, ["cat-file", "--batch"], {
    input: hashes.map((hash) => `${hash}\n`).join(""),
  });
  const commits = new Map<string, RawCommit>();
  let at = 0;
  for (const hash of hashes) {
    const start = output.indexOf("\n", at) + 1;
    const end = start + Number(output.toString("latin1", at, start).split(" ")[2]);
    commits.set(hash, parseCommit(output.toString("latin1", start, end)));
    at = end + 1;
  }
  return commits;
}

export function writeObject(host: Host, gitDir: string, type: "commit" | "tag", object: RawCommit): string {
  const input = Buffer.from(formatCommit(object), "latin1");
  return gitText(host, ["hash-object", "-t", type, "-w", "--literally", "--stdin"], { input, asOwnerOf: gitDir });
}

export interface Signing {
  key: string;
  format: string;
  /** The signing program. It is the user's own, never one that the repository names. */
  program: string;
}

export function signingOptions({ format, program }: Signing): string[] {
  return ["-c", `gpg.format=${format}`, "-c", `gpg.${format}.program=${program}`];
}

export function identEnv(object: RawCommit, role: "author" | "committer", header: string = role): Env {
  const { name, email, date } = parseIdent(headerValues(object, header)[0] ?? "");
  const prefix = `GIT_${role.toUpperCase()}`;
  return {
    [`${prefix}_NAME`]: fromBytes(name),
    [`${prefix}_EMAIL`]: fromBytes(email),
    [`${prefix}_DATE`]: `@${date.trim()}`,
  };
}

/** Only `commit-tree` signs, and it builds the commit anew: the caller must check that nothing else changed. */
export function writeSignedCommit(host: Host, gitDir: string, commit: RawCommit, signing: Signing): string {
  const encoding = headerValues(commit, "encoding")[0] ?? "UTF-8";
  const settings = ["-c", `i18n.commitEncoding=${encoding}`, ...signingOptions(signing)];
  const parents = headerValues(commit, "parent").flatMap((parent) => ["-p", parent]);
  return gitText(host, [...settings, "commit-tree", `-S${signing.key}`, ...parents, ...headerValues(commit, "tree")], {
    input: Buffer.from(commit.message.slice(1), "latin1"),
    asOwnerOf: gitDir,
    env: { ...identEnv(commit, "author"), ...identEnv(commit, "committer") },
  });
}
