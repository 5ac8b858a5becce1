import { describe, expect, test } from "vitest";
import { said, tryRemedies } from "#support/remedies.ts";
import { needsGit, Sandbox } from "#support/sandbox.ts";
import { AS_HOME, COMMIT, underWork, WORK, WRONG } from "#support/scenes.ts";

const FIX = "gitguard audit --fix --yes";
const URL = "file://$HOME/origin.git";

/** A second clone, ~/work/two, of a remote whose last two commits are wrong. */
function cloned(flags, script = ":") {
  const box = underWork(`
    ${WRONG} old
    git tag v1
    ${AS_HOME} push -q origin main v1
    git clone -q ${flags} ${URL} ~/work/two 2>/dev/null`).cd("work/two");
  box.prepare("gitguard install-hook").sh(script);
  return box;
}

function expectUntouched(box) {
  const refs = box.sh("git for-each-ref");
  expect([box.run(FIX).code, box.run(`${FIX} --offline`).code]).toEqual([1, 1]);
  expect(
    box.sh(`
    git fsck --no-dangling
    git log >/dev/null
    git for-each-ref`),
  ).toBe(refs);
}

describe("nothing is rewritten that may have left this repository", () => {
  test.for([
    ["the boundary of a shallow clone", "--depth 1 -b v1", "git checkout -qb x"],
    [
      "a pushed branch of a single-branch clone",
      "--depth 1",
      `git checkout -qb f; ${WRONG} new; ${AS_HOME} push -qu origin f`,
    ],
    [
      "the same, once merged and deleted",
      "--depth 1",
      `git checkout -qb f; ${WRONG} new; ${AS_HOME} push -q origin f; git checkout -q main; git merge -q f; git branch -qd f`,
    ],
    ["a bare clone", "--bare", ":"],
    ["a mirror", "--mirror", ":"],
    ["a clone whose remote is gone", "", `${WRONG} new; ${AS_HOME} push -q; git remote remove origin`],
    [
      "a clone whose remote was added again",
      "",
      `${WRONG} new; ${AS_HOME} push -q; git remote remove origin; git remote add origin ${URL}`,
    ],
    ["a commit that was pulled by URL", "", `(cd ../r; ${WRONG} new); git pull -q --ff-only ../r main; git fetch -q`],
    [
      "a commit that was fetched by URL",
      "",
      `(cd ../r; ${WRONG} new); git fetch -q ../r main; git reset -q --hard FETCH_HEAD; git fetch -q`,
    ],
    ...[
      ["with its upstream still set", "-qu", "git fetch -q --prune"],
      ["with no upstream", "-q", "git fetch -q --prune"],
      ["before a git gc", "-q", "git fetch -qp; git gc -q"],
      ["by git remote prune", "-q", "git remote prune origin"],
      ["by a fetch that also found the remote's HEAD", "-q", "git remote set-head origin --delete; git fetch -qp"],
      ["by a fetch that also brought a new branch", "-q", "git -C ~/origin.git branch other main; git fetch -p"],
      [
        "and then merged and deleted here",
        "-q",
        "git fetch -qp; git checkout -q main; git merge -q f; git branch -qd f",
      ],
    ].map(([how, flags, prune]) => [
      `a branch that the forge deleted, pruned ${how}`,
      "",
      `git checkout -qb f; ${WRONG} new; ${AS_HOME} push ${flags} origin f; git -C ~/origin.git branch -D f; ${prune}`,
    ]),
    ["a branch that is pushed by URL", "", `git checkout -qb f; ${WRONG} new; ${AS_HOME} push -qu ${URL} f`],
  ])("%s", ([name, flags, script], context) => {
    // An older Git can only list the remote's refs, and none is left.
    if (name.includes("the forge deleted") && !name.includes("upstream still set")) needsGit(context, "negotiateOnly");
    expectUntouched(cloned(flags, script));
  });
});

describe("a pruned ref casts no doubt on", () => {
  const PRUNE = "git push -q --no-verify origin main:gone; git -C ~/origin.git branch -D gone; git fetch -qp";
  test.for([
    ["a commit that no fetch has followed, though git gc has", `${PRUNE}; git checkout -qb f; ${WRONG} new; git gc -q`],
    ["a commit that was made afterwards", `${PRUNE}; git checkout -qb f; ${WRONG} new`],
    [
      "a branch whose own remote-tracking ref is still there",
      `${WRONG} new; ${PRUNE.replace("main:", "origin/main:refs/heads/")}`,
    ],
  ])("%s", ([, script]) => {
    expect(underWork(script).sh(`${FIX} >/dev/null; git log -1 --format=%ae`)).toBe(WORK);
  });

  test("the push guard, whose remedy then works", () => {
    const box = underWork(`
      git checkout -qb f
      ${WRONG} new
      ${PRUNE.replace("main:", "origin/main:refs/heads/")}`);
    tryRemedies(box, "git push origin f", "push blocked");
  });
});

describe("old wrong commits do not block a push", () => {
  test.for([
    [
      "a worktree of a bare clone",
      "--bare",
      `git worktree add -q -b g ~/wt; cd ~/wt; ${COMMIT} new; git push -q origin g`,
    ],
    ["a mirror", "--mirror", "git init -q --bare ~/new.git; git push -q --mirror ~/new.git"],
    [
      "a remote that was added again",
      "",
      `git remote remove origin; git remote add origin ${URL}; git checkout -qb g; ${COMMIT} new; git push -q origin g`,
    ],
  ])("%s", ([, flags, script]) => {
    expect(cloned(flags).run(script)).toMatchObject({ code: 0, stderr: "" });
  });
});

describe("a new wrong commit is still blocked, and fixed alone", () => {
  test.for([
    ["on the branch of a shallow clone", "--depth 1", `${WRONG} new`, "main"],
    ["on another branch of it", "--depth 1", `git checkout -qb f; ${WRONG} new`, "f"],
    ["in a partial clone", "--filter=blob:none", `${WRONG} new`, "main"],
    [
      "after the remote was added again",
      "",
      `git remote remove origin; git remote add origin ${URL}; ${WRONG} new`,
      "main",
    ],
    ["in a worktree of a bare clone", "--bare", `git worktree add -q -b f ~/wt; cd ~/wt; ${WRONG} new`, "f"],
    [
      "in a worktree of a mirror",
      "--mirror",
      `git config --unset remote.origin.mirror; git worktree add -q -b f ~/wt; cd ~/wt; ${WRONG} new`,
      "f",
    ],
  ])("%s", ([, flags, script, branch], context) => {
    // An older Git can only list the remote's branches, and a shallow clone lacks their commits.
    if (flags.includes("--depth")) needsGit(context, "negotiateOnly");
    const box = cloned(flags, script);
    const fixed = () =>
      expect(box.sh(`git push -q origin ${branch}; git log -2 --format='%s %ae' ${branch}`)).toBe(
        `new ${WORK}\nold home@example.com`,
      );
    tryRemedies(box, `git push origin ${branch}`, "push blocked: 1 commit", { after: { "Fix the email": fixed } });
  });
});

test.for(["", "git remote add origin ~/origin.git;", "rm -r .git/logs;"])(
  "a new repository that was never pushed is fixed in full (%s)",
  (script, context) => {
    if (script.includes("remote add")) needsGit(context, "negotiateOnly");
    const box = underWork().repo("work/new");
    expect(
      box.sh(`
      ${WRONG} one
      ${WRONG} two
      ${script} ${FIX} >/dev/null
      git log --format=%ae`),
    ).toBe(`${WORK}\n${WORK}`);
  },
);

test("a hook never fetches in a partial clone", () => {
  const box = underWork(`
    git -C ~/origin.git config uploadpack.allowFilter true
    git clone -q --filter=blob:none ${URL} ~/work/two
    ${COMMIT} theirs
    git push -q`).cd("work/two");
  box.sh(`
    gitguard install-hook
    ${COMMIT} mine
    git config remote.origin.uploadpack 'touch ~/fetched; git-upload-pack'`);
  const input = `refs/heads/main ${box.sh("git rev-parse HEAD")} refs/heads/main ${box.remoteRefs().main}\n`;
  expect(box.run(`.git/hooks/pre-push origin ${URL}`, { input }).stderr).toContain("you have not fetched");
  expect(box.exists("fetched")).toBe(false);
});

describe("whose email it is", () => {
  const PAIR = "git config user.name 'Lee Wong'; git config user.email lee@x";

  test("a pair partner's commit is neither blocked nor taken, unless the user says so", () => {
    const box = underWork(`${PAIR}; git -c gitguard.skip=true commit -q --allow-empty -m paired`);
    expectUntouched(box);
    expect(box.run("git push -q --dry-run")).toMatchObject({ code: 0, stderr: "" });
    expect(box.sh(`${FIX} --from lee@x >/dev/null; git log -1 --format=%ae`)).toBe(WORK);
  });

  test("with no rule, the user's commits are not given to the partner", () => {
    const box = new Sandbox().repo("work/r");
    box.sh(`${COMMIT} mine; ${PAIR}`);
    expect(said(box, FIX)).toMatchInlineSnapshot(`
      "gitguard: the identity in effect here, Lee Wong <lee@x>, does not have your usual name.
        It may be someone else's, as after pairing, so your commits are not compared with it.

        If it is yours:  gitguard audit --from lee@x"
    `);
  });

  test("the forge rejects the push, the user changes the email, and audit fixes the commits", () => {
    const box = underWork(`${COMMIT} rejected; gitguard profile edit work --email 1+ada@users.noreply.example`);
    expect(box.sh(`${FIX} >/dev/null; git log -1 --format=%ae`)).toBe("1+ada@users.noreply.example");
  });

  test("an email that is no longer in any config is pointed out", () => {
    const box = new Sandbox().repo("work/r");
    box.sh(`${COMMIT} mine; git config --global user.email new@x`);
    expect(
      tryRemedies(box, "gitguard audit", "Some have your name", {
        after: {
          "Some have your name with home@example.com. If that was yours": (text) =>
            expect(text).toContain("--from home@example.com --fix"),
        },
      }),
    ).toMatchInlineSnapshot(`
      "Checked 1 commit. The right email here is new@x. None has one of your other emails.
      Some have your name with home@example.com. If that was yours:  gitguard audit --from home@example.com"
    `);
  });
});

describe("a fix is complete", () => {
  test("own trailers and notes follow, and the rest stays byte for byte", () => {
    const [own, sam] = ["Ada Park <home@example.com>", "Sam <sam@x>"];
    const message = (who) =>
      `fix\n\nSigned-off-by: ${own} is in the body.  \n\nCo-authored-by: ${sam}\nco-authored-by:  ${who}\nSigned-off-by: ${who}\n`;
    const box = underWork().write("message", message(own));
    box.sh(`
      ${AS_HOME} commit -q --allow-empty --cleanup=verbatim -F ~/message
      git notes add -m reviewed
      ${COMMIT} later
      git notes --ref ci add -m green`);
    const notes = box.sh("git for-each-ref refs/notes");
    expect(said(box, FIX)).toMatchInlineSnapshot(`
      "<hash>  unpushed  home@example.com  fix
      <hash>  pushed    home@example.com  first

      Checked 3 commits. The right email here is work@example.com, by the profile work.
        home@example.com: 2 commits, 1 already pushed

      To show pushed commits under the right email, add this to .mailmap. That publishes the old email again:
        Ada Park <work@example.com> <home@example.com>

      On main, 1 unpushed commit will get work@example.com.
        Files, dates, notes and messages stay as they are, but for any sign-off of yours.
        1 later commit will only get a new hash.
      Rewrote 2 commits. The old tip is kept as refs/gitguard/backup/<hash>.
        Bring it back:  gitguard undo"
    `);
    expect(box.run("git cat-file commit HEAD~1 | sed 1,/^$/d").stdout).toBe(message(`Ada Park <${WORK}>`));
    expect(box.sh("git notes show HEAD~1; git notes --ref ci show")).toBe("reviewed\ngreen");
    expect(said(box, "gitguard undo")).toMatchInlineSnapshot(`
      "Undid "gitguard audit --fix":
        refs/heads/main in ~/work/r/.git
        refs/notes/ci in ~/work/r/.git
        refs/notes/commits in ~/work/r/.git"
    `);
    expect(box.sh("git for-each-ref refs/notes")).toBe(notes);
  });
});

describe("it refuses", () => {
  test("during a cherry-pick, with reftable", (context) => {
    needsGit(context, "reftable");
    const box = underWork(
      `
      git checkout -qb side
      echo 1 > f
      git add f
      ${COMMIT} side
      git checkout -q main
      echo 2 > f
      git add f
      ${WRONG} wrong
      git cherry-pick side || :`,
      "--ref-format=reftable",
    );
    expect(box.run(FIX)).toMatchObject({ code: 2, stderr: expect.stringContaining("cherry-pick is under way") });
  });

  test("a branch that another worktree is rebasing", () => {
    const box = underWork(`
      git worktree add -q -b x ~/wt
      cd ~/wt
      ${WRONG} wrong
      git rebase --exec false origin/main || :`);
    expect(said(box, `${FIX} --ref x`)).toMatchInlineSnapshot(
      `"gitguard: nothing was rewritten: a rebase is under way. Finish or abort it first."`,
    );
  });

  test("below the merge of a signed tag", (context) => {
    needsGit(context, "sshSigning");
    const box = underWork(`
        ssh-keygen -q -t ed25519 -N '' -f ~/key
        ${WRONG} wrong
        git checkout -qb side
        ${COMMIT} side
        git -c user.email=sam@x -c gpg.format=ssh -c user.signingKey=$HOME/key tag -sm theirs v1
        git checkout -q main
        git merge -q --no-ff -m merge v1`);
    expect(box.run(FIX)).toMatchObject({ code: 2, stderr: expect.stringContaining("merges a signed tag") });
  });
});

describe("undo of a fix", () => {
  const fixed = (script) =>
    underWork(`
    ${WRONG} wrong
    ${FIX}
    ${script}`);

  test("refuses during a rebase", () => {
    expect(said(fixed("git rebase --exec false origin/main || :"), "gitguard undo --yes")).toMatchInlineSnapshot(
      `"gitguard: nothing was changed: a rebase of main is under way. Finish or abort it first."`,
    );
  });

  test("refuses once the result is pushed", () => {
    expect(
      tryRemedies(fixed("git push -q"), "gitguard undo --yes", "have been pushed", {
        recheck: "gitguard undo --dry-run",
      }),
    ).toMatchInlineSnapshot(`
      "gitguard: cannot undo "gitguard audit --fix": the fixed commits of main have been pushed since, so it would diverge from the remote. Nothing was changed.
        Leave it as it is, and forget it:  gitguard undo --discard"
    `);
  });

  test.for(["copy", "plain"])("in the folder %s, names the repository and asks", (folder) => {
    const box = fixed("cp -a ~/work/r ~/work/copy; mkdir ~/work/plain").cd(`work/${folder}`);
    const tip = box.sh("git -C ../r rev-parse HEAD");
    expect(said(box, "gitguard undo")).toMatchInlineSnapshot(`
      "refs/gitguard/backup/<hash>: <hash> -> (none)
      refs/heads/main: <hash> -> <hash>

      gitguard: nothing was changed: there is no terminal to ask on. Add --yes to go ahead.
        The question was: That change moved a branch in ~/work/r, which is not the repository that you are in. Undo it?"
    `);
    expect(box.sh("git -C ../r rev-parse HEAD")).toBe(tip);
    expect(box.sh("gitguard undo --yes >/dev/null; git -C ../r log -1 --format=%ae")).toBe("home@example.com");
  });
});

test("on no branch, audit does not offer a fix that would be refused", () => {
  const { stdout } = underWork(`git checkout -q --detach; ${WRONG} fix`).run("gitguard audit");
  expect(stdout).toContain("name a branch that has them");
  expect(stdout).not.toContain("Fix the unpushed ones:");
});
