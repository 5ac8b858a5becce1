import { describe, expect, test } from "vitest";
import { HOOK_NAMES } from "#features/hooks/names.ts";
import { expectGuarded, installReleased, onTopic } from "#support/guarded.ts";
import { needsTool, toolPath } from "#support/sandbox.ts";
import { COMMIT } from "#support/scenes.ts";

const hook = (name) => `work/r/.git/hooks/${name}`;

/** What each shell can list of itself. dash and busybox cannot list functions, so they are asked about every word. */
const ASK_ABOUT_WORDS =
  'xargs -n1 <~/words | while read -r word; do command -V "$word" 2>&1 | grep function || :; done';
const SHELLS = {
  sh: ASK_ABOUT_WORDS,
  dash: ASK_ABOUT_WORDS,
  busybox: ASK_ABOUT_WORDS,
  bash: "declare -f; shopt -p",
  zsh: "functions; setopt",
};
/** The shells change these by themselves. */
const RESTLESS =
  /^(_|LINENO|RANDOM|S?RANDOM|SECONDS|EPOCH\w+|BASH_LINENO|PIPESTATUS|pipestatus|funcfiletrace|functrace)=/;

function shebang(box, shell) {
  if (shell !== "busybox") return `#!${toolPath(shell)}`;
  box.sh(`ln -sf ${toolPath(shell)} ~/sh`);
  return `#!${box.path("sh")}`;
}

describe.for(Object.keys(SHELLS))("in a hook for %s", (shell) => {
  test.for(["that gitguard created", "that the user wrote"])(
    "%s, the shell's state is the same before and after the guard",
    (origin, context) => {
      needsTool(context, shell);
      const box = onTopic();
      if (origin === "that the user wrote") for (const name of HOOK_NAMES) box.write(hook(name), "#!/bin/sh\n", 0o755);
      box.sh("gitguard install-hook");
      const words = box.sh("cat .git/gitguard/*.sh .git/hooks/*").match(/\w+(?=\(\))/g);
      box.write("words", [...new Set(words)].join("\n"));
      const state = `state() { set; export -p; set +o; trap; umask; pwd; echo "$- $*"; ${SHELLS[shell]}; }`;
      for (const name of HOOK_NAMES) {
        const block = box.read(hook(name)).replace(/^#!.*\n/, "");
        const lines = [shebang(box, shell), "set -eu", state, `state "$@" >~/${name}.before`, block];
        box.write(hook(name), `${lines.join("\n")}\nstate "$@" >~/${name}.after\n`);
      }
      const stateOf = (file) =>
        box
          .read(file, "latin1")
          .split("\n")
          .filter((line) => !RESTLESS.test(line));

      // The first round passes in the scripts, and the second needs Node.
      for (const round of ["git checkout -qb y", "git config user.email new@x; git checkout -qb z origin/dev"]) {
        box.sh(`
          ${round}
          ${COMMIT} x
          git push -q origin HEAD`);
        for (const name of HOOK_NAMES) expect(stateOf(`${name}.after`)).toEqual(stateOf(`${name}.before`));
      }
      expectGuarded(box.prepare("git checkout -q br-x"), { doctor: false });
    },
  );
});

describe.for([
  ["a new hook", (box) => box.sh("gitguard install-hook")],
  [
    "the third release's hook, which reads a new script into its own shell",
    (box) => {
      box.sh("gitguard install-hook; cp -R .git/gitguard ~/scripts");
      installReleased(box, 3).sh("cp ~/scripts/* .git/gitguard");
    },
  ],
])("lines below %s", ([, install]) => {
  test("keep their veto, whatever their program is called", () => {
    const box = onTopic().write("bin/confirm", "#!/bin/sh\nexit 1\n", 0o755);
    install(box);
    box.append(hook("pre-push"), 'confirm "Really?" || exit 1\n');
    expect(box.run("PATH=~/bin:$PATH git push -q origin br-x").code).toBe(1);
    expect(box.remoteRefs()).not.toHaveProperty("br-x");
  });

  test("see their own variables, and the input", () => {
    const box = onTopic();
    install(box);
    box.append(hook("pre-push"), `echo "\${count-unset} $target $(wc -l)" >~/seen\n`);
    box.sh("target=staging git push -q origin br-x");
    expect(box.read("seen")).toMatch(/^unset staging +1\n$/);
    expectGuarded(box, { doctor: false });
  });
});
