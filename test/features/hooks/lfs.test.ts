import { beforeEach, expect, test } from "vitest";
import { installReleased, onTopic } from "#support/guarded.ts";
import { said } from "#support/remedies.ts";
import { needsTool } from "#support/sandbox.ts";

beforeEach((context) => needsTool(context, "git-lfs"));

const TRACK =
  "git lfs install --skip-repo; mkdir sub; (cd sub; git lfs track '*.bin'; echo large > a.bin); git add .; git commit -qm large";

function expectUploaded(box) {
  box.sh("git remote set-url origin file://$HOME/origin.git; git push -q origin br-x");
  expect(box.sh("find ~/origin.git/lfs/objects -type f -exec cat {} +")).toBe("large");
}

test.for([
  ["gitguard install-hook", "gitguard uninstall-hook"],
  ["gitguard install-hook", "gitguard undo"],
  ["gitguard install-hook; git config lfs.storage ~/store", ":"],
  ["gitguard install-hook; git config lfs.storage ~/store; seq -f '[a]\nk = %g' 50 >> .git/config", ":"],
  ["gitguard install-hook; git config lfs.storage ~/store", "gitguard uninstall-hook"],
  ["gitguard install-hook; echo 'cat > ~/seen' >> .git/hooks/pre-push", "gitguard uninstall-hook"],
  ["gitguard scan --install-hooks", "gitguard undo"],
  ["gitguard setup --yes", "gitguard uninstall --yes"],
  ["gitguard install-hook", "rm -r .git/gitguard"],
  ["git config --global core.hooksPath ~/hooks; gitguard install-hook --global", "gitguard uninstall --yes"],
  ["git config core.hooksPath .githooks; gitguard install-hook --shared", ":"],
  ["git config core.hooksPath .githooks; gitguard install-hook --shared", "gitguard uninstall-hook --shared"],
  ["git config --global core.hooksPath ~/hooks; gitguard install-hook --global", "gitguard uninstall-hook --global"],
])("after `%s`, tracking a file, then `%s`, it is uploaded", ([before, after]) => {
  const box = onTopic();
  box.sh(`
    ${before}
    ${TRACK}
    ${after}`);
  expectUploaded(box);
});

test("the same goes for hooks of the first release", () => {
  const box = installReleased(onTopic(), 1);
  box.sh(TRACK);
  expect(said(box, "gitguard uninstall-hook")).toMatchInlineSnapshot(`
    "Removed the guards. Any other hooks are as they were.
    ~/work/r/.git/hooks/pre-push stays, to run Git LFS: without it, pushes would not upload LFS objects."
  `);
  expectUploaded(box);
  expect(box.sh("git lfs install")).toContain("Updated");
});

test("a repository that has never used LFS does not start it, and keeps no hook", () => {
  const box = onTopic().write("../bin/git-lfs", "#!/bin/sh\ntouch ~/ran\n", 0o755);
  box.sh(`
    git lfs install --skip-repo
    gitguard install-hook
    PATH=${box.path("../bin")}:$PATH git push -q origin br-x
    gitguard uninstall-hook`);
  expect([box.exists("ran"), box.exists("work/r/.git/hooks/pre-push")]).toEqual([false, false]);
});

test("a long .gitattributes adds no step to a push", () => {
  const box = onTopic();
  const steps = () => box.run("sh -x .git/hooks/pre-push origin url </dev/null").stderr.split("\n").length;
  box.sh("gitguard install-hook");
  const without = steps();
  box.write("work/r/.gitattributes", "*.txt text\n".repeat(2000));
  expect([without > 5, steps()]).toEqual([true, without]);
});
