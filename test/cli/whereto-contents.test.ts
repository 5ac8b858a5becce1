import { expect, test } from "vitest";
import { said } from "#support/remedies.ts";
import { offered } from "#support/sandbox.ts";
import { add, asSam, mainGains, SILENT, withSam } from "#support/team.ts";

/** What follows the settings. */
const contents = (box) => said(box, "gitguard whereto || :").split("\n\n").slice(2).join("\n\n");
const counts = (box) => box.json("whereto").updates.map(({ sends, drops }) => ({ sends, drops }));

test("a new branch shows the stray commits that it carries from main", () => {
  const box = withSam();
  box.sh(`git config push.default current
    git checkout -q main
    ${["a", "b", "c"].map(add).join("; ")}
    git checkout -qb topic
    ${add("mine")}
    git branch backup`);
  expect(contents(box)).toMatchInlineSnapshot(`
    "It sends 4 commits to origin/topic, with 3 from your main:
      <hash> mine
      <hash> c   (from your main)
      <hash> b   (from your main)
      <hash> a   (from your main)"
  `);
  expect(counts(box)).toEqual([{ sends: 4, drops: 0 }]);
});

test("after a rebase it says so, and the lease that it offers passes the guard", () => {
  const box = withSam();
  box.sh(`
    ${mainGains(add("news"))}
    git fetch -q
    git rebase -q origin/main`);
  const { stdout } = box.run("gitguard whereto");
  expect(stdout).toContain("Git rejects it: you rewrote pushed commits");
  expect(contents(box)).toMatchInlineSnapshot(`
    "It sends 3 commits to origin/f, with 1 on origin already:
      <hash> two
      <hash> one
      <hash> news   (on origin already)
    Forced, it would drop 2 commits from origin/f:
      <hash> two
      <hash> one

    You have rebased or amended f, and origin/f still has the old commits.
      A pull, or an editor's Sync, would bring them back beside the new ones.

      Replace them, unless someone has pushed since:  git push --force-with-lease=f:<hash> origin f:f
                                                      This discards the old commits on origin."
  `);
  expect(counts(box)).toEqual([{ sends: 3, drops: 2 }]);
  expect(box.run(`${offered(stdout, "Replace them, unless someone has pushed since")} -q`)).toEqual(SILENT);
  expect(counts(box)).toEqual([{ sends: 0, drops: 0 }]);
});

test.for([
  ["a colleague has pushed", `${asSam(`${add("sams")}; git push -q`)}; git fetch -q; git commit -q --amend -m better`],
  ["the branch is protected", "gitguard protect f; git commit -q --amend -m better"],
  ["I have only stepped back", "git reset -q --hard HEAD~"],
])("no forced push is offered where %s", ([, steps]) => {
  const box = withSam();
  box.sh(steps);
  expect(contents(box)).toContain("Forced, it would drop");
  expect(contents(box)).not.toContain("--force");
});

test("a tag that would land without its branch is named, and the offered push keeps it back", () => {
  const box = withSam().write("origin.git/hooks/update", '#!/bin/sh\n[ "$1" != refs/heads/f ]\n', 0o755);
  box.sh(`
    git config push.followTags true
    ${add("three")}
    git tag -am release v2.0.0`);
  expect(contents(box)).toMatchInlineSnapshot(`
    "It sends 1 commit to origin/f:
      <hash> three

    push.followTags also sends the tag v2.0.0.
      If the server refuses the branch, that goes out all the same, and stands on no branch.

      Send all or nothing:  git push --atomic origin"
  `);
  const before = box.remoteRefs();
  expect(box.run(offered(box.sh("gitguard whereto"), "Send all or nothing")).code).toBe(1);
  expect(box.remoteRefs()).toEqual(before);
});
