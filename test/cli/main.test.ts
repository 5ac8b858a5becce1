import { expect, test } from "vitest";
import { CHECKOUT, PACKAGE, Sandbox } from "#support/sandbox.ts";

test.for([
  ["whoami --nope", "unknown option '--nope'", "gitguard whoami --help"],
  ["whoani", "Did you mean whoami?", "gitguard --help"],
  ["tracking of", "Did you mean off?", "gitguard tracking --help"],
  ["profile", "name one of: add", "gitguard profile --help"],
  ["profile add", "missing required argument 'name'", "gitguard profile add --help"],
  ["explain nodot", "not a config key", null],
  ["-C missing whoami", "~/missing is not a folder", null],
  ["install-hook", "not in a Git repository", null],
  ["tracking off", "or use --global", null],
  ["audit", "not in a Git repository", null],
  ["completion tcsh", "bash, zsh, fish, powershell", null],
])("`gitguard %s` exits 2 and says why, in text and in JSON", ([command, cause, fix]) => {
  const box = new Sandbox();
  expect(box.run(`gitguard ${command}`)).toMatchObject({ code: 2, stdout: "", stderr: expect.stringContaining(cause) });
  expect(box.json(command)).toMatchObject({
    code: 2,
    schemaVersion: 1,
    findings: [{ severity: "error", message: expect.stringContaining(cause), fix }],
  });
});

test("--version says the version of the package, and of its lock file", () => {
  const box = new Sandbox();
  const lock = JSON.parse(box.read(`${CHECKOUT}/package-lock.json`));
  expect(box.run("gitguard --version")).toEqual({ code: 0, stdout: "0.5.0\n", stderr: "" });
  expect([lock.version, lock.packages[""].version]).toEqual(["0.5.0", "0.5.0"]);
});

test("without Git on PATH, it says so", () => {
  expect(
    new Sandbox().run(`${process.execPath} ${PACKAGE}/bin/gitguard.js whoami`, { env: { PATH: "/nowhere" } }),
  ).toEqual({
    code: 2,
    stdout: "",
    stderr: "gitguard: Git is not on PATH. Install Git 2.30 or later, or add its folder to PATH.\n",
  });
});

test("a closed pipe is no error, and a full disk is", () => {
  const box = new Sandbox().append(".gitconfig", "[a]\nk = v\n".repeat(50_000));
  expect(box.run('{ gitguard explain; echo "status $?" >&2; } | head -n 1')).toMatchObject({ stderr: "status 0\n" });
  if (box.exists("/dev/full"))
    expect(box.run("gitguard whoami >/dev/full")).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("no space left"),
    });
});

test("it runs in a deleted folder only with an absolute -C", () => {
  const box = new Sandbox();
  expect(box.run("mkdir x; cd x; rmdir ../x; gitguard whoami")).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("no longer exists"),
  });
  expect(
    box.sh(`
    mkdir x
    cd x
    rmdir ../x
    gitguard -C ~ whoami --short`),
  ).toBe("home@example.com");
});

test("`git guard` works, and sees git -c", () => {
  expect(new Sandbox().repo("r").cd(".").sh("git -C r -c user.email=c@example.com guard whoami --short")).toBe(
    "c@example.com",
  );
});

test("bare gitguard leads a newcomer step by step", () => {
  const box = new Sandbox().repo("r");
  expect(box.sh("gitguard")).toMatchInlineSnapshot(`
    "Ada Park <home@example.com>
    git push: main -> nowhere (Git refuses: there is no remote)
    The guards are not installed here.

    Next:
      Set up your emails and the guards:  gitguard setup
      Turn the guards on:                 gitguard install-hook
      List all commands:                  gitguard --help"
  `);
  expect(box.sh("gitguard install-hook >/dev/null; gitguard")).toContain("The guards are on.");
});

test("status prints what gitguard alone prints", () => {
  const box = new Sandbox().clone();
  expect(box.sh("gitguard status")).toContain("The guards are not installed here.");
  expect(box.json("status")).toEqual(box.json(""));
});

test("--help groups the commands by the four questions", () => {
  expect(new Sandbox().sh("gitguard --help").match(/^\S.*\?\n {2}\S+/gm)).toEqual([
    "Who is my next commit by?\n  whoami",
    "Where will my next push go?\n  whereto",
    "Will it work?\n  doctor",
    "How do I get it back?\n  recover",
  ]);
});
