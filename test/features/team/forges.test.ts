import { expect, test } from "vitest";
import type { Sandbox } from "#support/sandbox.ts";
import { AS_HOME, underTeamRules, WRONG } from "#support/scenes.ts";

test("a noreply committer does not excuse a commit that is no merge", () => {
  const box = underTeamRules();
  box.sh(`GIT_COMMITTER_EMAIL=noreply@github.com ${WRONG} squashed`);
  expect(box.json("check")).toMatchObject({ code: 1, commits: [{ author: "home@example.com" }] });
});

/** The fork's main has a commit that the project's main lacks. */
const inFork = (): Sandbox =>
  underTeamRules().prepare(`
    git clone -q --bare ~/origin.git ~/upstream.git
    git remote add upstream ~/upstream.git
    git fetch -q upstream
    git checkout -qb topic
    echo mine >mine
    git add mine
    ${AS_HOME} commit -qm mine
    git push -q --no-verify origin topic:main`);

test("in a fork, check starts from upstream", () => {
  expect(inFork().run("gitguard check")).toMatchObject({
    code: 1,
    stdout: expect.stringContaining("in upstream/main..HEAD"),
  });
});

test("in a fork, branches names upstream first where both have the work", () => {
  const box = inFork();
  box.sh("git push -q --no-verify upstream topic:main");
  expect(box.sh("gitguard branches")).toContain("into upstream/main or origin/main");
});
