import { existsSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { needsGit, Sandbox } from "#support/sandbox.ts";
import { COMMIT, include, underRule, underWork, WORK, WRONG } from "#support/scenes.ts";

const CACHE = "work/r/.git/gitguard-cache";
const ROUND = `${COMMIT} x; git push -q`;
const quietly = (starts) => ({ code: 0, stdout: "", stderr: "", starts });

test("a change of settings costs one start of Node, and a new branch none", () => {
  const box = underWork();
  expect(box.nodeStarts(ROUND)).toEqual(quietly(0));
  box.sh(`git config user.email ${WORK}`);
  expect(box.nodeStarts(ROUND)).toEqual(quietly(1));
  expect(box.nodeStarts(`git checkout -qb f; ${COMMIT} x; git push -qu origin f >/dev/null; ${ROUND}`)).toEqual(
    quietly(0),
  );
});

test("setup writes it", () => {
  const box = new Sandbox().clone();
  box.sh("gitguard setup --yes");
  expect(box.nodeStarts(ROUND)).toEqual(quietly(0));
});

test("each worktree has its own, and git -c is no way past it", () => {
  const box = underRule(`
    git config extensions.worktreeConfig true
    git worktree add -q ~/wt dev 2>/dev/null
    ${COMMIT} x`);
  expect(box.run("git -c user.email=home@example.com commit --allow-empty -m x").stderr).toContain("commit blocked");
  box.sh(`
    ${COMMIT} x
    cd ~/wt
    git config --worktree gitguard.expectedEmail other@x
    git config --worktree user.email other@x
    ${COMMIT} x`);
  expect(box.nodeStarts(`${COMMIT} x; cd ~/wt; ${COMMIT} x`)).toEqual(quietly(0));
  expect(box.run("git -c user.email=other@x commit --allow-empty -m x").code).toBe(1);
});

test("a path that Git spells in its own way is learnt from the script", () => {
  const box = underRule('mv ~/w.inc ~/é.inc; git config --global includeIf.gitdir:~/work/.path "../home/é.inc"');
  box.commit();
  expect(box.nodeStarts(ROUND)).toEqual(quietly(0));
});

test.for([
  ["missing", "rm $cache"],
  ["cut short", "head -n 3 $cache > ~/part; mv ~/part $cache"],
  ["given another email", "sed -i.old '1,3s/work@/home@/' $cache"],
  ["code", "echo '=$(touch ~/ran) `touch ~/ran`' > $cache"],
  ["a folder", "rm $cache; mkdir $cache"],
  ["a pipe", "rm $cache; mkfifo $cache"],
])("a cache that is %s changes no verdict", ([, damage]) => {
  const box = underWork();
  const damaged = (command) => box.run(`cache=~/${CACHE}; { ${damage}; } 2>/dev/null || :; ${command}`);
  expect(damaged("GIT_AUTHOR_EMAIL=home@example.com git commit --allow-empty -m x").stderr).toContain("commit blocked");
  expect([damaged(ROUND), box.exists("ran")]).toEqual([{ code: 0, stdout: "", stderr: "" }, false]);
});

test("it holds no password", (context) => {
  needsGit(context, "hasconfig");
  const box = underWork(
    "gitguard profile edit work --remote h.invalid/acme; git remote add other https://me:secret@h.invalid/acme/r",
  );
  box.commit();
  expect(box.read(CACHE)).toContain("=remote other");
  expect(box.read(CACHE)).not.toContain("secret");
});

test.for(["uninstall-hook", "undo", "uninstall --yes"])("%s removes it", (command) => {
  const box = underRule(`
    git worktree add -q ~/wt dev 2>/dev/null
    cd ~/wt
    ${COMMIT} x`);
  const count = () => box.sh("find ~ -name gitguard-cache | wc -l");
  expect(count()).toBe("2");
  box.sh(`gitguard ${command}`);
  expect(count()).toBe("0");
});

test("one wrong commit among many is found, beside many settings", () => {
  const includes = Array.from({ length: 400 }, (_, i) => include(`gitdir:~/elsewhere/${i}/`)).join("");
  const box = underWork().append(".gitconfig", includes);
  box.sh(`
    gitguard install-hook
    ${WRONG} wrong
    for i in $(seq 20); do ${COMMIT} $i --no-verify; done`);
  expect(box.run("git push -q").stderr).toContain("push blocked");
  expect(box.run("git -c gitguard.skip=true push -q")).toMatchObject({ code: 0, stderr: "" });
});

test("the two Gits of a push write into a pipe each", (context) => {
  context.skip(!existsSync("/proc/self/fd"), "needs /proc");
  const box = underWork(`${COMMIT} x`);
  box.wrapGit('case $1 in config | rev-list) echo "$(readlink /proc/$$/fd/1)" >>~/outputs ;; esac');
  const [tip, base] = box.sh("git rev-parse HEAD HEAD~").split("\n");
  box.sh(".git/hooks/pre-push origin ~/origin.git", { input: `refs/heads/main ${tip} refs/heads/main ${base}\n` });
  expect(new Set(box.read("outputs").match(/^pipe:.*/gm)).size).toBe(2);
});

describe("in a submodule", () => {
  const PROFILE = "~/.config/gitguard/profiles/work.gitconfig";

  function submodule(email, beforeItCame) {
    const box = new Sandbox().clone();
    box.sh(`gitguard profile add work ~/elsewhere --email ${email}
      ${beforeItCame}
      git -c protocol.file.allow=always submodule -q add ~/origin.git lib
      cd lib
      gitguard install-hook
      ${COMMIT} first`);
    return box.cd("work/r/lib");
  }

  test("an ordinary commit starts no Node", () => {
    expect(submodule(WORK, ":").nodeStarts(`${COMMIT} x`)).toEqual(quietly(0));
  });

  test.for([
    [
      "an edit of the pinned profile",
      "home@example.com",
      "gitguard profile use work",
      `git config -f ${PROFILE} user.email ${WORK}`,
    ],
    ["a pin that is written by hand", WORK, ":", `git -C .. config include.path ${PROFILE}`],
  ])("%s takes effect at once", ([, email, before, edit]) => {
    const box = submodule(email, before);
    expect(box.run(`${edit}; ${COMMIT} x`).stderr).toContain("commit blocked");
  });
});

test("the script sees a wrong committer behind the right author", () => {
  const box = underWork(`${WRONG} picked --author 'Ada Park <${WORK}>'`);
  expect(box.run("git push").stderr).toContain("push blocked: 1 commit by home@example.com");
});
