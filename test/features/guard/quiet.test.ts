import { describe, expect, test } from "vitest";
import { said } from "#support/remedies.ts";
import { needsGit, Sandbox } from "#support/sandbox.ts";
import { COMMIT, underRule } from "#support/scenes.ts";

const SILENT = { code: 0, stdout: "", stderr: "" };
const blocksIn = ({ stderr }) => stderr.match(/push blocked/g)?.length ?? 0;

function afterSetup() {
  const box = new Sandbox().clone();
  box.prepare("gitguard setup --yes");
  return box;
}

test("a branch that tracks another gets one short warning, and one note", () => {
  const box = underRule();
  expect(
    said(box, "git switch -qc f origin/main").replace(/tracking \w+ --global/, "tracking <mode> --global"),
  ).toMatchInlineSnapshot(`
    "gitguard: warning: the new branch f tracks origin/main
      Stop tracking it:            git branch --unset-upstream f
      Stop new branches doing so:  gitguard tracking <mode> --global"
  `);
  const push = `${COMMIT} x; git push -q origin f`;
  const notes = [`${push} --dry-run`, push, push].map((command) => box.run(command).stderr.includes("note:"));
  expect(notes).toEqual([true, true, false]);
});

test("a project's tests may commit as anyone in their scratch repositories", () => {
  const box = afterSetup().repo("scratch");
  expect(box.run(`git config user.email test; git config user.name Tester; ${COMMIT} x`)).toEqual(SILENT);
  expect(box.run(`git config --unset user.name; ${COMMIT} x`).stderr).toContain("commit blocked");
});

describe("guards that came unasked", () => {
  const DEPLOY = `git checkout -q --orphan site; ${COMMIT} site; git push -qf origin site:main`;

  test.for(["work/r/node_modules/.cache/gh-pages/x", "work/r/.deploy_git", ".cache/tool/x"])(
    "leave %s alone",
    (folder) => {
      const box = afterSetup();
      box.sh(`git clone -q ~/origin.git ~/${folder}`);
      expect(box.cd(folder).run(DEPLOY)).toEqual(SILENT);
      box.sh("gitguard install-hook");
      expect(blocksIn(box.run("git push origin site:other"))).toBe(1);
    },
  );

  test.for([".config/nvim", ".dotfiles", "work/r/vendor/lib"])(
    "guard %s, even where the home folder is a repository",
    (folder) => {
      const box = afterSetup();
      box.sh(`git init -q ~; git clone -q ~/origin.git ~/${folder}`);
      expect(blocksIn(box.cd(folder).run(DEPLOY))).toBe(1);
    },
  );
});

test("after setup on a Git with config hooks, a client that runs only hook files is guarded too", (context) => {
  needsGit(context, "configHooks");
  const box = afterSetup();
  box.sh("git clone -q ~/origin.git ~/later");
  for (const folder of ["work/r", "later"]) {
    expect(blocksIn(box.cd(folder).run("git push origin main:other"))).toBe(1);
    expect(blocksIn(box.run("git -c hook.gitguard-pre-push.enabled=false push origin main:other"))).toBe(1);
  }
});

test("a block is printed once for each push, however many hooks lead to it", () => {
  const box = underRule();
  const twice = '#!/bin/sh\ninput=$(cat)\nfor i in 1 2; do echo "$input" | gitguard hook pre-push "$@"; done\n';
  box.write("work/r/.git/hooks/pre-push", twice);
  expect(blocksIn(box.run("git push origin main:other || git push origin main:other"))).toBe(2);
});

test.for(["gitguard -C ~/work/r status", "git -C ~/work/r guard status"])(
  "`%s` shows no command that would act on the wrong repository",
  (command) => {
    const box = underRule();
    box.run("git push origin main:other");
    const text = box.repo("elsewhere").sh(command);
    expect(text).toContain("push blocked: main would create origin/other");
    expect(text).not.toContain("gitguard.skip");
  },
);

test("gitguard alone shows the last block", () => {
  const box = underRule();
  expect(box.json("").lastBlock).toBeNull();
  const { stderr } = box.run("git push origin main:other");
  expect(stderr).toContain(box.json("").lastBlock.text);
  expect(box.sh("gitguard")).toContain(
    "The last block here, just now:\n  push blocked: main would create origin/other",
  );
  box.commit();
  expect(box.json("").lastBlock).toBeNull();
});
