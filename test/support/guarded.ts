import { readdirSync, readFileSync } from "node:fs";
import { expect } from "vitest";
import { CHECKOUT, PACKAGE, Sandbox } from "./sandbox.ts";

/** A clone on br-x, one commit ahead of origin/dev, with no upstream and no guard yet. */
export function onTopic() {
  const box = new Sandbox().clone();
  box.prepare("git checkout -qb br-x; git commit -q --allow-empty -m topic");
  return box;
}

export const hookFaults = (box) => [...new Set(box.findingIds("doctor").filter((id) => id.startsWith("hook-")))];

/** A real push to the wrong branch is blocked, exactly once, and doctor agrees that the guards run. */
export function expectGuarded(box, { doctor = true } = {}) {
  const before = box.remoteRefs();
  const { code, stdout, stderr } = box.run("git push origin br-x:dev");
  expect((stdout + stderr).match(/push blocked: br-x would update origin\/dev/g), stdout + stderr).toHaveLength(1);
  expect(code).toBe(1);
  expect(box.remoteRefs()).toEqual(before);
  if (doctor) expect(hookFaults(box)).toEqual([]);
}

/** Puts in the very files that a released version of the hooks was, pointing at the gitguard under test. */
export function installReleased(box, version, gitDir = "work/r/.git") {
  const stored = `${CHECKOUT}/fixtures/stored/hooks-v${version}`;
  for (const folder of ["hooks", "gitguard"]) {
    for (const name of readdirSync(`${stored}/${folder}`)) {
      const text = readFileSync(`${stored}/${folder}/${name}`, "utf8");
      box.write(
        `${gitDir}/${folder}/${name}`,
        text.replaceAll("@NODE@", process.execPath).replaceAll("@ENTRY@", `${PACKAGE}/bin/gitguard.js`),
        0o755,
      );
    }
  }
  return box;
}
