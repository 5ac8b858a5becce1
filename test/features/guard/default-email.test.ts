import { describe, expect, test } from "vitest";
import { ada, colleaguesAt, EMAILS, hosted, urlOf, withForge } from "#support/machines.ts";
import { offersIn, said, tryRemedies } from "#support/remedies.ts";
import { needsGit, Sandbox } from "#support/sandbox.ts";
import { COMMIT, CORP, TEAM_RULES, underWork } from "#support/scenes.ts";
import { terminal } from "#support/terminal.ts";

const { ada: PRIVATE, acme: WORK } = EMAILS;
const SILENT = { code: 0, stdout: "", stderr: "" };
const PUSH = "git push -q";
const BY_FOLDER = "~/acme";
const BY_REMOTE = "--remote forge.example/acme";

const commitAs = (email, message) =>
  `git -c gitguard.skip=true -c user.email=${email} commit -q --allow-empty -m ${message}`;
const cloned = (project, path, authors) => `${hosted(project, authors)}git clone -q ${urlOf(project)} ~/${path}`;
const authorsOf = (box, range) => box.sh(`git log --format=%ae ${range}`).split("\n");

/** The client has a profile, and no rule covers ~/own/blog, which is entered. */
function withClient(rule = BY_FOLDER) {
  const box = withForge().prepare(`
    mkdir acme
    gitguard profile add acme ${rule} --email ${WORK}
    gitguard install-hook --global
    ${hosted("acme/api", colleaguesAt("acme"), ada(WORK))}
    ${cloned("ada/blog", "own/blog", [ada(PRIVATE)])}`);
  return box.cd("own/blog");
}

describe("in a project that no rule covers", () => {
  test("a commit that was picked from a client's is blocked, and audit --fix comes first", () => {
    const box = withClient();
    box.sh(`git fetch -q ${urlOf("acme/api")} fix; git cherry-pick FETCH_HEAD`);
    const message = tryRemedies(box, PUSH, `1 commit by ${WORK}`);
    expect(message).toMatchInlineSnapshot(`
      "gitguard: push blocked: 1 commit by ada@acme.example, but that belongs to the profile acme, which does not cover this repository
        <hash> work
        To let it through once, start it with: git -c gitguard.skip=true push

        Fix the email:         gitguard audit --fix
        Pin the profile acme:  gitguard profile use acme"
    `);
    expect(offersIn(message)[0].paste).toContain("gitguard audit --fix");
    expect(authorsOf(box, "origin/main")).toEqual([PRIVATE]);
  });

  test("an email that Git guessed from the host name is blocked, and audit --fix mends it", () => {
    const box = withClient();
    box.sh(commitAs("ada@Adas-Laptop.local", "guessed"));
    expect(tryRemedies(box, PUSH, "push blocked")).toMatchInlineSnapshot(`
      "gitguard: push blocked: 1 commit by ada@adas-laptop.local, but Git made that up from a host name
        <hash> guessed
        To let it through once, start it with: git -c gitguard.skip=true push

        Fix the email:         gitguard audit --fix
        Allow any email here:  git config --local gitguard.checkIdentity false"
    `);
    box.sh(`gitguard audit --fix --yes; ${PUSH}`);
    expect(authorsOf(box, "origin/main")).toEqual([PRIVATE, PRIVATE]);
  });

  test("a client's email that was chosen in the repository's own config is silent", () => {
    const box = withClient();
    expect(box.run(`git config user.email ${WORK}; ${COMMIT} chosen; ${PUSH}`)).toEqual(SILENT);
    expect(authorsOf(box, "origin/main")).toEqual([WORK, PRIVATE]);
  });

  test("an ordinary push starts no Node", () => {
    const box = withClient();
    box.sh(`${COMMIT} first; ${PUSH}; ${COMMIT} second`);
    expect(box.nodeStarts(PUSH)).toEqual({ ...SILENT, starts: 0 });
  });
});

describe("a fork with a client's remote", () => {
  const ADD_REMOTE = `git remote add client ${urlOf("acme/api")}`;

  test("gets one warning and a pin, if the remote came later", (context) => {
    needsGit(context, "hasconfig");
    const box = withClient(BY_REMOTE);
    box.sh(`${COMMIT} mine; ${PUSH}; ${ADD_REMOTE}`);
    const restore = box.save();
    const warning = said(box, `${COMMIT} next`);
    expect(warning).toMatchInlineSnapshot(`
      "gitguard: warning: this commit is by ada@acme.example, but this repository looks like one for ada@mail.example
        A rule matches its remote client, and your earlier commits here are by ada@mail.example.
        If ada@acme.example is right, go on: later commits get no warning.

        Use ada@mail.example here:  git config --local user.email ada@mail.example && git config --local gitguard.expectedEmail ada@mail.example && gitguard audit --fix"
    `);
    expect(box.run(`${COMMIT} again`)).toEqual(SILENT);
    restore();
    box.sh(`${COMMIT} next; ${offersIn(warning)[0].paste} --yes`);
    expect(authorsOf(box, "origin/main..")).toEqual([PRIVATE]);
    expect(box.committedAs()).toBe(PRIVATE);
  });

  test("is silent, if it had the remote from the start", (context) => {
    needsGit(context, "hasconfig");
    const box = withClient(BY_REMOTE);
    expect(box.run(`${ADD_REMOTE}; ${COMMIT} first; ${PUSH}; ${COMMIT} second; ${PUSH}`)).toEqual(SILENT);
    expect(authorsOf(box, "-2 origin/main")).toEqual([WORK, WORK]);
  });
});

describe("a fork with one stray commit under a client's email", () => {
  const withFork = () =>
    withClient()
      .prepare(cloned("ada/fork", "own/fork", ["Kim <kim@elsewhere.example>", ada(WORK)]))
      .cd("own/fork");

  test("is offered nothing that reaches the other projects of its account", () => {
    const box = withFork();
    const offers = offersIn(said(box, "gitguard doctor"));
    expect(offers[0].paste).toBe("gitguard profile use acme");
    const restore = box.save();
    for (const { paste } of offers) {
      box.sh(paste);
      expect(box.sh("git -C ~/own/blog config user.email"), paste).toBe(PRIVATE);
      restore();
    }
  });

  test("can get a rule for its whole account, which lists the blog as changed", (context) => {
    needsGit(context, "hasconfig");
    const box = withFork().prepare("gitguard install-hook; gitguard -C ~/own/blog install-hook");
    expect(said(box, "gitguard profile add acme --remote forge.example/ada --dry-run")).toContain("~/own/blog");
  });
});

describe("a client's clone outside its folder, with one wrong and one right commit", () => {
  const withBoth = () =>
    withClient()
      .prepare(`
        git clone -q ${urlOf("acme/api")} ~/scratch/api
        cd ~/scratch/api
        ${commitAs(PRIVATE, "wrong")}
        ${commitAs(WORK, "right")}`)
      .cd("scratch/api");

  test("audit --fix --yes refuses, and rewrites nothing", () => {
    const box = withBoth();
    const before = box.sh("git rev-parse HEAD");
    const { code, stderr } = box.run("gitguard audit --fix --yes");
    expect(stderr).toMatchInlineSnapshot(`
      "gitguard: nothing was rewritten: only you know which email is right here.
        Commits here are by ada@mail.example, but recent history has 1 commit of yours as ada@acme.example, and 1 made here as ada@mail.example.

        Pin the profile acme:                   gitguard profile use acme && gitguard audit --fix
        Use ada@mail.example here, on purpose:  git config --local gitguard.expectedEmail ada@mail.example && gitguard audit --fix
      "
    `);
    expect(code).not.toBe(0);
    expect(box.sh("git rev-parse HEAD")).toBe(before);
  });

  test("audit --fix asks on a terminal, and then rewrites the wrong one", async (context) => {
    const box = withBoth();
    const { waitFor, type } = terminal(context, box, "gitguard audit --fix");
    await waitFor("Which email is right here?");
    type("Enter");
    await waitFor("Rewrite them?");
    type("Enter");
    await waitFor("exit 0");
    expect(authorsOf(box, "origin/main..")).toEqual([WORK, WORK]);
    expect(box.committedAs()).toBe(WORK);
  });
});

test("after the profile gets a new email, an amend is first offered the amend that takes it", () => {
  const box = underWork(`${COMMIT} mine; gitguard profile edit work --email new@example.com --yes`);
  const message = said(box, "git commit -q --amend --allow-empty --no-edit");
  expect(message).toMatchInlineSnapshot(`
    "gitguard: commit blocked: it would be by work@example.com, but the profile work expects new@example.com
      The author comes from the commit being amended.
      To let it through once, start it with: git -c gitguard.skip=true commit

      Amend it with your email here:  git commit --reset-author -q --amend --allow-empty --no-edit
      Allow any email here:           git config --local gitguard.checkIdentity false"
  `);
  box.sh(offersIn(message)[0].paste);
  expect(box.sh("git log -1 --format='%ae %ce %s'")).toBe("new@example.com new@example.com mine");
});

test.for([
  ["a colleague's commit", `${COMMIT} theirs --author 'Sam <sam@x.example>'`, PUSH],
  ["a co-authored commit", `${COMMIT} ours -m 'Co-authored-by: Sam <sam@x.example>'`, PUSH],
  ["a tag", "git tag -a v1 -m v1", `${PUSH} origin v1`],
])("someone with one email and no rule starts no Node to push %s", ([, make, push]) => {
  const box = new Sandbox().clone().prepare("gitguard setup --yes");
  const before = box.remoteRefs();
  box.sh(make);
  expect(box.nodeStarts(push)).toEqual({ ...SILENT, starts: 0 });
  expect(box.remoteRefs()).not.toEqual(before);
});

describe("profile add --here, under a pattern in .gitguard", () => {
  const ADD = "gitguard profile add corp --here";
  const withPattern = () =>
    withForge()
      .prepare(`
        ${cloned("corp/app", "code/app", colleaguesAt("corp"))}
        ${cloned("corp/dotfiles", "code/dotfiles", [ada(PRIVATE)])}
        (cd code/dotfiles; ${COMMIT} mine)
        gitguard setup --yes`)
      .write("code/app/.gitguard", TEAM_RULES)
      .cd("code/app");

  test("asks for the email, and again after one that does not match", async (context) => {
    const box = withPattern();
    const { waitFor, type } = terminal(context, box, ADD);
    await waitFor("? Email");
    type("ada@other.example Enter");
    await waitFor("will not do here");
    type(`C-u ${CORP} Enter`);
    await waitFor("Go ahead?");
    type("Enter");
    await waitFor("exit 0");
    expect(box.committedAs()).toBe(CORP);
  });

  test("refuses an --email that does not match", () => {
    const box = withPattern();
    const before = box.snapshot();
    const { code, stderr } = box.run(`${ADD} --email ada@other.example`);
    expect(stderr).toContain("ada@other.example will not do here");
    expect(code).toBe(2);
    expect(box.snapshot()).toEqual(before);
  });

  test("names its flag without a terminal", () => {
    const { code, stderr } = withPattern().run(ADD);
    expect(stderr).toContain("--email");
    expect(code).toBe(2);
  });

  test("does not reach a known personal repository of the same owner", () => {
    const box = withPattern();
    box.sh(`${ADD} --email ${CORP}`);
    expect(["code/app", "code/dotfiles"].map((path) => box.cd(path).committedAs())).toEqual([CORP, PRIVATE]);
  });
});
