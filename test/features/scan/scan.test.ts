import { expect, test } from "vitest";
import { findRepositories } from "#features/scan/scan.ts";
import { memoryMachine, repoFiles } from "#support/memory.ts";
import { HOME_CONFIG, Sandbox } from "#support/sandbox.ts";

function estate() {
  const box = new Sandbox().clone();
  box.prepare(`
    gitguard profile add corp ~/work --email corp@x
    git worktree add -q ~/src/wt
    git -c protocol.file.allow=always submodule -q add ~/origin.git mod
    cd ~/src
    for r in plain node_modules/dep vendor/lib 'bad config'; do git init -q "$r"; done
    echo '[oops' >> 'bad config/.git/config'
    ln -s .. loop
    ln -s self self
    mkdir -p plain/hollow/.git dangling
    echo 'gitdir: /nowhere' > dangling/.git`);
  return box.cd(".");
}

test("it finds every repository, and survives the broken ones", () => {
  const box = estate();
  expect(box.run("gitguard scan")).toMatchInlineSnapshot(`
    {
      "code": 1,
      "stderr": "",
      "stdout": "PATH                EMAIL             PROFILE  GUARD  PROBLEMS
    ~/origin.git        home@example.com  -        off    -
    ~/src/bad config    -                 -        off    config-syntax
    ~/src/dangling      -                 -        off    repository-broken
    ~/src/plain         home@example.com  -        off    hook-missing
    ~/src/plain/hollow  -                 -        off    repository-broken
    ~/src/vendor/lib    home@example.com  -        off    hook-missing
    ~/src/wt            corp@x            corp     off    hook-missing
    ~/work/r            corp@x            corp     off    hook-missing
    ~/work/r/mod        corp@x            corp     off    hook-missing

    9 repositories, 8 with problems.
      Look at one:                    gitguard -C ~/'src/bad config' doctor
      Install or refresh the guards:  gitguard scan ~ --install-hooks
    ",
    }
  `);
  const paths = (args) => box.json(`scan ${args}`).repositories.map(({ path }) => path.replace("$HOME/", ""));
  expect(paths("src src/plain --exclude vendor --exclude '**/hollow' --exclude '~/src/[bd]*'")).toEqual([
    "src/plain",
    "src/wt",
  ]);
});

test("its findings are doctor's", () => {
  const box = estate();
  box.sh("git -C work/r config user.email old@x");
  const { email, profile, findings } = box.json("-C work/r doctor");
  expect(box.json("scan work").repositories[0]).toMatchObject({ path: "$HOME/work/r", email, profile, findings });
});

test("it starts no process for a repository, so none that a repository configures", () => {
  const box = estate();
  box.sh(`
    git -C work/r config core.fsmonitor 'touch ~/ran'
    mkdir work/r/hooks
    git -C work/r config core.hooksPath hooks`);
  box.wrapGit('echo "$1" >> ~/calls').run("touch ~/calls; gitguard scan");
  expect(box.read("calls").replace("version\n", "")).toBe("");
  box.run("gitguard scan --install-hooks");
  expect(box.exists("ran")).toBe(false);
});

test("--install-hooks guards all it can, as one change", () => {
  const box = estate();
  const before = box.snapshot();
  const { repositories, findings } = box.json("scan --install-hooks");
  expect(repositories.filter(({ guard }) => guard === "on").map(({ path }) => path.slice(6))).toEqual([
    "src/plain",
    "src/vendor/lib",
    "src/wt",
    "work/r",
    "work/r/mod",
  ]);
  expect(findings.map(({ id }) => id)).toEqual(Array(3).fill("hook-not-installed"));
  expect(box.run("git -C work/r push origin main:other").stderr).toContain("push blocked");
  box.sh("gitguard scan work; gitguard undo");
  expect(box.snapshot()).toEqual(before);
});

test("an unreadable folder is reported, and the search goes on", () => {
  const machine = memoryMachine({ "/home/locked": null, ...repoFiles("/home/r/.git") });
  const list = (path) => machine.fs.list(path.endsWith("locked") ? "/nowhere" : path);
  const visited = [...findRepositories({ ...machine, fs: { ...machine.fs, list } }, ["/home"], [])];
  expect(visited.filter(({ kind }) => kind !== "other")).toMatchObject([
    { kind: "unreadable", finding: { id: "folder-unreadable" } },
    { kind: "repository", path: "/home/r" },
  ]);
});

test("the repository to look at is the one with most problems", () => {
  const box = new Sandbox(`${HOME_CONFIG}[push]\n\tdefault = upstream\n`).repo("a").repo("b");
  box.sh("git config user.email 'no email'");
  expect(box.cd(".").run("gitguard scan").stdout).toContain("gitguard -C ~/b doctor");
});
