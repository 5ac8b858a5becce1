import { type ByteString, toBytes } from "#core/base/bytes.ts";
import { shellPath, shellWord } from "#core/base/text.ts";
import type { HookName } from "./names.ts";

/**
 * The lines that go at the top of a shell hook. The hook stays where it is, so it keeps its name and folder,
 * and the block hands it the same input that it read itself.
 */
export interface BlockOptions {
  /**
   * Where the scripts are: beside the hooks folder, in the Git folder of whichever repository runs the hook, or in a
   * fixed folder.
   */
  scripts: "beside" | "repository" | { folder: string };
  /** The file is new, so it takes the place where Git LFS would have put its own hook. */
  standsInForLfs?: boolean;
}

export const BLOCK_START = "# >>> gitguard";
const BLOCK_END = "# <<< gitguard";
const BLOCK = new RegExp(`^${BLOCK_START}[^]*?^${BLOCK_END}.*\\n?`, "gm");
const OWN_HEADER = "#!/bin/sh\n# Created by gitguard. Your own commands can follow its lines.\n";
// On Windows, pre-commit starts a hook by a path with backslashes.
const HOOKS_FOLDER = `\${0%[/\\\\]*}`;
const BESIDE = `${HOOKS_FOLDER}/..`;
export const COMMON_DIR = "$(git rev-parse --git-common-dir)";

/** The usual push has one line of input, which `read` takes without a process. */
const READ_INPUT = [
  'if IFS= read -r gitguard_input && { IFS= read -r gitguard_line || [ -n "$gitguard_line" ]; }; then',
  `  gitguard_input=$(printf '%s\\n' "$gitguard_input" "$gitguard_line" && PATH=$PATH:/usr/bin:/bin && cat)`,
  "fi",
];

export function scriptWord(name: HookName, scripts: BlockOptions["scripts"]): string {
  if (typeof scripts === "object") return shellPath(`${scripts.folder}/${name}.sh`);
  const gitFolder = scripts === "beside" ? BESIDE : COMMON_DIR;
  return `"${gitFolder}/gitguard/${name}.sh"`;
}

/** The lines that run a command of this hook's, with the hook's input if it has any. */
function running(name: HookName, command: string): string[] {
  const onFailure = name === "post-checkout" ? ":" : "exit";
  return name === "pre-push"
    ? [`${command} <<EOF || ${onFailure}`, "$gitguard_input", "EOF"]
    : [`${command} || ${onFailure}`];
}

const LFS_NOTE = "# Git LFS cannot install its own hook while this one is here.";
const STORAGE_IS_UNKNOWN = "gitguard_storage=''";

/** The push guard reads the settings anyway, and prints "usual" if lfs.storage is not among them. */
const RUN_AND_ASK_FOR_STORAGE = [
  '  gitguard_storage=$(GITGUARD_PRINT_STORAGE=1 /bin/sh "$gitguard_script" "$@" <<EOF',
  "$gitguard_input",
  "EOF",
  "  ) || exit",
];

const HAND_INPUT_ON = ['[ -z "$gitguard_input" ] || exec <<EOF', "$gitguard_input", "EOF"];

/**
 * Git LFS has objects to upload only where it has run. That leaves its folder or, where lfs.storage puts the folder
 * elsewhere, a mark in the repository's config. Reading that file in sh saves a process, unless it is long.
 */
function lfsLines(name: HookName, gitDir: string): string[] {
  return [
    LFS_NOTE,
    `gitguard_lfs='' gitguard_count=0 gitguard_dir="${gitDir}"`,
    '[ ! -d "$gitguard_dir/lfs" ] || gitguard_lfs=1',
    '[ "$gitguard_storage" = usual ] || [ ! -f "$gitguard_dir/config" ] || while read -r gitguard_line; do',
    "  case $gitguard_line in '[lfs'*) gitguard_lfs=1 ;; esac",
    "  [ $((gitguard_count += 1)) -gt 64 ] || continue",
    "  ! git config --local --get-regexp '^lfs\\.' >/dev/null || gitguard_lfs=1",
    "  break",
    'done <"$gitguard_dir/config"',
    `if [ -n "$gitguard_lfs" ] && git config --get-regexp '^filter\\.lfs\\.' >/dev/null; then`,
    ...running(name, `  git lfs ${name} "$@"`),
    "fi",
  ];
}

/** The lines share a shell with the user's own, so they define no function, and leave no variable behind. */
function leavingNothing(lines: string[]): string[] {
  const variables = new Set(lines.join("\n").match(/\bgitguard_[a-z]+/g));
  return [...lines, `unset ${[...variables].join(" ")}`];
}

export function standsInForLfs(text: string): boolean {
  return hasBlock(text) && text.includes(LFS_NOTE);
}

/** What stays of a pre-push block when the guard goes, and LFS still has no hook of its own. */
export function lfsOnlyLines(): string[] {
  return leavingNothing([...READ_INPUT, STORAGE_IS_UNKNOWN, ...lfsLines("pre-push", COMMON_DIR), ...HAND_INPUT_ON]);
}

/** An empty file in the Git folder. It says that the user has been told that the guards are off. */
export const OFF_MARK = "gitguard-off";

const SCRIPT_IS_GONE = [
  `elif gitguard_mark=${COMMON_DIR}/${OFF_MARK} && [ ! -e "$gitguard_mark" ]; then`,
  '  true 2>/dev/null >"$gitguard_mark"',
  "  echo 'gitguard: the guards are off here, because their scripts are gone.' >&2",
  "  echo '  Restore them:  gitguard install-hook' >&2",
];

export function blockLines(name: HookName, { scripts, standsInForLfs }: BlockOptions): string[] {
  const readsInput = name === "pre-push";
  const runsLfs = standsInForLfs && name !== "pre-commit";
  const runScript =
    runsLfs && readsInput ? RUN_AND_ASK_FOR_STORAGE : running(name, '  /bin/sh "$gitguard_script" "$@"');
  const lines = [
    ...(readsInput ? READ_INPUT : []),
    ...(runsLfs ? [STORAGE_IS_UNKNOWN] : []),
    `gitguard_script=${scriptWord(name, scripts)}`,
    'if [ -f "$gitguard_script" ]; then',
    ...runScript,
    "elif command -v gitguard >/dev/null; then",
    ...running(name, `  gitguard hook ${name} "$@"`),
    // Only a file that is shared with others may be silent: they need not have gitguard at all.
    ...(scripts === "repository" ? [] : SCRIPT_IS_GONE),
    "fi",
    ...(runsLfs ? lfsLines(name, scripts === "beside" ? BESIDE : COMMON_DIR) : []),
    ...(readsInput ? HAND_INPUT_ON : []),
  ];
  return [`${BLOCK_START} ("gitguard uninstall-hook" removes these lines)`, ...leavingNothing(lines), BLOCK_END];
}

const joined = (lines: string[]): ByteString => toBytes(`${lines.join("\n")}\n`);

export function hasBlock(text: string): boolean {
  return text.includes(BLOCK_START);
}

/** Whether gitguard created this hook file. `hookStatuses` says whether Git runs it. */
export const isOwnHook = (text: string): boolean => text.startsWith(OWN_HEADER) && hasBlock(text);

/** The blocks of the first three releases leave their variables behind. */
const CLEARS_ITS_VARIABLES = /^unset (gitguard_[a-z]+ )*gitguard_script\b/m;

const ALWAYS_EXITS = /^exit\b/m;
const READS_INPUT = /^[^#\n]*(\bread\b|\$\(cat\)|git[ -]lfs pre-push)/m;

/**
 * Whether the user has put lines above the block that plainly keep it from working: they exit, or they use up the
 * input, so that the push guard sees no refs.
 */
export function isCutOffFromAbove(text: string, name: HookName): boolean {
  const above = text.slice(0, text.indexOf(BLOCK_START));
  return ALWAYS_EXITS.test(above) || (name === "pre-push" && READS_INPUT.test(above));
}

/** Whether the block stands in a hook that cannot take one. Earlier releases put blocks into such hooks. */
export const breaksItsHook = (text: string): boolean => rereadsItself(withoutBlock(text));

/** Whether a hook file with our block is as this release would write it. */
export function isBlockCurrent(text: string): boolean {
  return CLEARS_ITS_VARIABLES.test(text) && !breaksItsHook(text);
}

export function blockScripts(text: string): "beside" | "repository" | "global" {
  const word = /^gitguard_script=(.*)/m.exec(text)?.[1] ?? "";
  if (word.includes(BESIDE)) return "beside";
  return word.includes(COMMON_DIR) ? "repository" : "global";
}

/** Some hooks start in sh only to hand their own file to node, perl or python, which would choke on our lines. */
function rereadsItself(text: ByteString): boolean {
  const commentOrOwnFolder = /^\s*#.*|(dirname|basename|readlink|realpath)( +-\S*)* +"?\$\{?(0|BASH_SOURCE)/gm;
  const uses = text.replace(commentOrOwnFolder, "");
  const handsOwnFileOver =
    /\b(exec|node|deno|bun|perl|python[\d.]*|ruby|php|tclsh|lua|awk|sed|tail)\b.*\$(0|\{0\}|\{?BASH_SOURCE)/;
  return handsOwnFileOver.test(uses);
}

/** A text file with no "#!" line counts as a shell script, because Git hands it to sh. */
export function isShellScript(text: ByteString): boolean {
  if (rereadsItself(text)) return false;
  if (!text.startsWith("#!")) return !text.includes("\0");
  const shellShebang = /^#! *\S*\/(env +(-S +)?|busybox +)?(ba|da|a|k|mk|z)?sh( [^\r\n]*)?\n/;
  return shellShebang.test(text);
}

export function withBlock(text: ByteString, block: string[]): ByteString {
  const at = text.startsWith("#!") ? text.indexOf("\n") + 1 : 0;
  return text.slice(0, at) + joined(block) + text.slice(at);
}

/** Moves the block to the top: below the "#!" line, and below our own header where the file has one. */
export function withBlockAtTop(text: ByteString, block: string[]): ByteString {
  const rest = text.replace(BLOCK, "");
  return rest.startsWith(OWN_HEADER) ? newHook(block) + rest.slice(OWN_HEADER.length) : withBlock(rest, block);
}

export function withBlockReplaced(text: ByteString, block: string[]): ByteString {
  return text.replace(BLOCK, () => joined(block));
}

export function newHook(block: string[]): ByteString {
  return OWN_HEADER + joined(block);
}

/** Ends the block with a call of the hook that it replaced, which has moved to a twin of the hooks folder. */
export function handingOver(block: string[], twin: string, name: string): string[] {
  const handOver = leavingNothing([
    `gitguard_twin="${BESIDE}/"${shellWord(twin)}`,
    "# Other hooks may be symlinks to this one, and expect their own names.",
    `gitguard_kept=$gitguard_twin/\${0##*/}`,
    `[ -L "$0" ] && [ -L "$gitguard_kept" ] || gitguard_kept=$gitguard_twin/${name}`,
    '[ ! -x "$gitguard_kept" ] || exec "$gitguard_kept" "$@"',
  ]);
  return [...block.slice(0, -1), ...handOver, BLOCK_END];
}

/** The name under which a wrapper's hook is kept in the twin folder. */
export function keptName(text: string): string | null {
  return /gitguard_kept=\$gitguard_twin\/([a-z.-]+)$/m.exec(text)?.[1] ?? null;
}

/** Whether gitguard created the file, and nobody has added a line to it since. */
export function holdsOnlyOurLines(text: ByteString): boolean {
  return text.replace(BLOCK, "") === OWN_HEADER;
}

/** Returns the hook without our block, and with a plain "#!" line in place of our header. */
export function withoutBlock(text: ByteString): ByteString {
  return text.replace(BLOCK, "").replace(OWN_HEADER, "#!/bin/sh\n");
}
