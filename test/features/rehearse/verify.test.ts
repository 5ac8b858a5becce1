import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { said, tryRemedies } from "#support/remedies.ts";
import { CHECKOUT, needsGit, Sandbox } from "#support/sandbox.ts";
import { COLLEAGUE_PUSHES, COMMIT, underRule, underWork } from "#support/scenes.ts";
import { terminal } from "#support/terminal.ts";

const VERIFY = "gitguard doctor --verify";
const results = (box, options) =>
  box.json("doctor --verify", options).steps.map(({ name, result }) => `${name} ${result}`);
const cloned = (flags) => `git clone -q ${flags} file://$HOME/origin.git ~/work/c 2>/dev/null; cd ~/work/c`;

function withScratchFolder(box) {
  box.sh(`mkdir ${box.root}/tmp`);
  box.env.TMPDIR = `${box.root}/tmp`;
  return () => readdirSync(box.env.TMPDIR);
}

/** An ssh that notes its process, and then never answers. */
function withSilentServer(box) {
  box.write("../silent", `#!/bin/sh\n[ "$1" != -G ] || exit 1\necho $$ > ${box.root}/pid\nexec sleep 100\n`, 0o755);
  box.sh(`git remote set-url origin h.invalid:r; git config core.sshCommand ${box.root}/silent`);
  return () => box.run(`ps -o stat= -p $(cat ${box.root}/pid) | grep -qv Z`).code === 0;
}

test("a healthy repository", () => {
  const box = underWork();
  expect(said(box, "gitguard doctor")).toMatchInlineSnapshot(`
    "Ada Park <work@example.com>  (profile work)

    No problems found in the settings, hooks and programs.
      Try a real commit and push, changing nothing:  gitguard doctor --verify"
  `);
  expect(said(box, VERIFY)).toMatchInlineSnapshot(`
    "ok      commit   Ada Park <work@example.com>
    ok      push     origin
                     The server's own rules, such as protected branches and required signatures, were not tried.
    Hooks were not run, only checked that they could start.

    No problems found."
  `);
  expect(box.json("doctor --verify").steps).toMatchInlineSnapshot(`
    [
      {
        "name": "commit",
        "output": null,
        "remote": null,
        "result": "ok",
        "summary": "Ada Park <work@example.com>",
      },
      {
        "name": "push",
        "output": null,
        "remote": "origin",
        "result": "ok",
        "summary": "origin",
      },
    ]
  `);
});

test.for([
  ["shallow, on a new branch", `${cloned("--depth 1")}; git switch -qc new; ${COMMIT} x`],
  ["partial", `git -C ~/origin.git config uploadpack.allowFilter true; ${cloned("--filter=blob:none")}`],
  ["a worktree", "git worktree add -q ~/work/wt dev 2>/dev/null; cd ~/work/wt"],
  ["a submodule", "git -c protocol.file.allow=always submodule -q add ~/origin.git sub; cd sub"],
  ["a subfolder with a relative remote", "git remote set-url origin ../../origin.git; mkdir sub; cd sub"],
  ["detached", "git switch -q --detach"],
  ["without a commit", "git init -q -b main ~/work/new; cd ~/work/new; git remote add origin ~/origin.git"],
  ["behind the remote", `${COLLEAGUE_PUSHES}; ${COMMIT} x`],
  [
    "in a merge",
    `git switch -qc a; echo a > f; git add f; ${COMMIT} a; git switch -q main; echo b > f; git add f; ${COMMIT} b; ! git merge a`,
  ],
  ["with two push URLs", "git init -q --bare ~/b.git; git remote set-url --add origin ~/b.git"],
  ["that refuses a plain push", "git config push.default nothing"],
  [
    "with a busy config",
    `echo text > ~/template; git config --global commit.template '~/template'; git config --global core.excludesFile '~/none'
    git config --global core.autocrlf true; git config --global core.safecrlf true; git config --global commit.verbose true
    git config --global credential.helper '!f() { echo "password=$TOKEN"; }; f'; git config --global core.editor 'cat -n'
    git config --global push.followTags true; git config --global alias.commit nonsense; git config --global core.splitIndex true`,
  ],
])("no alarm: %s", ([, script]) => {
  const box = underWork();
  box.cd(box.sh(`{ ${script}; } >&2; pwd`).replace("$HOME", box.home)).sh("gitguard install-hook");
  const { code, steps, findings } = box.json("doctor --verify");
  expect(steps.filter(({ result }) => result !== "ok")).toEqual([]);
  expect([code, findings.filter(({ severity }) => severity !== "info")]).toEqual([0, []]);
});

test("a push that Git would reject today is no fault, and is said", () => {
  const box = underWork(`${COLLEAGUE_PUSHES}; ${COMMIT} x`);
  const summary = () => box.json("doctor --verify").steps[1].summary;
  expect(summary()).toBe("origin; but Git would reject today's push (fetch first)");
  box.sh("git checkout -qb f");
  expect(summary()).toBe("origin; but a plain push is refused: f has no upstream");
});

test("a step that cannot be tried says why", () => {
  const box = underWork("git clone -q --bare ~/origin.git ~/work/b.git; git remote remove origin");
  expect(said(box, VERIFY)).toMatchInlineSnapshot(`
    "ok         commit   Ada Park <work@example.com>
    not-tried  push     there is no remote
    Hooks were not run, only checked that they could start.

    No problems found, but 1 step could not be tried."
  `);
  expect(results(box.cd("work/b.git"))).toEqual(["commit not-tried", "push ok"]);
  expect(results(box.cd("."))).toEqual(["commit not-tried", "push not-tried"]);
});

describe("it leaves nothing behind", () => {
  test("here or on the remote, and runs no hook", (context) => {
    needsGit(context, "sshSigning");
    const box = underRule(`
      ${COMMIT} ahead
      git tag -am t t
      echo new > staged
      git add staged
      echo more > staged
      ssh-keygen -q -t ed25519 -N '' -f ~/key
      git config gpg.format ssh
      git config user.signingKey ~/key
      git config commit.gpgSign true
      git config push.followTags true
      git config core.fsmonitor 'touch ~/ran; false'`);
    const hooks = ["pre-commit", "commit-msg", "post-commit", "post-index-change", "reference-transaction", "pre-push"];
    for (const name of hooks) box.sh(`rm -f .git/hooks/${name}`);
    for (const name of hooks) box.write(`work/r/.git/hooks/${name}`, "#!/bin/sh\ntouch ~/ran\n", 0o755);
    const scratch = withScratchFolder(box);
    const before = box.snapshot();
    expect(results(box)).toEqual(["commit ok", "sign ok", "push ok"]);
    expect(box.snapshot()).toEqual(before);
    expect(scratch()).toEqual([]);
  });

  test.for(["SIGINT", "SIGTERM"])("when it is stopped by %s", async (signal) => {
    const box = underRule();
    const isConnecting = withSilentServer(box);
    const scratch = withScratchFolder(box);
    const before = box.snapshot();
    const child = spawn("gitguard", ["doctor", "--verify"], { cwd: box.cwd, env: box.env, stdio: "ignore" });
    await expect.poll(isConnecting, { timeout: 20_000 }).toBe(true);
    child.kill(signal);
    expect(await once(child, "exit")).toEqual([2, null]);
    await expect.poll(isConnecting).toBe(false);
    expect([box.snapshot(), scratch()]).toEqual([before, []]);
  });

  test("when it is killed, the next run clears its folder, and leaves that of a living run", async () => {
    const box = underRule();
    const isConnecting = withSilentServer(box);
    const scratch = withScratchFolder(box);
    const options = { cwd: box.cwd, env: box.env, stdio: "ignore", detached: true };
    const child = spawn("gitguard", ["doctor", "--verify"], options);
    await expect.poll(isConnecting, { timeout: 20_000 }).toBe(true);
    box.sh(`git remote set-url origin ~/origin.git; ${VERIFY}`);
    expect(scratch()).toHaveLength(1);

    process.kill(-child.pid, "SIGKILL");
    await once(child, "exit");
    box.sh(VERIFY);
    expect(scratch()).toEqual([]);
  });

  test("what a killed run of an earlier release left is cleared too, and nobody else's folder", () => {
    const box = underRule();
    const scratch = withScratchFolder(box);
    box.write("../tmp/gitguard-Ab12Cd/repository-0/git/config", "").write("../tmp/gitguard-backup/notes", "");
    box.sh(`touch -t 202001010000 "$TMPDIR"/*; ${VERIFY}`);
    expect(scratch()).toEqual(["gitguard-backup"]);
  });

  test.for([1, 4, 8])("when the temporary folder fills up at write %i, that is named as the cause", (write) => {
    const box = underRule();
    const scratch = withScratchFolder(box);
    const fault = { FAULT: "full", FAULT_AT: String(write), FAULT_MARK: box.path("mark") };
    const env = { ...fault, NODE_OPTIONS: `--require ${CHECKOUT}/test/support/inject-fault.cjs` };
    expect(box.run(VERIFY, { env })).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/tmp: no space left on device.\n {2}Make room there, or set TMPDIR/),
    });
    expect(scratch()).toEqual([]);
  });

  test("when a server never answers", async () => {
    const box = underRule();
    const isConnecting = withSilentServer(box);
    const { code, steps } = box.json("doctor --verify");
    expect([code, steps[1].result, steps[1].output]).toEqual([
      1,
      "failed",
      "(nothing more in 15 seconds, so it was stopped)",
    ]);
    await expect.poll(isConnecting).toBe(false);
  });
});

test("a slow step shows progress on a terminal", async (context) => {
  const box = underRule();
  withSilentServer(box);
  const { waitFor, type } = terminal(context, box, `trap : INT; ${VERIFY}`);
  await waitFor("Trying a push to origin…");
  type("C-c");
  await waitFor("cancelled. Nothing was changed.");
});

describe("a failed step names its cause", () => {
  test("a setting that Git's message does not mention", (context) => {
    needsGit(context, "configPathVariables");
    const box = underRule(
      "git config --global core.attributesFile ~/attributes; git config --global filter.x.required true",
    );
    box.write("attributes", "* filter=x\n");
    expect(box.run("echo text > file; git add file").code).not.toBe(0);
    expect(said(box, VERIFY)).toMatchInlineSnapshot(`
      "failed  commit   filter.x.required is true   ~/.gitconfig:9
                       Git said: file: clean filter 'x' failed
                       Correct that line:  required = <a value that Git accepts>
      ok      push     origin
                       The server's own rules, such as protected branches and required signatures, were not tried.
      Hooks were not run, only checked that they could start.

      1 problem."
    `);
  });

  test("a setting, with a cure that works", () => {
    const box = underRule("git config -f ~/w.inc commit.cleanup tidy");
    expect(tryRemedies(box, VERIFY, "failed")).toMatchInlineSnapshot(`
      "failed  commit   commit.cleanup is tidy   ~/w.inc:4
                       Git said: Invalid cleanup mode tidy
                       Correct that line:  cleanup = <a value that Git accepts>
                       Remove that setting:  git config --file ~/w.inc --unset commit.cleanup
                                             Then every repository that reads that file does without it.
      ok      push     origin
                       The server's own rules, such as protected branches and required signatures, were not tried.
      Hooks were not run, only checked that they could start.

      1 problem."
    `);
    expect(box.json("doctor --verify").findings).toMatchObject([{ id: "verify-failed", file: "$HOME/w.inc", line: 4 }]);
  });

  test("a variable", () => {
    const box = underRule();
    expect(tryRemedies(box, VERIFY, "failed", { shell: "export GIT_AUTHOR_DATE=someday" })).toMatchInlineSnapshot(`
      "failed  commit   the variable GIT_AUTHOR_DATE
                       Git said: invalid date format: someday
                       Clear it:  unset GIT_AUTHOR_DATE
      ok      push     origin
                       The server's own rules, such as protected branches and required signatures, were not tried.
      Hooks were not run, only checked that they could start.

      1 problem."
    `);
  });

  test("a file of the repository's", () => {
    const box = underRule("touch .git/index.lock");
    expect(tryRemedies(box, VERIFY, "failed")).toMatchInlineSnapshot(`
      "failed  commit   Git cannot commit while ~/work/r/.git/index.lock exists. Another Git is running here, or one was killed.   ~/work/r/.git/index.lock
                       If no Git is running, remove it:  rm ~/work/r/.git/index.lock
      ok      push     origin
                       The server's own rules, such as protected branches and required signatures, were not tried.
      Hooks were not run, only checked that they could start.

      1 problem."
    `);
    box.sh("rm .git/index.lock; echo damaged > .git/index");
    expect(box.json("doctor --verify").findings[0]).toMatchObject({
      id: "verify-failed",
      file: "$HOME/work/r/.git/index",
    });
  });

  test.for([
    ["push.gpgsign", "true"],
    ["push.pushoption", "ci.skip"],
    ["protocol.file.allow", "never"],
    ["remote.origin.push", "refs/heads/master:refs/heads/master"],
  ])("%s = %s", ([key, value]) => {
    const box = underRule(`git config ${key} ${value}`);
    expect(box.json("doctor --verify").steps[1].summary).toBe(`origin: ${key} is ${value}`);
  });

  test("one push URL of two", () => {
    const box = underRule("git remote set-url --add origin ~/gone.git");
    expect(results(box)).toEqual(["commit ok", "push ok", "push failed"]);
  });

  test("a hook that could not start", () => {
    const box = underRule().write("work/r/.git/hooks/commit-msg", "#!/no/such/python\n", 0o755);
    expect(box.run(`${COMMIT} x`).code).not.toBe(0);
    expect(said(box, VERIFY)).toMatchInlineSnapshot(`
      "failed  commit   Every commit will fail: the commit-msg hook cannot start. ~/work/r/.git/hooks/commit-msg is a script for /no/such/python, which is not there.   ~/work/r/.git/hooks/commit-msg
                       Install that program, or correct its first line:  #!/usr/bin/env <program>
      ok      push     origin
                       The server's own rules, such as protected branches and required signatures, were not tried.
      Hooks were not run, only checked that they could start.

      1 problem."
    `);
  });

  test("or says that it is not known", () => {
    const box = underRule().wrapGit('case " $* " in *" commit "*) echo "fatal: out of luck" >&2; exit 1 ;; esac');
    expect(said(box, VERIFY)).toMatchInlineSnapshot(`
      "failed  commit   the cause is not known
                       Git said: out of luck
                       No setting was shown to be at fault. Go by Git's words.
      ok      push     origin
                       The server's own rules, such as protected branches and required signatures, were not tried.
      Hooks were not run, only checked that they could start.

      1 problem."
    `);
  });
});

test("only --verify loads simple-git", () => {
  const box = underWork().write(
    "../spy.cjs",
    `const Module = require("module"), load = Module._load;
    Module._load = (name, ...rest) => (name === "simple-git" && console.error("loaded it"), load(name, ...rest));`,
  );
  const loads = (command) =>
    box.run(command, { env: { NODE_OPTIONS: `--require ${box.root}/spy.cjs` } }).stderr.includes("loaded it");
  const others = ["gitguard whoami", "gitguard doctor", "gitguard whereto", "git push origin main:other"];
  expect([VERIFY, ...others].filter(loads)).toEqual([VERIFY]);
});

test("with no name and no email, the commit step says so", () => {
  const box = new Sandbox("[user]\nuseConfigOnly\n").repo("r");
  expect(box.json("doctor --verify").steps[0]).toMatchObject({ result: "failed", summary: "user.name is not set" });
});
