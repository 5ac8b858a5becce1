import { expect } from "vitest";
import { Sandbox } from "./sandbox.ts";

/** A clone on br-x, one commit ahead of origin/dev, with no upstream and no guard yet. */
export function onTopic() {
  const box = new Sandbox().clone();
  box.sh("git checkout -qb br-x; git commit -q --allow-empty -m topic");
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
