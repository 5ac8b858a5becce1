// A benchmark sets up a Home, and returns rows. A row is one of:
//   { name, rounds, command, bases: [{ name, command, limit }], mostSlower }   times, as ratios to each base
//   { name, limit, figure }                                                    any other figure, such as memory
// A row with `mostSlower` is also timed against the other build. A limit that is undefined makes a figure that is only shown.
import { check } from "./check.mjs";
import { doctor, prompt, start } from "./commands.mjs";
import { forcedPush } from "./forced-push.mjs";
import { audit, config, verify } from "./growth.mjs";
import { hooks } from "./hooks.mjs";
import { largeHistory } from "./large-history.mjs";
import { branches } from "./many-branches.mjs";
import { guard, scan, scanGrowth, setup } from "./many-repositories.mjs";
import { profiles } from "./profiles.mjs";

/** Under --against, these run with the other build too, so they use only commands that every release has. */
export const EVERYDAY = { hooks, start, doctor, prompt, scan, branches, "forced-push": forcedPush };

export const BENCHMARKS = {
  ...EVERYDAY,
  "scan-growth": scanGrowth,
  verify,
  config,
  audit,
  history: largeHistory,
  check,
  setup,
  guard,
  profiles,
};
