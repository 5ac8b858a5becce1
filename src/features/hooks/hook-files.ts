import { Failure } from "#core/base/failure.ts";
import { listIfPossible } from "#core/base/file-system.ts";
import { absolute, basename, child, dirname, physical, tilde } from "#core/base/paths.ts";
import { mayRun } from "#core/base/programs.ts";
import type { Plan } from "#core/changes/plan.ts";
import { bytesOf, type FileState, modeOf } from "#core/changes/state.ts";
import {
  type BlockOptions,
  blockLines,
  breaksItsHook,
  handingOver,
  hasBlock,
  holdsOnlyOurLines,
  isBlockCurrent,
  isCutOffFromAbove,
  isOwnHook,
  isShellScript,
  keptName,
  newHook,
  standsInForLfs,
  withBlock,
  withBlockAtTop,
  withBlockReplaced,
  withoutBlock,
} from "./block.ts";
import { RUN_BITS } from "./folder.ts";
import { HOOK_NAMES, type HookName } from "./names.ts";

/**
 * The twin folder holds the hooks that had to move. It lies at the same depth as the hooks folder, so relative symlinks
 * and "../" still lead where they did.
 */
const twinOf = (plan: Plan, folder: string): string => `${plan.realFolder(folder)}.gitguard`;

/** Lets a hook in the twin folder find whatever stood beside it. */
function linkSiblings(plan: Plan, folder: string, except: readonly string[] = []): void {
  if (!plan.real.system.makesSymlinks) return;
  const twin = twinOf(plan, folder);
  for (const { name, kind } of listIfPossible(plan.real.fs, folder)) {
    if (name.endsWith(".sample") || except.includes(name) || plan.state(child(twin, name)).kind !== "absent") continue;
    const target =
      kind === "link"
        ? plan.real.fs.readLink(child(folder, name))
        : `../${basename(physical(plan.real, folder))}/${name}`;
    plan.put(child(twin, name), { kind: "link", target });
  }
}

/**
 * Links into the twin folder the files that have appeared in the hooks folder since a hook moved, other than our own.
 */
export function refreshTwin(plan: Plan, folder: string): void {
  if (plan.real.fs.stat(twinOf(plan, folder)).kind === "directory")
    linkSiblings(
      plan,
      folder,
      HOOK_NAMES.flatMap((name) => [name, `${name}.legacy`]),
    );
}

/** Symlinks, programs in other languages and switched-off hooks cannot take a block, so they move to the twin folder. */
function wrap(plan: Plan, file: string, state: FileState, block: string[]): void {
  const folder = dirname(file);
  const name = basename(file);
  const kept = child(twinOf(plan, folder), name);
  if (plan.state(kept).kind === "file") {
    throw new Failure(
      "refused",
      `${tilde(plan.real, kept)} still holds an earlier hook. Delete it or move it away, then try again.`,
      { file: kept },
    );
  }
  plan.put(kept, state);
  linkSiblings(plan, folder);
  plan.write(file, newHook(handingOver(block, basename(dirname(kept)), name)), 0o755);
}

/** Git for Windows runs <hook>.exe only where there is no file of the plain name, so ours has to run it instead. */
function handingOverToExe(plan: Plan, file: string, block: string[]): string[] {
  if (plan.real.system.programEnding !== ".exe" || plan.real.fs.stat(`${file}.exe`).kind !== "file") return block;
  return [...block.slice(0, -1), '[ ! -f "$0.exe" ] || exec "$0.exe" "$@"', ...block.slice(-1)];
}

/** A hook that others get through a repository cannot move: their clones would get our wrapper, and not the hook. */
export function refuseToMoveShared(plan: Plan, file: string, name: HookName): void {
  const state = plan.state(file);
  if (state.kind === "absent" || hasBlock(bytesOf(state)) || takesBlock(plan, state)) return;
  const shown = tilde(plan.real, file);
  throw new Failure(
    "refused",
    `nothing was installed: ${shown} is no executable shell script, so the guard cannot go into it.`,
    {
      details: [
        "It is not moved aside, because a fresh clone would then lack it.",
        `Make it run "gitguard hook ${name}" with its own arguments and input, and stop if that fails. Then try again.`,
      ],
      file,
    },
  );
}

function takesBlock(plan: Plan, state: FileState): boolean {
  return state.kind === "file" && mayRun(plan.real, state.mode ?? 0) && isShellScript(bytesOf(state));
}

/** Returns this release's form of the block in a file. The new block runs whatever the old one ran. */
function successorOf(plan: Plan, file: string, name: HookName, { scripts }: BlockOptions): string[] {
  const text = bytesOf(plan.state(file));
  const block = blockLines(name, { scripts, standsInForLfs: standsInForLfs(text) });
  const kept = keptName(text);
  if (kept) return handingOver(block, basename(twinOf(plan, dirname(file))), kept);
  return isOwnHook(text) ? handingOverToExe(plan, file, block) : block;
}

interface Attachment extends BlockOptions {
  /** The file's manager hands it to sh whatever its mode or first line, as husky does. */
  readByShell?: boolean;
  /** The mode to give the file if it has to be created. */
  newMode?: number;
}

/** Puts our block into a hook file, or brings the block that is there up to date. */
export function attach(plan: Plan, file: string, name: HookName, options: Attachment): void {
  const { readByShell = false, newMode = 0o755 } = options;
  const state = plan.state(file);
  const text = bytesOf(state);
  if (state.kind === "absent") {
    const block = handingOverToExe(plan, file, blockLines(name, options));
    plan.write(file, newHook(block), newMode);
  } else if (hasBlock(text)) {
    refreshBlock(plan, file, name, options);
  } else {
    const block = blockLines(name, { scripts: options.scripts });
    const isReadByShell = readByShell && state.kind === "file";
    if (takesBlock(plan, state) || isReadByShell) plan.write(file, withBlock(text, block));
    else wrap(plan, file, state, block);
  }
}

/** Mends a hook that already has a block: its run bit, the block's place, and the block's age. */
function refreshBlock(plan: Plan, file: string, name: HookName, options: Attachment): void {
  const state = plan.state(file);
  const text = bytesOf(state);
  const oldMode = modeOf(state) ?? 0;
  const runsAsItIs = mayRun(plan.real, oldMode) || options.readByShell;
  const mode = runsAsItIs ? oldMode : oldMode | RUN_BITS;
  if (isCutOffFromAbove(text, name)) {
    plan.write(file, withBlockAtTop(text, successorOf(plan, file, name, options)), mode);
  } else if (isBlockCurrent(text)) {
    plan.write(file, text, mode);
  } else if (breaksItsHook(text)) {
    const usersHook = Buffer.from(withoutBlock(text), "latin1");
    wrap(plan, file, { kind: "file", data: usersHook, mode }, blockLines(name, { scripts: options.scripts }));
  } else {
    plan.write(file, withBlockReplaced(text, successorOf(plan, file, name, options)), mode);
  }
}

/** Every file in which a block may stand: pre-commit renames a hook to .legacy, and lefthook to .old. */
export function filesWithBlocks(plan: Plan, folder: string): string[] {
  const names = HOOK_NAMES.flatMap((name) => [name, `${name}.legacy`, `${name}.old`]);
  const present = listIfPossible(plan.real.fs, folder).filter(
    ({ name, kind }) => kind === "file" && names.includes(name),
  );
  return present.map(({ name }) => child(folder, name)).filter((file) => hasBlock(bytesOf(plan.state(file))));
}

/** Takes our lines out of every hook in the folder, and puts back the hooks that were moved. */
export function detachAll(plan: Plan, folder: string): void {
  const twin = twinOf(plan, folder);
  for (const file of filesWithBlocks(plan, folder)) {
    const text = bytesOf(plan.state(file));
    const hasUsersLines = !holdsOnlyOurLines(text);
    const kept = keptName(text);
    if (kept && hasUsersLines) {
      const headline = `${tilde(plan.real, file)} has lines of your own, and the hook that it replaced is ${tilde(plan.real, child(twin, kept))}.`;
      throw new Failure("refused", headline, { details: ["Move your lines into that hook, then try again."], file });
    }
    if (hasUsersLines) {
      plan.write(file, withoutBlock(text));
    } else if (kept) {
      plan.put(file, plan.state(child(twin, kept)));
      plan.remove(child(twin, kept));
    } else {
      plan.remove(file);
    }
  }
  for (const { name, kind } of listIfPossible(plan.real.fs, twin)) {
    const link = child(twin, name);
    if (kind !== "link") continue;
    // A link that leads back here, or has its double here, is one of ours. Any other is a hook that we moved.
    const target = plan.real.fs.readLink(link);
    const sibling = child(physical(plan.real, folder), name);
    const doubled = plan.real.fs.lstat(sibling).kind === "link" && plan.real.fs.readLink(sibling) === target;
    if (doubled || absolute(plan.real, target, twin) === sibling) plan.remove(link);
  }
  plan.emptied.push(twin);
}
