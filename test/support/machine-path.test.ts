import { expect, test } from "vitest";
import { withoutGitguard } from "./machine-path.ts";
import { MACHINE_PATH, needsLinux, PACKAGE, Sandbox, toolPath } from "./sandbox.ts";

const FIND_GITGUARD = "command -v gitguard || command -v git-guard || echo none";

test("the machine's PATH offers no gitguard", () => {
  expect(new Sandbox().sh(FIND_GITGUARD, { env: { PATH: MACHINE_PATH } })).toBe("none");
});

test("a gitguard beside node and git is hidden, and they still run", (context) => {
  needsLinux(context);
  const box = new Sandbox().write("usr/bin/tool", '#!/bin/sh\necho "started as $0"\n', 0o755);
  box.sh(`
    cd usr/bin
    ln -s ${process.execPath} node
    ln -s ${toolPath("git")} git
    ln -s ${PACKAGE}/bin/gitguard.js gitguard
    ln -s ${PACKAGE}/bin/gitguard.js git-guard`);
  const folder = box.path("usr/bin");
  expect(box.sh(FIND_GITGUARD, { env: { PATH: folder } })).toBe("$HOME/usr/bin/gitguard");

  const env = { PATH: withoutGitguard([folder], box.path("twins"))[0] };
  expect(box.sh(FIND_GITGUARD, { env })).toBe("none");
  expect(box.run("git guard", { env }).stderr).toContain("'guard' is not a git command");
  expect(box.sh("node -p 1+1; tool", { env })).toBe("2\nstarted as $HOME/usr/bin/tool");
});
