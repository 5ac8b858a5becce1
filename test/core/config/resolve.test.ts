import { describe, expect, test } from "vitest";
import { valueFor, winner } from "#core/config/model.ts";
import { resolve } from "#core/config/resolve.ts";
import { memoryMachine, repoFiles } from "#support/memory.ts";

const WORK = { "/home/w.inc": "[user]\nemail = work", ...repoFiles("/home/work/r/.git") };
const when = (condition) => ({ ...WORK, "/home/.gitconfig": `[includeIf "${condition}"]\npath = ~/w.inc` });
const email = (files, options) =>
  valueFor(resolve(memoryMachine(files, { cwd: "/home/work/r", ...options })), "user.email");

test("layers are read from the widest to the narrowest", () => {
  const files = {
    "/etc/gitconfig": "[a]\nk = system",
    "/home/.config/git/config": "[a]\nk = xdg",
    "/home/.gitconfig": "[a]\nk = home",
    ...repoFiles("/r/.git", "[extensions]\nworktreeConfig = true\n[a]\nk = local"),
    "/r/.git/config.worktree": "[a]\nk = worktree",
  };
  const env = {
    HOME: "/home",
    GIT_CONFIG_COUNT: "1",
    GIT_CONFIG_KEY_0: "A.K",
    GIT_CONFIG_VALUE_0: "count",
    GIT_CONFIG_PARAMETERS: "'a.k'='c'",
  };
  const { entries } = resolve(memoryMachine(files, { cwd: "/r", env }));
  expect(entries.filter(({ key }) => key === "a.k").map(({ scope, value }) => `${scope} ${value}`)).toEqual([
    "system system",
    "global xdg",
    "global home",
    "local local",
    "worktree worktree",
    "command count",
    "command c",
  ]);
});

test("a value carries its line and the includes that led to it, outermost first", () => {
  const files = {
    ...when("gitdir:~/work/"),
    "/home/w.inc": "\n[include]\npath = deep/er",
    "/home/deep/er": "#\n#\n[user]\nemail = x",
  };
  expect(winner(resolve(memoryMachine(files, { cwd: "/home/work/r" })), "user.email")).toMatchObject({
    file: "/home/deep/er",
    line: 4,
    via: [
      { condition: "gitdir:~/work/", file: "/home/.gitconfig", line: 2 },
      { condition: null, file: "/home/w.inc", line: 3 },
    ],
  });
});

test.for([
  ["hasconfig:remote.*.url:x", "2.35.9", "2.36.0"],
  ["worktree:~/work/", "2.55.1", "2.56.0"],
  ["worktree/i:~/WORK/r", "2.55.0.windows.1", "2.55.0.412.g1a3e64c"],
])("%s is false in Git %s and true in %s", ([condition, older, newer]) => {
  const files = { ...when(condition), ...repoFiles("/home/work/r/.git", '[remote "o"]\nurl = x') };
  expect([older, newer].map((version) => email(files, { version }))).toEqual([null, "work"]);
});

test.for(["reftable", "files:///elsewhere"])("with the ref storage %s, Git is asked for the branch", (storage) => {
  expect(
    email({ ...when("onbranch:from-git"), ...repoFiles("/home/work/r/.git", `[extensions]\nrefStorage = ${storage}`) }),
  ).toBe("work");
});

test("ten includes may nest, and eleven may not", () => {
  const chain = (length) =>
    Object.fromEntries(
      Array.from({ length: length + 1 }, (_, i) => [
        i ? `/home/${i}` : "/home/.gitconfig",
        `[include]\npath = ${i + 1}`,
      ]),
    );
  expect(resolve(memoryMachine(chain(10))).problems).toEqual([]);
  expect(resolve(memoryMachine(chain(11))).problems).toMatchObject([
    { file: "/home/10", cause: "includes are nested more than 10 deep" },
  ]);
});

test("a cycle is reported at the line that closes it", () => {
  const files = { "/home/.gitconfig": "[include]\npath = a", "/home/a": "\n[include]\npath = .gitconfig" };
  expect(resolve(memoryMachine(files)).problems).toMatchObject([
    { file: "/home/a", line: 3, cause: expect.stringContaining("cycle") },
  ]);
});

test("includes that multiply without a cycle are refused", () => {
  const files = Object.fromEntries(
    Array.from({ length: 10 }, (_, i) => [
      i ? `/home/${i}` : "/home/.gitconfig",
      `[include]\n${`path = ${i + 1}\n`.repeat(i < 9 ? 20 : 0)}`,
    ]),
  );
  expect(resolve(memoryMachine(files)).problems).toMatchObject([{ hazardous: true }]);
});

test("another user's repository is ignored until safe.directory lists it", () => {
  const stranger = (process.getuid?.() ?? 0) + 1;
  expect(resolve(memoryMachine(when("gitdir:~/work/"), { cwd: "/home/work/r", uid: stranger })).refusal).toMatchObject({
    kind: "owner",
  });
  expect(
    email({ ...when("gitdir:~/work/"), "/etc/gitconfig": "[safe]\ndirectory = ~/work/r" }, { uid: stranger }),
  ).toBe("work");
});

test("Apple's Git reads its own file first, with no scope", () => {
  const files = { "/usr/share/git-core/gitconfig": "[a]\nk = apple", "/etc/gitconfig": "[a]\nk = etc" };
  const scopes = (version) =>
    resolve(memoryMachine(files, { cwd: "/etc", platform: "darwin", version })).entries.map(({ scope }) => scope);
  expect(scopes("2.39.5 (Apple Git-154)")).toEqual(["unknown", "system"]);
  expect(scopes("2.50.0")).toEqual(["system"]);
});

describe("Git for Windows", () => {
  const files = (condition) => ({
    "/C/Users/ada/.gitconfig": `[includeIf "${condition}"]\npath = C:\\\\Users\\\\ada\\\\w.inc`,
    "/C/Users/ada/w.inc": "[user]\nemail = work",
    ...repoFiles("/D/Work/r/.git"),
  });
  const windows = (env) => ({ platform: "win32", cwd: "D:/Work/r", env });

  test.for([
    { USERPROFILE: "C:\\Users\\ada" },
    { HOME: "C:\\Users\\ada", USERPROFILE: "C:\\Other" },
    { HOMEDRIVE: "C:", HOMEPATH: "\\Users\\ada", USERPROFILE: "C:\\Other" },
    { HOMEDRIVE: "H:", HOMEPATH: "\\", USERPROFILE: "C:\\Users\\ada" },
  ])("finds the home folder from %j", (env) => {
    expect(email(files("gitdir:D:/Work/"), windows(env))).toBe("work");
  });

  test("only gitdir/i ignores case, although the file system does", () => {
    expect(
      ["gitdir:d:/work/", "gitdir/i:d:/work/"].map((condition) =>
        email(files(condition), windows({ HOME: "C:/Users/ada" })),
      ),
    ).toEqual([null, "work"]);
  });

  test("the search for a repository stops at the drive", () => {
    expect(resolve(memoryMachine(files(""), { ...windows({}), cwd: "C:/Users/ada" })).repository).toBeNull();
  });
});
