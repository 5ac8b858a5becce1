import { truncateSync } from "node:fs";
import { expect, test } from "vitest";
import { needsLinux } from "#support/sandbox.ts";
import { COMMIT, TEAM_RULES, underWork } from "#support/scenes.ts";

const FILE = "work/r/.gitguard";
const SILENT_WITHOUT_NODE = { code: 0, stdout: "", stderr: "", starts: 0 };

// No test could wait for a whole terabyte to be read.
test.for([8193, 2 ** 40])("a .gitguard of %i bytes is refused once, and then costs no Node", (size, context) => {
  needsLinux(context);
  const box = underWork().write(FILE, "");
  truncateSync(box.path(FILE), size);
  expect(box.run(`${COMMIT} x`)).toMatchObject({ code: 0, stderr: expect.stringContaining("larger than 8 KiB") });
  expect(box.nodeStarts(`${COMMIT} x; git push -q`)).toEqual(SILENT_WITHOUT_NODE);
  box.write(FILE, TEAM_RULES);
  expect(box.run(`${COMMIT} x`).stderr).toContain("commit blocked");
});

test.for([0, 8192])("one of %i bytes is remembered, and a change at its end is seen", (size) => {
  const box = underWork().write(FILE, "\n".repeat(size));
  box.commit();
  expect(box.nodeStarts(`${COMMIT} x`)).toEqual(SILENT_WITHOUT_NODE);
  box.write(FILE, TEAM_RULES.padStart(size, "\n"));
  expect(box.run(`${COMMIT} x`).stderr).toContain("commit blocked");
});
