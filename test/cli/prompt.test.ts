import { expect, test } from "vitest";
import { HOME_CONFIG, needsTool, Sandbox } from "../support/sandbox.ts";
import { include } from "../support/scenes.ts";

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

test.for(["bash", "zsh", "fish"])(
  "in %s, gitguard_prompt prints what whoami --short does, and starts no Node",
  (shell, context) => {
    needsTool(context, shell);
    const box = new Sandbox(HOME_CONFIG + include("gitdir:~/work/oss/")).write("w.inc", "[user]\nemail = oss@x\n");
    box.sh(`for r in r oss/r pinned again; do git init -q work/$r; done; gitguard prompt ${shell} > prompt
    gitguard profile add work ~/work --email work@x; gitguard profile add other --email other@x; gitguard -C work/pinned profile use other`);
    const shown = PLACES.map((place) => {
      const { stdout, stderr, starts } = box.nodeStarts(
        `${place}; ${shell} -c 'source ~/prompt; gitguard_prompt'; gitguard whoami --short || :`,
      );
      const [ours, whoami] = stdout.split("\n");
      expect([place, ours, stderr, starts]).toEqual([place, whoami, "", 1]);
      return ours;
    });
    expect(new Set(shown).size).toBeGreaterThan(8);
    expect(
      box.sh(
        `git config --global user.email "$(printf 'a\\033[2J@x')"; ${shell} -c 'source ~/prompt; gitguard_prompt'`,
      ),
    ).toBe("a?[2J@x");
  },
);
