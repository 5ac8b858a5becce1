import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { commitSource, NPM_MAJORS, SLOW, useNpm } from "#support/npm.ts";
import { CHECKOUT, Sandbox } from "#support/sandbox.ts";

const read = (name) => readFileSync(`${CHECKOUT}/${name}`, "utf8");
const { version } = JSON.parse(read("package.json"));
const [, FIRST_BLOCK] = /```sh\n(.*?)\n```/s.exec(read("README.md"));
const [INSTALL, SETUP, TEST, ...OTHERS] = FIRST_BLOCK.split("\n").map((line) => line.replace(/ +#.*/, ""));
const [, UNINSTALL] = /`(npm uninstall .*?)`/.exec(read("README.md"));

test.for(NPM_MAJORS)("the README's commands pass in their order under npm %i", SLOW, (major, context) => {
  expect(OTHERS).toEqual([]);
  const box = useNpm(context, new Sandbox().clone(), major);
  const hasGitguard = () => box.run("command -v gitguard").code === 0;
  expect([box.sh("npm --version").split(".")[0], hasGitguard()]).toEqual([String(major), false]);
  box.sh(`git clone -q ${commitSource(box)} ~/gitguard`);

  box.cd("gitguard").sh(INSTALL);
  expect(box.sh("gitguard --version")).toBe(version);
  box.sh(`${SETUP} --yes`);
  // The whole suite would run this test again. This file fails if the tests can see the gitguard that was just installed.
  box.sh(`${TEST} -- test/support/machine-path.test.ts`);
  expect(box.sh("git status --porcelain")).toBe("");

  // An upgrade is the same command, and the copy outlives the clone.
  box.sh(INSTALL);
  box.cd("work/r").sh("rm -rf ~/gitguard");
  // --verify needs a dependency that is not bundled.
  expect(box.run("gitguard doctor --verify").stdout).toMatch(/^ok +commit.*\nok +push/);
  box.commit();
  expect(box.run("git push origin main:dev").stderr).toContain("push blocked");

  box.sh(`gitguard uninstall --yes; ${UNINSTALL}`);
  expect(hasGitguard()).toBe(false);
});
