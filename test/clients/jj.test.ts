import { expect, test } from "vitest";
import { said, tryRemedies } from "#support/remedies.ts";
import { needsTool, Sandbox } from "#support/sandbox.ts";
import { underWork } from "#support/scenes.ts";

function colocated(context) {
  needsTool(context, "jj");
  const box = underWork();
  box.sh("jj config set --user user.email home@example.com");
  box.sh("jj git init --colocate");
  return box;
}

test("whoami names jj's own email where it differs, and the fix ends that", (context) => {
  const box = colocated(context);
  expect(tryRemedies(box, "gitguard whoami", "warning  jj-repository")).toMatchInlineSnapshot(`
    "Ada Park <work@example.com>  (profile work)

      user.email  work@example.com   ~/.config/gitguard/profiles/work.gitconfig:2
                  via includeIf "gitdir:~/work/"   ~/.gitconfig:5
                  overrides home@example.com   global   ~/.gitconfig:3
      user.name   Ada Park   ~/.gitconfig:2

    warning  jj-repository
      This is a jj repository. jj runs no Git hooks, so the guards never see its commits or pushes. Only "gitguard check" in CI does. jj has its own email, which is home@example.com, and not work@example.com.
      Give jj work@example.com here:  jj -R ~/work/r config set --repo user.email work@example.com"
  `);
});

test("doctor and status say that the guards do not see jj, and change nothing", (context) => {
  const box = colocated(context).write("work/r/new-file", "x");
  const before = box.snapshot();
  for (const command of ["doctor", "status"])
    expect(said(box, `gitguard ${command}`)).toMatch(/jj runs no Git hooks.*gitguard check/);
  expect(said(box, "gitguard status")).toContain("The guards are on for git, but not for jj.");
  expect(said(box, "gitguard install-hook")).toContain("jj runs no Git hooks");
  expect(box.snapshot()).toEqual(before);
});

test("a repository that is not colocated is noticed from a folder inside it", (context) => {
  needsTool(context, "jj");
  const box = underWork().cd(".");
  box.sh("jj git init --no-colocate work/j");
  box.sh("mkdir work/j/src");
  const text = tryRemedies(box, "gitguard -C work/j/src whoami", "warning  jj-repository");
  expect(text).toContain("which is not set, and not work@example.com");
});

test("without jj on PATH, it says how to see that email", () => {
  const box = new Sandbox().repo("r").write("r/.jj/repo/.keep", "").write("../broken/jj", "#!/bin/sh\nexit 1\n", 0o755);
  expect(said(box, `PATH=${box.path("../broken")}:$PATH gitguard whoami`)).toContain("jj config get user.email");
});
