import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { CHECKOUT, needsGit, needsLinux, Sandbox } from "#support/sandbox.ts";
import { COMMIT, WORK, WRONG } from "#support/scenes.ts";
import { terminal } from "#support/terminal.ts";

const PROFILE = `gitguard profile add work ~/work --email ${WORK}`;
const SQUASHED = `
  for name in one two; do
    git switch -qc $name main; echo $name >$name; git add $name; git commit -qm $name
    git switch -q main; git merge -q --squash $name; git commit -qm "$name (#1)"
  done
  git push -q`;
const LOST = `${COMMIT} lost; git reset -q --hard HEAD~`;
const MISTRACKED = "git branch -q topic origin/dev";

/** Every command that writes, by its name in the reference. `asks` pairs each question with the keys that answer it. */
const WRITERS = [
  { name: "setup", run: "setup", asks: [["Go ahead?", "Enter"]] },
  {
    name: "profile add",
    run: "profile add work ~/work --name Ada",
    flags: `--email ${WORK}`,
    asks: [
      ["Email", "a@b.example Enter"],
      ["Go ahead?", "Enter"],
    ],
  },
  {
    name: "profile edit",
    given: PROFILE,
    run: "profile edit work",
    flags: "--name Ada",
    asks: [
      ["Name on commits", "Ada Enter"],
      ["Email", "Enter"],
    ],
  },
  { name: "profile remove", given: PROFILE, run: "profile remove work" },
  { name: "profile use", given: PROFILE, run: "profile use work" },
  {
    name: "profile import",
    given: `${PROFILE}; gitguard profile export >~/p.ini; gitguard undo`,
    run: "profile import ~/p.ini",
    asks: [["Apply these changes?", "Enter"]],
  },
  { name: "unset-email", given: "git config user.email a@b.example", run: "unset-email" },
  {
    name: "audit",
    given: `${PROFILE}; ${WRONG} slip`,
    run: "audit --fix",
    asks: [["Rewrite them?", "Enter"]],
    keepsBackup: true,
  },
  { name: "tracking off", run: "tracking off" },
  { name: "tracking simple", run: "tracking simple", needs: "simpleTracking" },
  {
    name: "tracking fix",
    given: `${MISTRACKED}; git branch -q doubtful; git branch -qu origin/dev doubtful`,
    run: "tracking fix",
    asks: [["Which branches?", "Enter"]],
  },
  { name: "protect", run: "protect dev" },
  { name: "allow", run: "allow main origin/dev" },
  {
    name: "doctor",
    given: MISTRACKED,
    run: "doctor --fix",
    asks: [
      ["Which repairs?", "Enter"],
      ["Apply these changes?", "Enter"],
    ],
  },
  { name: "scan", given: MISTRACKED, run: "scan --fix", asks: [["Apply these changes?", "Enter"]] },
  {
    name: "recover",
    given: LOST,
    run: "recover",
    flags: "$(git rev-parse --short HEAD@{1})",
    asks: [
      ["Look at one?", "Down Enter"],
      ["Put it on a new branch?", "Enter"],
    ],
  },
  { name: "branches", given: SQUASHED, run: "branches --prune", asks: [["Delete 2 merged branches?", "Enter"]] },
  {
    name: "undo",
    given: `${SQUASHED}; gitguard branches --prune --yes`,
    run: "undo",
    asks: [["(Y/n)", "Enter"]],
    back: "undo --redo",
  },
  { name: "install-hook", run: "install-hook" },
  { name: "uninstall-hook", given: "gitguard install-hook", run: "uninstall-hook" },
  { name: "uninstall", given: "gitguard install-hook", run: "uninstall", asks: [["Remove them?", "Enter"]] },
];

const sceneOf = (given = ":") => new Sandbox().clone().prepare(given);
const refsOf = (box) => box.sh("git for-each-ref");
const journalOf = (box) => box.json("undo --list").recorded;

/** The refs, and every file but Git's own storage and what a kill leaves for the next write to clear away. */
function stateOf(box) {
  const storage = /\.git\/(objects|logs|refs|reftable|info|packed-refs|index)|\.(gitguard-new|lock)$/;
  return { refs: refsOf(box), files: Object.entries(box.snapshot()).filter(([path]) => !storage.test(path)) };
}

test("the table has every command that writes", () => {
  const reference = readFileSync(`${CHECKOUT}/docs/reference.md`, "utf8");
  const rows = reference.matchAll(/^\| `([a-z][a-z -]*?)(?: [<[].*?)?` \|[^|]*_writes_/gm);
  expect(WRITERS.map(({ name }) => name).sort()).toEqual([...rows].map(([, name]) => name).sort());
});

describe.for(WRITERS)("$name", ({ given, run, flags = "", asks, back = "undo", keepsBackup, needs }) => {
  const command = `gitguard ${run} ${flags} --yes`;

  test.runIf(asks)("writes nothing if a setting changes while it asks", async (context) => {
    const box = sceneOf(given);
    const { waitFor, type, screen } = terminal(context, box, `gitguard ${run}`);
    await waitFor(asks[0][0]);
    box.sh("git config --global gitguard.protect something");
    const before = [stateOf(box), journalOf(box)];
    for (const [question, keys] of asks) {
      await waitFor(question);
      type(keys);
    }
    await waitFor("exit 2");
    expect(screen("-J").replace(/\s+/g, " ")).toContain("while the question was open, gitguard.protect was set");
    expect([stateOf(box), journalOf(box)]).toEqual(before);
  });

  test("adds no ref for a mirror push, and can be taken back after git gc", (context) => {
    if (needs) needsGit(context, needs);
    const box = sceneOf(given);
    const before = stateOf(box);
    box.run(command);
    expect(stateOf(box)).not.toEqual(before);
    if (!keepsBackup) expect(refsOf(box)).not.toMatch(/\trefs\/(?!heads|remotes)/);
    box.sh(
      `git reflog expire --expire=now --all; git gc -q --prune=now; gitguard ${back} --yes; git fsck --no-dangling`,
    );
    expect(stateOf(box)).toEqual(before);
  });

  test.runIf(back === "undo")(
    "killed once it has begun to write, it has a journal entry that takes it back",
    (context) => {
      needsLinux(context);
      if (needs) needsGit(context, needs);
      const box = sceneOf(given);
      const before = [stateOf(box), journalOf(box)];
      // The first file to be renamed is the journal's entry. Git moves the refs after the last one.
      box.write(
        "../kill.cjs",
        `const fs = require("fs"), rename = fs.renameSync;
      let renamed = 0;
      const die = () => process.kill(process.pid, "SIGQUIT");
      fs.renameSync = (from, to) => {
        rename(from, to);
        if (renamed > 0) die();
        if (to.includes("/journal/")) renamed++;
      };
      process.on("exit", die);`,
      );
      box.run(`ulimit -c 0; ${command}`, { env: { NODE_OPTIONS: `--require ${box.path("../kill.cjs")}` } });
      expect(journalOf(box)).toHaveLength(before[1].length + 1);
      box.sh("gitguard undo --yes");
      expect([stateOf(box), journalOf(box)]).toEqual(before);
    },
  );
});

describe("branches --prune", () => {
  test.for(["INT", "TERM", "KILL"])("SIG%s stops Git halfway, and undo brings the branches back", (signal, context) => {
    needsLinux(context);
    const box = sceneOf(`${SQUASHED}; gitguard protect older`);
    const before = stateOf(box);
    const { PATH } = box.env;
    box.wrapGit(`case $* in *update-ref*) $REAL update-ref -d refs/heads/one; kill -${signal} $$ ;; esac`);
    expect(box.run("gitguard branches --prune --yes")).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("git update-ref was interrupted. The change is only partly made."),
    });
    box.env.PATH = PATH;
    expect(box.sh("gitguard undo")).toContain('Undid "gitguard branches --prune"');
    expect(stateOf(box)).toEqual(before);
  });

  test("an interrupted question to Git is not taken for its answer", (context) => {
    needsLinux(context);
    const box = sceneOf(`${SQUASHED}; gitguard branches --prune --yes`);
    box.wrapGit("case $* in *rev-parse*refs/heads/*) kill -INT $$ ;; esac");
    expect(box.run("gitguard undo").stderr).toContain("git rev-parse was interrupted");
    expect(journalOf(box)).toHaveLength(1);
  });

  test.for([
    ["git switch -q one", "one is checked out"],
    ["git worktree add -q ~/wt one", "one is checked out"],
    ["gitguard protect one", '"gitguard protect one" made another change'],
    ["git config --file .gitguard gitguard.protect one", "one moved, or what holds for it changed"],
    ["git branch -f one $(git commit-tree -m later -p one one^{tree})", "one moved, or what holds for it changed"],
    ["git push -qf origin main~2:main", "moved, or what holds for it changed"],
  ])("`%s` while it asks leaves every branch", async ([meanwhile, cause], context) => {
    const box = sceneOf(SQUASHED);
    const { waitFor, type, screen } = terminal(context, box, "gitguard branches --prune", 200);
    await waitFor("Delete 2 merged branches?");
    box.sh(meanwhile);
    const before = refsOf(box);
    type("Enter");
    await waitFor("exit 2");
    expect(screen()).toContain(cause);
    expect(refsOf(box)).toBe(before);
  });

  test("a new branch, an alias or an editor's setting does not cancel the yes", async (context) => {
    const box = sceneOf(`${SQUASHED}; git config branch.one.description old`);
    const { waitFor, type } = terminal(context, box, "gitguard branches --prune");
    await waitFor("Delete 2 merged branches?");
    box.sh("git branch -q new origin/dev; git config --global alias.s status; git config branch.main.editor-key x");
    type("Enter");
    await waitFor("Deleted 2 merged branches");
    expect(box.sh("git config --name-only --get-regexp '^branch[.](new|one)'")).toBe(
      "branch.new.remote\nbranch.new.merge",
    );
  });

  test("Ctrl-C does not reach the Git that deletes", async (context) => {
    needsLinux(context);
    const box = sceneOf(SQUASHED);
    box.wrapGit("case $* in *update-ref*) touch ~/begun; until [ -e ~/go ]; do sleep 0.05; done ;; esac");
    const { waitFor, type } = terminal(context, box, "trap : INT; gitguard branches --prune --yes");
    await expect.poll(() => box.exists("begun"), { timeout: 30_000 }).toBe(true);
    type("C-c");
    await waitFor("^C");
    box.write("go", "");
    await waitFor("Deleted 2 merged branches");
  });

  test("what it deleted is left to git gc once its entry goes", () => {
    const box = sceneOf(SQUASHED);
    const tip = box.sh("git rev-parse one");
    const survivesGc = () =>
      box.run(`git reflog expire --expire=now --all; git gc -q --prune=now; git cat-file -e ${tip}`).code === 0;
    box.sh("gitguard branches --prune --yes");
    expect(survivesGc()).toBe(true);
    box.sh("gitguard undo --discard");
    expect(survivesGc()).toBe(false);
  });

  test.for([
    ["mv ~/work/r ~/work/moved", "its repository is no longer at ~/work/r/.git"],
    ["rm .git/objects/pack/*.keep; git reflog expire --expire=now --all; git gc -q --prune=now", "Git no longer has"],
  ])("after `%s`, undo gives the cause, the old tips and the way on", ([accident, cause]) => {
    const box = sceneOf(SQUASHED);
    const tip = box.sh("git rev-parse one");
    box.sh(`gitguard branches --prune --yes; ${accident}`);
    const { code, stderr } = box.cd(".").run("gitguard undo --yes");
    expect(code).toBe(2);
    for (const text of [cause, `one was at ${tip}`, "gitguard undo --discard"]) expect(stderr).toContain(text);
  });
});

test.for([
  ["undo", "gitguard protect dev", "(Y/n)", PROFILE, "made another change"],
  ["undo", "gitguard protect dev; gitguard protect qa", "(Y/n)", "gitguard undo", "was undone or discarded"],
  [
    "audit --fix",
    `${PROFILE}; ${WRONG} slip`,
    "Rewrite them?",
    "GIT_SEQUENCE_EDITOR='echo break >' git rebase -qi origin/main",
    "a rebase of main is under way",
  ],
  ["audit --fix", `${PROFILE}; ${WRONG} slip`, "Rewrite them?", `${COMMIT} later`, "main has moved meanwhile"],
])(
  "%s is refused after `%s`, if things change while it asks",
  async ([run, given, question, meanwhile, cause], context) => {
    const box = sceneOf(given);
    const { waitFor, type, screen } = terminal(context, box, `gitguard ${run}`, 200);
    await waitFor(question);
    box.sh(meanwhile);
    const before = [stateOf(box), journalOf(box)];
    type("Enter");
    await waitFor("exit 2");
    expect(screen()).toContain(cause);
    expect([stateOf(box), journalOf(box)]).toEqual(before);
  },
);
