import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { said, tryRemedies } from "#support/remedies.ts";
import { CHECKOUT, needsTool, offered, Sandbox, toolPath } from "#support/sandbox.ts";
import { CORP, underTeamRules } from "#support/scenes.ts";

const commitAs = (email, subject) => `git -c user.email=${email} commit -q --no-verify --allow-empty -m ${subject}`;
const MANUAL = readFileSync(`${CHECKOUT}/docs/teams.md`, "utf8");
const [GITHUB, GITLAB] = [...MANUAL.matchAll(/```yaml\n(.*?)```/gs)].map(([, text]) => text);

/** The pushed branch topic has a right commit, and then one that skipped the hooks. */
const pullRequest = () =>
  underTeamRules().prepare(`
    git switch -qc topic
    ${commitAs(CORP, "right")}
    ${commitAs("home@example.com", "parser")}
    git push -qu --no-verify origin topic`);

function cloneForCi(box, flags = "") {
  box.sh(`git clone -q -b topic ${flags} file://$HOME/origin.git ~/ci`);
  return box.cd("ci");
}

test("it names the commits that fail, and their author can follow its advice", () => {
  const box = pullRequest();
  const text = said(box, "gitguard check origin/main..HEAD");
  expect(text).toMatchInlineSnapshot(`
    "1 commit by home@example.com, but gitguard.emailPattern (<hash>:.gitguard:2) requires *@corp.example
      <hash> parser
      The author sets an allowed email in their own clone, with: git config --local user.email <email>

      Then, on that branch, this fixes the commits and prints the push:  gitguard audit --fix --published --from home@example.com

    Checked 2 commits in origin/main..HEAD. 1 failed."
  `);
  expect(box.json("check")).toMatchObject({ code: 1, checked: 2, commits: [{ author: "home@example.com" }] });

  box.sh(`git config --local user.email ${CORP}`);
  const fixed = box.sh(`${/gitguard audit .*/.exec(text)[0]} --yes`);
  box.sh(/git push .*/.exec(fixed)[0]);
  expect(box.run("gitguard check origin/main..origin/topic").code).toBe(0);
});

test("it needs no identity, hook or home folder, and runs nothing of the repository's", () => {
  const box = cloneForCi(pullRequest());
  for (const key of ["core.fsmonitor", "core.pager", "gpg.program", "diff.external"])
    box.sh(`git config ${key} 'touch ${box.path("ran")}'`);
  box.sh("git config log.showSignature true");
  box.write("ci/.mailmap", `<${CORP}> <home@example.com>\n`);
  expect(box.run("gitguard check", { env: { HOME: undefined } }).code).toBe(1);
  expect(box.exists("ran")).toBe(false);
});

test.for([
  ["deletes the file", "git rm -q .gitguard"],
  ["widens the pattern", "git config -f .gitguard --add gitguard.emailPattern '*'"],
  ["breaks the file", "echo '[' >>.gitguard"],
  ["switches the rules off in the clone", "git config gitguard.sharedRules false"],
])("a change that %s is still checked", ([, change]) => {
  const box = pullRequest();
  box.sh(change);
  box.sh(`${commitAs(CORP, "lift")} --all`);
  expect(box.json("check origin/main..HEAD")).toMatchObject({ code: 1, commits: [{ author: "home@example.com" }] });
});

test("the change that brings the rules is held to them", () => {
  expect(pullRequest().json("check origin/dev..HEAD")).toMatchObject({ code: 1, checked: 3 });
});

test.for([
  ["GitHub's", "GIT_COMMITTER_NAME=GitHub GIT_COMMITTER_EMAIL=noreply@github.com", "Merge", 0],
  ["GitLab's", "", "Merge branch\n\nSee merge request acme/app!12", 0],
  ["a person's own", "", "Merge branch", 1],
])("%s merge commit under a private email", ([, committer, message, code]) => {
  const box = pullRequest();
  box.sh("git switch -q --detach origin/main");
  box.sh(`${committer} git merge -q --no-ff --no-verify -m '${message}' topic~`);
  expect(box.json("check")).toMatchObject({ code, checked: 2 });
});

describe("in a clone that lacks history", () => {
  test("it exits 2, and says how to deepen it", () => {
    const box = cloneForCi(pullRequest(), "--depth 1");
    expect(box.run("gitguard check").code).toBe(2);
    expect(tryRemedies(box, "gitguard check origin/main..HEAD", "too shallow")).toMatchInlineSnapshot(`
      "gitguard: this clone is too shallow to check origin/main..HEAD.
        In GitHub Actions, give actions/checkout "fetch-depth: 0". In GitLab CI, set GIT_DEPTH to "0".

        Deepen it:  git fetch --unshallow --no-prune origin '+refs/heads/*:refs/remotes/origin/*'"
    `);
  });

  test("a cut inside the range is noticed", () => {
    const box = cloneForCi(pullRequest(), "--depth 1 --no-single-branch");
    expect(box.run("gitguard check origin/main..HEAD").code).toBe(2);
  });

  test("a cut below the range does not matter", () => {
    const box = cloneForCi(pullRequest(), "--depth 3 --no-single-branch");
    expect(box.json("check origin/main..HEAD")).toMatchObject({ code: 1, checked: 2 });
  });

  test("a single branch is told to fetch the others", () => {
    const box = cloneForCi(pullRequest(), "--single-branch");
    box.sh(offered(box.run("gitguard check origin/main..HEAD").stderr, "Fetch every branch"));
    expect(box.run("gitguard check origin/main..HEAD").code).toBe(1);
  });

  test("rules that a partial clone lacks are not taken for none", () => {
    const box = pullRequest();
    box.sh("git -C ~/origin.git config uploadpack.allowFilter true");
    cloneForCi(box, "--filter=blob:none --no-checkout");
    expect(tryRemedies(box, "gitguard check origin/main..HEAD", "its rules are not known")).toContain(
      "git --no-pager show",
    );
  });
});

test("a single branch with no range is not blamed for all of its history", () => {
  expect(cloneForCi(pullRequest(), "--single-branch").run("gitguard check").code).toBe(2);
});

test("zeros for a base stand for the default branch", () => {
  expect(pullRequest().json(`check ${"0".repeat(40)}..HEAD`)).toMatchObject({ code: 1, range: "origin/main..HEAD" });
});

test("a change that adds the pattern which it needs is told to merge that first", () => {
  const box = pullRequest();
  box.sh("git config -f .gitguard --add gitguard.emailPattern '*@example.com'");
  box.sh(`${commitAs(CORP, "widen")} --all`);
  expect(box.run("gitguard check").stdout).toContain("merge the new pattern first");
});

test("a bare repository can be checked", () => {
  expect(pullRequest().json("-C ~/origin.git check main..topic").code).toBe(1);
});

test("with no rules it says so, and exits 2", () => {
  const box = new Sandbox().clone();
  expect(box.run("gitguard check").code).toBe(2);
  expect(said(box, "gitguard check")).toMatchInlineSnapshot(`
    "gitguard: there are no rules to check: no .gitguard in origin/main..HEAD has an emailPattern.
      Add one, and commit the file: git config --file .gitguard gitguard.emailPattern '*@<your domain>'"
  `);
});

describe("the manual's recipes", () => {
  test.for([
    ["GitHub Actions", GITHUB, () => ({ GITHUB_BASE_REF: "main" })],
    ["GitLab CI", GITLAB, () => ({ CI_MERGE_REQUEST_TARGET_BRANCH_NAME: "main" })],
  ])("%s catches the commit", ([, recipe, variables]) => {
    const box = cloneForCi(pullRequest());
    box.sh("git switch -q --detach");
    const commands = recipe.match(/(?<=- (run: )?)git(guard)? .*/g).join("\n");
    expect(box.run(commands, { env: variables() })).toMatchObject({
      code: 1,
      stdout: expect.stringContaining("parser"),
    });
  });

  test("actionlint accepts the workflow", (context) => {
    needsTool(context, "actionlint");
    expect(spawnSync(toolPath("actionlint"), ["-"], { input: GITHUB, encoding: "utf8" })).toMatchObject({
      status: 0,
      stdout: "",
    });
  });
});
