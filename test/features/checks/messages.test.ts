import { describe, expect, test } from "vitest";
import { resolve } from "#core/config/resolve.ts";
import { includeBadCondition } from "#features/checks/includes/bad-condition.ts";
import { memoryMachine, repoFiles } from "#support/memory.ts";
import { said, tryRemedies } from "#support/remedies.ts";
import { HOME_CONFIG, needsGit, needsOlderGit, Sandbox } from "#support/sandbox.ts";
import { COMMIT, include, underRule, underWork, WORK } from "#support/scenes.ts";

const RULE = include("gitdir:~/work/");

function withConfig(config, included = `[user]\n\temail = ${WORK}\n`, script = ":") {
  const box = new Sandbox().repo("work/r").write("w.inc", included);
  box.prepare("gitguard install-hook").prepare(script);
  return box.write(".gitconfig", config);
}

/** What doctor says, without its headline. The commands that it offers are tried, if there are any. */
function diagnosis(box, id, options) {
  const text = said(box, `${options?.shell ?? ":"}; gitguard doctor`);
  expect(text).toContain(id);
  return (/: {2}(git|unset)/.test(text) ? tryRemedies(box, "gitguard doctor", id, options) : text).replace(
    /^.*\n\n/,
    "",
  );
}

describe("includes", () => {
  test("that nearly match", () => {
    const texts = [
      ["gitdir:~/work", "include-missing-slash"],
      ["gitdir:~/Work/", "include-case"],
      ["gitdir:~/link/", "include-symlink"],
      ["gitdir: ~/work/", "include-bad-condition"],
    ].map(([condition, id]) =>
      diagnosis(withConfig(HOME_CONFIG + include(condition), undefined, "ln -s work ~/link"), id),
    );
    expect(texts.join("\n\n")).toMatchInlineSnapshot(`
      "warning  include-missing-slash  ~/.gitconfig:4
        includeIf "gitdir:~/work" does not apply: without a final "/" it does not cover what is inside the folder.
        Change it to:  [includeIf "gitdir:~/work/"]

      1 problem. To fix it:  gitguard doctor --fix

      warning  include-case  ~/.gitconfig:4
        includeIf "gitdir:~/Work/" does not apply: its letter case differs from ~/work/r.
        Change it to:  [includeIf "gitdir:~/work/"]

      1 problem. To fix it:  gitguard doctor --fix

      warning  include-symlink  ~/.gitconfig:4
        includeIf "gitdir:~/link/" does not apply: it names ~/link, but Git matches the real path, ~/work, so it fails from subfolders and in most tools.
        Change it to:  [includeIf "gitdir:~/work/"]

      1 problem. To fix it:  gitguard doctor --fix

      warning  include-bad-condition  ~/.gitconfig:4
        includeIf "gitdir: ~/work/" can never be true: spaces around the pattern count as part of it.
        Change it to:  [includeIf "gitdir:~/work/"]

      1 problem. To fix it:  gitguard doctor --fix"
    `);
  });

  test("with a missing file", () => {
    expect(
      diagnosis(withConfig(HOME_CONFIG + include("gitdir:~/work/", "$HOME/w.inc")), "include-file-missing"),
    ).toMatchInlineSnapshot(`
      "warning  include-file-missing  ~/.gitconfig:5
        Git skips $HOME/w.inc in silence: it expands ~, but not variables.
        Change it to:  path = ~/w.inc

      1 problem. To fix it:  gitguard doctor --fix"
    `);
  });

  test("that lose to a later line, or to a wider rule", () => {
    expect(diagnosis(withConfig(RULE + HOME_CONFIG), "include-overridden")).toMatchInlineSnapshot(`
      "warning  include-overridden  ~/.gitconfig:5
        includeIf "gitdir:~/work/" (~/.gitconfig:2) applies, but this user.email is read later, and wins.
        Move that include to the end of ~/.gitconfig, or run:  gitguard doctor --fix

      1 problem. To fix it:  gitguard doctor --fix"
    `);
    const box = withConfig(HOME_CONFIG + RULE + include("gitdir:~/", "~/wide.inc")).write(
      "wide.inc",
      "[user]\nemail = wide@x\n",
    );
    expect(diagnosis(box, "include-overridden")).toMatchInlineSnapshot(`
      "warning  include-overridden  ~/.gitconfig:6
        includeIf "gitdir:~/work/" (~/.gitconfig:5) applies, but this wider includeIf "gitdir:~/" is read later, and wins.
        Move the narrower one below it, or run:  gitguard doctor --fix

      1 problem. To fix it:  gitguard doctor --fix"
    `);
  });

  test("from a worktree, and from outside", () => {
    const box = withConfig(HOME_CONFIG + RULE).repo("other");
    box.sh(`
      ${COMMIT} x
      git worktree add -q ~/work/wt
      gitguard install-hook`);
    expect(diagnosis(box.cd("work/wt"), "include-worktree")).toMatchInlineSnapshot(`
      "warning  include-worktree  ~/.gitconfig:4
        includeIf "gitdir:~/work/" does not apply: Git matches this work tree's Git folder, ~/other/.git/worktrees/wt, which lies elsewhere.
        Repeat its path line under:  [includeIf "gitdir:~/other/.git/worktrees/wt"]

      1 problem."
    `);
    expect(diagnosis(box.cd("work"), "include-needs-repository")).toMatchInlineSnapshot(`
      "info  include-needs-repository  ~/.gitconfig:4
        includeIf "gitdir:~/work/" applies only inside a repository, and this folder is not one. A clone here would get Ada Park <work@example.com>.

      No problems found in the settings and programs. Inside a repository, more is checked."
    `);
  });

  test("for the same remote by another protocol, or by an ssh alias", (context) => {
    needsGit(context, "hasconfig");
    const texts = ["https://github.com/acme/r", "git@github-work:acme/r"].map((url) => {
      const box = withConfig(
        HOME_CONFIG + include("hasconfig:remote.*.url:git@github.com:acme/**"),
        undefined,
        `git remote add origin ${url}`,
      );
      const text = diagnosis(
        box.write(".ssh/config", "Host github-work\n  HostName github.com\n"),
        "include-remote-pattern",
      );
      expect(box.sh("gitguard doctor --fix --yes >/dev/null; git config user.email")).toBe(WORK);
      return text;
    });
    expect(texts.join("\n\n")).toMatchInlineSnapshot(`
      "warning  include-remote-pattern  ~/.gitconfig:4
        includeIf "hasconfig:remote.*.url:git@github.com:acme/**" does not match the remote https://github.com/acme/r, which is the same place by another form of URL.
        Repeat its path line under:  [includeIf "hasconfig:remote.*.url:https://github.com/acme/**"]

      1 problem. To fix it:  gitguard doctor --fix

      warning  include-remote-pattern  ~/.gitconfig:4
        includeIf "hasconfig:remote.*.url:git@github.com:acme/**" does not match the remote git@github-work:acme/r, which is the same place by an ssh alias for github.com.
        Repeat its path line under:  [includeIf "hasconfig:remote.*.url:git@github-work:acme/**"]

      1 problem. To fix it:  gitguard doctor --fix"
    `);
  });

  test("for a remote that is a shorthand", (context) => {
    needsGit(context, "hasconfig");
    const shorthand = '[url "https://host.example/org/"]\n\tinsteadOf = work:\n';
    const rule = include("hasconfig:remote.*.url:https://host.example/org/**");
    const box = withConfig(HOME_CONFIG + shorthand + rule, undefined, "git remote add origin work:app");
    expect(box.committedAs()).toBe("home@example.com");
    const after = { "Write it out": () => expect(box.committedAs()).toBe(WORK) };
    expect(diagnosis(box, "include-remote-pattern", { after })).toMatchInlineSnapshot(`
      "warning  include-remote-pattern  ~/.gitconfig:6
        includeIf "hasconfig:remote.*.url:https://host.example/org/**" does not match the remote work:app: Git compares it before insteadOf turns it into https://host.example/org/app.
        Write it out:  git remote set-url origin https://host.example/org/app

      1 problem."
    `);
  });

  test("with a drive as Git Bash spells it", () => {
    const files = { "/C/ada/.gitconfig": include("gitdir:/c/work/"), ...repoFiles("/C/work/r/.git") };
    const config = resolve(memoryMachine(files, { platform: "win32", cwd: "C:/work/r", env: { HOME: "C:/ada" } }));
    expect(includeBadCondition({ config })).toMatchObject([
      { line: 1, fix: { text: '[includeIf "gitdir:C:/work/"]' } },
    ]);
  });
});

describe("the email", () => {
  test("in the wrong place", () => {
    const texts = [
      withConfig(HOME_CONFIG + RULE, `[user]\n\tmail = ${WORK}\n`),
      withConfig(HOME_CONFIG + RULE, `email = ${WORK}\n`),
      withConfig(`${HOME_CONFIG}[includeIf "gitdir:~/work/"]\n\temail = ${WORK}\n`),
    ].map((box) => diagnosis(box, "identity-misplaced"));
    expect(texts.join("\n\n")).toMatchInlineSnapshot(`
      "warning  identity-misplaced  ~/w.inc:2
        Git ignores user.mail: the key is user.email.
        Change it to:  email = work@example.com

      1 problem. To fix it:  gitguard doctor --fix

      warning  identity-misplaced  ~/w.inc:1
        Git ignores this email, because no [user] stands above it. An included file does not inherit a section.
        Put above it:  [user]

      1 problem. To fix it:  gitguard doctor --fix

      warning  identity-misplaced  ~/.gitconfig:5
        Git ignores email under [includeIf "gitdir:~/work/"]: an include takes only a path.
        Name a file there with path = <file>, and put in that file:  [user] email = work@example.com

      1 problem."
    `);
  });

  test("beaten by a local one, a variable or author.email", () => {
    expect(
      diagnosis(underRule("git config user.email old@x"), "identity-local-override", {
        after: { "1 problem. To fix it": () => {} },
      }),
    ).toMatchInlineSnapshot(`
      "warning  identity-local-override  ~/work/r/.git/config:15
        user.email is old@x here, which beats work@example.com from the rule at ~/.gitconfig:5.
        Remove that setting:         gitguard unset-email
        Use old@x here, on purpose:  git config --local gitguard.expectedEmail old@x

      1 problem. To fix it:  gitguard doctor --fix"
    `);
    expect(diagnosis(underRule(), "identity-env", { shell: "export GIT_AUTHOR_EMAIL=env@x" })).toMatchInlineSnapshot(`
      "Ada Park <env@x>
      committed by Ada Park <work@example.com>

      warning  identity-env
        GIT_AUTHOR_EMAIL is set, so the author is env@x and not work@example.com (~/w.inc:2).
        Clear it, here and in your shell's start-up file:  unset GIT_AUTHOR_EMAIL

      1 problem."
    `);
    expect(diagnosis(underWork("git config --global author.email a@x"), "profile-not-applied")).toMatchInlineSnapshot(`
      "Ada Park <a@x>  (profile work)
      committed by Ada Park <work@example.com>

      warning  profile-not-applied  ~/.gitconfig:7
        author.email is a@x here, which beats work@example.com from the profile work.
        Set it here:  git config --local author.email work@example.com

      1 problem."
    `);
  });

  test.for([
    ["[users]\nemail = me@x", "user.email"],
    ["[usr]\nname = Me", "user.name"],
    ["[core]\nemail = me@x", "user.email"],
    ["[user]\ngpgsign = true", "commit.gpgSign"],
    ["[gpg]\nsigningkey = ABCD", "user.signingKey"],
    ["[ssh]\nsshCommand = ssh -i k", "core.sshCommand"],
    ['[includeIf "gitdir:~/work/"]\ngpgSign = true', "[commit] gpgSign = true"],
    ['[includeIf "gitdir:~/work/"]\nfile = ~/w.inc', "the key is path.path = ~/w.inc"],
    ['[includeIf "gitdir:~/work/"]\n\t[user]\n\temail = w@x', "Sections do not nest"],
    ['[includeIf "gitdir:~/work/"]\n# path = ~/w.inc\n[user]\nemail = w@x', null],
    ['[includeIf "gitdir:~/other/"] path = ~/w.inc\n[user]\nemail = w@x', null],
    ['[includeIf "gitdir:~/work/"]\npath = ~/w.inc\nold = ~/w.inc\n[includeIf "onbranch:x"]\nnote = later', null],
    ["[alias]\nemail = config user.email\nname = config user.name", null],
    ["[github]\nemail = me@x\n[tag]\ngpgSign = false\n[author]\nemail = home@example.com", null],
    ['[merge "ours"]\nname = Keep ours\n[user "work"]\nemail = w@x\n[log]\nformat = x', null],
    ["[core]\nemail = home@example.com", null],
  ])("%j is meant as %s", ([text, meant]) => {
    const { findings } = withConfig(`${HOME_CONFIG}${text}\n`).json("doctor");
    const shown = findings.filter(({ id }) => id === "identity-misplaced").map(({ message, fix }) => message + fix);
    expect(shown).toEqual(meant ? [expect.stringContaining(meant)] : []);
  });

  test("a global one that is a placeholder, or that a tool has changed", () => {
    const box = withConfig(HOME_CONFIG, "", `${COMMIT} one; ${COMMIT} two`);
    box.sh("git config --global user.email agent@tool.example; git config --global user.name Agent");
    expect(diagnosis(box, "identity-changed")).toMatchInlineSnapshot(`
      "info  identity-changed  ~/.gitconfig:3
        Commits are now by Agent <agent@tool.example>, but 2 of the last 2 made here were by Ada Park <home@example.com>.
        If a tool changed that line, put it back:  git config --file ~/.gitconfig user.email home@example.com && git config --file ~/.gitconfig user.name 'Ada Park'

      No problems found in the settings, hooks and programs.
        Try a real commit and push, changing nothing:  gitguard doctor --verify"
    `);
    box.sh(`${COMMIT} three; ${COMMIT} four`);
    expect(box.findingIds("doctor")).toEqual([]);
    box.sh("git config --global user.email you@example.com");
    expect(diagnosis(box, "identity-placeholder")).toMatchInlineSnapshot(`
      "warning  identity-placeholder  ~/.gitconfig:3
        Commits are by Agent <you@example.com>, a placeholder that was copied from an example or left by a script.
        Change it to:  email = <your email>

      1 problem."
    `);
  });

  test("malformed, or a placeholder", () => {
    expect(diagnosis(withConfig("[user]\nname = A\nemail = “a@x”\n"), "identity-malformed")).toMatchInlineSnapshot(`
      "warning  identity-malformed  ~/.gitconfig:3
        "“a@x”", from user.email, would go into every commit, but it holds typographic quotes, which Git takes as part of the email.
        Correct it:  git config --file ~/.gitconfig --add gitguard.formerEmail '“a@x”' && git config --file ~/.gitconfig --replace-all user.email a@x

      1 problem."
    `);
    const box = withConfig(HOME_CONFIG, undefined, "git config user.name Test; git config user.email test@example.com");
    expect(diagnosis(box, "identity-placeholder")).toMatchInlineSnapshot(`
      "warning  identity-placeholder  ~/work/r/.git/config:8
        Commits here are by Test <test@example.com>, which looks like a placeholder that a test or a script left behind.
        Remove that setting:                    gitguard unset-email
        Use test@example.com here, on purpose:  git config --local gitguard.expectedEmail test@example.com

      1 problem. To fix it:  gitguard doctor --fix"
    `);
    expect(box.sh("gitguard doctor --fix --yes >/dev/null; git var GIT_AUTHOR_IDENT")).toContain(
      "Ada Park <home@example.com>",
    );
  });

  test.for([`[user]\nname = Ada\nuseConfigOnly\n`, RULE, `[user]\nname = Ada\n${RULE}`])(
    "no default is healthy outside a repository: %j",
    (config) => {
      const box = withConfig(config, `[user]\nname = Ada\nemail = ${WORK}\n`).cd(".");
      expect([box.json("doctor"), box.json("whoami")]).toMatchObject([{ code: 0, findings: [] }, { code: 0 }]);
    },
  );

  test("no default, in a repository that no rule covers", () => {
    const box = withConfig(`${RULE}[user]\nname = Ada\nuseConfigOnly\n`).repo("other");
    box.sh("gitguard install-hook");
    expect(diagnosis(box, "identity-unset")).toMatchInlineSnapshot(`
      "error  identity-unset
        user.email is not set, so Git refuses to commit. No rule covers this repository. You have work@example.com (the rule at ~/.gitconfig:2).
        Use work@example.com here:  git config --local --add include.path ~/w.inc

      1 problem."
    `);
  });

  test("of an inner profile, or under a remote rule", (context) => {
    needsGit(context, "hasconfig");
    const box = new Sandbox();
    box.sh("gitguard profile add out ~/w --email out@x --ssh-key ~/key");
    expect(said(box, "gitguard profile add in ~/w/in --remote h/acme --email in@x")).toMatchInlineSnapshot(`
      "Profile in: Ada Park <in@x>
        folder      ~/w/in   (does not exist yet)
        remote      h/acme
        file        ~/.config/gitguard/profiles/in.gitconfig

      The guards are off for new clones. Turn them on:  gitguard install-hook --global

      info  profile-inherits  ~/.config/gitguard/profiles/out.gitconfig:4
        in sets no core.sshCommand, so it gets the one of the profile out around it.

      info  profile-remote-limits
        Clients built on libgit2 ignore remote rules. If you commit with one, give the profile a folder too."
    `);
    expect(said(box, "gitguard whoami --explain")).toMatchInlineSnapshot(`
      "Ada Park <home@example.com>

        user.email  home@example.com   ~/.gitconfig:3
        user.name   Ada Park   ~/.gitconfig:2

      Includes, in the order that Git reads them:
        not matched  includeIf "gitdir:~/w/" -> ~/.config/gitguard/profiles/out.gitconfig   ~/.gitconfig:5
                     there is no repository here
        not matched  includeIf "gitdir:~/w/in/" -> ~/.config/gitguard/profiles/in.gitconfig   ~/.gitconfig:7
                     there is no repository here
        not matched  the remote rule h/acme -> ~/.config/gitguard/profiles/in.gitconfig   ~/.gitconfig:9
                     there is no remote URL here"
    `);
  });

  test("that other tools read otherwise", (context) => {
    needsGit(context, "hasconfig");
    const box = withConfig(
      HOME_CONFIG + include("hasconfig:remote.*.url:h:**"),
      "[user]\nname = Ada Park\nemail = w@x\n",
      "git remote add origin h:r",
    );
    expect(
      said(
        box.write(".config/git/config", "[core]\neditor = ed\n"),
        "gitguard whoami --explain; gitguard explain push.default",
      ),
    ).toMatchInlineSnapshot(`
      "Ada Park <w@x>

        user.email  w@x   ~/w.inc:3
                    via includeIf "hasconfig:remote.*.url:h:**"   ~/.gitconfig:5
                    overrides home@example.com   global   ~/.gitconfig:3
        user.name   Ada Park   ~/w.inc:2

      Includes, in the order that Git reads them:
        matched      includeIf "hasconfig:remote.*.url:h:**" -> ~/w.inc   ~/.gitconfig:5
                     the remote URL h:r matches
      Note: clients built on libgit2 ignore hasconfig rules, so they may use another email here.
      Note: Git reads ~/.config/git/config, but "git config --global" passes over it, because ~/.gitconfig exists.
      push.default is not set here. Git's default is "simple"."
    `);
  });
});

describe("config", () => {
  test("that Git cannot read", () => {
    const texts = [
      [`${HOME_CONFIG}[user\n`, "config-syntax"],
      [Buffer.from(`\ufeff${HOME_CONFIG}`, "utf16le"), "config-encoding"],
      [HOME_CONFIG.replaceAll("\n", "\r"), "config-encoding"],
      ["[include]\npath = .gitconfig\n", "config-include"],
      [`${HOME_CONFIG}[push]\ndefault = x\n`, "config-value"],
      ["#".repeat(17_000_000), "config-unreadable"],
    ].map(([config, id]) => diagnosis(withConfig(config), id));
    expect(texts.join("\n\n")).toMatchInlineSnapshot(`
      "error  config-syntax  ~/.gitconfig:4
        Git cannot read its config: line 4, column 6: expected "]" to close the section header, found the end of the line.
        Change it to:  [user]

      1 problem.

      error  config-encoding  ~/.gitconfig:1
        Git cannot read its config: it is saved as UTF-16, and Git reads only UTF-8.
        Save it as UTF-8, or run:  gitguard doctor --fix

      1 problem. To fix it:  gitguard doctor --fix

      error  config-encoding  ~/.gitconfig:1
        Git misreads this file: its lines end in CR alone, and Git knows only LF and CRLF.
        Save it with LF line ends, or run:  gitguard doctor --fix

      1 problem. To fix it:  gitguard doctor --fix

      error  config-include  ~/.gitconfig:2
        Git cannot read its config: this include leads back to ~/.gitconfig, in a cycle.

      1 problem.

      error  config-value  ~/.gitconfig:5
        push.default must be one of nothing, matching, simple, upstream, tracking, current. Until that line is corrected, Git refuses to run.
        Change it to:  default = simple

      1 problem.

      error  config-unreadable  ~/.gitconfig
        Git cannot read its config: it is larger than 16 MiB.

      1 problem."
    `);
  });

  test.for(["\u00a0\u00a0email = a@x", "\temail\u00a0= a@x", "\temail: a@x\r"])("with the line %j", (line) => {
    expect(withConfig(`[user]\n${line}\n`).json("doctor").findings).toMatchObject([{ fix: "email = a@x" }]);
  });

  test("from the environment", (context) => {
    needsGit(context, "safeDirectory");
    const box = withConfig(`${HOME_CONFIG}[core]\nsshCommand = ssh -v\n`);
    expect(diagnosis(box, "config-environment", { shell: "export GIT_CONFIG_COUNT=x" })).toMatchInlineSnapshot(`
      "error  config-environment
        Git cannot read its config: GIT_CONFIG_COUNT is "x", which is not a count.

      1 problem."
    `);
    expect(diagnosis(box, "ssh-env", { shell: "export GIT_SSH_COMMAND=ssh" })).toMatchInlineSnapshot(`
      "warning  ssh-env  ~/.gitconfig:5
        GIT_SSH_COMMAND is set, so Git ignores this core.sshCommand, and may connect with another key.
        Clear it:  unset GIT_SSH_COMMAND

      1 problem."
    `);
    expect(diagnosis(box, "repository-broken", { shell: "export GIT_DIR=~/nowhere" })).toMatchInlineSnapshot(`
      "error  repository-broken  ~/nowhere
        Git will not use ~/nowhere: GIT_DIR names it, but it is no Git folder. Unset GIT_DIR.

      1 problem."
    `);
    expect(
      diagnosis(box, "repository-untrusted", { shell: "export GIT_TEST_ASSUME_DIFFERENT_OWNER=1" }),
    ).toMatchInlineSnapshot(`
      "error  repository-untrusted
        Git will not use ~/work/r: another user owns it, and safe.directory does not list it.
        If you trust it:  git config --global --add safe.directory $HOME/work/r

      1 problem."
    `);
  });

  test("that this Git reads otherwise", () => {
    const box = withConfig(HOME_CONFIG).wrapGit(
      '[ "$1" = version ] && exec echo git version 2.99.0; set -- -c a.b=c "$@"',
    );
    expect(diagnosis(box, "resolver-disagrees")).toMatchInlineSnapshot(`
      "warning  resolver-disagrees
        gitguard and Git read the config differently, starting at a.b, so Git's values are shown. Please report this, naming Git 2.99.0.

      1 problem."
    `);
  });

  test("that an export or import leaves out", () => {
    const box = new Sandbox().write("in.ini", "[profile a]\nemail = a@x\npager = less\n");
    expect(
      said(
        box,
        "gitguard profile import in.ini --yes; git config -f .config/gitguard/profiles/a.gitconfig pull.rebase true; gitguard profile export",
      ),
    ).toMatchInlineSnapshot(`
      "warning  import-ignored  ~/in.ini:3
        "pager" is not a profile field, so it is left out.
      --- /dev/null
      +++ ~/.config/gitguard/profiles/a.gitconfig
      @@ -1,0 +1,4 @@
      +[user]
      +	email = a@x
      +[gitguard]
      +	profile = a

      Profile a: Ada Park <a@x>
        file        ~/.config/gitguard/profiles/a.gitconfig
        It has no folder or remote. Inside a repository, apply it with:  gitguard profile use a
      ; gitguard profiles. Apply them with "gitguard profile import <this file>".
      ; Protections, allowed pairs, email patterns and retired emails are no part of a profile, and are left out.
      version = 1
      owner-name = Ada Park
      owner-email = home@example.com

      [profile a]
      name = Ada Park
      email = a@x
      info  export-incomplete  ~/.config/gitguard/profiles/a.gitconfig
        Only profile fields are exported, so a goes without: pull.rebase."
    `);
  });

  test.for(["profile import -", "hook pre-push origin url"])("an endless input to `%s` is refused", (command) => {
    for (const flood of ["cat /dev/zero", "yes"])
      expect(new Sandbox().repo("r").run(`${flood} | gitguard ${command}`)).toMatchObject({
        code: 2,
        stderr: expect.stringMatching(/larger than|not what Git/),
      });
  });
});

describe("pushes", () => {
  test("that tracking would misdirect", (context) => {
    needsGit(context, "simpleTracking");
    expect(diagnosis(underRule("git config push.default upstream"), "tracking-risky")).toMatchInlineSnapshot(`
      "warning  tracking-risky  ~/work/r/.git/config:15
        New branches track the branch they start from, and push.default is "upstream", so a plain "git push" updates that branch.
        Stop that:  gitguard tracking simple

      1 problem. To fix it:  gitguard doctor --fix"
    `);
    const everywhere = underRule("git config --global push.default upstream");
    expect(diagnosis(everywhere, "tracking-risky")).toMatchInlineSnapshot(`
      "warning  tracking-risky  ~/.gitconfig:7
        New branches track the branch they start from, and push.default is "upstream", so a plain "git push" updates that branch.
        Stop that:                    gitguard tracking simple
        Stop it in every repository:  gitguard tracking simple --global

      1 problem. To fix it:  gitguard doctor --fix"
    `);
    expect(diagnosis(underRule("git branch x origin/dev"), "tracking-mismatch")).toMatchInlineSnapshot(`
      "warning  tracking-mismatch  ~/work/r/.git/config:16
        x tracks origin/dev, a branch of another name.
        Stop tracking it:     git branch --unset-upstream x
        Keep it, on purpose:  gitguard allow x origin/dev

      1 problem. To fix it:  gitguard doctor --fix"
    `);
  });

  test("of every matching branch", () => {
    expect(diagnosis(underRule("git config --global push.default matching"), "push-matching")).toMatchInlineSnapshot(`
      "warning  push-matching  ~/.gitconfig:7
        push.default is "matching", so a plain "git push" sends every branch that the remote also has, and "git push -f" overwrites them all.
        Push only the current branch:  git config --file ~/.gitconfig --replace-all push.default simple

      1 problem. To fix it:  gitguard doctor --fix"
    `);
  });

  test("past the fork", () => {
    expect(
      diagnosis(underRule("git remote rename origin upstream; git remote add origin ~/fork.git"), "push-not-fork", {
        after: { "1 problem. To fix it": (text) => expect(text).toContain("Left for you to decide") },
      }),
    ).toMatchInlineSnapshot(`
      "warning  push-not-fork  ~/work/r/.git/config:11
        main tracks upstream/main, so a plain "git push" goes to upstream, not to origin, which may be your fork.
        If it is, push to origin:         git config --local remote.pushDefault origin
        Push it to upstream, on purpose:  git config --local branch.main.pushRemote upstream

      1 problem. To fix it:  gitguard doctor --fix"
    `);
  });

  test("past the fork, which whereto tells only of the branch that it is asked about", () => {
    const box = underRule("git remote rename origin upstream; git remote add origin ~/fork.git");
    expect(box.findingIds("whereto")).toEqual(["push-not-fork"]);
    box.sh("git switch -qc topic");
    expect([box.findingIds("whereto"), box.findingIds("doctor")]).toEqual([[], ["push-not-fork"]]);
  });

  test("of a branch that the clone does not fetch", () => {
    const box = new Sandbox().clone();
    box.sh("git clone -q --depth 1 file://$HOME/origin.git ~/work/c");
    box.cd("work/c").sh("gitguard install-hook; git switch -qc topic");
    expect(box.json("doctor")).toMatchObject({ code: 0, findings: [{ id: "upstream-not-fetched" }] });
    box.sh("git push -qu origin topic; ! git rev-parse @{upstream}");
    const after = {
      "Fetch it too": () =>
        box.sh(`
      git rev-parse @{upstream}
      git push -q origin :topic
      git fetch`),
    };
    expect(diagnosis(box, "upstream-not-fetched", { after })).toMatchInlineSnapshot(`
      "warning  upstream-not-fetched  ~/work/c/.git/config:8
        topic can have no upstream, because remote.origin.fetch does not cover topic. "git status" will not compare it, and --force-with-lease will fail.
        Fetch it too:  git remote set-branches --add origin 'topic*' && git fetch --no-prune origin

      1 problem."
    `);
  });

  test("to a remote whose default branch is unknown", () => {
    const box = withConfig(
      HOME_CONFIG,
      undefined,
      `git init -q --bare -b develop ~/o.git; git checkout -qb develop; ${COMMIT} x; git remote add origin ~/o.git; git push -qu origin develop`,
    );
    expect(diagnosis(box, "remote-head-unknown")).toMatchInlineSnapshot(`
      "info  remote-head-unknown
        The default branch of origin is not known here, so it is protected only if it is called main or master.
        Ask the remote:  git remote set-head origin --auto

      No problems found in the settings, hooks and programs.
        Try a real commit and push, changing nothing:  gitguard doctor --verify"
    `);
  });
});

describe("hooks", () => {
  test("that will not run", () => {
    const texts = [
      ["chmod -x .git/hooks/pre-push", "hook-not-executable"],
      ["echo '#!/bin/sh' > .git/hooks/pre-push", "hook-replaced"],
      ["rm -r .git/gitguard", "hook-script-missing"],
      [`perl -pi -e 's|"node":"[^"]*"|"node":"/gone/node"|' .git/gitguard/*`, "hook-node-missing"],
    ].map(([script, id]) => diagnosis(underRule(script), id));
    expect(texts.join("\n\n")).toMatchInlineSnapshot(`
      "warning  hook-not-executable  ~/work/r/.git/hooks/pre-push
        The pre-push guard will not run: ~/work/r/.git/hooks/pre-push has lost its run bit.
        Run:  gitguard install-hook

      1 problem. To fix it:  gitguard doctor --fix

      warning  hook-replaced  ~/work/r/.git/hooks/pre-push
        The pre-push guard will not run: something else has replaced or removed gitguard's lines.
        Run:  gitguard install-hook

      1 problem. To fix it:  gitguard doctor --fix

      warning  hook-script-missing  ~/work/r/.git/gitguard/pre-push.sh
        The pre-push, post-checkout and pre-commit guards may not run: gitguard's scripts in ~/work/r/.git/gitguard are missing or damaged.
        Run:  gitguard install-hook

      1 problem. To fix it:  gitguard doctor --fix

      warning  hook-node-missing  ~/work/r/.git/gitguard/pre-push.sh
        The pre-push, post-checkout and pre-commit guards may not run: /gone/node has been removed.
        Run:  gitguard install-hook

      1 problem. To fix it:  gitguard doctor --fix"
    `);
  });

  test("that are switched off", () => {
    const box = new Sandbox().repo("r").wrapGit('[ "$1" = version ] && exec echo git version 2.55.0');
    box.sh("gitguard install-hook --global; git config hook.pre-push.enabled false");
    expect(diagnosis(box, "hook-disabled")).toMatchInlineSnapshot(`
      "warning  hook-disabled  ~/r/.git/config:7
        The pre-push guard will not run: hook.pre-push.enabled is off (~/r/.git/config:7).
        Switch it on:  git config --local hook.pre-push.enabled true

      1 problem."
    `);
  });

  test("that scan could not install", (context) => {
    needsOlderGit(context, "configHooks");
    const box = new Sandbox().repo("r");
    box.sh("git config core.hooksPath .githooks");
    expect(said(box, "gitguard scan --install-hooks")).toMatchInlineSnapshot(`
      "No guard was installed.

      PATH  EMAIL             PROFILE  GUARD  PROBLEMS
      ~/r   home@example.com  -        off    path-missing, hook-missing

      1 repository, 1 with problems.
        Look at one:  gitguard doctor

      warning  hook-not-installed  ~/r
        nothing was installed: core.hooksPath (~/r/.git/config:6) sends Git to ~/r/.githooks, which is in the work tree, and may be shared with your team.
        See the ways forward:  gitguard install-hook"
    `);
  });

  test("that are too large to be one", () => {
    const box = new Sandbox().repo("r");
    expect(
      said(
        box,
        "dd if=/dev/null of=.git/hooks/pre-push bs=1048576 seek=3072 2>/dev/null; chmod +x .git/hooks/pre-push; gitguard install-hook",
      ),
    ).toMatchInlineSnapshot(
      `"gitguard: cannot change ~/r/.git/hooks/pre-push: it is larger than 64 MiB, too large to keep for undo"`,
    );
  });
});

test("a folder that cannot be searched", () => {
  const box = new Sandbox().write("locked/x", "");
  box.write(
    "../deny.cjs",
    'const fs = require("fs"), real = fs.readdirSync; fs.readdirSync = (p, o) => real(/locked$/.test(p) ? "/nowhere" : p, o);',
  );
  expect(said(box, `NODE_OPTIONS='--require ${box.root}/deny.cjs' gitguard scan`)).toMatchInlineSnapshot(`
    "Found no repositories.

    info  folder-unreadable  ~/locked
      This folder cannot be read, so it was not searched."
  `);
});
