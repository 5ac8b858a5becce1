import { spawnSync } from "node:child_process";
import { decode } from "#core/base/bytes.ts";

/** Seeded and quick. FUZZ_RUNS and FUZZ_SEED make a longer or a different run. */
export const runs = (quick) => ({
  numRuns: Number(process.env.FUZZ_RUNS ?? (process.env.FUZZ_QUICK ? Math.ceil(quick / 5) : quick)),
  seed: Number(process.env.FUZZ_SEED ?? 1),
});
export const NO_TIMEOUT = { timeout: 0 };

/** Git's own [scope, origin, key, value] rows; null when it rejects the config. */
export function listedByGit(args, options) {
  const { status, stdout } = spawnSync(
    "git",
    ["config", ...args, "--list", "--show-scope", "--show-origin", "-z"],
    options,
  );
  if (status !== 0) return null;
  const rows = decode(stdout).matchAll(/([^\0]*)\0([^\0]*)\0([^\0\n]*)(?:\n([^\0]*))?\0/g);
  return [...rows].map(([, scope, origin, key, value]) => [scope, origin, key, value ?? null]);
}
