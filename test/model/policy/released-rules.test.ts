import { expect, test } from "vitest";
import { Sandbox } from "#support/sandbox.ts";
import { COMMIT, CORP, underTeamRules } from "#support/scenes.ts";
import { stored } from "#support/stored.ts";
import { SILENT } from "#support/team.ts";

function underReleasedRules() {
  const box = underTeamRules(stored(new Sandbox(), "team-rules-v1/.gitguard"));
  return box.prepare(`git config user.email ${CORP}`);
}

test("the .gitguard of 0.4 has no fault, and lets ordinary work pass", () => {
  const box = underReleasedRules();
  expect(box.json("doctor").findings.filter(({ file }) => file?.endsWith(".gitguard"))).toEqual([]);
  expect(box.run(`${COMMIT} x; git push -q`)).toEqual(SILENT);
});

test.for([
  ["emailPattern", 2, `git config --unset user.email; ${COMMIT} x`],
  ["protect", 3, "git branch release/1/x; git push -q origin release/1/x; git push origin :release/1/x"],
  ["protectTag", 4, "git tag build-7; git push -q origin build-7; git push origin :build-7"],
  ["noDirectPush", 5, "git checkout -q --no-track -b dev main; git push origin dev"],
  ["noDirectCommit", 6, `git checkout -qb stable; ${COMMIT} x`],
])("its %s still blocks", ([, line, script]) => {
  const { code, stderr } = underReleasedRules().run(script);
  expect([code, stderr]).toEqual([1, expect.stringMatching(/(commit|push) blocked/)]);
  expect(stderr).toContain(`.gitguard:${line}`);
});
