import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { findTool } from "#core/base/programs.ts";
import { valueFor } from "#core/config/model.ts";
import { resolve } from "#core/config/resolve.ts";
import { commandFault } from "#features/checks/needs/lookup.ts";
import { memoryMachine } from "#support/memory.ts";
import { CHECKOUT, Sandbox } from "#support/sandbox.ts";
import { programsStarted, simulate } from "#support/simulated.ts";
import { terminal } from "#support/terminal.ts";

const USER = { UserProfile: "C:\\Users\\ada", AppData: "C:\\Users\\ada\\AppData\\Roaming" };

function windows(files, env = {}) {
  const machine = memoryMachine(
    { "/C/Users/ada": null, ...files },
    { platform: "win32", cwd: "C:/Users/ada", env: { ...USER, ...env } },
  );
  return { ...machine, git: { ...machine.git, prefix: () => "C:/Program Files/Git/mingw64" } };
}

const PROGRAMS = {
  "/C/Program Files/Git/usr/bin/vim.exe": "",
  "/C/Program Files/Git/usr/bin/ssh.exe": "",
  "/C/Program Files/Git/usr/bin/sh.exe": "",
  "/C/OpenSSH/ssh.exe": "",
  "/C/Code/bin/code.cmd": "",
  "/C/Code/bin/script": "#!/bin/sh\r\n",
  "/C/Code/bin/snake": "#!/usr/bin/env python3\n",
  "/C/Program Files/Editor/edit.exe": "",
};
const PATH = { Path: "C:\\OpenSSH;C:\\Code\\bin", PathExt: ".EXE;.CMD" };

test.for([
  ["vim", null],
  ["/usr/bin/vim", null],
  ["code --wait", null],
  ["script", null],
  ['"C:\\Program Files\\Editor\\edit.exe" -w', null],
  ["'/c/Program Files/Editor/edit'", null],
  ["nano", "nano is not on PATH"],
  ["C:/Gone/edit.exe", "C:/Gone/edit.exe does not exist"],
  ["snake", "C:/Code/bin/snake is a script for python3, which is not there"],
])("the command %s is looked up with PATHEXT and Git's own folders", ([command, fault]) => {
  expect(commandFault(resolve(windows(PROGRAMS, PATH)), command)).toBe(fault);
});

test("the ssh that is asked is Git's own, and not the first on PATH", () => {
  expect(findTool(windows(PROGRAMS, PATH), "ssh")).toBe("C:/Program Files/Git/usr/bin/ssh.exe");
});

test("%APPDATA%/Git/config takes the place of ~/.config/git/config, unless XDG_CONFIG_HOME is set", () => {
  const files = {
    "/C/Users/ada/.config/git/config": "[user]\nemail = xdg@x\nname = Ada\n",
    "/C/Users/ada/AppData/Roaming/Git/config": "[user]\nemail = appdata@x\n",
  };
  const config = resolve(windows(files));
  expect([valueFor(config, "user.email"), valueFor(config, "user.name")]).toEqual(["appdata@x", null]);
  expect(valueFor(resolve(windows(files, { XDG_CONFIG_HOME: "C:/Users/ada/.config" })), "user.email")).toBe("xdg@x");
});

test("an elevated shell's system folder is not taken for the home folder", () => {
  const elevated = { HOMEDRIVE: "C:", HOMEPATH: "\\Windows\\System32" };
  expect(windows({ "/C/Windows/System32": null }, elevated).home).toBe("C:/Users/ada");
});

test("on a console, Git is not hidden, so that ssh can ask for a passphrase", async (context) => {
  const box = simulate(context, new Sandbox().clone(), "Windows");
  await terminal(context, box, "gitguard doctor --verify").waitFor("exit 1");
  const pushes = programsStarted(box).filter(({ args }) => args.includes("push"));
  expect(new Set(pushes.map(({ windowsHide }) => windowsHide))).toEqual(new Set([false]));
});

test("an interrupted --verify stops ssh too", async (context) => {
  const box = simulate(context, new Sandbox().clone(), "Windows");
  box.write("slow-ssh", "#!/bin/sh\ntrap '' INT HUP\necho $$ >~/ssh-pid\nexec sleep 100\n", 0o755);
  box.sh("git remote set-url origin nowhere.invalid:r.git");
  box.sh("git config core.sshCommand ~/slow-ssh");
  const { waitFor } = terminal(context, box, "sh -c 'echo $$ >~/pid; exec gitguard doctor --verify'");
  await expect.poll(() => box.exists("ssh-pid"), { timeout: 30_000 }).toBe(true);
  box.sh("kill -INT $(cat ~/pid)");
  await waitFor("cancelled");
  await expect.poll(() => box.run("ps -o stat= -p $(cat ~/ssh-pid)").stdout).toMatch(/^(Z.*\n)?$/);
});

const filesIn = (folder) =>
  readdirSync(`${CHECKOUT}/${folder}`, { recursive: true })
    .map((path) => path.replaceAll("\\", "/"))
    .filter((path) => path.endsWith(".ts"));
const holding = (folder, pattern) =>
  filesIn(folder).filter((path) => pattern.test(readFileSync(`${CHECKOUT}/${folder}/${path}`, "utf8")));

test("only base/system.ts asks which system this is", () => {
  expect(holding("src", /"(win32|darwin|linux)"/)).toEqual(["core/base/system.ts"]);
});

test("no test uses a command that only GNU systems have", () => {
  const onlyGnu =
    /\b(sed -i |sed .*'\d+a \w|stat -c|readlink -f|(date|touch) -d|grep -P|xargs -r|truncate -s|timeout \d+ \w|tac |sha1sum|head -n -)/;
  expect(holding("test", onlyGnu)).toEqual(["systems/windows.test.ts"]);
});
