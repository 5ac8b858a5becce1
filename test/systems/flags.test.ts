import { describe, expect, test } from "vitest";
import { offersIn, said } from "#support/remedies.ts";
import { needsTool, offered } from "#support/sandbox.ts";
import { simulate } from "#support/simulated.ts";
import { add, asSam, mainGains, withSam } from "#support/team.ts";

const LIFTS_A_PROTECTION = /protect .*--remove|allowOverwrite|gitguard\.skip/;

describe("on Windows, where the flags of a push cannot be read", () => {
  const behind = (context) =>
    simulate(
      context,
      withSam().prepare(`
        git checkout -q main
        ${add("mine")}
        ${mainGains(add("theirs"))}`),
      "Windows",
    );

  test("a plain push that is behind is told to fetch, and Git then refuses it as usual", (context) => {
    const box = behind(context);
    const text = said(box, "git push");
    expect(text).toMatchInlineSnapshot(`
      "gitguard: push blocked: origin/main has commits that main lacks
        It has commits that you have not fetched. A forced push would discard them, and a plain one is refused until you pull.
        On this system gitguard cannot see the flags of a push, so it takes the safe side.

        Fetch them, then merge or rebase:  git fetch --no-prune origin"
    `);
    box.sh(offered(text, "Fetch them, then merge or rebase"));
    expect(said(box, "git push")).not.toContain("gitguard");
  });

  test("a forced push is blocked before and after that fetch", (context) => {
    const box = behind(context);
    const before = box.remoteRefs();
    expect(said(box, "git push --force")).not.toMatch(LIFTS_A_PROTECTION);
    box.sh("git fetch -q");
    expect(said(box, "git push --force")).toContain("would rewrite the history of origin/main");
    expect(box.remoteRefs()).toEqual(before);
  });

  test("a push to another name that is also behind unprotects nothing", (context) => {
    const text = said(behind(context), "git push origin f:main");
    expect(text).toContain("gitguard allow f origin/main");
    expect(text).not.toMatch(LIFTS_A_PROTECTION);
  });

  test("a tag that Git would refuse anyway unprotects nothing", (context) => {
    const box = simulate(context, withSam(), "Windows");
    box.sh("git push -q origin main:refs/tags/v1.0");
    box.sh("git tag v1.0 f");
    const text = said(box, "git push origin v1.0");
    expect(text).toContain("cannot see the flags");
    expect(text).not.toMatch(LIFTS_A_PROTECTION);
  });

  test.for(["--mirror", "--prune --all"])("%s does not delete a colleague's branch", (flags, context) => {
    const box = simulate(context, withSam(), "Windows");
    box.sh(asSam(`git checkout -qb sams; ${add("theirs")}; git push -q origin sams`));
    const before = box.remoteRefs();
    expect(said(box, `git push ${flags} origin`)).toContain("push blocked");
    expect(box.remoteRefs()).toEqual(before);
  });

  test("what only looks like --mirror says so", (context) => {
    expect(said(simulate(context, withSam(), "Windows"), "git push --mirror origin")).toMatchInlineSnapshot(`
      "gitguard: push blocked: this looks like --mirror, which would delete every branch of origin that you do not have
        On this system gitguard cannot see the flags of a push, so it takes the safe side.
        To send all of your branches, use --all.

        See its branches:  git ls-remote --heads $HOME/origin.git"
    `);
  });
});

describe("on macOS, where ps splits an argument at its spaces", () => {
  function pushesOffered(context, flags) {
    needsTool(context, "ps");
    const box = simulate(context, withSam(), "macOS");
    box.sh("git -C ~/origin.git config receive.advertisePushOptions true");
    const { stderr } = box.run(`git push ${flags} origin f:dev`);
    expect(stderr).toContain("push blocked");
    return offersIn(stderr).filter(({ paste }) => paste.includes(" push "));
  }

  test("a push option is not offered back cut short", (context) => {
    expect(pushesOffered(context, "-o 'title=Add login page'")).toEqual([]);
  });

  test("other flags are repeated", (context) => {
    expect(pushesOffered(context, "--dry-run")[0].paste).toContain("--dry-run");
  });
});
