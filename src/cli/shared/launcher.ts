import { forwardSlashes } from "#core/base/paths.ts";
import type { Machine } from "#core/git/installation.ts";
import type { Launcher } from "#features/hooks/guard-scripts.ts";
import { stableLauncher } from "#features/hooks/stable-paths.ts";

/** Returns how a hook can start this very gitguard again. */
export function launcher(machine: Machine): Launcher {
  const entry = process.argv[1] ?? "";
  return stableLauncher(machine, {
    node: forwardSlashes(machine, process.execPath),
    entry: machine.fs.realPath(entry) ?? entry,
  });
}
