import { describe, expect, test } from "vitest";
import { offered, Sandbox } from "#support/sandbox.ts";
import { underWork } from "#support/scenes.ts";

const COMMIT = "git commit -q --allow-empty -m x";
const SKIPPED = `GITGUARD_SKIP=1 ${COMMIT}`;

function underProfile() {
  const box = new Sandbox().clone();
  box.prepare(`
    gitguard profile add corp ~/work --email corp@x
    gitguard profile add oss ~/oss --email oss@x
    gitguard install-hook`);
  return box;
}

describe("committing", () => {
  test.for([
    ["git config user.email old@x", "user.email (~/work/r/.git/config:", "Remove that setting"],
    ["git config --global author.email old@x", "author.email (~/.gitconfig:", "Set it here"],
    ["printf '[user]\\nemail = old@x\\n' >> ~/.gitconfig", "user.email (~/.gitconfig:", "Pin this repository"],
    ["export GIT_COMMITTER_EMAIL=any@x", "GIT_COMMITTER_EMAIL", "Clear the variable"],
    ["export GIT_AUTHOR_EMAIL=HOME@example.com", "GIT_AUTHOR_EMAIL", "Clear the variable"],
    ["export GIT_AUTHOR_EMAIL=oss@x", "GIT_AUTHOR_EMAIL", "Clear the variable"],
  ])("after `%s` it is blocked, until the remedy is run", ([setUp, source, label]) => {
    const box = underProfile();
    const { code, stderr } = box.run(`${setUp}; ${COMMIT}`);
    expect([code, stderr]).toEqual([1, expect.stringContaining(source)]);
    expect(
      box.sh(`
        ${setUp.startsWith("export") ? setUp : ":"}
        ${offered(stderr, label)} >/dev/null
        ${COMMIT}
        git log --format='%ae %ce' origin/main..`),
    ).toBe("corp@x corp@x");
  });

  test.for([
    `${COMMIT} --author 'Sam <sam@x>'; ${COMMIT} --amend`,
    `${COMMIT} --author 'Bot <1+app[bot]@users.x>'`,
    `${COMMIT} --author 'Near <me@example.com>'`,
    `git config user.email CORP@X; ${COMMIT}`,
    `git config user.email old@x; git config gitguard.checkIdentity no; ${COMMIT}`,
    `git config user.email old@x; git config gitguard.profile ''; ${COMMIT}`,
  ])("`%s` passes, and so does the push", (script) => {
    expect(underProfile().run(`${script}; git push -q`)).toMatchObject({ code: 0, stderr: "" });
  });

  test.for(["“a@x”", "=", ""])("the email %j is blocked with no profile", (email) => {
    const box = new Sandbox().repo("r");
    expect(box.run(`gitguard install-hook; git config user.email '${email}'; ${COMMIT}`)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("is not an email address"),
    });
  });

  test("gitguard.profile, set by hand, names the expected email", () => {
    const box = underProfile().repo("elsewhere");
    expect(
      box.run(`gitguard install-hook; git config user.email old@x; git config gitguard.profile oss; ${COMMIT}`).stderr,
    ).toContain("the profile oss expects oss@x");
  });
});

describe("pushing", () => {
  test.for([
    [`GIT_AUTHOR_EMAIL=Home@Example.com ${SKIPPED}`, "main"],
    [`GIT_COMMITTER_EMAIL=oss@x ${SKIPPED} --author 'Sam <sam@x>'`, "main"],
    [`git checkout -qb side; GIT_AUTHOR_EMAIL=oss@x ${SKIPPED}; git checkout -q main`, "side"],
  ])("after `%s` it is blocked, until the remedy is run", ([setUp, branch]) => {
    const box = underProfile();
    box.sh(`${setUp}; ${COMMIT}`);
    const before = box.remoteRefs();
    const { code, stderr } = box.run(`git push origin ${branch}`);
    expect([code, stderr]).toEqual([1, expect.stringContaining("push blocked: 1 commit by")]);
    expect(box.remoteRefs()).toEqual(before);
    box.sh(`${offered(stderr, "Fix the email")} --yes; git push origin ${branch}`);
  });

  test("a tag does not smuggle a wrong commit out", () => {
    expect(underProfile().run(`GIT_AUTHOR_EMAIL=oss@x ${SKIPPED}; git tag v1; git push origin v1`).stderr).toContain(
      "push blocked",
    );
  });

  test("other people's commits, and those already on a remote, never block", () => {
    const box = underProfile();
    expect(
      box.run(`GIT_AUTHOR_EMAIL=sam@x GIT_COMMITTER_EMAIL=sam@x ${SKIPPED}; git push -q origin main`),
    ).toMatchObject({ code: 0, stderr: "" });
    expect(box.run("git init -q --bare ~/new.git; git push -q ~/new.git main")).toMatchObject({
      code: 0,
      stderr: expect.stringMatching(/^gitguard: note: .*\n$/),
    });
  });
});

test.for(["Co-authored-by", "Reviewed-by"])("a %s trailer with another of my emails is blocked, and fixed", (key) => {
  const box = underWork(`${COMMIT} -m '${key}: Ada Park <home@example.com>\n${key}: Sam <sam@x>'`);
  expect(box.run("git push").stderr).toMatch(/1 commit by home@example.com.*x {3}\(in a trailer\)/s);
  box.sh("gitguard audit --fix --yes; git push -q");
  expect(box.sh("git log -1 --format=%b")).toBe(`${key}: Ada Park <work@example.com>\n${key}: Sam <sam@x>`);
  expect(box.nodeStarts(`${COMMIT} -s; git push -q`)).toMatchObject({ code: 0, starts: 0 });
});
