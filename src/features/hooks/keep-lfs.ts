import { readText } from "#core/base/file-system.ts";
import { child, dirname, tilde } from "#core/base/paths.ts";
import type { Plan } from "#core/changes/plan.ts";
import { bytesOf, modeOf } from "#core/changes/state.ts";
import { resolve, resolveGlobal } from "#core/config/resolve.ts";
import { standingIn } from "#core/git/find-repositories.ts";
import type { Machine } from "#core/git/installation.ts";
import { blockScripts, lfsOnlyLines, standsInForLfs, withBlock } from "./block.ts";

/** `git lfs install` knows this text as an older form of its own, and upgrades it. */
const LFS_HOOK = '#!/bin/sh\ngit lfs pre-push "$@"\n';

function hasRunLfs(machine: Machine, hook: string, text: string): boolean {
  const around = dirname(dirname(hook));
  const gitDir =
    blockScripts(text) === "beside" ? around : resolve(standingIn(machine, dirname(hook))).repository?.commonDir;
  if (!gitDir) return false;
  return (
    /^\s*\[lfs/im.test(readText(machine.fs, child(gitDir, "config"), 1 << 24) ?? "") ||
    machine.fs.stat(child(gitDir, "lfs")).kind === "directory"
  );
}

/**
 * While our pre-push hook stands in the place of LFS's, LFS cannot install its own, and we run it. Any plan that takes
 * our lines out has to call this, or pushes would succeed without their objects. Returns what the user should know.
 */
export function keepLfsUploads(plan: Plan): string[] {
  const machine = plan.real;
  return plan.files.flatMap(({ path, before, after }) => {
    if (!/\/pre-push(\.legacy)?$/.test(path) || after.kind === "link") return [];
    const old = bytesOf(before);
    const rest = bytesOf(after);
    const callsLfs = /^[^#\n]*git[ -]lfs pre-push/m;
    if (!standsInForLfs(old) || standsInForLfs(rest) || callsLfs.test(rest)) return [];
    // A common hooks folder serves repositories that we cannot list, so there the lines go on deciding for each.
    const isCommon = blockScripts(old) === "global";
    const isInUse = isCommon
      ? resolveGlobal(machine).entries.some(({ key }) => key.startsWith("filter.lfs."))
      : hasRunLfs(machine, path, old);
    if (!isInUse) return [];
    plan.write(
      path,
      rest === "" && !isCommon ? LFS_HOOK : withBlock(rest || "#!/bin/sh\n", lfsOnlyLines()),
      modeOf(before),
    );
    return [`${tilde(machine, path)} stays, to run Git LFS: without it, pushes would not upload LFS objects.`];
  });
}
