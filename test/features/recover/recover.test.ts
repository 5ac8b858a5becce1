import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { NO_TIMEOUT, runs } from "#support/generated.ts";
import { offersIn, said } from "#support/remedies.ts";
import { needsGit, offered, Sandbox } from "#support/sandbox.ts";
import { add, asSam, mainGains, withSam } from "#support/team.ts";
import { terminal } from "#support/terminal.ts";

const newest = (box) => box.json("recover").events[0];
/** Reflogs have whole seconds, so the set-up has to lie clearly before the accident. */
const LATER = { env: { GIT_COMMITTER_DATE: `${Math.floor(Date.now() / 1000) + 3600} +0000` } };

describe("a push", () => {
  test("of unfinished work to main is reverted on a new branch first, and the lease says that it skips the guard", () => {
    const box = withSam();
    const before = box.remoteRefs().main;
    box.sh(
      `
      git checkout -q main
      ${add("wip")}
      git push -q`,
      LATER,
    );
    const { kind, hash, remedies } = newest(box);
    expect([kind, hash, remedies.map(({ label }) => label)]).toEqual([
      "push",
      before,
      ["Revert it, on a new branch to push", "Put origin/main back, skipping the guard"],
    ]);
    box.sh(`
      ${remedies[0].command}
      test ! -e wip
      ${remedies[1].command}`);
    expect(box.remoteRefs().main).toBe(before);
  });

  test("that forced my branch to the wrong state is put back through the guard, but never over later work", () => {
    const box = withSam();
    const before = box.remoteRefs().f;
    box.sh("git push -qf origin HEAD~:f", LATER);
    expect(
      said(box, "gitguard recover")
        .replace(/\b[0-9a-f]{7}\b/g, "<hash>")
        .split("\n\n")[0],
    ).toMatchInlineSnapshot(`
      "<hash>  just now  your push replaced origin/f, and dropped 1 commit
        Put that on a new branch:  gitguard recover <hash>
        Put origin/f back:         git push --force-with-lease=f:<hash> origin <hash>:refs/heads/f"
    `);
    const { kind, remedies } = newest(box);
    expect([kind, remedies[1].label]).toEqual(["push-overwrote", "Put origin/f back"]);
    const restore = box.save();
    box.sh(remedies[1].command);
    expect(box.remoteRefs().f).toBe(before);
    restore();
    box.sh(asSam(`git reset -q --hard origin/f; ${add("later")}; git push -q`));
    expect(box.run(remedies[1].command).code).toBe(1);
  });

  test("with a merge and an empty commit in it is reverted without the colleague's work", () => {
    const box = withSam();
    const mine = `${add("wip")}; git commit -q --allow-empty -m empty; ${add("more")}`;
    box.sh(
      `
      git checkout -q main
      ${mine}
      ${mainGains(add("theirs"))}
      git pull -q --no-rebase --no-edit
      git push -q`,
      LATER,
    );
    box.sh(`${newest(box).remedies[0].command}; git diff --exit-code origin/main@{1}`);
  });

  test("that is a reftable clone's first is not taken for the branch's creation", (context) => {
    needsGit(context, "reftable");
    const box = new Sandbox().clone();
    const before = box.remoteRefs().dev;
    box.sh(`
      git clone -q --ref-format=reftable -b dev ~/origin.git ~/c
      cd ~/c
      ${add("wip")}
      git push -q origin dev dev:new`);
    const events = box
      .cd("c")
      .json("recover")
      .events.map(({ headline, hash }) => [headline, hash === before]);
    expect(events.sort()).toEqual([
      ["your push added 1 commit to origin/dev", true],
      ["your push created origin/new", false],
    ]);
  });

  test("is put back without the tags that push.followTags would add", () => {
    const box = withSam();
    const before = box.remoteRefs();
    box.sh(
      `
      git tag -am private private
      git push -qf origin HEAD~:f
      git config push.followTags true`,
      LATER,
    );
    box.sh(newest(box).remedies[1].command);
    expect(box.remoteRefs()).toEqual(before);
  });

  test("that others have built on is only reverted", () => {
    const box = withSam();
    box.sh(
      `
      ${add("wip")}
      git push -q
      ${asSam(`git pull -q; ${add("theirs")}; git push -q`)}
      git fetch -q`,
      LATER,
    );
    const [only, ...more] = newest(box).remedies;
    expect(more).toEqual([]);
    box.sh(`
      ${only.command}
      test ! -e wip
      test -e theirs`);
  });

  test.for([
    ["a branch", ":", "git push -q origin :f; git checkout -q main; git branch -qD f", "Put origin/f back"],
    [
      "a tag",
      "git tag -am n nightly; git push -q origin nightly",
      "git push -q origin :nightly; git tag -d nightly",
      "Put the tag nightly on origin back",
    ],
    [
      "a moved tag",
      "git tag nightly; git push -q origin nightly",
      "git tag -f nightly HEAD~; git push -qf origin nightly",
      "Put the tag nightly on origin back",
    ],
  ])("that removed %s, of which Git keeps nothing", ([, setUp, accident, label]) => {
    const box = withSam();
    box.sh(setUp);
    const before = box.remoteRefs();
    box.sh(accident);
    expect(box.sh("git for-each-ref refs/gitguard")).toBe("");
    box.sh(offered(box.sh("gitguard recover"), label));
    expect(box.remoteRefs()).toEqual(before);
  });
});

/** Each loses the commit that it leaves in ~/lost. */
const ACCIDENTS = {
  reset: (n) => `${add(n)}; git rev-parse HEAD >>~/lost; git reset -q --hard HEAD~`,
  "deleted branch": (n) =>
    `git checkout -qb ${n}; ${add(n)}; git rev-parse HEAD >>~/lost; git checkout -q -; git branch -qD ${n}`,
  "branch of a removed worktree": (n) =>
    `git worktree add -q ../${n}; (cd ../${n}; ${add(n)}; git rev-parse HEAD >>~/lost); git worktree remove ../${n}; git branch -qD ${n}`,
  detached: (n) => `git checkout -q --detach; ${add(n)}; git rev-parse HEAD >>~/lost; git checkout -q main`,
  "moved branch": (n) =>
    `git checkout -qb ${n}; ${add(n)}; git rev-parse HEAD >>~/lost; git checkout -q main; git branch -f ${n} main`,
  stash: (n) => `echo ${n} >${n}; git add ${n}; git stash -q; git rev-parse stash >>~/lost; git stash drop -q`,
  "forced push": (n) =>
    `git checkout -qb ${n}; ${add(n)}; git rev-parse HEAD >>~/lost; git push -q origin ${n}; git reset -q --hard HEAD~; git push -qf origin ${n}; git checkout -q main`,
  "deleted everywhere": (n) =>
    `git checkout -qb ${n}; ${add(n)}; git rev-parse HEAD >>~/lost; git push -q origin ${n}; git checkout -q main; git push -q origin :${n}; git branch -qD ${n}`,
  "an amend, which is none": (n) => `${add(n)}; git commit -q --amend -m reworded`,
};

test("what it prints brings back every commit that an accident lost, and moves no ref", NO_TIMEOUT, () => {
  const box = new Sandbox().clone().write("lost", "");
  const reset = box.save();
  const refs = () =>
    box
      .sh(`
    git for-each-ref
    git -C ~/origin.git for-each-ref
    git status -s`)
      .split("\n");
  const check = (accidents, isGuarded) => {
    reset();
    box.sh(
      [isGuarded ? "gitguard install-hook" : ":", ...accidents.map((name, i) => ACCIDENTS[name](`n${i}`))].join("\n"),
    );
    const before = refs();
    const offers = offersIn(box.sh("gitguard recover")).filter(({ label }) => label === "Put that on a new branch");
    for (const paste of new Set(offers.map((offer) => offer.paste))) box.sh(paste);
    expect(box.sh("git rev-list --stdin --not --branches <~/lost")).toBe("");
    expect(refs()).toEqual(expect.arrayContaining(before));
  };
  const accidents = fc.array(fc.constantFrom(...Object.keys(ACCIDENTS)), { minLength: 2, maxLength: 5 });
  fc.assert(fc.property(accidents, fc.boolean(), check), runs(8));
});

test("what an amend replaced is listed only under --all", () => {
  const box = new Sandbox().repo("r");
  box.sh(`${add("a")}; git commit -q --amend -m b`);
  const kinds = (flags) => box.json(`recover${flags}`).events.map(({ kind }) => kind);
  expect([kinds(""), kinds(" --all")]).toEqual([[], ["replaced"]]);
});

test("a deleted branch gets its name back, and it says what cannot be recovered", () => {
  const box = new Sandbox().repo("r");
  box.sh(`${add("a")}; ${ACCIDENTS["deleted branch"]("spike")}`);
  expect(said(box, "gitguard recover").replace(/[0-9a-f]{7}/g, "<hash>")).toMatchInlineSnapshot(`
    "<hash>  just now  you left the branch spike, which has since been deleted with 1 commit
      Put that on a new branch:  gitguard recover <hash>

    Changes that were never committed or stashed are gone.
    If you forced a push over commits that you had not fetched, only their author's clone has them, and they are not listed.
    Others may already have fetched a push. A secret that was pushed has to be replaced."
  `);
  expect(box.json(`recover ${newest(box).id}`).branch).toBe("spike");
  expect(box.run("gitguard recover nonsense")).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("not the id"),
  });
});

test("on a terminal, one can be picked, and its commits seen first", async (context) => {
  const box = new Sandbox().repo("r");
  box.sh(`${add("a")}; ${ACCIDENTS.reset("precious")}`);
  const { waitFor, type } = terminal(context, box, "gitguard recover");
  await waitFor("Look at one?");
  type("Down Enter");
  await waitFor("Ada Park: precious");
  await waitFor("Put it on a new branch?");
  type("Enter");
  await waitFor("exit 0");
  expect(box.sh("git log --branches='recovered-*' -1 --format=%s")).toBe("precious");
});
