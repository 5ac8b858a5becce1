import { expect, test } from "vitest";
import { said, tryRemedies } from "#support/remedies.ts";
import { COLLEAGUE_PUSHES, COMMIT, underRule } from "#support/scenes.ts";

const REWRITE = `${COMMIT} a; git push -q; ${COMMIT} b --amend; git push -qf`;

test("protect shows what is protected, and from where", () => {
  const box = underRule(`
    gitguard protect 'release/*' --global
    gitguard protect master --remove
    gitguard protect main --against commit`);
  expect(said(box, "gitguard protect")).toMatchInlineSnapshot(`
    "Protected against rewriting and deleting:
      main   built in
      release/*   ~/.gitconfig:7
      not master   ~/work/r/.git/config:15
    Protected against direct pushes: nothing
    Protected against direct commits:
      main   ~/work/r/.git/config:16
    Tags protected against moving and deleting:
      versions, such as v1.4.0   built in"
  `);
  expect(box.json("protect --against commit").rules).toMatchObject([
    { against: "commit", pattern: "main", lifts: false },
  ]);
});

test("--remove lifts the built-in protection of one branch, and protecting it again leaves no line", () => {
  const box = underRule();
  const before = box.read("work/r/.git/config");
  box.sh(`gitguard protect main --remove; ${REWRITE}`);
  expect(box.json("protect").builtIn).toEqual(["master"]);
  box.sh("gitguard protect main");
  expect([box.run(REWRITE).code, box.read("work/r/.git/config").replace("[gitguard]\n", "")]).toEqual([1, before]);
});

test("--remove here leaves a global pattern to the other repositories", () => {
  const box = underRule(
    `gitguard protect 'ma*' --against commit --global; gitguard protect main --against commit --remove`,
  );
  box.commit();
  box.repo("other").sh(`gitguard install-hook; ${COMMIT} first`);
  expect(box.run(`${COMMIT} second`).code).toBe(1);
});

test.for(["protect main --against pull", "protect --remove", "protect origin/dev", "protect 'a b'", "protect ''"])(
  "%s is refused",
  (command) => {
    expect(underRule().json(command)).toMatchObject({ code: 2, findings: [{ id: "usage" }] });
  },
);

test("a commit on a protected branch is blocked, and the staged work can move", () => {
  const box = underRule(`
    gitguard protect main --against commit
    echo text > file
    git add file`);
  const command = "git commit -qm x";
  expect(tryRemedies(box, command, "commit blocked")).toMatchInlineSnapshot(`
    "gitguard: commit blocked: main takes no direct commit
      That is set at ~/work/r/.git/config:15. What you staged stays staged.
      To let it through once, start it with: git -c gitguard.skip=true commit

      Take your changes to a new branch:  git switch --no-track -c topic-<hash>
      Always allow commits on main:       gitguard protect main --against commit --remove"
  `);
});

test("pulls, and finishing a merge or a rebase, still work", () => {
  const change = (text) => `echo ${text} > f; git add f; git commit -qm ${text}`;
  const box = underRule(`
    git checkout -qb side
    ${change("side")}
    git checkout -q main
    ${change("main")}
    git tag mine
    gitguard protect main --against commit
    ${COLLEAGUE_PUSHES}`);
  box.sh(`
    git pull -q --no-rebase --no-edit
    ! git merge side
    ${change("merged")}
    git reset -q --hard mine
    ! git rebase side
    ${change("rebased")}
    git rebase --continue`);
  expect(box.run(`${COMMIT} x`).stderr).toContain("main takes no direct commit");
});
