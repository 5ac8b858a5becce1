import { describe, expect, test } from "vitest";
import { said, tryRemedies } from "#support/remedies.ts";
import { needsGit } from "#support/sandbox.ts";
import { add, asSam, mainGains, SILENT, withSam } from "#support/team.ts";

const PURGE = asSam(`git reset -q --hard HEAD~; ${add("clean")}; git push -qf`);
const BLOCKED = "would bring back what was removed from origin/f";

describe("after the remote has purged a commit by force", () => {
  const purged = (flags) =>
    withSam(flags).prepare(`
    ${PURGE}
    ${add("three")}
    git fetch -q`);

  test("merging my old branch is blocked", () => {
    const box = purged();
    box.sh("git merge -q --no-edit origin/f");
    expect(tryRemedies(box, "git push", "push blocked")).toMatchInlineSnapshot(`
      "gitguard: push blocked: f would bring back what was removed from origin/f
        A forced push from elsewhere took 1 commit off f, perhaps on purpose:
        <hash> Ada Park: two
        To send only your own work, fetch, start from origin/f, and cherry-pick the other commits.

        See all that would go out:  git log <hash>..<hash>
        Allow it once:              git -c gitguard.skip=true push origin f:f
        Always allow that:          git config --local --add gitguard.allowOverwrite f
                                    This discards what others have done on f, on any remote, each time."
    `);
  });

  test("so it is with reftable", (context) => {
    needsGit(context, "reftable");
    const box = purged("--ref-format=reftable");
    expect(box.run("git merge -q --no-edit origin/f; git push").stderr).toContain(BLOCKED);
  });

  test.for([
    ["a pull", "git pull -q --no-rebase --no-edit; git push"],
    [
      "a merge long afterwards",
      `git branch old; git reset -q --hard origin/f; ${add("x")}; git push -q; git merge -q --no-edit old; git push`,
    ],
    ["a forced push of my old branch", "git cherry-pick origin/f >/dev/null; git push -f"],
  ])("%s is blocked", ([, steps]) => {
    expect(purged().run(steps).stderr).toContain(BLOCKED);
  });

  test("a rebase that replays it is warned about, and is blocked on a protected branch", () => {
    const replay = "git rebase -q origin/f; git push";
    expect(purged().run(replay)).toMatchObject({ code: 0, stderr: expect.stringContaining("brings back 1 change") });
    expect(purged().run(`gitguard protect f; ${replay}`).stderr).toContain(BLOCKED);
  });

  test("a plain push is blocked where the remote only stepped back", () => {
    const box = withSam();
    box.sh(`${asSam("git push -qf origin HEAD~:f")}; git fetch -q`);
    expect(box.run("git push").stderr).toContain(BLOCKED);
  });

  test.for([
    ["as it is", "", ":"],
    ["with a new commit", "", add("three")],
    ["with packed refs", "", "git pack-refs --all"],
    ["with reftable", "--ref-format=reftable", ":"],
  ])("so it is before any fetch, %s", ([, flags, steps], context) => {
    if (flags) needsGit(context, "reftable");
    const box = withSam(flags);
    box.sh(`${asSam("git push -qf origin HEAD~:f")}; ${steps}`);
    expect(box.run("git push").stderr).toContain(BLOCKED);
  });

  test("a second URL that is only behind catches up in silence, and starts no Node", () => {
    const box = withSam();
    box.sh(`
      git clone -q --bare ~/origin.git ~/backup.git
      git remote set-url --add origin ~/backup.git
      ${add("three")}
      git push -q
      ${add("four")}`);
    expect(box.nodeStarts("git push -q")).toEqual({ ...SILENT, starts: 0 });
  });

  test("my other work goes out in silence", () => {
    const box = purged();
    box.sh("git rebase -q --onto origin/f HEAD~");
    expect(box.run("git push -q")).toEqual(SILENT);
  });
});

test("what I dropped myself, from this clone, may come back", () => {
  const box = withSam();
  box.sh("git push -qf origin HEAD~:refs/heads/f; git fetch -q");
  expect(box.run("git push -q")).toEqual(SILENT);
});

describe("a commit beside its rebased copy", () => {
  test("passes with a warning, after a rebase and an editor's Sync", () => {
    const box = withSam();
    box.sh(`
      ${mainGains(add("news"))}
      git fetch -q
      git rebase -q origin/main
      git pull -q --no-rebase --no-edit`);
    expect(said(box, "git push -q")).toMatchInlineSnapshot(`
      "gitguard: warning: origin/f gets 2 commits twice, as the original and as a rebased copy
        <hash> Ada Park: two
        <hash> Ada Park: one
        A pull after a rebase does that, as an editor's Sync does. After a rebase, push with --force-with-lease instead.

        See both:  git log --graph --oneline -9 <hash>"
    `);
    expect(box.remoteRefs().f).toBe(box.sh("git rev-parse HEAD"));
  });

  test("is not what an ordinary pull makes, and only the first push after that starts Node", () => {
    const box = withSam();
    box.sh(`
      ${asSam(`${add("sams")}; git push -q`)}
      ${add("three")}
      git pull -q --no-rebase --no-edit`);
    expect(box.nodeStarts(`git push -q; ${add("four")}; git push -q`)).toEqual({ ...SILENT, starts: 1 });
  });

  test("is not remarked on where main has picked my fix", () => {
    const box = withSam();
    box.sh(`
      ${mainGains(`${add("news")}; git cherry-pick origin/f`)}
      git fetch -q
      git merge -q --no-edit origin/main`);
    expect(box.run("git push -q")).toEqual(SILENT);
  });
});

test("the tags of another project pass with a warning", () => {
  const box = withSam();
  box.sh(`git init -q ~/lib
    (cd ~/lib; ${add("lib")}; git tag lib-1; git tag -am two lib-2)
    git fetch -q --tags ~/lib
    git tag ours`);
  expect(said(box, "git push -q --tags")).toMatchInlineSnapshot(`
    "gitguard: warning: this sends 2 tags whose history has nothing in common with origin's branches
      lib-1 and lib-2
      Tags of another project come with any fetch from it, and --tags sends them all, with their commits."
  `);
  expect(box.remoteRefs()).toHaveProperty(["refs/tags/lib-1"]);
});
