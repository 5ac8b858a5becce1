import { describe, expect, test } from "vitest";
import { said, tryRemedies } from "#support/remedies.ts";
import { Sandbox } from "#support/sandbox.ts";
import { COMMIT, CORP, underTeamRules, underWork, WORK, WRONG } from "#support/scenes.ts";
import { SILENT } from "#support/team.ts";

const PROFILE = `gitguard profile add corp ~/corp --email ${CORP}`;
const authors = (box, range = "origin/main..") => box.sh(`git log --format=%ae ${range}`).split("\n");

describe("an email pattern", () => {
  test("blocks a commit in the wrong folder, and offers the profile that matches", () => {
    const box = underTeamRules().prepare(PROFILE);
    expect(tryRemedies(box, `${COMMIT} fix`, "commit blocked")).toMatchInlineSnapshot(`
      "gitguard: commit blocked: it would be by home@example.com, but gitguard.emailPattern (~/work/r/.gitguard:2) requires *@corp.example
        home@example.com comes from user.email (~/.gitconfig:3).
        To let it through once, start it with: git -c gitguard.skip=true commit

        Use ada@corp.example here:      gitguard profile use corp
        Always allow it in this clone:  git config --local gitguard.sharedRules false
                                        This clone then ignores all of .gitguard. "gitguard check" in CI does not."
    `);
  });

  test("says how to set an email when none of the user's matches", () => {
    expect(said(underTeamRules(), `${COMMIT} fix`)).toMatchInlineSnapshot(`
      "gitguard: commit blocked: it would be by home@example.com, but gitguard.emailPattern (~/work/r/.gitguard:2) requires *@corp.example
        home@example.com comes from user.email (~/.gitconfig:3).
        To let it through once, start it with: git -c gitguard.skip=true commit

        Set your email for this project (asks for it):  gitguard profile add corp --here
        Always allow it in this clone:                  git config --local gitguard.sharedRules false
                                                        This clone then ignores all of .gitguard. "gitguard check" in CI does not."
    `);
  });

  test.for([
    ["a local email", "git config user.email ada@old.example"],
    ["a local exception", "git config gitguard.expectedEmail home@example.com"],
    ["a profile for this folder", "gitguard profile add home ~/work --email home@example.com"],
  ])("offers a way past %s", ([, setting]) => {
    const box = underTeamRules().prepare(PROFILE).prepare(setting);
    expect(tryRemedies(box, `${COMMIT} fix`, "commit blocked")).toContain(`Use ${CORP} here`);
  });

  test("offers the usual email where a rule gives another", () => {
    const box = underWork("git config gitguard.emailPattern 'home@*'");
    expect(tryRemedies(box, `${COMMIT} fix`, "commit blocked")).toContain("Use home@example.com here");
  });

  test("blocks the push of a commit that skipped the hook, and one paste fixes it", () => {
    const box = underTeamRules().prepare(PROFILE).prepare(`${WRONG} fix`);
    expect(tryRemedies(box, "git push", "push blocked")).toMatchInlineSnapshot(`
      "gitguard: push blocked: 1 commit by home@example.com, but gitguard.emailPattern (~/work/r/.gitguard:2) requires *@corp.example
        <hash> fix
        To let it through once, start it with: git -c gitguard.skip=true push

        Use ada@corp.example here, and fix the commits:  gitguard profile use corp && gitguard audit --fix
        Always allow it in this clone:                   git config --local gitguard.sharedRules false
                                                         This clone then ignores all of .gitguard. "gitguard check" in CI does not."
    `);
  });

  test("passes other people's commits, and a bot's", () => {
    const box = underTeamRules().prepare(`git config user.email ${CORP}`);
    expect(box.run(`${COMMIT} theirs --author 'Sam <sam@x>'`)).toEqual(SILENT);
    expect(box.run(`git -c user.name=bot -c user.email=bot@x commit -q --allow-empty -m bot`)).toEqual(SILENT);
    expect(box.run("git push -q")).toEqual(SILENT);
  });

  test.for([
    ["*@corp.example", "Ada@CORP.example", 0],
    ["*@corp.example", "ada@corp.example.org", 1],
    ["*@corp.example", "ada@eu.corp.example", 1],
    ["*@{corp,lab}.example", "ada@lab.example", 0],
    ["*[bot]@host", "1+app[bot]@host", 0],
    ["*[bot]@host", "robert@host", 1],
  ])("%s and %s: the commit exits %i", ([pattern, email, code]) => {
    const box = new Sandbox().clone().prepare("gitguard install-hook");
    box.sh(`git config gitguard.emailPattern '${pattern}'`);
    box.sh(`git config user.email '${email}'`);
    expect(box.run(`${COMMIT} fix`).code).toBe(code);
  });

  test("is reported by whoami, doctor and scan", () => {
    const box = underTeamRules().prepare(PROFILE);
    expect(tryRemedies(box, "gitguard whoami", "identity-pattern")).toMatchInlineSnapshot(`
      "Ada Park <home@example.com>

        user.email  home@example.com   ~/.gitconfig:3
        user.name   Ada Park   ~/.gitconfig:2

      warning  identity-pattern  ~/.gitconfig:3
        Commits here would be by home@example.com, from user.email (~/.gitconfig:3), but gitguard.emailPattern (~/work/r/.gitguard:2) requires *@corp.example.
        Use ada@corp.example here:  gitguard profile use corp"
    `);
    expect(box.findingIds("doctor")).toEqual(["identity-pattern"]);
    expect(box.run("gitguard scan ~/work").stdout).toContain("identity-pattern");
  });

  test("makes audit --fix use the one email that matches", () => {
    const box = underTeamRules().prepare(PROFILE).prepare(`${WRONG} fix`);
    box.sh("gitguard audit --fix --yes");
    expect(authors(box)).toEqual([CORP]);
  });

  test("makes audit --fix ask which, when two emails match", () => {
    const box = underTeamRules().prepare(PROFILE).prepare(`${WRONG} fix`);
    box.sh("gitguard profile add lab ~/lab --email ada.lab@corp.example");
    expect(box.json("audit origin/main..")).toMatchObject({ code: 1, expected: null, commits: [{ pushed: false }] });
    expect(tryRemedies(box, "gitguard audit --fix --yes", "nothing was changed")).toMatchInlineSnapshot(`
      "gitguard: nothing was changed. Your email here is home@example.com, but gitguard.emailPattern (~/work/r/.gitguard:2) requires *@corp.example. Choose another before you fix any commit.
        Use ada@corp.example here:      gitguard profile use corp
        Use ada.lab@corp.example here:  gitguard profile use lab"
    `);
  });

  test("in gitguard.expectedEmail is taken for one, and doctor points to emailPattern", () => {
    const box = new Sandbox().clone().prepare(`
      gitguard install-hook
      git config gitguard.expectedEmail '*@corp.example'`);
    expect(said(box, `${COMMIT} fix`)).toContain("gitguard.emailPattern (~/work/r/.git/config");
    box.sh(`git config user.email ${CORP}`);
    expect(box.run(`${COMMIT} fix`)).toEqual(SILENT);
    expect(said(box, "gitguard doctor")).toContain("Change it to:  emailPattern = *@corp.example");
  });

  test.for(["corp.example", "@corp.example", ".*@corp.example", "a@x, b@x"])("%s is named as useless", (pattern) => {
    const box = new Sandbox().clone();
    box.sh(`git config gitguard.emailPattern '${pattern}'`);
    expect(box.findingIds("whoami")).toEqual(["config-value"]);
  });
});

describe("a retired email", () => {
  const OLD = "ada@old.example";
  const afterLeaving = () =>
    new Sandbox().clone().prepare(`
      gitguard install-hook
      git config user.email ${OLD}
      ${COMMIT} published
      git push -q
      git config --global gitguard.retiredEmail ${OLD}`);

  test("blocks a commit", () => {
    expect(tryRemedies(afterLeaving(), `${COMMIT} fix`, "commit blocked")).toMatchInlineSnapshot(`
      "gitguard: commit blocked: it would be by ada@old.example, but that email is retired (~/.gitconfig:5)
        ada@old.example comes from user.email (~/work/r/.git/config:15).
        To let it through once, start it with: git -c gitguard.skip=true commit

        Use home@example.com here:  gitguard unset-email
        Always allow it again:      git config --file ~/.gitconfig --fixed-value --unset-all gitguard.retiredEmail ada@old.example"
    `);
  });

  test.for(["checkIdentity false", `expectedEmail ${OLD}`, "retiredEmail ''", "profile ''"])(
    "stays blocked under the local setting gitguard.%s",
    (setting) => {
      const box = afterLeaving();
      box.sh(`git config gitguard.${setting}`);
      expect(said(box, `${COMMIT} fix`)).toContain("that email is retired");
      box.sh(`${COMMIT} fix --no-verify`);
      expect(tryRemedies(box, "git push", "push blocked")).toContain("that email is retired");
    },
  );

  test("leaves published commits in peace", () => {
    const box = afterLeaving();
    const published = box.sh("git rev-parse HEAD");
    box.sh(`${COMMIT} late --no-verify`);
    expect(box.json("audit")).toMatchObject({ code: 1, expected: "home@example.com" });
    box.sh("gitguard audit --fix --yes");
    expect(box.sh("git rev-parse HEAD~")).toBe(published);
    expect(authors(box)).toEqual(["home@example.com"]);
    expect(box.run("git push -q")).toEqual(SILENT);
  });

  test("is not expected by the profile that still has it", () => {
    const box = underWork(`git config --global gitguard.retiredEmail ${WORK}`);
    const text = tryRemedies(box, `${COMMIT} fix`, "commit blocked");
    expect(text).toContain("Use home@example.com here");
    expect(text).toContain("gitguard profile remove work");
    expect(box.run(`gitguard profile add again ~/again --email ${WORK}`).code).toBe(2);
  });

  test("is listed by scan and whoami where it is still set", () => {
    const box = afterLeaving();
    const [row] = box.json("scan ~/work").repositories;
    expect(row.findings).toMatchObject([{ id: "identity-retired", file: "$HOME/work/r/.git/config" }]);
    expect(tryRemedies(box, "gitguard whoami", "identity-retired")).toMatchInlineSnapshot(`
      "Ada Park <ada@old.example>

        user.email  ada@old.example   ~/work/r/.git/config:15
                    overrides home@example.com   global   ~/.gitconfig:3
        user.name   Ada Park   ~/.gitconfig:2

      warning  identity-retired  ~/work/r/.git/config:15
        Commits here would be by ada@old.example, from user.email (~/work/r/.git/config:15), but that email is retired (~/.gitconfig:5).
        Use home@example.com here:  gitguard unset-email"
    `);
    box.sh("git config --add user.email home@example.com");
    expect(tryRemedies(box, "gitguard whoami", "identity-retired")).toContain("has no effect here");
  });

  test("gets no profile from setup", () => {
    expect(afterLeaving().json("setup --dry-run").proposals).toEqual([]);
  });

  test("is offered by profile remove", () => {
    expect(said(underWork(), "gitguard profile remove work")).toMatchInlineSnapshot(`
      "This changes the email of 1 repository:
        ~/work/r: work@example.com -> home@example.com

      Removed the profile work.
        Bring it back:                                          gitguard undo
        If that email is no longer yours, block it everywhere:  git config --global --add gitguard.retiredEmail work@example.com"
    `);
  });
});

test("a pin that outlives its profile can be lifted", () => {
  const box = underWork("gitguard profile use work; gitguard -C ~ profile remove work");
  expect(tryRemedies(box, "gitguard whoami", "which is gone")).toContain("gitguard profile use --none");
});
