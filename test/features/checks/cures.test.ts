import { describe, expect, onTestFinished, test } from "vitest";
import { diagnosis, expectFirstCureWorks, livedIn } from "#support/lived-in.ts";
import { offersIn, said } from "#support/remedies.ts";
import {
  HOME_CONFIG,
  needsGit,
  needsLinux,
  needsOlderGit,
  needsRoot,
  needsTool,
  offered,
  Sandbox,
} from "#support/sandbox.ts";
import { include, WORK } from "#support/scenes.ts";
import { startAgent } from "#support/servers.ts";

describe.for(["gitguard doctor", "gitguard doctor --verify"])("%s, and its first cure", (command) => {
  test.for([
    ["a clone that has turned bare", "echo x >f; git add f; git config core.bare true", "core.bare is true"],
    ["a damaged index", "echo damaged >.git/index", ".git/index"],
    ["a hook with CRLF", "printf '#!/bin/sh\\r\\n' >.git/hooks/commit-msg; chmod +x .git/hooks/commit-msg", "CRLF"],
  ])("%s", ([, damage, words]) => {
    const box = livedIn();
    box.sh(damage);
    const text = diagnosis(box, command);
    expect(text).toContain(words);
    expectFirstCureWorks(box, text);
  });

  test.for([
    ["a key", 'gpg $PAST --quick-gen-key "$ID" ed25519 sign 1d'],
    [
      "its signing subkey",
      `gpg $PAST --quick-gen-key "$ID" ed25519 cert never
      gpg $PAST --quick-add-key $(gpg -K --with-colons | awk -F: '/^fpr/ { print $10 }') ed25519 sign 1d`,
    ],
  ])("%s that has expired is extended", ([, script], context) => {
    needsTool(context, "gpg");
    const box = livedIn();
    onTestFinished(() => void box.run("gpgconf --kill all"));
    const env = {
      ID: "Ada Park <home@example.com>",
      PAST: "-q --batch --passphrase= --faked-system-time 20200101T000000!",
    };
    box.sh(`${script}; git config commit.gpgSign true`, { env });
    const text = diagnosis(box, command);
    expect(offersIn(text).map(({ label }) => label.split(" ")[0])).toEqual(["Extend", "Or"]);
    expectFirstCureWorks(box, text);
    expect(box.sh("git log -1 --format=%G?")).toBe("G");
  });

  test("a signing key in the agent that IdentityAgent names", async (context) => {
    needsGit(context, "sshSigning");
    const box = livedIn();
    await startAgent(box);
    box.write(".ssh/config", `Host *\n  IdentityAgent "${box.env.SSH_AUTH_SOCK}"\n`);
    box.sh(`
      ssh-keygen -q -t ed25519 -N '' -f ~/key
      ssh-add -q ~/key
      rm ~/key
      git config gpg.format ssh
      git config user.signingKey ~/key.pub
      git config commit.gpgSign true`);
    box.env.SSH_AUTH_SOCK = undefined;
    const text = diagnosis(box, command);
    expect(text).toContain("Git's signing reads only SSH_AUTH_SOCK");
    expectFirstCureWorks(box, text);
  });
});

test("a bare .git that has only worktrees beside it is no fault", () => {
  const box = new Sandbox().clone();
  box.sh("git clone -q --bare ~/origin.git ~/p/.git; git -C ~/p worktree add -q main");
  expect(box.cd("p").findingIds("doctor")).not.toContain("repository-broken");
});

test("Cancel in the pinentry window is no fault", (context) => {
  needsTool(context, "gpg");
  const box = livedIn();
  onTestFinished(() => void box.run("gpgconf --kill all"));
  const answers =
    'while read -r line; do case $line in GETPIN) echo "ERR 83886179 Cancelled" ;; *) echo OK ;; esac; done';
  box.write("pinentry", `#!/bin/sh\necho OK\n${answers}\n`, 0o755);
  box.sh(`
    gpg -q --batch --pinentry-mode loopback --passphrase x --quick-gen-key 'Ada Park <home@example.com>' ed25519 sign
    echo pinentry-program ~/pinentry >~/.gnupg/gpg-agent.conf
    gpgconf --kill all
    git config commit.gpgSign true`);
  expect(diagnosis(box)).toMatch(/^not-tried +sign +the question for the passphrase was cancelled/m);
});

test("a bad gc.auto is named wherever it stops a real commit", () => {
  const box = livedIn();
  box.sh("git config --global gc.auto soon");
  const { findings } = box.json("doctor --verify");
  const fails = box.run("git commit -q --allow-empty -m x").code !== 0;
  expect(findings.some(({ message }) => message.includes("gc.auto is soon"))).toBe(fails);
});

describe("a config hook", () => {
  test.for([
    ["with no command stops every commit", "git config hook.lint.event pre-push", true],
    [
      "with no command, but disabled",
      "git config hook.lint.event pre-commit; git config hook.lint.enabled false",
      false,
    ],
    [
      "that cannot start, of an event that is disabled",
      "git config hook.lint.event commit-msg; git config hook.lint.command /gone; git config hook.commit-msg.enabled false",
      false,
    ],
  ])("%s", ([, script, fails], context) => {
    needsGit(context, "hookEventSwitch");
    const box = livedIn();
    box.sh(script);
    expect(box.run("git commit -q --allow-empty -m x").code !== 0).toBe(fails);
    expect(box.findingIds("doctor").includes("project-hook-broken")).toBe(fails);
  });

  test("of ours is said to be ignored by a Git that is too old for it", (context) => {
    needsOlderGit(context, "configHooks");
    const box = new Sandbox().clone();
    box.sh(`
      gitguard install-hook
      rm .git/hooks/pre-push
      git config hook.gitguard-pre-push.event pre-push
      git config hook.gitguard-pre-push.command true`);
    const { stdout } = box.run("gitguard doctor");
    expect(stdout).toContain("The pre-push guard will not run: this Git ignores config hooks");
    expectFirstCureWorks(box, stdout);
    expect(box.findingIds("doctor")).toEqual([]);
  });
});

test("a Git that refuses bare repositories by default is not taken for a bug", () => {
  const box = new Sandbox().clone().cd("origin.git");
  box.wrapGit(`case " $* " in
    *" rev-parse "*) echo "fatal: cannot use bare repository '$PWD' (safe.bareRepository is 'explicit')" >&2; exit 128 ;;
    *" config "*) cd / ;;
  esac`);
  expect(box.json("doctor").findings).toMatchObject([
    { id: "repository-untrusted", message: expect.stringContaining("safe.bareRepository") },
  ]);
});

describe("a rule that matches, but whose file gives nothing", () => {
  test.for([
    ["absent", null],
    ["empty", "# to do\n"],
  ])("is named when it is %s, and the other email is not offered", ([, text]) => {
    const rules = include("gitdir:~/own/", "~/own.inc") + include("gitdir:~/work/");
    const box = new Sandbox(`[user]\nname = Ada Park\nuseConfigOnly\n${rules}`).write(
      "own.inc",
      "[user]\nemail = home@x.org\n",
    );
    if (text) box.write("w.inc", text);
    const { stdout } = box.repo("work/r").run("gitguard doctor");
    expect(stdout).toContain("covers this repository, but its file ~/w.inc");
    expect(stdout).not.toContain("home@x.org");
  });
});

describe("the corrected includeIf matches", () => {
  test.for([
    "gitdir:$HOME/work",
    "GitDir: ~/Work",
    "gitdir:~work/r",
    "~/link",
    "gitdir:~//WORK/*",
    "hasconfig:remote.origin.url:git@Forge.example/corp",
  ])("%s", (condition, context) => {
    if (condition.startsWith("hasconfig")) needsGit(context, "hasconfig");
    const box = new Sandbox(HOME_CONFIG + include(condition))
      .write("w.inc", `[user]\nemail = ${WORK}\n`)
      .repo("work/r");
    box.sh("ln -s work ~/link; git remote add origin git@forge.example:corp/app.git");
    const fixes = box.json("whoami").findings.map(({ fix }) => fix);
    expect(fixes).toHaveLength(1);
    box.write(".gitconfig", `${HOME_CONFIG}${fixes[0]}\npath = ~/w.inc\n`);
    expect(box.committedAs()).toBe(WORK);
  });

  test("also when it is printed somewhere else", () => {
    const box = new Sandbox(HOME_CONFIG + include("gitdir:$HOME/work")).write("w.inc", "").repo("elsewhere");
    expect(box.json("whoami").findings[0].fix).toBe('[includeIf "gitdir:~/work/"]');
  });
});

test("all the folders that root has left in .git are given back by one command", (context) => {
  needsLinux(context);
  needsRoot(context);
  needsTool(context, "setpriv");
  const box = new Sandbox().clone();
  box.sh(`
    chmod 755 ${box.root}
    chown -R 1234:1234 ~
    cd .git/objects
    mkdir -p 00 01 02
    chown 0 00 01 02`);
  const doctor = "setpriv --reuid 1234 --regid 1234 --clear-groups gitguard doctor";
  const { stdout } = box.run(doctor);
  expect(stdout).toContain("objects/00 and 2 more places");
  box.sh(offered(stdout, "Give all of it back to your user").replace("sudo ", ""));
  expect(box.run(doctor).stdout).not.toContain("repository-broken");
});

test.for([
  ["is in UTF-16", "\\377\\376t\\000r\\000\\n\\000", "Save it as UTF-8"],
  ["reads a file that is gone", '#!/bin/sh\\n. "$(dirname "$0")/_/husky.sh"\\n', "It reads _/husky.sh"],
])("a hook that %s is named", ([, text, words]) => {
  const box = livedIn();
  box.sh(`printf '${text}' >.git/hooks/commit-msg; chmod +x .git/hooks/commit-msg`);
  expect(diagnosis(box, "gitguard doctor")).toContain(words);
});

test("the messages about what ssh cannot load", () => {
  const box = livedIn().write(".ssh/config", "Host *\n  UseKeychain yes\n");
  box.sh(`
    ssh-keygen -q -t ed25519 -N '' -f ~/key
    chmod 660 ~/key
    git remote set-url origin git@forge.invalid:r
    git config core.sshCommand 'ssh -i ~/key -o IdentitiesOnly=yes'`);
  expect(said(box, "gitguard doctor")).toMatchInlineSnapshot(`
    "Ada Park <home@example.com>

    error  ssh-config-broken  ~/.ssh/config:2
      Every push over SSH will fail: this ssh does not know UseKeychain.
      If it is spelt right, and is for another system's ssh, make this the first line of ~/.ssh/config:  IgnoreUnknown UseKeychain

    1 problem."
  `);
  expect(said(box.write(".ssh/config", ""), "gitguard doctor")).toMatchInlineSnapshot(`
    "Ada Park <home@example.com>

    error  key-unusable  ~/key
      ssh will not use the key ~/key: others may read or change it.
      Make it yours alone:  chmod 600 ~/key

    1 problem."
  `);
});
