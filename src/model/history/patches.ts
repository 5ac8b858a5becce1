import type { Host } from "#core/base/host.ts";
import { once } from "#core/base/once.ts";
import { lines } from "#core/base/text.ts";
import type { Hash } from "#core/git/names.ts";
import { runGit } from "#core/git/run.ts";

/** The changes from one commit to another. A root commit has nothing to start from. */
export interface CommitSpan {
  from: string | null;
  to: string;
}

interface FileChange {
  /** The file's path as Git prints it, with its quotes. */
  path: string;
  /** The hashes of the file's content. */
  before: string;
  after: string;
  /** What is changed, without what a rebase alters: line numbers, hashes and the file's name. */
  text: string;
  /** It has hunks, unlike a binary or empty file, or a change of mode alone. */
  hasLines: boolean;
}

/**
 * What `git patch-id` would stand for. That command overlooks indentation before Git 2.39, and takes a file that was
 * renamed below a commit for another change.
 */
export interface Patch {
  files: FileChange[];
  /** Patches that make the same change have the same key. */
  key: string;
}

/** As many unchanged lines around a change as `git patch-id` goes by. */
const USUAL_CONTEXT = 3;

/** The programs that a repository may name are left out. */
const DIFF_TREE = ["diff-tree", "--stdin", "--always", "--root", "-r"];
const PLAINLY = ["--no-renames", "--no-ext-diff", "--no-textconv", "--ignore-submodules=none"];
const MOST_BYTES = 16 * 1024 * 1024;

const BEFORE_EACH_COMMIT = /\n(?=[0-9a-f]{40,64}\n)/;
const BEFORE_EACH_FILE = "\ndiff --git ";
const BEFORE_EACH_FILE_OF_MERGE = "\ndiff --cc ";
const HUNK_HEADER = /\n@@ [^\n]*/g;
const NO_FILE = /^0+$/;

function parseFile(section: string): FileChange {
  const [header = "", ...hunks] = section.split(HUNK_HEADER);
  const [twoPaths = "", ...rows] = header.split("\n");
  const [, before = "", after = ""] = /\nindex (\w+)\.\.(\w+)/.exec(header) ?? [];
  const modes = rows.filter((row) => /^(old|new|deleted) /.test(row));
  // Of a binary file, the hashes are all that is shown.
  const content = hunks.length > 0 ? hunks : [before, after];
  const path = twoPaths.slice(0, twoPaths.length >> 1);
  return { path, before, after, text: [...modes, ...content].join("\n@@"), hasLines: hunks.length > 0 };
}

const inOrder = (a: string, b: string): number => Number(a > b) - Number(a < b);

function parsePatch(text: string): Patch {
  const [, ...sections] = text.split(BEFORE_EACH_FILE);
  const files = sections.map(parseFile).sort((a, b) => inOrder(a.text, b.text) || inOrder(a.path, b.path));
  return { files, key: files.map((file) => file.text).join("\0") };
}

/** Why there is no patch. It is "unreadable" if Git lacks a file, as a partial clone may. */
export type WhyNoPatch = "unreadable" | "too-large";

/** What Git prints for each span, which starts with a line for its commit. */
function diffsOf(host: Host, spans: CommitSpan[], format: string[]): string[] | WhyNoPatch {
  if (spans.length === 0) return [];
  const input = spans.map(({ from, to }) => (from === null ? `${to}\n` : `${to} ${from}\n`)).join("");
  const options = { input, mostBytes: MOST_BYTES, env: { GIT_DIFF_OPTS: undefined } };
  const { ok, stdout } = runGit(host, [...DIFF_TREE, ...PLAINLY, ...format], options);
  if (stdout.length > MOST_BYTES) return "too-large";
  const texts = stdout.toString("latin1").split(BEFORE_EACH_COMMIT);
  return ok && texts.length === spans.length ? texts.map((text) => text.replace(/\n$/, "")) : "unreadable";
}

/** Returns one patch for each span, or the reason why there are none. */
export function patchesOf(host: Host, spans: CommitSpan[], context = USUAL_CONTEXT): Patch[] | WhyNoPatch {
  const texts = diffsOf(host, spans, ["--patch", "--full-index", "--no-prefix", `--unified=${context}`]);
  return typeof texts === "string" ? texts : texts.map(parsePatch);
}

/** The files that one span changes, spelt as in a patch. */
export interface ChangedPaths {
  all: string[];
  added: string[];
  deleted: string[];
}

/** It reads no file's content. */
export function pathsOf(host: Host, spans: CommitSpan[]): ChangedPaths[] | WhyNoPatch {
  const texts = diffsOf(host, spans, ["--name-status"]);
  if (typeof texts === "string") return texts;
  return texts.map((text) => {
    const rows = lines(text).slice(1);
    const withStatus = (letter: string): string[] =>
      rows.filter((row) => row.startsWith(letter)).map((row) => row.slice(2));
    return { all: withStatus(""), added: withStatus("A"), deleted: withStatus("D") };
  });
}

/**
 * The lines that a patch adds or removes, with their signs, wherever they stand. A line of punctuation alone says
 * nothing. For a file without lines, its change as a whole stands in.
 */
export function changedLines({ files }: Patch): Set<string> {
  const linesOf = ({ text, hasLines, path, after }: FileChange): string[] =>
    hasLines
      ? (text.replaceAll("\n@@", "\n").match(/^[+-].*[\w\x80-\xff].*/gm) ?? [])
      : [`+${path} ${after} ${text.length}`];
  return new Set(files.flatMap(linesOf));
}

/** Says whether two patches make the same change. */
export type PatchComparison = (theirs: Patch, ours: Patch) => boolean;

/** A file may go by another name in `theirs`, if `theirTip` no longer has our name for it: it was renamed below them. */
export function comparingAt(host: Host, theirTip: string): PatchComparison {
  const theirPaths = once(() => {
    const { ok, stdout } = runGit(host, ["ls-tree", "-r", "--full-tree", "--name-only", theirTip]);
    return ok ? new Set(lines(stdout.toString("latin1"))) : null;
  });
  const isSameChange = (theirs: FileChange, ours: FileChange): boolean => {
    // The same lines can stand in two places of a file. From one start, only the same end is the same change.
    if (theirs.before === ours.before && theirs.after !== ours.after) return false;
    if (theirs.path === ours.path) return true;
    const isEdit = !NO_FILE.test(ours.before) && !NO_FILE.test(ours.after);
    return isEdit && theirPaths()?.has(ours.path) === false;
  };
  return (theirs, ours) =>
    theirs.key === ours.key && theirs.files.every((file, i) => isSameChange(file, ours.files[i] ?? file));
}

/** The lines that a merge adds where its two parents agree. In a conflict they differ, so its resolution is left out. */
export function linesAddedInMerge(host: Host, merge: Hash): string[] {
  const { stdout } = runGit(host, ["diff-tree", "--cc", "--unified=0", ...PLAINLY, merge]);
  const hunks = stdout
    .toString("latin1")
    .split(BEFORE_EACH_FILE_OF_MERGE)
    .flatMap((file) => file.split(/\n@@@ .*/).slice(1));
  const agreed = hunks.filter((hunk) => !/^( [+-]|[+-] )/m.test(hunk));
  return agreed.flatMap((hunk) => hunk.match(/(?<=^\+\+).*[\w\x80-\xff].*/gm) ?? []);
}
