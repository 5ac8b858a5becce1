import { describe, expect, test } from "vitest";
import { said, tryRemedies } from "#support/remedies.ts";
import { needsGit, offered } from "#support/sandbox.ts";
import { add, asSam, mainGains, SILENT, withSam } from "#support/team.ts";

const AMEND = "echo more >>two; git commit -qa --amend --no-edit";
const FORCE = "git fetch -q; git push -q --force-with-lease";

/** Adds this many commits to the current branch in one go, each with a file of its own. */
const addMany = (count) => `seq ${count} | awk -v branch="$(git symbolic-ref HEAD)" '{
    print "commit " branch "\\ncommitter Ada Park <home@example.com> " 1e9 + $1 " +0000\\ndata <<END\\n" $1 "\\nEND"
    if (NR == 1) print "from " branch "^0"
    print "M 644 inline many/" $1 "\\ndata <<END\\n" $1 "\\nEND"
  }' | git fast-import --quiet
  git reset -q --hard`;

function expectKept(box, push, listed) {
  const before = box.remoteRefs();
  expect(box.run(push).stderr).toContain(listed);
  expect(box.remoteRefs()).toEqual(before);
}

describe("a forced push is blocked", () => {
  test.for(["", "--ref-format=reftable"])("over my own commit from another machine %s", (flags, context) => {
    if (flags) needsGit(context, "reftable");
    const box = withSam(flags);
    box.sh(`git clone -q -b f ~/origin.git ~/laptop
      (cd ~/laptop; ${add("laptop")}; git push -q)
      ${AMEND}`);
    expectKept(box, FORCE, "Ada Park: laptop");
  });

  test("over an amend that moves my line between the same neighbours elsewhere", () => {
    const twice = (first, second) => `{ seq 4; ${first}; seq 4; seq 4; ${second}; seq 4; } >code`;
    const box = withSam();
    box.sh(`
      ${twice(":", ":")}
      git add code
      git commit -qm code
      ${twice("echo mine", ":")}
      git commit -qam line
      git push -q
      ${asSam(`git reset -q --hard origin/f; ${twice(":", "echo mine")}; git commit -qa --amend --no-edit; git push -qf`)}
      ${add("three")}`);
    expectKept(box, FORCE, "committed by Sam: line");
  });

  test("over a colleague's commit that repeats my change in a second place", () => {
    const twice = (first, second) => `{ seq 4; echo ${first}; seq 4; seq 4; echo ${second}; seq 4; } >code`;
    const box = withSam();
    box.sh(`
      ${twice("bug", "bug")}
      git add code
      git commit -qm code
      ${twice("fix", "bug")}
      git commit -qam first
      git push -q
      ${asSam(`git reset -q --hard origin/f; ${twice("fix", "fix")}; git commit -qam second; git push -q`)}
      git commit -q --amend -m reworded`);
    expectKept(box, FORCE, "Sam: second");
    expectKept(box, "git push origin :f", "Sam: second");
  });

  test("over a colleague's commit that brings back what I reverted", () => {
    const box = withSam();
    box.sh(`
      git revert --no-edit HEAD >/dev/null
      git push -q
      ${asSam("git reset -q --hard origin/f; git revert -n HEAD; git commit -qm again; git push -q")}
      git commit -q --amend -m reworded`);
    expectKept(box, FORCE, "Sam: again");
  });

  test.for([
    ["takes a file of mine out", "git rm -qf one"],
    ["adds a file", "echo x >extra; git add extra"],
  ])("over a merge of main that also %s", ([, change]) => {
    const box = withSam();
    box.sh(`${mainGains(add("news"))}
      ${asSam(`git merge -q --no-commit origin/main 2>&1; ${change}; git commit -qm merged; git push -q`)}
      ${AMEND}`);
    expectKept(box, FORCE, "Sam: merged");
  });

  test("where the only other branch with those commits has been deleted since my last fetch", () => {
    const box = withSam();
    box.sh(`${asSam(`${add("sams")}; git push -q origin f f:copy`)}
      git fetch -q
      ${AMEND}`);
    expect(box.run("git push -qf --dry-run")).toEqual(SILENT);
    box.sh("git -C ~/origin.git branch -qD copy");
    expectKept(box, "git push -f", "Sam: sams");
  });

  test("and the way past it cannot erase what came later", () => {
    const box = withSam();
    box.sh(`${asSam(`${add("sams")}; git push -q`)}; ${AMEND}`);
    const once = offered(box.run(FORCE).stderr, "Overwrite it, once");
    box.sh(`${asSam(`${add("later")}; git push -q`)}; git fetch -q`);
    expectKept(box, once, "stale info");
  });
});

describe("a forced push is silent after a colleague", () => {
  const EDIT_LIST = "sed -i.old s/^10$/ten/ list; rm list.old; git commit -qam ten; git push -q";
  const TAKE = "git reset -q --hard origin/f";
  const SQUASH = "git reset -q --soft origin/main; git commit -qm all";
  const RENAME = mainGains("git mv list numbers; git commit -qm rename");

  test.for([
    ["squashes my commits", asSam(`${SQUASH}; git push -qf`)],
    [
      "squashes two of three",
      `${add("three")}; git push -q; ${asSam(`${TAKE}; git reset -q --soft HEAD~2; git commit -qm both; git push -qf`)}`,
    ],
    [
      "rebases and squashes them",
      `${mainGains(add("news"))}; ${asSam(`git rebase -q origin/main; ${SQUASH}; git push -qf`)}`,
    ],
    ["rewords one", asSam("git commit -q --amend -m better; git push -qf")],
    [
      "rebases them over a rename",
      `${EDIT_LIST}; ${RENAME}; ${asSam(`${TAKE}; git rebase -q origin/main; git push -qf`)}`,
    ],
    [
      "merges develop into the branch",
      asSam(`git checkout -qb develop origin/main; ${add("news")}; git push -q origin develop
        git checkout -q f; git merge -q --no-edit develop; git push -q`),
    ],
  ])("%s", ([, steps]) => {
    const box = withSam();
    box.sh(`${steps}; ${AMEND}`);
    expect(box.run(FORCE)).toEqual(SILENT);
  });

  test("formats the code as I then do too", () => {
    const box = withSam();
    box.sh(`${asSam("echo TWO >two; git commit -qam format; git push -q")}
      echo TWO >two
      git commit -qa --amend --no-edit`);
    expect(box.run(FORCE)).toEqual(SILENT);
  });

  test("rebases 500 of my commits, and is blocked if they changed the last", () => {
    const box = withSam();
    box.sh(`${addMany(500)}
      git push -q
      ${mainGains(add("news"))}
      ${asSam(`${TAKE}; git rebase -q origin/main; git push -qf`)}
      ${add("three")}`);
    expect(box.run(`${FORCE} --dry-run`)).toEqual(SILENT);
    box.sh(asSam(`${AMEND}; git push -qf`));
    expectKept(box, FORCE, "That discards 1 commit that you never had");
  });
});

describe("what could not be compared is called that", () => {
  test("past the limit", () => {
    const box = withSam();
    box.sh(`${asSam(`${addMany(2001)}; git push -q`)}; ${AMEND}`);
    expect(said(box, FORCE)).toContain(
      "That drops 2001 commits that may or may not be copies of yours: there are too many to compare (over 2000).",
    );
  });

  test("in a partial clone, which fetches nothing for it", () => {
    const box = withSam();
    box.sh(`git -C ~/origin.git config uploadpack.allowFilter true
      git clone -q --filter=blob:none -b f file://$HOME/origin.git ~/work/p
      ${asSam(`${add("sams")}; git push -q`)}`);
    box.cd("work/p").sh(`
      gitguard install-hook
      ${AMEND}
      git fetch -q`);
    const objects = box.sh("git count-objects -v");
    expect(said(box, "git push -f")).toContain("they could not be compared");
    expect(box.sh("git count-objects -v")).toBe(objects);
  });

  test("where the reflog is damaged", () => {
    const box = withSam();
    box.sh(`
      ${asSam(`${add("sams")}; git push -q`)}
      ${AMEND}
      echo garbage >>.git/logs/refs/heads/f`);
    expect(said(box, FORCE)).toContain("they could not be compared");
  });
});

describe("deleting a branch", () => {
  const THEIRS = asSam(`git checkout -qb theirs origin/main; ${add("a")}; ${add("b")}; git push -q origin theirs`);
  const DELETE = "git fetch -q; git push -q origin --delete";

  test("that is a colleague's alone is blocked", () => {
    const box = withSam();
    box.sh(`${THEIRS}; git fetch -q`);
    expect(tryRemedies(box, "git push origin --delete theirs", "push blocked")).toMatchInlineSnapshot(`
      "gitguard: push blocked: this would delete origin/theirs
        That discards 2 commits that you never had:
        <hash> Sam: b
        <hash> Sam: a

        See those commits:  git log <hash>
        Delete it, once:    git -c gitguard.skip=true push --force-with-lease=theirs:<hash> origin :theirs
                            This discards the branch origin/theirs.
        Always allow that:  git config --local --add gitguard.allowOverwrite theirs
                            This discards what others have done on theirs, on any remote, each time."
    `);
  });

  test("that I have never fetched is blocked", () => {
    const box = withSam();
    box.sh(THEIRS);
    expectKept(box, "git push origin :theirs", "commits that you have not fetched");
  });

  test("along with the only other one that has its commits is blocked", () => {
    const box = withSam();
    box.sh(`${THEIRS}; ${asSam("git push -q origin theirs:copy")}`);
    expectKept(box, `${DELETE} theirs copy`, "Sam: b");
  });

  test.for([
    ["merged", mainGains("git merge -q --no-ff --no-edit theirs")],
    [
      "squashed into main",
      mainGains(`${add("news")}; git merge -q --squash theirs; git commit -qm squashed; ${add("later")}`),
    ],
    ["rebased into main", mainGains(`${add("news")}; git cherry-pick origin/main..theirs`)],
    ["tagged", asSam("git tag archive; git push -q origin archive")],
  ])("that was %s is silent", ([, steps]) => {
    const box = withSam();
    box.sh(`${THEIRS}; ${steps}`);
    expect(box.run(`${DELETE} theirs`)).toEqual(SILENT);
  });

  test("of my own is silent, after I have deleted it here", () => {
    expect(withSam().run(`git checkout -q main; git branch -qD f; ${DELETE} f`)).toEqual(SILENT);
  });
});

test("dropping all of my own commits passes, with the old tip, and dropping some is silent", () => {
  const box = withSam();
  expect(box.run("git reset -q --hard HEAD~; git push -qf")).toEqual(SILENT);
  const tip = box.remoteRefs().f.slice(0, 12);
  expect(box.run("git reset -q --hard main; git push -qf")).toEqual({
    ...SILENT,
    stderr: `gitguard: note: this leaves origin/f no commit of its own. It had 1, and its old tip is ${tip}.\n`,
  });
});

test("a colleague's branch may be deleted by the push that keeps it in a tag", () => {
  const box = withSam();
  box.sh(`
    ${asSam(`${add("theirs")}; git push -q`)}
    git fetch -q
    git tag -am kept archive/f origin/f`);
  expect(box.run("git push -q origin archive/f :f")).toEqual(SILENT);
});
