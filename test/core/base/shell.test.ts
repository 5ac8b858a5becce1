import { execFileSync, spawnSync } from "node:child_process";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { decode } from "#core/base/bytes.ts";
import { findProgram } from "#core/base/programs.ts";
import { remedy } from "#core/base/remedy.ts";
import { operands } from "#core/base/shell.ts";
import { spellRemedy } from "#core/base/spell-remedy.ts";
import { isPrintable } from "#core/base/text.ts";
import { runs } from "#support/generated.ts";
import { memoryMachine } from "#support/memory.ts";
import { MACHINE_PATH, needsTool, offered, Sandbox, toolPath } from "#support/sandbox.ts";
import { COMMIT, underWork } from "#support/scenes.ts";

const reader = (env, platform = "linux") => ({ host: memoryMachine({ "/C": null }, { env, platform, cwd: "/" }) });
const WORDS = ["it's", "a\\b", "$(x) `y` $z", "*?{a,b}~", "50%!", "é\u202e", "#;&|", ""];

test.for(["dash", "bash", "zsh", "fish"])("%s passes every word on unchanged", (shell, context) => {
  needsTool(context, shell);
  const { home } = new Sandbox();
  const env = { HOME: home, SHELL: toolPath(shell), PATH: MACHINE_PATH, X: "1", LC_ALL: "C.UTF-8" };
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

test.for(["dash", "bash", "zsh", "fish"])(
  "any text is safe to show, and %s gets it back unchanged",
  (shell, context) => {
    needsTool(context, shell);
    const env = { HOME: new Sandbox().home, SHELL: toolPath(shell), PATH: MACHINE_PATH, LC_ALL: "C.UTF-8" };
    const pieces = fc.constantFrom(..."a'\"$`\\ *~#=!;%-é😀\n\n\r\t\x1b\x9b\u200f\u202e", "\udce9", "$(x)");
    const word = fc.array(pieces).map((parts) => parts.join(""));
    const property = fc.property(fc.array(word, { minLength: 1 }), (words) => {
      const line = spellRemedy(remedy("", ["env", "printf", "%s\\0", ...words]), reader(env));
      expect([isPrintable(line), line.includes("\t")]).toEqual([true, false]);
      expect(decode(execFileSync(shell, ["-c", line], { env })).split("\0")).toEqual([...words, ""]);
    });
    fc.assert(property, runs(40));
  },
);

const NEWER_SHELLS = {
  nu: (line) => ["--no-config-file", "-c", line],
  pwsh: (line) => ["-NoProfile", "-Command", line],
};

describe.for(Object.entries(NEWER_SHELLS))("%s", ([shell, argsFor]) => {
  function paste(context, ...commands) {
    needsTool(context, shell);
    const box = new Sandbox();
    const env = { ...box.env, GITGUARD_SHELL: shell, X: "1" };
    const line = spellRemedy(remedy("", ...commands), reader(env));
    expect(isPrintable(line)).toBe(true);
    const { stdout, stderr } = spawnSync(toolPath(shell), argsFor(line), { env, cwd: box.home, encoding: "utf8" });
    expect(stderr).toBe("");
    return stdout;
  }

  test("gets any text back unchanged", (context) => {
    const pieces = fc.constantFrom(..."a1.'‘\"$`\\ *~#=!;%-,:@|>(){}[]é😀\n\r\t\x1b\u202e", "...", "$(x)", "--a=");
    const word = fc.array(pieces, { maxLength: 6 }).map((parts) => parts.join(""));
    const words = [
      ...WORDS,
      "1.50",
      "0x10",
      "1e3",
      "10kb",
      "007",
      "a...b",
      ...fc.sample(word, { seed: 1, numRuns: 400 }),
    ];
    expect(paste(context, ["printf", "%s\\0", ...words]).split("\0")).toEqual([...words, ""]);
  });

  test("runs a chain, and stops at the first failure", (context) => {
    const show = ["sh", "-c", 'echo "$X$Y"'];
    expect(paste(context, ["unset", "X"], ["export", "Y", "a b"], show, ["sh", "-c", "exit 1"], show)).toBe("a b\n");
  });

  test("is recognised in a hook, and runs the chain that a block offers", (context) => {
    needsTool(context, shell);
    const box = underWork(`${COMMIT} fix; gitguard protect main --against push`);
    const inShell = (line) =>
      spawnSync(toolPath(shell), argsFor(line), {
        env: { ...box.env, SHELL: "/bin/sh" },
        cwd: box.cwd,
        encoding: "utf8",
      });
    const command = offered(inShell("git push").stderr, "Move the commits to a new branch");
    expect(command).not.toContain("&&");
    expect(inShell(command).status).toBe(0);
    expect(Object.keys(box.remoteRefs())).toContainEqual(expect.stringMatching(/^topic-/));
  });
});

test("an operand that looks like a flag is not taken for one", () => {
  const setHead = (remote) => spellRemedy(remedy("", ["git", "remote", "set-head", ...operands(remote), "-a"]), null);
  expect(["origin", "-d"].map(setHead)).toEqual(["git remote set-head origin -a", "git remote set-head -a -- -d"]);
});

test("what cmd cannot spell is not offered to paste", () => {
  const box = new Sandbox().clone();
  const { stdout } = box.run('git remote add "$R" x; git update-ref refs/remotes/$R/x HEAD; gitguard doctor', {
    env: { R: "a\u202eb", GITGUARD_SHELL: "cmd" },
  });
  expect(stdout).toContain("Ask the remote:  (not shown: it holds a control character, so do this by hand)");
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

test("a remedy that is a dry run already gets no second --dry-run", () => {
  const afterDryRun = { ...reader({}), dryRunOf: "audit" };
  for (const command of ["gitguard audit --fix", "gitguard audit --fix --dry-run"])
    expect(spellRemedy(remedy("Try", command), afterDryRun)).toBe("gitguard audit --fix --dry-run");
});
