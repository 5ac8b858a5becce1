import { describe, expect, test } from "vitest";
import { said, tryRemedies } from "#support/remedies.ts";
import { needsGit, needsOlderGit } from "#support/sandbox.ts";
import { COMMIT, underRule } from "#support/scenes.ts";

const OVER_HTTPS = "git remote set-url origin https://forge.invalid/r";
const OVER_SSH = "git remote set-url origin git@forge.invalid:r";
const SIGNING = "git config commit.gpgSign true";
const problems = (box, command = "doctor") => box.json(command).findings.filter(({ severity }) => severity !== "info");

describe("what is not there is named, with its line", () => {
  test.for([
    ["credential.helper", "/opt/homebrew/bin/git-credential-manager", OVER_HTTPS, "tool-missing"],
    ["credential.helper", "manager-core", OVER_HTTPS, "tool-missing"],
    ["credential.https://forge.invalid.helper", "!/snap/gh/1/gh auth git-credential", OVER_HTTPS, "tool-missing"],
    ["http.sslCAInfo", "~/corp.pem", OVER_HTTPS, "path-missing"],
    ["gpg.program", "/usr/local/MacGPG2/bin/gpg2", SIGNING, "tool-missing"],
    ["gpg.ssh.program", "/Applications/op-ssh-sign", `${SIGNING}; git config gpg.format ssh`, "tool-missing"],
    ["core.sshCommand", "", OVER_SSH, "tool-missing"],
    ["core.sshCommand", "C:/Windows/System32/OpenSSH/ssh.exe", OVER_SSH, "tool-missing"],
    ["core.editor", '"/no such/code" --wait', ":", "tool-missing"],
    ["commit.template", "~/.gitmessage", ":", "path-missing"],
    ["filter.crypt.required", "true", "echo '*.key filter=crypt' > .gitattributes", "tool-missing"],
    ["filter.crypt.clean", "no-such-crypt clean", "echo '*.key filter=crypt' > .gitattributes", "tool-missing"],
  ])("%s = %s", ([key, value, script, id]) => {
    const box = underRule(`${script}; git config -f ~/w.inc '${key}' '${value}'`);
    const expected = expect.objectContaining({ id, file: "$HOME/w.inc", line: 4 });
    expect(problems(box)).toContainEqual(expected);
    expect(box.json("scan").repositories[0].findings).toContainEqual(expected);
  });

  test("and a cure that keeps the other helpers", () => {
    const box = underRule(`
      ${OVER_HTTPS}
      git config --global credential.helper store
      git config --global --add credential.helper manager-core`);
    const after = {
      "Remove that setting": () => expect(box.sh("git config --get-all credential.helper")).toBe("store"),
    };
    expect(tryRemedies(box, "gitguard doctor", "tool-missing", { after })).toMatchInlineSnapshot(`
      "Ada Park <work@example.com>

      warning  tool-missing  ~/.gitconfig:8
        credential.helper is manager-core, but Git has no command credential-manager-core. Git needs that for a push over HTTPS. Install it, or put it on PATH.
        Correct that line:  helper = <a program that you have>
        Remove that setting:  git config --global --fixed-value --unset-all credential.helper manager-core
                              Then every repository does without it.

      1 problem."
    `);
  });

  test("but no cure that would add a secret file unencrypted", () => {
    const box = underRule("echo '* filter=crypt' > .gitattributes; git config filter.crypt.clean no-such-crypt");
    expect(problems(box)).toMatchObject([{ id: "tool-missing", fix: null }]);
  });

  test("a folder of hooks", (context) => {
    needsOlderGit(context, "configHooks");
    const box = underRule("git config core.hooksPath .husky/_");
    expect(said(box, "gitguard doctor")).toMatchInlineSnapshot(`
      "Ada Park <work@example.com>

      warning  path-missing  ~/work/r/.git/config:6
        core.hookspath is .husky/_, but ~/work/r/.husky/_ does not exist. Git needs that for running any hook.
        Restore the hooks:  npx husky

      warning  hook-shadowed  ~/work/r/.git/config:6
        The pre-push, post-checkout and pre-commit guards will not run: core.hooksPath (~/work/r/.git/config:6) sends Git to ~/work/r/.husky/_.
        Run:  npx husky && gitguard install-hook --shared

      2 problems."
    `);
  });
});

test.for([
  ["core.excludesFile", "~/none"],
  ["core.attributesFile", "~/none"],
  ["credential.helper", "cache --timeout 60"],
  ["credential.helper", "store --file ~/none"],
  ["credential.helper", ""],
  ["credential.helper", '!f() { test "$1" = get && echo "password=$(pass show git)"; }; f'],
  ["credential.helper", "!echo password=$TOKEN; :"],
  ["credential.helper", "!~/bin/helper"],
  ["credential.helper", '!LANG=C "$HOME/bin/helper" --quiet'],
  ["credential.helper", "mine"],
  ["credential.https://elsewhere.invalid.helper", "gone"],
  ["core.editor", "$EDITOR_OF_THE_DAY"],
  ["core.editor", ":"],
  ["core.sshCommand", "gone-but-unused"],
  ["gpg.program", "gone-but-unused"],
  ["filter.unused.clean", "gone"],
])("no problem: %s = %s", ([key, value]) => {
  const box = underRule(`${OVER_HTTPS}; git config --global '${key}' '${value}'`);
  box.write("bin/helper", "#!/bin/sh\ntouch ~/ran\n", 0o755).write("bin/git-credential-mine", "#!/bin/sh\n", 0o755);
  box.env.PATH = `${box.env.PATH}:${box.path("bin")}`;
  expect([problems(box), box.exists("ran")]).toEqual([[], false]);
});

test("a path that is marked optional is no problem", (context) => {
  needsGit(context, "optionalPaths");
  expect(problems(underRule("git config commit.template ':(optional)~/none'"))).toEqual([]);
});

describe("a hook of the project's", () => {
  test("that is not executable", () => {
    const box = underRule().write("work/r/.git/hooks/commit-msg", "#!/bin/sh\n", 0o644);
    expect(tryRemedies(box, "gitguard doctor", "project-hook-broken")).toMatchInlineSnapshot(`
      "Ada Park <work@example.com>

      warning  project-hook-broken  ~/work/r/.git/hooks/commit-msg
        Git skips the commit-msg hook: ~/work/r/.git/hooks/commit-msg is not executable.
        If it should run:  chmod +x ~/work/r/.git/hooks/commit-msg

      1 problem."
    `);
  });

  test.for(["#!/bin/sh\r\n", "#!/usr/bin/env no-such-python\n", "#!/usr/bin/env sh\n", "true\n"])(
    "that starts with %j is an error exactly if a commit dies",
    (text) => {
      const box = underRule().write("work/r/.git/hooks/commit-msg", text, 0o755);
      const dies = box.run(`${COMMIT} x`).code !== 0;
      expect(problems(box).map(({ id, severity }) => `${severity} ${id}`)).toEqual(
        dies ? ["error project-hook-broken"] : [],
      );
    },
  );
});

test.for([
  ["echo damaged > .git/index", "repository-broken", ".git/index"],
  [": > .git/refs/heads/main", "repository-broken", ".git/refs/heads/main"],
  ["touch .git/refs/heads/main.lock", "repository-broken", ".git/refs/heads/main.lock"],
  ["echo damaged > .git/packed-refs", "repository-broken", ".git/packed-refs"],
  ["git config core.autocrlf maybe", "config-value", ".git/config"],
])("a repository that Git cannot work in is never clean: %s", ([script, id, file]) => {
  const box = underRule(script);
  expect(box.run(`${COMMIT} x`).code).not.toBe(0);
  expect(problems(box)[0]).toMatchObject({ id, file: `$HOME/work/r/${file}` });
});

test("a worktree whose repository is not mounted", () => {
  const box = underRule("git worktree add -q ~/wt dev 2>/dev/null; mv ~/work/r ~/away");
  expect(said(box.cd("wt"), "gitguard doctor")).toMatchInlineSnapshot(`
    "Ada Park <home@example.com>

    error  repository-broken  ~/wt/.git
      Git will not use ~/wt/.git: its repository, ~/work/r/.git, is not there. In a container or on another drive, mount it at that path too. If a worktree or its repository has moved, run "git worktree repair" in the repository.

    1 problem."
  `);
});

test("a folder that only its owner may write to is named", (context) => {
  context.skip(process.getuid?.() === 0, "root may write anywhere");
  const box = underRule("chmod a-w .git/objects");
  expect(problems(box)).toMatchObject([{ id: "repository-broken", file: "$HOME/work/r/.git/objects" }]);
  box.sh("chmod u+w .git/objects");
});
