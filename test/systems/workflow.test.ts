import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { CHECKOUT, needsTool, toolPath } from "#support/sandbox.ts";

test("actionlint accepts the workflow for Linux, macOS and Windows", (context) => {
  needsTool(context, "actionlint");
  const result = spawnSync(toolPath("actionlint"), [`${CHECKOUT}/.github/workflows/test.yml`], { encoding: "utf8" });
  expect(result).toMatchObject({ status: 0, stdout: "" });
});
