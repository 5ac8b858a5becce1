import { describe, expect, test } from "vitest";
import { offersIn, tryRemedies } from "#support/remedies.ts";
import { offered } from "#support/sandbox.ts";
import { add, asSam, mainGains, SILENT, withSam } from "#support/team.ts";

/** A further remote, which starts as a copy of origin with main alone, and the branch fix-typo. */
const addRemote = (name) => `git init -q --bare -b main ~/${name}.git
  git remote add ${name} ~/${name}.git
  git push -q --no-verify ${name} origin/main:refs/heads/main origin/main:refs/heads/fix-typo`;

describe("a push to another name on someone else's remote", () => {
  const withCarl = () => withSam().prepare(`${addRemote("carl")}; ${addRemote("heroku")}`);

  test("is blocked, and no branch is offered there", () => {
    expect(tryRemedies(withCarl(), "git push carl f:fix-typo", "push blocked")).toMatchInlineSnapshot(`
      "gitguard: push blocked: f would update carl/fix-typo (2 commits)
        The push names fix-typo as its target, but the branch is f.

        Allow it once:                             git -c gitguard.allow=f:carl/fix-typo push carl f:fix-typo
        Always allow this pair:                    gitguard allow f carl/fix-typo
        Always allow other names on such remotes:  git config --local gitguard.allowOtherRemotes true
        Always allow names that you type:          gitguard allow --typed"
    `);
  });

  test("takes one decision, which leaves origin and other people's work guarded", () => {
    const box = withCarl();
    box.sh(offered(box.run("git push carl f:fix-typo").stderr, "Always allow other names on such remotes"));
    expect(box.run("git push -q carl f:fix-typo; git push -q heroku f:main")).toEqual(SILENT);
    for (const origin of ["origin", "~/origin.git"])
      expect(box.run(`git push ${origin} f:dev`).stderr).toContain("push blocked");

    box.sh(asSam(`${add("sams")}; git push -q ~/carl.git f:fix-typo`));
    expect(box.run("git fetch -q carl; git push -f carl f:fix-typo").stderr).toContain("Sam: sams");
  });

  test("is still blocked on the remote that main tracks, whatever its name", () => {
    const box = withCarl();
    box.sh("git remote rename origin company; git config gitguard.allowOtherRemotes true");
    expect(box.run("git push company f:dev").stderr).toContain("push blocked");
  });
});

test.for([
  ["another name", "git push -qf ~/origin.git main:gh-pages"],
  ["another name, on a remote that it adds", "git remote add origin ~/origin.git; git push -qf origin main:gh-pages"],
  ["a protected branch", "git push -qf ~/origin.git main"],
])("the lasting way out for a deploy script's push to %s outlives its repository", ([, push]) => {
  const box = withSam();
  const deploy = `rm -rf ~/site; git init -q -b main ~/site; cd ~/site; gitguard install-hook >/dev/null
    date +%N >index; git add index; git commit -qm site; ${push}`;
  const lasting = offersIn(box.run(deploy).stderr).find(({ label }) => /^(Always allow|Stop protecting)/.test(label));
  box.sh(`cd ~/site; ${lasting.paste}`);
  expect([box.run(deploy), box.run(deploy)]).toEqual([SILENT, SILENT]);

  box.sh("git clone -q --bare ~/origin.git ~/other.git; git remote set-url origin ~/other.git");
  expect(box.run("git push origin main:gh-pages").stderr).toContain("push blocked");
  expect(box.run("git push origin :main").stderr).toContain("push blocked");
});

describe("where main takes no direct push", () => {
  const withFork = () =>
    withSam().prepare(`${addRemote("fork")}
      gitguard protect main --against push
      ${mainGains(add("news"))}
      git checkout -q main
      git pull -q`);

  test("bringing my fork level is silent", () => {
    expect(withFork().run("git push -q fork main")).toEqual(SILENT);
  });

  test("a commit of my own on top is blocked, and no offer moves main behind origin/main", () => {
    const box = withFork();
    box.sh(add("mine"));
    const stillHasNews = () => box.sh("git merge-base --is-ancestor origin/main main");
    tryRemedies(box, "git push fork main", "push blocked", {
      after: { "Move the commits to a new branch": stillHasNews },
    });
  });

  test("what only my fork has may not go on to origin", () => {
    const box = withFork();
    box.sh(`${add("mine")}; git push -q --no-verify fork main`);
    expect(box.run("git push origin main").stderr).toContain("takes no direct push");
  });

  test("a pushed branch that I merged here is blocked, and its commits are not offered for moving", () => {
    const box = withSam();
    box.sh(`
      gitguard protect main --against push
      git checkout -q main
      git merge -q f`);
    expect(offersIn(box.run("git push").stderr).map(({ label }) => label)).toEqual([
      "See what it would send",
      "Allow it once",
      "Always allow direct pushes",
    ]);
  });

  test("on one remote alone, the other takes it", () => {
    const box = withSam();
    box.sh(`
      ${addRemote("fork")}
      gitguard protect main --against push --remote origin
      git checkout -q main
      ${add("mine")}`);
    expect(box.run("git push -q fork main")).toEqual(SILENT);
    expect(box.run("git push ~/origin.git main").stderr).toContain("takes no direct push");
    expect(box.run("git push origin main").stderr).toContain("takes no direct push");
  });
});

test("amending on a contributor's main offers to lift the protection there alone", () => {
  const box = withSam();
  box.sh(`
    ${addRemote("carl")}
    git checkout -q main
    git commit -q --amend -m better`);
  const lift = offered(box.run("git push -f carl main").stderr, "Stop protecting main");
  expect(box.sh(lift)).toBe("The branch main is no longer protected against rewriting and deleting on carl.");
  expect(box.run("git push -qf carl main")).toEqual(SILENT);
  expect(box.run("git push -f origin main").stderr).toContain("main is protected");

  box.sh("gitguard protect main; git commit -q --amend -m again");
  expect(box.run("git push -f carl main").stderr).toContain("main is protected");
});
