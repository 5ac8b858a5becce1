import { describe, expect, test } from "vitest";
import { conditionsFor, folderRule } from "#model/profiles/rules/rules.ts";
import { memoryMachine } from "#support/memory.ts";
import { git, HOME_CONFIG, needsGit, needsTool, offered, Sandbox } from "#support/sandbox.ts";

const HOME = "home@example.com";
const FILE = ".config/gitguard/profiles/corp.gitconfig";
const ADD = "gitguard profile add corp ~/work --email corp@x";

describe("add", () => {
  test("writes plain Git config that travels, and is idempotent", () => {
    const box = new Sandbox();
    expect(box.sh(ADD)).toContain("  file        ~/.config/gitguard/profiles/corp.gitconfig");
    expect(box.read(FILE)).toBe("[user]\n\temail = corp@x\n[gitguard]\n\tprofile = corp\n");
    expect(box.read(".gitconfig")).toMatch(
      /\[includeIf "gitdir(\/i)?:~\/work\/"\]\n\tpath = ~\/.config\/gitguard\/profiles\/corp.gitconfig\n$/,
    );
    expect(box.json(ADD.slice("gitguard ".length))).toMatchObject({ code: 0, changes: [], findings: [] });
  });

  test("honours XDG_CONFIG_HOME", () => {
    const box = new Sandbox();
    box.env.XDG_CONFIG_HOME = box.path("../xdg");
    box.sh(ADD);
    expect(box.exists("../xdg/gitguard/profiles/corp.gitconfig")).toBe(true);
    expect(box.repo("work/r").committedAs()).toBe("corp@x");
  });

  test.for([
    ["my work", "my"],
    ["a[1]*?", "a1xy"],
    ["日本語", "日本"],
    ['q"\\#;$x', "q"],
  ])("the folder %s is taken literally", ([folder, lookalike]) => {
    const box = new Sandbox();
    box.sh('gitguard profile add corp "$FOLDER" --email corp@x', { env: { FOLDER: `./${folder}/` } });
    expect(box.repo(`${folder}/r`).committedAs()).toBe("corp@x");
    expect(box.json("profile show corp").profile.dirs).toEqual([`$HOME/${folder}`]);
    expect(box.repo(`${lookalike}/r`).committedAs()).toBe(HOME);
  });

  test("a folder behind a symlink applies from subfolders", () => {
    const box = new Sandbox().repo("../disk/r").cd(".");
    box.sh(`
      ln -s ../disk link
      mkdir link/r/sub
      gitguard profile add corp link --email corp@x`);
    expect(box.cd("link/r/sub").committedAs()).toBe("corp@x");
  });

  test.for(["a b c", "c b a", "b c a", "c a b"])("the deepest folder wins when added in the order %s", (order) => {
    const box = new Sandbox();
    const folders = { a: "w", b: "w/b", c: "w/b/c" };
    for (const name of order.split(" ")) box.sh(`gitguard profile add ${name} ${folders[name]} --email ${name}@x`);
    expect(Object.values(folders).map((folder) => box.repo(`${folder}/r`).committedAs())).toEqual([
      "a@x",
      "b@x",
      "c@x",
    ]);
  });

  test("a deeper hand-written include keeps winning, and is not blocked", () => {
    const box = new Sandbox(`${HOME_CONFIG}# mine\n[includeIf "gitdir:~/work/oss/"]\npath = oss\n`).write(
      "oss",
      "[user]\nemail = oss@x\n",
    );
    box.sh(ADD);
    expect(box.read(".gitconfig")).toContain('# mine\n[includeIf "gitdir:~/work/oss/"]');
    box.repo("work/oss/r").sh("gitguard install-hook");
    expect(box.committedAs()).toBe("oss@x");
    expect(box.json("whoami")).toMatchObject({ profile: null, findings: [] });
  });

  test("it goes below [user] even when the same condition stands above", () => {
    const box = new Sandbox(`[includeIf "gitdir:~/work/"]\n\tpath = other\n${HOME_CONFIG}`).write(
      "other",
      "[core]\neditor = ed\n",
    );
    box.sh(ADD);
    expect(box.repo("work/r").committedAs()).toBe("corp@x");
  });

  test("a deeper profile that stood above [user] moves down with it", () => {
    const box = new Sandbox();
    box.sh("gitguard profile add in work/in --email in@x");
    box.append(".gitconfig", HOME_CONFIG).sh(ADD);
    expect([box.repo("work/r").committedAs(), box.repo("work/in/r").committedAs()]).toEqual(["corp@x", "in@x"]);
  });

  test("a later `git config --global user.email` does not beat it", () => {
    const box = new Sandbox(null);
    box.sh(`${ADD} --name Ada; git config --global user.email later@x`);
    expect(box.repo("work/r").committedAs()).toBe("corp@x");
  });

  test("it names the repositories that still override it, with a fix that works from here", () => {
    const box = new Sandbox().repo("work/fine").repo("work/deep/old one");
    box.sh("git config user.email old@x");
    const output = box.cd(".").sh(ADD);
    expect(output).toContain("In ~/work/deep/old one:");
    expect(output).not.toContain("In ~/work/fine");
    box.sh(offered(output, "Remove that setting"));
    expect(box.cd("work/deep/old one").committedAs()).toBe("corp@x");
  });

  test("it notices a global author.email, which beats any profile", () => {
    const box = new Sandbox(`${HOME_CONFIG}[author]\nemail = a@x\n`);
    expect(box.json("profile add corp work --email corp@x").findings).toMatchObject([
      { id: "profile-not-applied", line: 5 },
    ]);
  });

  test("it asks Git whether the profile applies", () => {
    const box = new Sandbox().write("work/x", "");
    expect(box.findingIds("profile add corp work --email corp@x")).toEqual([]);
    expect(box.wrapGit('set -- -c user.email=other@x "$@"').findingIds("profile add corp work")).toEqual([
      "profile-not-applied",
    ]);
  });

  test.for([
    ["../x work --email a@x", "cannot be a profile's name"],
    ["aux work --email a@x", "Windows reserves it"],
    ["Con.old work --email a@x", "Windows reserves it"],
    ["corp work --email nope", "not an email address"],
    ["corp work --email 'a@x\n[core]'", "not an email address"],
    ["corp work --email a@x --name 'A\nB'", "line break"],
    ["corp 'wo\nrk' --email a@x", "line break"],
    ["corp work --email a@x --ssh-key 'k\n'", "line break"],
    ["corp --email a@x --remote 'h/*'", "not a remote"],
    ["corp .gitconfig --email a@x", "not a folder"],
    ["corp work", "--email"],
  ])("%j exits 2 with the cause, and writes nothing", ([args, cause]) => {
    const box = new Sandbox();
    const before = box.snapshot();
    expect(box.run(`gitguard profile add ${args}`)).toMatchObject({ code: 2, stderr: expect.stringContaining(cause) });
    expect(box.snapshot()).toEqual(before);
  });

  test.for([`${ADD} --name Ada`, "gitguard setup --yes", "gitguard install-hook --global"])(
    "%s refuses a config whose lines end in CR alone",
    (command) => {
      const box = new Sandbox(HOME_CONFIG.replaceAll("\n", "\r"));
      const before = box.snapshot();
      expect(box.run(command)).toMatchObject({ code: 2, stderr: expect.stringContaining("CR alone") });
      expect(box.snapshot()).toEqual(before);
    },
  );

  test("it takes neither another profile's folder nor its name", () => {
    const box = new Sandbox();
    box.sh(ADD);
    expect(box.run("gitguard profile add corp --email other@x").code).toBe(2);
    box.sh(offered(box.run("gitguard profile add b ~/work --email b@x").stderr, "Free it first"));
    box.sh("gitguard profile add b ~/work --email b@x");
    expect(box.repo("work/r").committedAs()).toBe("b@x");
  });

  test.for([
    ["win32", { USERPROFILE: "C:\\Users\\ada" }, "c:\\users\\ADA\\work\\", "gitdir/i:~/Work/"],
    ["win32", { USERPROFILE: "C:\\Users\\ada" }, "/d/new", "gitdir/i:D:/new/"],
    ["darwin", { HOME: "/C/Users/ada" }, "~/work", "gitdir/i:~/Work/"],
  ])("on %s with %j, the folder %s becomes %s", ([platform, env, typed, condition]) => {
    const machine = memoryMachine({ "/C/Users/ada/Work": null, "/D": null }, { platform, env, cwd: "/" });
    expect(conditionsFor(machine, folderRule(machine, typed))).toEqual([condition]);
  });
});

describe("remote rules", () => {
  const emails = (box, urls) => urls.map((url) => box.sh(`git -c remote.origin.url=${url} config user.email`));
  const SPELLINGS = [
    "git@h.example:",
    "h.example:",
    "ssh://git@h.example/",
    "ssh://git@h.example:2222/",
    "https://h.example/",
    "https://me:pw@h.example/",
    "https://h.example:8443/",
  ];

  test.for([
    ["h.example/acme", ["acme/r.git", "acme/group/deep/r"], ["acme2/r.git", "other/acme/r.git"]],
    ["https://me:pw@h.example/acme/app.git", ["acme/app", "acme/app.git", "acme/app/r.git"], ["acme/app2.git"]],
    ["h.example", ["r.git", "any/r.git"], []],
    ["h.example/billing.git", ["billing.git", "billing"], ["billing2.git", "billing/r.git"]],
  ])("%s covers every spelling of its URLs, and no others", ([remote, inside, outside], context) => {
    needsGit(context, "hasconfig");
    const box = new Sandbox().repo("anywhere");
    expect(box.sh(`gitguard profile add corp --remote ${remote} --email corp@x`)).toContain("libgit2");
    const urls = (paths) => SPELLINGS.flatMap((start) => paths.map((path) => start + path));
    expect(new Set(emails(box, urls(inside)))).toEqual(new Set(["corp@x"]));
    expect(
      new Set(
        emails(box, [
          ...urls(outside),
          "https://not-h.example/acme/r",
          "https://h.example.org/acme/r",
          "https://e.org/h.example/acme/r",
        ]),
      ),
    ).toEqual(new Set([HOME]));
    expect(box.json("profile show corp").profile.remotes).toEqual([remote.replace(/^.*@(.*)\.git$/, "$1")]);
    expect(box.json(`profile add corp --remote ${remote}`).changes).toEqual([]);
  });

  test.for([false, true])(
    "a pin beats a longer remote, a shorter one, then a folder (reversed: %s)",
    (reversed, context) => {
      needsGit(context, "hasconfig");
      const box = new Sandbox().repo("work/r");
      const adds = [
        "folder ~/work/r --email folder@x",
        "owner --remote h/acme --email owner@x",
        "team --remote h/acme/team --email team@x",
      ];
      for (const args of reversed ? adds.reverse() : adds) box.sh(`gitguard profile add ${args}`);
      expect(emails(box, ["h:else/r", "h:acme/r", "h:acme/team/r"])).toEqual(["folder@x", "owner@x", "team@x"]);
      box.sh("gitguard profile use folder");
      expect(emails(box, ["h:acme/team/r"])).toEqual(["folder@x"]);
    },
  );

  test.for(["git@h.example:billing.git", "git@h.example:/srv/git/app.git"])(
    "%s matches that very URL, also after an import",
    (url, context) => {
      needsGit(context, "hasconfig");
      const box = new Sandbox().repo("anywhere");
      expect(box.findingIds(`profile add corp --remote ${url} --email corp@x`)).toEqual(["profile-remote-limits"]);
      box.sh(`
        gitguard profile export > ~/all.ini
        gitguard undo
        gitguard profile import ~/all.ini --yes`);
      expect(emails(box, [url, url.replace(".git", "2.git")])).toEqual(["corp@x", HOME]);
    },
  );

  test("a Git that is too old is named", () => {
    const box = new Sandbox().wrapGit('[ "$1" = version ] && exec echo git version 2.34.1');
    expect(box.sh("gitguard profile add corp --remote h/acme --email corp@x")).toContain(
      "needs Git 2.36 or later, and this is 2.34.1",
    );
  });

  test("a rule that would stop Git elsewhere is refused", () => {
    const box = new Sandbox(`${HOME_CONFIG}[includeIf "gitdir:~/w/"]\npath = w\n`).write(
      "w",
      '[remote "x"]\nurl = y\n',
    );
    expect(box.run("gitguard profile add corp --remote h/acme --email corp@x")).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("~/w:2"),
    });
  });
});

describe("keys", () => {
  test("ssh is given exactly the key, and IdentitiesOnly", () => {
    const key = "my keys/it's $(touch pwned)";
    const box = new Sandbox().write("../bin/ssh", '#!/bin/sh\nprintf "%s\\n" "$@" > ~/ssh-args\nexit 1\n', 0o755);
    box.sh(`mkdir 'my keys'; ssh-keygen -q -t ed25519 -N '' -f "$KEY"`, { env: { KEY: key } });
    expect(box.findingIds('profile add corp work --email corp@x --ssh-key "$KEY"', { env: { KEY: key } })).toEqual([]);
    box.repo("work/r").run(`PATH=${box.path("../bin")}:$PATH git ls-remote git@h.invalid:r`);
    expect(box.read("ssh-args").split("\n").slice(0, 4)).toEqual(["-i", box.path(key), "-o", "IdentitiesOnly=yes"]);
    expect(box.exists("work/r/pwned")).toBe(false);
    box.sh("rm -r ~/my*");
    for (const place of ["work/r", "."]) expect(box.cd(place).findingIds("doctor")).toContain("key-missing");
  });

  test("a commit signed with an SSH key verifies", (context) => {
    needsGit(context, "sshSigning");
    needsTool(context, "ssh-keygen");
    const box = new Sandbox();
    box.sh(`ssh-keygen -q -t ed25519 -N '' -f key; ${ADD} --signing-key key.pub`);
    box.repo("work/r").commit();
    expect(box.sh("git log --format=%G?")).toBe("G");
  });

  test("a commit signed with a GPG key verifies, even when the global format is ssh", (context) => {
    needsTool(context, "gpg");
    const box = new Sandbox(HOME_CONFIG + (git.has("sshSigning") ? "[gpg]\nformat = ssh\n" : ""));
    context.onTestFinished(() => void box.run("gpgconf --kill all"));
    box.sh(`gpg -q --batch --passphrase '' --quick-gen-key corp@x ed25519; ${ADD} --signing-key corp@x`);
    box.repo("work/r").commit();
    expect(box.sh("git log --format=%G?")).toBe("G");
  });

  test("a deeper profile is told that it inherits the outer one's key", () => {
    const box = new Sandbox();
    box.sh(`ssh-keygen -q -t ed25519 -N '' -f key; ${ADD} --ssh-key key`);
    expect(box.findingIds("profile add in work/in --email in@x")).toEqual(["profile-inherits"]);
  });
});

describe("the rest of a profile's life", () => {
  test("following a rule keeps each setting, once, and removing leaves the config as it was", () => {
    const original = `${HOME_CONFIG}[includeIf "gitdir:~/work/"]\n\tpath = ~/w.inc # mine\n`;
    const box = new Sandbox(original).write("w.inc", "[user]\nemail = w@x\n[http]\nextraHeader = A: b\n");
    box.sh("gitguard profile add corp ~/work ~/more");
    for (const folder of ["work/r", "more/r"])
      expect(box.repo(folder).sh("git config user.email; git config --get-all http.extraHeader")).toBe("w@x\nA: b");
    box.sh("gitguard profile remove corp");
    expect(box.read(".gitconfig")).toBe(original);
  });

  test("edit changes fields and folders, and keeps hand edits", () => {
    const box = new Sandbox();
    box.sh(`${ADD} --signing-key ABCD`);
    box
      .append(FILE, "# mine\n[pull]\n\trebase = true\n")
      .sh("gitguard profile edit corp ~/new --drop-dir ~/work --email new@x --signing-key ''");
    expect(box.read(FILE)).toBe(
      "[user]\n\temail = new@x\n[gitguard]\n\tprofile = corp\n\tformerEmail = corp@x\n# mine\n[pull]\n\trebase = true\n",
    );
    expect([box.repo("work/r").committedAs(), box.repo("new/r").committedAs()]).toEqual([HOME, "new@x"]);
    expect(box.sh("gitguard profile list")).toMatchInlineSnapshot(`
      "PROFILE  EMAIL  APPLIES TO
      * corp     new@x  ~/new"
    `);
  });

  test("use beats an old local email, replaces an earlier pin, and can be lifted", () => {
    const box = new Sandbox().repo("elsewhere");
    box.sh(`
      ${ADD}
      gitguard profile add b --email b@x
      git config user.email old@x
      gitguard profile use b
      gitguard profile use corp`);
    expect(box.json("whoami")).toMatchObject({ profile: "corp", findings: [], author: { email: { value: "corp@x" } } });
    expect(box.json("profile use corp").changes).toEqual([]);
    box.sh("gitguard profile use --none");
    expect(box.committedAs()).toBe("old@x");
  });

  test("remove leaves the config as it was before add", () => {
    const box = new Sandbox();
    const before = box.snapshot();
    box.sh(`${ADD} --remote h/acme; gitguard profile remove corp`);
    expect(box.snapshot()).toEqual(before);
    expect(box.run("gitguard profile remove ../../../.gitconfig").code).toBe(2);
  });
});

test("a remote rule matches the very URL that it was made from", (context) => {
  needsGit(context, "hasconfig");
  const url = "ssh://kim@review.example:29418/tools";
  const box = new Sandbox().repo("r");
  box.sh(`git remote add origin ${url}; gitguard profile add work --remote ${url} --email work@x`);
  expect(box.committedAs()).toBe("work@x");
  box.sh(`git remote set-url origin ${url}/inner`);
  expect(box.committedAs()).toBe("work@x");
  box.sh(`gitguard profile edit work --drop-remote ${url}`);
  expect(box.json("profile show work").profile.remotes).toEqual([]);
});

test("a folder that does not exist is marked, since it may be a typo", () => {
  expect(new Sandbox().sh("gitguard profile add corp ~/corp-rpeo --email c@x")).toContain(
    "~/corp-rpeo   (does not exist yet)",
  );
});
