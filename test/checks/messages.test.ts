import { describe, expect, test } from "vitest";
import { includeBadCondition } from "../../src/checks/includes/bad-condition.ts";
import { resolve } from "../../src/config/resolve.ts";
import { memoryMachine, repoFiles } from "../support/memory.ts";
import { said, tryRemedies } from "../support/remedies.ts";
import { HOME_CONFIG, needsGit, needsOlderGit, Sandbox } from "../support/sandbox.ts";
import { COMMIT, include, underRule, underWork, WORK } from "../support/scenes.ts";

const RULE = include("gitdir:~/work/");

function withConfig(config, included = `[user]\n\temail = ${WORK}\n`, script = ":") {
  const box = new Sandbox().repo("work/r").write("w.inc", included);
  box.sh(`gitguard install-hook; ${script}`);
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
    expect(texts.join("\n\n")).toMatchInlineSnapshot();
  });

  test("with a missing file", () => {
    expect(
      diagnosis(withConfig(HOME_CONFIG + include("gitdir:~/work/", "$HOME/w.inc")), "include-file-missing"),
    ).toMatchInlineSnapshot();
  });

  test("that lose to a later line, or to a wider rule", () => {
    expect(diagnosis(withConfig(RULE + HOME_CONFIG), "include-overridden")).toMatchInlineSnapshot();
    const box = withConfig(HOME_CONFIG + RULE + include("gitdir:~/", "~/wide.inc")).write(
      "wide.inc",
      "[user]\nemail = wide@x\n",
    );
    expect(diagnosis(box, "include-overridden")).toMatchInlineSnapshot();
  });

  test("from a worktree, and from outside", () => {
    const box = withConfig(HOME_CONFIG + RULE).repo("other");
    box.sh(`${COMMIT} x; git worktree add -q ~/work/wt; gitguard install-hook`);
    expect(diagnosis(box.cd("work/wt"), "include-worktree")).toMatchInlineSnapshot();
    expect(diagnosis(box.cd("work"), "include-needs-repository")).toMatchInlineSnapshot();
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
    expect(texts.join("\n\n")).toMatchInlineSnapshot();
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
    expect(texts.join("\n\n")).toMatchInlineSnapshot();
  });

  test("beaten by a local one, a variable or author.email", () => {
    expect(
      diagnosis(underRule("git config user.email old@x"), "identity-local-override", {
        after: { "1 problem. To fix it": () => {} },
      }),
    ).toMatchInlineSnapshot();
    expect(diagnosis(underRule(), "identity-env", { shell: "export GIT_AUTHOR_EMAIL=env@x" })).toMatchInlineSnapshot();
    expect(diagnosis(underWork("git config --global author.email a@x"), "profile-not-applied")).toMatchInlineSnapshot();
  });

  test("malformed, or a placeholder", () => {
    expect(diagnosis(withConfig("[user]\nname = A\nemail = “a@x”\n"), "identity-malformed")).toMatchInlineSnapshot();
    const box = withConfig(HOME_CONFIG, undefined, "git config user.name Test; git config user.email test@example.com");
    expect(diagnosis(box, "identity-placeholder")).toMatchInlineSnapshot();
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
    expect(diagnosis(box, "identity-unset")).toMatchInlineSnapshot();
  });

  test("of an inner profile, or under a remote rule", (context) => {
    needsGit(context, "hasconfig");
    const box = new Sandbox();
    box.sh("gitguard profile add out ~/w --email out@x --ssh-key ~/key; gitguard install-hook --global");
    expect(said(box, "gitguard profile add in ~/w/in --remote h/acme --email in@x")).toMatchInlineSnapshot();
    expect(said(box, "gitguard whoami --explain")).toMatchInlineSnapshot();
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
    ).toMatchInlineSnapshot();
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
    expect(texts.join("\n\n")).toMatchInlineSnapshot();
  });

  test("from the environment", (context) => {
    needsGit(context, "safeDirectory");
    const box = withConfig(`${HOME_CONFIG}[core]\nsshCommand = ssh -v\n`);
    expect(diagnosis(box, "config-environment", { shell: "export GIT_CONFIG_COUNT=x" })).toMatchInlineSnapshot();
    expect(diagnosis(box, "ssh-env", { shell: "export GIT_SSH_COMMAND=ssh" })).toMatchInlineSnapshot();
    expect(diagnosis(box, "repository-broken", { shell: "export GIT_DIR=~/nowhere" })).toMatchInlineSnapshot();
    expect(
      diagnosis(box, "repository-untrusted", { shell: "export GIT_TEST_ASSUME_DIFFERENT_OWNER=1" }),
    ).toMatchInlineSnapshot();
  });

  test("that this Git reads otherwise", () => {
    const box = withConfig(HOME_CONFIG).wrapGit(
      '[ "$1" = version ] && exec echo git version 2.99.0; set -- -c a.b=c "$@"',
    );
    expect(diagnosis(box, "resolver-disagrees")).toMatchInlineSnapshot();
  });

  test("that an export or import leaves out", () => {
    const box = new Sandbox().write("in.ini", "[profile a]\nemail = a@x\npager = less\n");
    expect(
      said(
        box,
        "gitguard profile import in.ini --yes; git config -f .config/gitguard/profiles/a.gitconfig pull.rebase true; gitguard profile export",
      ),
    ).toMatchInlineSnapshot();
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
    expect(diagnosis(underRule("git config push.default upstream"), "tracking-risky")).toMatchInlineSnapshot();
    expect(diagnosis(underRule("git branch x origin/dev"), "tracking-mismatch")).toMatchInlineSnapshot();
  });

  test("of every matching branch", () => {
    expect(diagnosis(underRule("git config --global push.default matching"), "push-matching")).toMatchInlineSnapshot();
  });

  test("past the fork", () => {
    expect(
      diagnosis(underRule("git remote rename origin upstream; git remote add origin ~/fork.git"), "push-not-fork"),
    ).toMatchInlineSnapshot();
  });

  test("to a remote whose default branch is unknown", () => {
    const box = withConfig(
      HOME_CONFIG,
      undefined,
      `git init -q --bare -b develop ~/o.git; git checkout -qb develop; ${COMMIT} x; git remote add origin ~/o.git; git push -qu origin develop`,
    );
    expect(diagnosis(box, "remote-head-unknown")).toMatchInlineSnapshot();
  });
});

describe("hooks", () => {
  test("that will not run", () => {
    const texts = [
      ["chmod -x .git/hooks/pre-push", "hook-not-executable"],
      ["echo '#!/bin/sh' > .git/hooks/pre-push", "hook-replaced"],
      ["rm -r .git/gitguard", "hook-script-missing"],
      [`sed -i '2s|"node":"[^"]*"|"node":"/gone/node"|' .git/gitguard/*`, "hook-node-missing"],
    ].map(([script, id]) => diagnosis(underRule(script), id));
    expect(texts.join("\n\n")).toMatchInlineSnapshot();
  });

  test("that are switched off", () => {
    const box = new Sandbox().repo("r").wrapGit('[ "$1" = version ] && exec echo git version 2.55.0');
    box.sh("gitguard install-hook --global; git config hook.pre-push.enabled false");
    expect(diagnosis(box, "hook-disabled")).toMatchInlineSnapshot();
  });

  test("that scan could not install", (context) => {
    needsOlderGit(context, "configHooks");
    const box = new Sandbox().repo("r");
    box.sh("git config core.hooksPath .githooks");
    expect(said(box, "gitguard scan --install-hooks")).toMatchInlineSnapshot();
  });

  test("that are too large to be one", () => {
    const box = new Sandbox().repo("r");
    expect(
      said(box, "truncate -s 3G .git/hooks/pre-push; chmod +x .git/hooks/pre-push; gitguard install-hook"),
    ).toMatchInlineSnapshot();
  });
});

test("a folder that cannot be searched", () => {
  const box = new Sandbox().write("locked/x", "");
  box.write(
    "../deny.cjs",
    'const fs = require("fs"), real = fs.readdirSync; fs.readdirSync = (p, o) => real(/locked$/.test(p) ? "/nowhere" : p, o);',
  );
  expect(said(box, `NODE_OPTIONS='--require ${box.root}/deny.cjs' gitguard scan`)).toMatchInlineSnapshot();
});
