import { describe, expect, test } from "vitest";
import { expectGuarded, installReleased, onTopic } from "#support/guarded.ts";
import { offersIn, said } from "#support/remedies.ts";
import { HOME_CONFIG, needsOlderGit, offered, PACKAGE, Sandbox } from "#support/sandbox.ts";
import { COMMIT } from "#support/scenes.ts";

describe("uninstall", () => {
  test("previews, asks, says what stays, and is one change for undo", (context) => {
    needsOlderGit(context, "configHooks");
    const box = onTopic();
    box.sh(`
      gitguard profile add work ~/work --email work@x
      gitguard setup --yes
      git clone -q ~/origin.git ~/new`);
    const before = box.snapshot();
    const clone = box.snapshot("new");
    expect(said(box, "gitguard uninstall --dry-run")).toMatchInlineSnapshot(`
      "--- ~/.local/share/gitguard/machine.gitconfig
      +++ /dev/null
      @@ -1,2 +1,0 @@
      -[init]
      -	templateDir = ~/.local/share/gitguard/template
      --- ~/.gitconfig
      +++ ~/.gitconfig
      @@ -3,5 +3,3 @@
       	email = home@example.com
       [includeIf "gitdir:~/work/"]
       	path = ~/.config/gitguard/profiles/work.gitconfig
      -[include]
      -	path = ~/.local/share/gitguard/machine.gitconfig

      Removes the global guards, in every folder and for new clones.
      Removes the guards from 2 repositories:
        ~/new
        ~/work/r
      Dry run: nothing was written.
      Searched ~, but not through symlinks. For guards elsewhere: gitguard uninstall <folder>
      Profiles (work) and your other settings stay. They are plain Git config, and work without gitguard.
      The undo journal stays in ~/.local/state/gitguard/journal. It holds copies of your config files, with any tokens in them.
        Delete it:  rm -r ~/.local/state/gitguard/journal
                    This discards what "gitguard undo" needs to take a change back."
    `);
    expect(box.run("gitguard uninstall")).toMatchObject({ code: 2, stderr: expect.stringContaining("--yes") });
    expect(box.snapshot()).toEqual(before);

    expect(box.json("uninstall --yes")).toMatchObject({
      code: 0,
      repositories: ["$HOME/new", "$HOME/work/r"],
      profiles: ["work"],
    });
    expect(box.sh("git config user.email; git push -q origin br-x:dev")).toBe("work@x");
    expect(box.sh("gitguard uninstall --yes")).toContain("Found no guards");
    box.sh("git push -qf origin main:dev; gitguard undo");
    expectGuarded(box);
    expect(box.snapshot("new")).toEqual(clone);
  });

  test("finds the clones made after setup, wherever tools put them, and those guarded outside the home folder", () => {
    const box = onTopic();
    box.sh(`
      gitguard setup --yes
      git clone -q ~/origin.git ~/../outside
      gitguard -C ~/../outside install-hook
      for place in .cache/a app/node_modules/.cache/b; do git clone -q ~/origin.git ~/$place; done
      git clone -q --bare ~/origin.git ~/bare.git
      git worktree add -q ~/wt main
      git checkout -qb y origin/dev 2>&1
      git -c protocol.file.allow=always submodule -q add ~/origin.git mod
      git submodule -q deinit -f mod
      rmdir mod`);
    box.sh("cd; gitguard uninstall --yes");
    expect(box.run("grep -rl '# >>> gitguard|GITGUARD_ENTRY' ~ ~/../outside --exclude-dir=state").stdout).toBe("");
    expect(box.sh("cat ~/.gitconfig .git/config")).not.toMatch(/gitguard(?!-test)/);
  });

  test.for([
    ["with no last newline", HOME_CONFIG.trimEnd()],
    ["with an empty section of the same name", `[init]\n${HOME_CONFIG}`],
    ["with CRLF", HOME_CONFIG.replaceAll("\n", "\r\n")],
    ["that did not exist", null],
  ])("a global config %s is back to its old bytes", ([, text]) => {
    const box = new Sandbox(text);
    const before = box.snapshot();
    box.sh("gitguard install-hook --global; gitguard uninstall --yes");
    expect(box.snapshot()).toEqual(before);
  });

  test("later settings and other hooks stay", () => {
    const box = onTopic().write("work/r/.git/hooks/pre-push", "#!/usr/bin/env node\nconsole.log('ran')\n", 0o755);
    box.sh(`
      gitguard setup --yes
      git config --global init.defaultBranch trunk
      gitguard uninstall --yes`);
    expect(box.sh("git config --global --get-regexp '^(init|hook)'; git push -q origin br-x:dev")).toBe(
      "init.defaultbranch trunk\nran",
    );
  });

  test.for([1, 2, 3])("removes the released hooks of version %i", (version) => {
    const box = onTopic();
    const before = box.snapshot();
    installReleased(box, version).sh("gitguard uninstall --yes");
    expect(box.snapshot()).toEqual(before);
  });

  test("names what it could not reach, and does the rest", () => {
    const box = onTopic();
    box.sh(`
      git config core.hooksPath .githooks
      gitguard install-hook --shared
      git add .
      git commit -qm guards
      for name in a b; do git init -q ~/work/$name; done
      gitguard -C ../a install-hook
      git init -q ~/far
      gitguard -C ~/far install-hook
      printf '#!/bin/sh\\ngitguard hook pre-commit\\n' > ../b/.git/hooks/pre-commit`);
    const text = said(box, "gitguard uninstall ~/work --yes");
    expect(text).toMatchInlineSnapshot(`
      "Removes the guards from 1 repository:
        ~/work/a

      The guards are removed. Bring them back:  gitguard undo
      Searched ~/work, but not through symlinks. For guards elsewhere: gitguard uninstall <folder>
      Profiles and your other settings stay. They are plain Git config, and work without gitguard.
      The undo journal stays in ~/.local/state/gitguard/journal. It holds copies of your config files, with any tokens in them.
        Delete it:  rm -r ~/.local/state/gitguard/journal
                    This discards what "gitguard undo" needs to take a change back.

      warning  hook-not-removed  ~/work/b/.git/hooks/pre-commit
        A line of your own calls "gitguard hook pre-commit". Remove it before you remove the package.

      warning  hook-not-removed  ~/work/r
        gitguard's lines in ~/work/r/.githooks/post-checkout are committed, so your team has them too.
        Remove them anyway:  gitguard uninstall-hook --shared

      info  hook-not-removed  ~/far
        This repository is outside the folders that were searched.
        Remove its guards too:  gitguard uninstall ~/far"
    `);
    for (const { paste } of offersIn(text).slice(2)) box.sh(paste.replace(/uninstall .*/, "$& --yes"));
    expect(["work/a", "work/r", "far"].filter((path) => box.exists(`${path}/.git/gitguard`))).toEqual([]);
  });

  test("undo brings back no piece of a repository that has been deleted since", () => {
    const box = onTopic();
    box.sh(`
      gitguard install-hook
      gitguard uninstall --yes
      cd
      rm -rf work
      gitguard undo`);
    expect(box.exists("work")).toBe(false);
  });
});

test("undo of setup says that later clones keep their guards", (context) => {
  needsOlderGit(context, "configHooks");
  const box = onTopic();
  box.sh("gitguard setup --yes; git clone -q ~/origin.git ~/new");
  const [{ paste }] = offersIn(box.sh("gitguard undo"));
  box.sh(`${paste} --yes`);
  expect(box.exists("new/.git/gitguard")).toBe(false);
});

describe("when the package itself is gone", () => {
  function abandoned(command) {
    const box = onTopic();
    box.sh(`
      mkdir ~/../cli
      cp -R ${PACKAGE}/bin ${PACKAGE}/dist ~/../cli
      node ~/../cli/bin/gitguard.js ${command}
      mv ~/../cli ~/../away`);
    box.env.PATH = box.env.PATH.replace(/^[^:]*:/, "");
    return box;
  }
  const WORK = `git checkout -qb y origin/dev; ${COMMIT} y; git push -q origin y:dev`;

  test("hooks pass, and say so once", () => {
    const box = abandoned("install-hook");
    expect(said(box, "git push -q origin br-x:new")).toMatchInlineSnapshot(`
      "gitguard: the guards are off here, because gitguard is no longer installed.
        Each repository says this once. Installing gitguard again restores them.
        To remove them everywhere, install it and run "gitguard uninstall".
        Remove them without it:  rm -r '$HOME/work/r/.git/gitguard'"
    `);
    expect(box.run(WORK)).toEqual({ code: 0, stdout: "", stderr: "" });
    box.sh("mv ~/../away ~/../cli");
    expect(box.run("git push origin br-x:other").stderr).toContain("push blocked");
  });

  test("they say so again after it has been back, even for ordinary work alone", () => {
    const box = abandoned("install-hook");
    const saysOff = (before) => box.run(`${before}; ${COMMIT} x`).stderr.includes("the guards are off");
    expect([":", "mv ~/../away ~/../cli", "mv ~/../cli ~/../away", ":"].map(saysOff)).toEqual([
      true,
      false,
      true,
      false,
    ]);
  });

  test.for(["install-hook", "setup --yes"])(
    "after `%s`, the command that removes them leaves Git silent",
    (command) => {
      const box = abandoned(command);
      const [{ paste }] = offersIn(box.run(`${COMMIT} x`).stderr);
      box.sh(paste);
      expect(box.run(WORK)).toEqual({ code: 0, stdout: "", stderr: "" });
    },
  );

  test("a hook whose scripts are gone too says so once", () => {
    const box = abandoned("install-hook");
    expect(said(box, `rm -r .git/gitguard; ${WORK}`)).toMatchInlineSnapshot(
      `
      "gitguard: the guards are off here, because their scripts are gone.
        Restore them:  gitguard install-hook"
    `,
    );
  });
});

test("the tracking mode that setup chose is named, with the way back", () => {
  const box = onTopic().append(".gitconfig", "[push]\n\tdefault = upstream\n");
  box.sh("gitguard setup --yes");
  const output = box.sh("gitguard uninstall --yes");
  const paste = offered(output, "Go back to Git's default");
  expect(output).toMatch(/branch.autoSetupMerge stays .*\n {2}Without it, a plain "git push"/);
  expect(box.run(`${paste}; git config branch.autoSetupMerge`)).toEqual({ code: 1, stdout: "", stderr: "" });
});

test("the journal is named, and the command that deletes it leaves no copy of a token", () => {
  const box = onTopic().append(".gitconfig", "[github]\n\ttoken = hunter2\n");
  expect(box.sh("gitguard uninstall --yes")).not.toContain("journal");
  box.sh("gitguard setup --yes");
  const output = box.sh("gitguard uninstall --yes");
  expect(output).toContain("The undo journal stays in ~/.local/state/gitguard/journal. It holds copies of your config");
  box.sh(offered(output, "Delete it"));
  expect(box.sh("find ~/.local/state -type f")).toBe("");
});
