import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { findProgram } from "../../src/base/programs.ts";
import { remedy } from "../../src/base/remedy.ts";
import { spellRemedy } from "../../src/base/spell-remedy.ts";
import { memoryMachine } from "../support/memory.ts";
import { needsTool, Sandbox, toolPath } from "../support/sandbox.ts";

const reader = (env, platform = "linux") => ({ host: memoryMachine({ "/C": null }, { env, platform, cwd: "/" }) });
const WORDS = ["it's", "a\\b", "$(x) `y` $z", "*?{a,b}~", "50%!", "é\u202e", "#;&|", ""];

test.for(["dash", "bash", "zsh", "fish"])("%s passes every word on unchanged", (shell, context) => {
  needsTool(context, shell);
  const { home } = new Sandbox();
  const env = { HOME: home, SHELL: toolPath(shell), PATH: process.env.PATH, X: "1", LC_ALL: "C.UTF-8" };
  const way = remedy(
    "",
    ["printf", "%s\\n", ...WORDS, { path: `${home}/my files` }],
    ["unset", "X"],
    ["export", "Y", "a b"],
    ["sh", "-c", 'echo "$X$Y"'],
  );
  const printed = execFileSync(shell, ["-c", spellRemedy(way, reader(env))], { env, encoding: "utf8" });
  expect(printed.split("\n")).toEqual([...WORDS, `${home}/my files`, "a b", ""]);
});

test("on Windows, the shell is told by what it exports", () => {
  const way = {
    ...remedy(
      "",
      ["unset", "X"],
      ["git", "-c", "gitguard.skip=true", "push", "--force-with-lease=a:1", "it's 50%:@{u}"],
    ),
    repository: "C:/Users/ada/my app",
  };
  const spelt = [{}, { PROMPT: "$P$G" }, { SHELL: "C:/Git/usr/bin/bash.exe" }].map((env) =>
    spellRemedy(way, reader({ USERPROFILE: "C:/Users/ada", ...env }, "win32")),
  );
  expect(spelt.join("\n")).toMatchInlineSnapshot(`
    "$env:X = $null; if ($?) { git -C 'C:\\Users\\ada\\my app' -c gitguard.skip=true push '--force-with-lease=a:1' 'it''s 50%:@{u}' }
    set "X=" && git -C "C:\\Users\\ada\\my app" -c gitguard.skip=true push --force-with-lease=a:1 "it's 50"^%":@{u}"
    unset X && git -C ~/'my app' -c gitguard.skip=true push --force-with-lease=a:1 'it'\\''s 50%:@{u}'"
  `);
});

test("a program is found on PATH alone, never in the current folder", () => {
  const files = { "/C/r/git.exe": "", "/C/r/bin/git.exe": "", "/C/Git/cmd/git.exe": "" };
  const windows = (Path) => memoryMachine(files, { platform: "win32", cwd: "C:/r", env: { Path } });
  expect([';.;bin;"C:\\Git\\cmd"', "C:\\Other"].map((path) => findProgram(windows(path), "git"))).toEqual([
    "C:/Git/cmd/git.exe",
    null,
  ]);

  const box = new Sandbox().repo("r").write("r/git", "#!/bin/sh\ntouch ~/ran\n", 0o755);
  expect(box.sh("PATH=.::$PATH gitguard whoami --short")).toBe("home@example.com");
  expect(box.exists("ran")).toBe(false);
});
