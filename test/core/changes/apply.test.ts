import { expect, test } from "vitest";
import { CHECKOUT, HOME_CONFIG, Sandbox } from "#support/sandbox.ts";

const ADD = "gitguard profile add corp ~/work --email corp@x";

test.for([
  ADD,
  "gitguard tracking off",
  "gitguard install-hook",
  "gitguard install-hook --global",
  "gitguard allow a origin/b",
  "gitguard tracking fix",
])("`%s` previews, applies once, and is undone byte for byte", (command) => {
  const box = new Sandbox().clone();
  box.sh("git checkout -qb x origin/dev");
  const before = box.snapshot();
  expect(box.sh(`${command} --dry-run`)).toMatch(/^--- .*\n\+\+\+ .*\n@@/);
  expect(box.snapshot()).toEqual(before);
  box.sh(command);
  const after = box.snapshot();
  expect(after).not.toEqual(before);
  box.sh(`${command}; gitguard undo --dry-run`);
  expect(box.snapshot()).toEqual(after);
  box.sh("gitguard undo");
  expect(box.snapshot()).toEqual(before);
  expect(box.sh("gitguard undo")).toBe("There is nothing to undo.");
});

test("comments, line ends, invalid UTF-8, the mode and a symlink all stay", () => {
  const original = "\xef\xbb\xbf# caf\xe9\r\n[User]\r\n  name=Ada ; me\r\n";
  const box = new Sandbox(null).write("dotfiles/gitconfig", Buffer.from(original, "latin1"), 0o640);
  box.sh("ln -s dotfiles/gitconfig .gitconfig; gitguard tracking off --global");
  expect(box.snapshot()).toEqual({
    ".gitconfig": "-> dotfiles/gitconfig",
    "dotfiles/gitconfig": `100640 ${original}[branch]\r\n\tautoSetupMerge = false\r\n`,
  });
});

test("when only the XDG file exists, ~/.gitconfig is not created", () => {
  const box = new Sandbox(null).write(".config/git/config", HOME_CONFIG);
  box.sh(ADD);
  expect(box.exists(".gitconfig")).toBe(false);
  expect(box.repo("work/r").committedAs()).toBe("corp@x");
});

test("for a read-only config, the printed lines do the job", () => {
  const box = new Sandbox(null).write(".gitconfig", HOME_CONFIG, 0o444);
  const { code, stderr } = box.run(ADD);
  expect(code).toBe(2);
  expect(stderr).toContain("~/.gitconfig is read-only");
  expect(box.read(".gitconfig")).toBe(HOME_CONFIG);
  box.sh("chmod u+w .gitconfig");
  expect(box.append(".gitconfig", stderr.split("Add at the end:")[1]).repo("work/r").committedAs()).toBe("corp@x");
});

test("Git's lock is waited for, and an edit made under it is kept", () => {
  const box = new Sandbox().write(".gitconfig.lock", `${HOME_CONFIG}[core]\n\teditor = ed\n`);
  box.sh(`
    ${ADD} & until [ -e .gitconfig.gitguard-new ]; do sleep 0.02; done
    mv .gitconfig.lock .gitconfig
    wait $!`);
  expect(box.repo("work/r").sh("git config core.editor; git config user.email")).toBe("ed\ncorp@x");
});

test("a lock that stays is named and left alone", () => {
  const box = new Sandbox().write(".gitconfig.lock", "theirs");
  const before = box.snapshot();
  expect(box.run(ADD)).toMatchObject({ code: 2, stderr: expect.stringContaining("rm ~/.gitconfig.lock") });
  expect(box.snapshot()).toEqual(before);
});

test("ten adds at once all land, and can all be undone", () => {
  const box = new Sandbox();
  const before = box.snapshot();
  const numbers = "0 1 2 3 4 5 6 7 8 9";
  box.sh(
    `for i in ${numbers}; do gitguard profile add p$i w$i --email p$i@x & pids="$pids $!"; done; for pid in $pids; do wait $pid; done`,
  );
  expect(
    box
      .json("profile list")
      .profiles.map(({ dirs }) => dirs[0].at(-1))
      .join(" "),
  ).toBe(numbers);
  box.sh(`for i in ${numbers}; do gitguard undo; done`);
  expect(box.snapshot()).toEqual(before);
});

test.for(["kill", "full", "error"])(
  "a fault (%s) at any step leaves the old config or the new, and a way on",
  (fault) => {
    const box = new Sandbox().repo("work/r");
    const before = box.snapshot();
    const seen = new Set();
    for (let step = 1; ; step++) {
      const env = {
        NODE_OPTIONS: `--require ${CHECKOUT}/test/support/inject-fault.cjs`,
        FAULT: fault,
        FAULT_AT: String(step),
        FAULT_MARK: box.path(`../hit${step}`),
      };
      const { code, stderr } = box.run(`TMPDIR=${box.root} ${ADD}`, { env });
      const email = box.sh("git config user.email");
      if (!box.exists(`../hit${step}`)) break;
      seen.add(email);
      if (fault !== "kill") {
        expect(stderr).toMatch(code === 0 ? /^$/ : /^gitguard: could not write .*no space left/);
        expect(email).toBe(code === 0 ? "corp@x" : "home@example.com");
      }
      box.sh("gitguard undo; rm -rf ~/.local");
      expect(box.snapshot(), `step ${step}`).toEqual(before);
      box.sh("rm -rf ~/.config");
    }
    expect(seen).toEqual(new Set(["home@example.com", "corp@x"]));
  },
);
