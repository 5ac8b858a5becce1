import { describe, expect, test } from "vitest";
import { offered, Sandbox } from "#support/sandbox.ts";
import { COMMIT, underWork, WRONG } from "#support/scenes.ts";
import { add } from "#support/team.ts";

/** The command that follows these words in a sentence, up to the end of the line. */
function after(text: string, words: string): string {
  expect(text).toContain(words);
  return text.slice(text.indexOf(words) + words.length).split("\n")[0];
}

describe("text after a flag is safe to paste", () => {
  test.for(["o'neil@x", "a$(touch$IFS.ran)@x"])("an unknown email under my name, %s", (email) => {
    const box = underWork(`git checkout -qb f; ${WRONG} wrong`);
    box.sh(`git -c gitguard.skip=true -c user.email="$THEIRS" commit -q --allow-empty -m theirs`, {
      env: { THEIRS: email },
    });
    box.sh("git push -qu --no-verify origin f");
    const { stderr } = box.run("gitguard audit --fix --published --yes");
    const flag = after(stderr, "If that email is yours, add ").replace(" to the command.", "");
    box.sh(`gitguard audit --fix --published --yes ${flag}`);
    expect(box.sh("git log -1 --format=%ae")).toBe("work@example.com");
    expect(box.exists("work/r/.ran")).toBe(false);
  });

  test("a remote and a branch, in the reader's own shell", () => {
    const box = new Sandbox().clone();
    box.sh(`git remote add "it's" ~/origin.git`);
    const advice = (GITGUARD_SHELL: string): string =>
      box.run(`gitguard protect "it's/a;b"`, { env: { GITGUARD_SHELL } }).stderr;
    expect(advice("sh")).toContain("write 'a;b', without");
    expect(advice("sh")).toContain("add --remote 'it'\\''s'.");
    expect(advice("pwsh")).toContain("write 'refs/heads/it''s/a;b'.");
  });
});

describe("a printed command names its repository", () => {
  /** ~/work/r has left a commit behind. The reader stands in another repository. */
  const fromElsewhere = (steps = ":"): Sandbox =>
    new Sandbox()
      .clone()
      .prepare(`${add("lost")}; git reset -q --hard HEAD~; mkdir sub; ${steps}`)
      .repo("here");

  const NAMINGS = [
    "gitguard -C ../work/r",
    "git -C ../work/r guard",
    "git --git-dir=../work/r/.git guard",
    "git --git-dir=../work/r/.git --work-tree=../work/r guard",
    "GIT_DIR=../work/r/.git gitguard",
  ];

  test.for(NAMINGS)("%s", (start) => {
    const box = fromElsewhere();
    const before = box.snapshot("here");
    const recover = /gitguard .*recover \w+/.exec(box.sh(`${start} recover`))?.[0];
    expect(recover).toContain("gitguard -C ~/work/r recover");
    box.sh(`${recover} --yes`);
    expect(box.sh("git -C ~/work/r log --branches --format=%s")).toContain("lost");
    box.sh(after(box.run(`${start} check`).stderr, "commit the file: "));
    expect(box.read("work/r/.gitguard")).toContain("emailPattern");
    expect(box.snapshot("here")).toEqual(before);
  });

  test("a linked worktree is named by its own folder", () => {
    const box = fromElsewhere("git worktree add -q ~/wt dev 2>/dev/null");
    expect(box.run("git --git-dir=../work/r/.git/worktrees/wt guard check").stderr).toContain("git -C ~/wt config");
  });

  test("dotfiles keep their work tree, for git and for gitguard", () => {
    const box = fromElsewhere("mv .git ~/dots; git --git-dir ~/dots config core.bare true");
    const start = "git --git-dir=../dots --work-tree=../work/r guard";
    const recover = /git -C .*recover \w+/.exec(box.sh(`${start} recover`))?.[0];
    expect(recover).toContain("git -C ~/work/r --git-dir ~/dots --work-tree . guard recover");
    box.sh(`${recover} --yes`);
    expect(box.sh("git --git-dir ~/dots log --branches --format=%s")).toContain("lost");
    box.sh(after(box.run(`${start} check`).stderr, "commit the file: "));
    expect(box.read("work/r/.gitguard")).toContain("emailPattern");
  });

  test.for(["gitguard", "gitguard -C ..", "GIT_DIR=../.git gitguard"])("but not from inside it: %s", (start) => {
    const box = fromElsewhere().cd("work/r/sub");
    expect(box.sh(`${start} recover`)).toContain("  gitguard recover ");
    box.sh(after(box.run(`${start} check`).stderr, "commit the file: "));
    expect(box.read("work/r/.gitguard")).toContain("emailPattern");
  });

  test("with a blank to fill in", () => {
    const box = underWork(`${WRONG} wrong; git checkout -q --detach`).repo("here");
    const command = after(box.run("gitguard -C ../work/r audit").stdout, "that has them: ");
    box.sh(`${command.replace("<branch>", "main")} --yes`);
    expect(box.sh("git -C ~/work/r log -1 --format=%ae main")).toBe("work@example.com");
  });

  test("in a guard's block, and in its way to skip", () => {
    const box = underWork(`${COMMIT} x; git config user.email home@example.com`).repo("here");
    const { stderr } = box.run("git --git-dir=../work/r/.git commit --allow-empty -m y");
    expect(offered(stderr, "To let it through once, start it with")).toBe(
      "git -C ~/work/r -c gitguard.skip=true commit",
    );
  });
});
