import { expect, test } from "vitest";
import { said, tryRemedies } from "#support/remedies.ts";
import { HOME_CONFIG, needsGit, needsOlderGit, Sandbox } from "#support/sandbox.ts";
import { include } from "#support/scenes.ts";

/** `local` puts the email in the repository's config; `once` only on its commit. */
const MAKE = `once() { git init -q -b main $1; git -C $1 -c user.email=$2 commit -q --allow-empty -m x; [ -z "$3" ] || git -C $1 remote add origin $3; }
  local_() { once "$@"; git -C $1 config user.email $2; }`;

function livedIn() {
  const box = new Sandbox(`${HOME_CONFIG}${include("gitdir:~/old/")}[push]\n\tdefault = upstream\n`).write(
    "w.inc",
    "[user]\n\temail = old@x\n",
  );
  box.prepare(`
    ${MAKE}
    local_ src/work/a ada@corp.example
    local_ src/work/b ada@corp.example
    local_ src/work/c home@example.com
    once src/x home@example.com
    once src/y home@example.com
    once client/p ada@client.example
    once old/r old@x
    local_ .cargo/git/dep tool@x
    local_ src/x/vendor/dep tool@x`);
  return box;
}

const emails = (box) => box.json("scan").repositories.map(({ path, email }) => [path, email]);

test("it previews", (context) => {
  needsGit(context, "simpleTracking");
  needsOlderGit(context, "configHooks");
  const box = livedIn();
  const before = box.snapshot();
  expect(said(box, "gitguard setup --dry-run")).toMatchInlineSnapshot(`
    "--- /dev/null
    +++ ~/.config/gitguard/profiles/work.gitconfig
    @@ -1,0 +1,4 @@
    +[user]
    +	email = ada@corp.example
    +[gitguard]
    +	profile = work
    --- ~/.gitconfig
    +++ ~/.gitconfig
    @@ -5,3 +5,7 @@
     	path = ~/w.inc
     [push]
     	default = upstream
    +[includeIf "gitdir:~/src/work/"]
    +	path = ~/.config/gitguard/profiles/work.gitconfig
    +[include]
    +	path = ~/.local/share/gitguard/machine.gitconfig
    --- /dev/null
    +++ ~/.local/share/gitguard/machine.gitconfig
    @@ -1,0 +1,4 @@
    +[branch]
    +	autoSetupMerge = simple
    +[init]
    +	templateDir = ~/.local/share/gitguard/template
    --- ~/client/p/.git/config
    +++ ~/client/p/.git/config
    @@ -3,3 +3,5 @@
     	filemode = true
     	bare = false
     	logallrefupdates = true
    +[gitguard]
    +	openQuestion = home@example.com ada@client.example
    --- ~/src/work/a/.git/config
    +++ ~/src/work/a/.git/config
    @@ -3,5 +3,3 @@
     	filemode = true
     	bare = false
     	logallrefupdates = true
    -[user]
    -	email = ada@corp.example
    --- ~/src/work/b/.git/config
    +++ ~/src/work/b/.git/config
    @@ -3,5 +3,3 @@
     	filemode = true
     	bare = false
     	logallrefupdates = true
    -[user]
    -	email = ada@corp.example

    Found 7 repositories in ~.
      You use home@example.com in 3, ada@corp.example in 2, ada@client.example in 1 and old@x in 1.

    Will change:
      Give ~/src/work the email ada@corp.example, as the profile work
      Set tracking to "simple", so that a new branch is not pushed onto the one it started from (needs Git 2.37)
      Note in ~/client/p that its email is an open question
      Remove the lines that repeat their profile from ~/src/work/a and ~/src/work/b
      Guard future clones
      Guard 7 repositories

    Leaves alone:
      Your rule, which works: ~/old (old@x)
      ~/client/p looks like ada@client.example, but it would change the email of ~/client/p, now home@example.com
      ~/src/work/c uses home@example.com, not ada@corp.example
      2 clones that tools manage, such as ~/.cargo/git/dep. To include one, name its folder

    To give ~/client/p its email anyway:  gitguard -C ~/client/p profile add client --email ada@client.example && gitguard -C ~/client/p profile use client

    The email of ~/src/work/c and ~/client/p is an open question. Run setup on a terminal to answer it.
    Dry run: nothing was written."
  `);
  expect(box.run("gitguard setup")).toMatchObject({ code: 2, stderr: expect.stringContaining("--yes") });
  expect(box.snapshot()).toEqual(before);
});

test("--yes changes no email, guards everything, and is undone byte for byte", () => {
  const box = livedIn();
  const [before, emailsBefore] = [box.snapshot(), emails(box)];
  expect(box.json("setup --yes")).toMatchObject({
    code: 0,
    repositories: 7,
    proposals: [
      { profile: "work", dir: "$HOME/src/work", email: "ada@corp.example", leftOut: null },
      { profile: "client", changesEmailOf: ["$HOME/client/p"], leftOut: expect.any(String) },
    ],
    disagreeing: [{ path: "$HOME/src/work/c" }],
  });
  expect(emails(box)).toEqual(emailsBefore);
  expect(box.json("setup --yes").changes).toEqual([]);
  expect(["src/x", "old/r"].flatMap((folder) => box.findingIds(`-C ${folder} doctor`))).toEqual([]);
  expect(
    box.sh(`
    git init -q src/work/new
    cd src/work/new
    gitguard
    rm -rf ../new`),
  ).toMatch(/ada@corp.example.*The guards are on/s);
  box.sh("gitguard undo");
  expect(box.snapshot()).toEqual(before);
});

test("what it leaves out can be taken by the printed command", () => {
  const box = livedIn();
  box.sh("gitguard setup --yes");
  expect(tryRemedies(box, "gitguard setup --yes", "~/client/p looks like")).toContain("Nothing to do.");
});

test("repositories that are scattered get a rule for their owner", (context) => {
  needsGit(context, "hasconfig");
  const box = new Sandbox();
  box.sh(`
    ${MAKE}
    for r in a b c; do once src/$r home@example.com; done
    local_ src/d ada@oss.example git@h.example:oss/d
    local_ e ada@oss.example https://h.example/oss/e
    local_ src/f ada@oss.example git@h.example:oss/f`);
  expect(box.json("setup src --yes --dry-run").proposals).toMatchObject([
    { remote: "h.example/oss", leftOut: expect.stringContaining("not surveyed") },
  ]);
  expect(box.json("setup --yes").proposals).toMatchObject([{ profile: "oss", remote: "h.example/oss", leftOut: null }]);
});

test("a fresh clone counts by the user's commits in its history, and nobody else's", () => {
  const box = new Sandbox();
  box.sh(`
    ${MAKE}
    once .a ada@corp.example
    git -C .a -c user.name=Sam -c user.email=sam@x commit -q --allow-empty -m x
    git clone -q .a corp/a`);
  expect(box.json("setup --dry-run").proposals).toMatchObject([{ profile: "corp", email: "ada@corp.example" }]);
});

test("a machine with nothing on it gets an identity and guards", () => {
  const box = new Sandbox(null);
  expect(box.sh("gitguard setup --yes --dry-run")).toContain("--email");
  box.sh("gitguard setup --yes --name Ada --email ada@x");
  expect(box.repo("r").sh("gitguard")).toMatch(/^Ada <ada@x>.*The guards are on/s);
});

test("a first default email lands above the rules", () => {
  const box = new Sandbox(include("onbranch:main")).write("w.inc", "[user]\nemail = w@x\n");
  box.sh("gitguard setup --yes --name Ada --email ada@x");
  expect(box.repo("r").committedAs()).toBe("w@x");
});

test("rules with no default name or email are healthy", () => {
  const box = new Sandbox('[includeIf "gitdir:~/work/"]\npath = w.inc\n').repo("work/r");
  box.write("w.inc", "[user]\nname = Ada Park\nemail = work@example.com\n");
  expect(box.sh("gitguard setup --yes")).not.toContain("no name or email");
  expect(new Sandbox("").sh("gitguard setup --yes")).toContain("no name or email");
});

test("several rules that share one file get no profile", () => {
  const box = new Sandbox(HOME_CONFIG + include("gitdir:~/a/") + include("gitdir:~/b/"));
  box.write("w.inc", "[user]\nemail = w@x\n").sh(`
    ${MAKE}
    once a/r w@x
    once a/s w@x
    once b/r w@x`);
  expect(box.json("setup --yes").proposals).toEqual([]);
  expect(box.exists(".config")).toBe(false);
});

test.for([
  ["one repository", "local_ corp/a corp@x", "only one repository"],
  ["one with its worktree", "local_ corp/a corp@x; git -C corp/a worktree add -q ../b", "only one repository"],
  ["old work", "export GIT_COMMITTER_DATE='1500000000 +0000'; local_ corp/a corp@x; local_ corp/b corp@x", "last year"],
])("%s is too little for a rule", ([, script, doubt]) => {
  const box = new Sandbox();
  box.sh(`${MAKE}; ${script}`);
  expect(box.json("setup --yes").proposals).toMatchObject([{ leftOut: expect.stringContaining(doubt) }]);
  expect(box.json("profile list").profiles).toEqual([]);
});

test("a rule is not taken if it would change the name in a repository", () => {
  const box = new Sandbox();
  box.sh(`
    ${MAKE}
    for r in a b c; do local_ corp/$r corp@x; done
    git -C corp/a config user.name 'ada park'`);
  box.sh("gitguard setup --yes");
  expect(
    box.sh(`
    git -C corp/b config user.name
    git init -q corp/d
    git -C corp/d config user.email`),
  ).toBe("Ada Park\ncorp@x");
});

test.for([
  ["gitdir:~/Work/", "gitdir:~/work/"],
  ["gitdir:~/work", "gitdir:~/work/"],
  ["gitdir:$HOME/work/", "gitdir:~/work/"],
  ["gitdir:/c/Users/ada/work/", "gitdir:~/work/"],
  ["gitdir:/c/projects/", "gitdir:C:/projects/"],
])("the rule %s, which never matches, is named with its fix", ([condition, fixed]) => {
  const box = new Sandbox(HOME_CONFIG + include(condition)).write("w.inc", "[user]\nemail = w@x\n").repo("work/r");
  expect(box.json("setup --yes").findings).toMatchObject([{ line: 4, fix: `[includeIf "${fixed}"]` }]);
  expect(box.sh("gitguard setup --yes")).toContain("1 rule with a fault");
  expect(box.read(".gitconfig")).toContain(include(condition));
});

test("a rule for another machine is named, and is no fault", () => {
  const box = new Sandbox(HOME_CONFIG + include("gitdir:/Volumes/Work/")).write("w.inc", "");
  expect(said(box, "gitguard setup --yes | grep -A1 include-unused")).toMatchInlineSnapshot(`
    "info  include-unused  ~/.gitconfig:4
      includeIf "gitdir:/Volumes/Work/" never matches: there is no /Volumes/Work on this machine. If it is for another one, all is well."
  `);
});

test("with a read-only global config it does the rest, and prints the lines to add", () => {
  const box = livedIn();
  box.sh("chmod 444 .gitconfig");
  const before = box.read(".gitconfig");
  const output = box.sh("gitguard setup --yes");
  expect(box.read(".gitconfig")).toBe(before);
  expect(box.json("-C src/x doctor").hooks.map(({ state }) => state)).toEqual(["on", "on", "on"]);
  const lines = /Add at the end:\n(.*?)\n\n/s.exec(output)[1];
  box.sh("chmod 644 .gitconfig");
  box.append(".gitconfig", `${lines}\n`);
  expect(box.sh("git init -q src/work/new; gitguard -C src/work/new")).toMatch(/ada@corp.example.*guards are on/s);
  expect(box.sh("gitguard setup --yes")).toContain("Remove the lines that repeat their profile");
  expect(box.sh("gitguard setup --yes")).toContain("Nothing to do");
});

test("it ends by naming each repository that is still unguarded", (context) => {
  needsOlderGit(context, "configHooks");
  const box = new Sandbox().repo("fine").repo("bare.git", "--bare").repo("team").write("broken/.git/x", "");
  box.write("team/hooks/pre-push", "#!/bin/sh\n", 0o755).sh("git config core.hooksPath hooks; git add hooks");
  expect(said(box, "gitguard setup --yes | sed -n '/^Still/,$p'")).toMatchInlineSnapshot(`
    "Still unguarded:
      ~/bare.git: it is bare
      ~/broken: the cause and its fix are above
      ~/team: the cause and its fix are above

    Done. Take it all back:  gitguard undo"
  `);
  expect(box.json("setup --yes").unguarded).toMatchObject([
    { path: "$HOME/bare.git" },
    { path: "$HOME/broken", reason: expect.stringContaining("lacks a valid HEAD") },
    { path: "$HOME/team", reason: expect.stringContaining("work tree") },
  ]);
});

const TOOLS = [
  ".nvm",
  ".oh-my-zsh",
  ".cache/x/y",
  ".Trash/old",
  ".local/share/Trash/files/old",
  "Library/Caches/t",
  "src/app/vendor/dep",
  "env/src/dep",
  "go/pkg/mod/m",
];
const OWN = [
  "Library/CloudStorage/Drive/a/b/c/d/r",
  "Library/Mobile Documents/com~apple~CloudDocs/r",
  ".dotfiles",
  "src/app",
  "src/vendor/r",
  "src/flutter/r",
  "src/acme/.github",
];

test.for(["setup --yes", "scan --install-hooks"])("%s guards the user's clones, and counts the tools'", (command) => {
  const box = new Sandbox().write("env/pyvenv.cfg", "");
  for (const folder of [...OWN, ...TOOLS]) box.repo(folder, "--template=");
  const before = TOOLS.map((folder) => box.snapshot(folder));
  expect(box.cd(".").sh(`gitguard ${command}`)).toContain(`${TOOLS.length} clones that tools manage`);
  expect(TOOLS.map((folder) => box.snapshot(folder))).toEqual(before);
  const found = box.json(command.startsWith("setup") ? "setup --yes" : command);
  expect(found.skipped.toSorted()).toEqual(TOOLS.map((folder) => `$HOME/${folder}`).sort());
  for (const folder of OWN) expect(box.sh(`gitguard -C '${folder}'`)).toContain("The guards are on");
  expect(box.json(`${command} ~/.nvm`).skipped).toEqual([]);
  expect(box.sh("gitguard -C .nvm")).toContain("The guards are on");
});

test.for(["--ssh-key key", "--signing-key ABCD", "--account ada@h.example"])(
  "a folder does not join a profile unasked if that brings its %s",
  (flag) => {
    const box = new Sandbox().write("key", "");
    box.sh(`
      gitguard profile add corp ~/corp --email corp@x ${flag}
      ${MAKE}
      local_ more/a corp@x
      local_ more/b corp@x`);
    expect(box.json("setup --yes").proposals).toMatchObject([{ leftOut: expect.stringContaining("keys or account") }]);
    expect(box.json("profile show corp").profile.dirs).toEqual(["$HOME/corp"]);
  },
);

test("a rule that a later line overrides is not said to work", () => {
  const box = new Sandbox(include("gitdir:~/work/") + HOME_CONFIG)
    .write("w.inc", "[user]\nemail = w@x\n")
    .repo("work/r");
  const screen = said(box, "gitguard setup --dry-run");
  expect(screen).toMatch(/1 rule with a fault, at ~\/.gitconfig:\d/);
  expect(screen).not.toContain("which works");
});

test("a folder's accents do not break up its profile's name", () => {
  const box = new Sandbox();
  box.sh(`
    ${MAKE}
    local_ Büro/a b@corp.example
    local_ Büro/b b@corp.example`);
  expect(said(box, "gitguard setup --dry-run")).toContain("as the profile buro");
});
