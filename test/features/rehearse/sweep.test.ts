import { expect, test } from "vitest";
import { INNOCENT_FILE, livedIn } from "#support/lived-in.ts";
import { git } from "#support/sandbox.ts";

const BAD_VALUE = "/no/such/thing";
/** GITGUARD_SWEEP=all tries every key, and prints what came of it. */
const IS_WHOLE = process.env.GITGUARD_SWEEP === "all";
const SAMPLE = { breaking: 12, harmless: 12, seed: 19 };

/** What the user would put for each part of a key that is theirs to choose. */
function withRealNames(key) {
  const names = { remote: "origin", branch: "main", url: "/elsewhere/" };
  return key.replace(/<[^>]*>|\*/g, names[key.split(".")[0]] ?? "x");
}

function shuffled(items, seed) {
  let state = seed;
  const next = () => (state = (state * 48271) % 2147483647);
  const ranked = items.map((item) => ({ item, rank: next() }));
  return ranked.sort((a, b) => a.rank - b.rank).map(({ item }) => item);
}

test("a documented setting that breaks a real add, commit or push fails --verify, which names it, and no other does", () => {
  const box = livedIn();
  const documented = box.sh("git help --config").match(/^\S+\.\S+$/gm);
  const keys = shuffled([...new Set(documented.map(withRealNames))], SAMPLE.seed);
  const reset = box.save();
  const breaking = [];
  const passedWrongly = [];
  const unnamed = [];
  const harmless = [];
  const falseAlarms = [];
  const innocents = [];
  for (const key of keys) {
    if (!IS_WHOLE && breaking.length >= SAMPLE.breaking && harmless.length >= SAMPLE.harmless) break;
    const spoil = () => box.run(`git config --global '${key}' ${BAD_VALUE}`).code === 0;
    const hasSpoilt = spoil();
    const forReal = "echo text > file; git add file; git commit --no-verify -m x; git push --no-verify";
    const breaks = hasSpoilt && box.run(forReal).code !== 0;
    reset();
    const isWanted = IS_WHOLE || breaks || harmless.length < SAMPLE.harmless;
    if (!hasSpoilt || !isWanted) continue;
    spoil();
    const { code, steps, findings } = box.json("doctor --verify");
    const hasFailed = steps.some(({ result }) => result === "failed");
    const isNamed = findings.some(
      ({ id, message, line }) =>
        id === "verify-failed" && line !== null && message.toLowerCase().includes(key.toLowerCase()),
    );
    if (findings.some(({ file }) => file?.endsWith(INNOCENT_FILE))) innocents.push(key);
    (breaks ? breaking : harmless).push(key);
    if (breaks && !(hasFailed && code === 1)) passedWrongly.push(key);
    if (breaks && !isNamed) unnamed.push(key);
    if (!breaks && hasFailed) falseAlarms.push(key);
    reset();
  }
  if (IS_WHOLE)
    console.log({ keys: keys.length, breaking: breaking.length, passedWrongly, unnamed, falseAlarms, innocents });
  expect(breaking.length).toBeGreaterThanOrEqual(SAMPLE.breaking);
  expect(harmless.length).toBeGreaterThanOrEqual(SAMPLE.harmless);
  expect(passedWrongly).toEqual([]);
  // An older Git cannot be tried without a global setting, so it leaves more of them unnamed.
  if (git.has("configPathVariables"))
    expect(unnamed.length / breaking.length, unnamed.join()).toBeLessThanOrEqual(0.05);
  expect([falseAlarms, innocents]).toEqual([[], []]);
}, 3_600_000);
