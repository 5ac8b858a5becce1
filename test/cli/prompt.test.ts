import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { CHECKOUT, HOME_CONFIG, needsTool, Sandbox } from "#support/sandbox.ts";
import { COMMIT, include, underWork } from "#support/scenes.ts";

const MANUAL = readFileSync(`${CHECKOUT}/docs/prompt.md`, "utf8");
const MARK = " [wrong email]";
const TEAM = "git config --file .gitguard --add gitguard.emailPattern";

const PLACES = [
  "cd ~",
  "cd ~/work/r",
  "cd ~/work/oss/r",
  "cd ~/work/pinned",
  "cd ~/work/r; git config user.email local@x",
  "cd ~/work/r; git config author.email author@x",
  "cd ~/work/r; export GIT_AUTHOR_EMAIL=env@x",
  "cd ~/work/r; git config gitguard.profile ''",
  `cd ~/work/again; printf '${include("gitdir:~/")}' >> ~/.gitconfig`,
  "cd ~; export EMAIL=fallback@x; printf '[user]\\nname = A\\n' > ~/.gitconfig",
  "cd ~; export EMAIL=fallback@x; git config --global user.useConfigOnly true",
];

/** Each is a repository, and what is done to it. */
const SETTINGS = [
  ["work/r", ":"],
  ["work/r", "git config user.email home@example.com"],
  ["work/r", "git config user.email WORK@x"],
  ["work/r", "git config author.email home@example.com"],
  ["work/r", "git config user.email a@x; git config gitguard.expectedEmail a@x"],
  ["work/r", "git config user.email a@x; git config gitguard.checkIdentity OFF"],
  ["work/r", "git config user.email a@x; git config gitguard.checkIdentity ''"],
  ["work/r", "git config --global gitguard.retiredEmail Work@x"],
  ["work/r", "git config --global gitguard.retiredEmail work@x; git config user.email new@x"],
  ["work/oss/r", "git config user.email work@x"],
  ["work/r", "export GIT_AUTHOR_EMAIL=home@example.com"],
  ["work/r", "export GIT_AUTHOR_EMAIL=sam@x"],
  ["work/pinned", ":"],
  ["plain", "git config user.email any@x"],
  ["plain", "git config gitguard.emailPattern '*@corp.example'"],
  ["plain", `${TEAM} '*@corp.example'; mkdir src; cd src`],
  ["plain", `${TEAM} '*@corp.example'; ${TEAM} '*@EXAMPLE.com'`],
  ["plain", `${TEAM} '*@corp.example'; git config gitguard.sharedRules false`],
  ["plain", `${TEAM} '${"*e".repeat(30)}@x'; ${TEAM} '*@{example,x}.com'`],
];

function withProfiles(shell) {
  const box = new Sandbox(HOME_CONFIG + include("gitdir:~/work/oss/")).write("w.inc", "[user]\nemail = oss@x\n");
  box.prepare(`
    for r in work/r work/oss/r work/pinned work/again plain; do git init -q $r; done
    gitguard profile add work ~/work --email work@x
    gitguard profile add other --email other@x
    gitguard -C work/pinned profile use other
    gitguard scan --install-hooks`);
  box.sh(`gitguard prompt ${shell} > prompt.ps1`);
  return box;
}

const CALLS = {
  bash: "bash -c 'source ~/prompt.ps1; gitguard_prompt'",
  zsh: "zsh -c 'source ~/prompt.ps1; gitguard_prompt'",
  fish: "fish --no-config -c 'source ~/prompt.ps1; gitguard_prompt'",
  pwsh: "pwsh -NoProfile -Command '. ~/prompt.ps1; gitguard_prompt'",
};

describe.for(Object.entries(CALLS))("in %s, gitguard_prompt", ([shell, call]) => {
  test("prints what whoami --short does, and starts no Node", (context) => {
    needsTool(context, shell);
    const box = withProfiles(shell);
    const shown = PLACES.map((place) => {
      const { stdout, stderr, starts } = box.nodeStarts(`${place}; ${call}; gitguard whoami --short || :`);
      const [ours, whoami] = stdout.split("\n");
      expect([place, ours.replace(MARK, ""), stderr, starts]).toEqual([place, whoami, "", 1]);
      return whoami;
    });
    expect(new Set(shown).size).toBeGreaterThan(8);
    box.sh(`git config --global user.email "$(printf 'a\\033[2J@x')"`);
    expect(box.sh(call)).toBe("a?[2J@x");
  });

  test("marks an email exactly where the guard blocks a commit", (context) => {
    needsTool(context, shell);
    const box = withProfiles(shell);
    const restore = box.save();
    const marks = SETTINGS.map(([folder, setting]) => {
      const { code, stdout } = box.run(`cd ~/${folder}; ${setting}; ${call}; ${COMMIT} fix`);
      const isMarked = stdout.includes(MARK);
      expect([setting, isMarked]).toEqual([setting, code !== 0]);
      restore();
      return isMarked;
    });
    expect(marks.filter(Boolean)).toHaveLength(7);
  });
});

test("the manual's recipe for PowerShell shows it, and keeps the last exit code", (context) => {
  needsTool(context, "pwsh");
  const [, recipe] = /```powershell\n(.*?)```/s.exec(MANUAL);
  const box = underWork("gitguard prompt powershell > ~/.gitguard-prompt.ps1");
  box.write("profile.ps1", `${recipe}sh -c 'exit 7'\nprompt\n$LASTEXITCODE\n`);
  expect(box.sh("pwsh -NoProfile -File ~/profile.ps1")).toBe("work@example.com (work) PS $HOME/work/r> \n7");
});

test("the manual's recipe for Starship shows it", (context) => {
  needsTool(context, "starship");
  const [, recipe] = /```toml\n(.*?)```/s.exec(MANUAL);
  const box = underWork("gitguard prompt bash > ~/.gitguard-prompt.bash");
  // Starship drops a command that takes half a second, as one may beside other tests.
  box.write(".config/starship.toml", `command_timeout = 30000\n${recipe}`);
  expect(box.sh("starship module custom.gitguard")).toContain("work@example.com (work)");
});
