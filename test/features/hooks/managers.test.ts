import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { beforeAll, beforeEach, describe, expect, inject, test } from "vitest";
import { lefthookRecipe } from "#features/hooks/recipes.ts";
import { expectGuarded, hookFaults, onTopic } from "#support/guarded.ts";
import { CHECKOUT, git, needsGit, needsOlderGit, needsTool, offered } from "#support/sandbox.ts";

const RECIPES = readFileSync(`${CHECKOUT}/docs/hooks.md`, "utf8");

/** Writes each code block of the manual whose first line names a file that matches. */
function followRecipe(box, files) {
  const blocks = [...RECIPES.matchAll(/```\w*\n# (\S+)\n(.*?)```/gs)].filter(([, file]) => files.test(file));
  expect(blocks.length).toBeGreaterThan(0);
  for (const [, file, text] of blocks) box.write(`work/r/${file}`, text);
}

/** Not a dev dependency: its install script would put hooks into this checkout. */
function installTool(name) {
  execFileSync(
    "npm",
    ["install", "--global", "--prefix", inject("prefix"), "--ignore-scripts", "--prefer-offline", "--no-audit", name],
    { stdio: "pipe" },
  );
}

function withManagers() {
  const box = onTopic();
  box.env.PATH += `:${CHECKOUT}/node_modules/.bin`;
  return box;
}

const expectManagerRuns = (box) =>
  expect(
    box.sh(`
    git commit -q --allow-empty -m more
    git push -q origin br-x >/dev/null
    ls ~`),
  ).toContain("ran");

describe("Git LFS", () => {
  test.for([
    ["before us", "git lfs install; gitguard install-hook"],
    ["after us", "gitguard install-hook; git lfs install || true"],
    [
      "after us, with its storage elsewhere",
      "gitguard install-hook; git config lfs.storage ~/store; git lfs install --skip-repo",
    ],
    ["after us, by force", "gitguard install-hook; git lfs install --force; gitguard doctor --fix --yes"],
  ])("installed %s, its objects reach the remote", ([, script], context) => {
    needsTool(context, "git-lfs");
    const box = onTopic();
    box.sh(`
      git remote set-url origin file://$HOME/origin.git
      ${script}
      git lfs track '*.bin'
      echo large > a.bin
      git add .
      git commit -qm large`);
    expectGuarded(box);
    box.sh("git push -q origin br-x");
    expect(box.sh("find ~/origin.git/lfs/objects -type f -exec cat {} +")).toBe("large");
  });
});

describe("husky", () => {
  const HUSKY = "husky; echo 'cat > ~/ran' > .husky/pre-push; git add .; git commit -qm husky";
  const install = git.has("configHooks") ? "gitguard install-hook" : "gitguard install-hook --shared";

  test("installed before us, both run, also after husky regenerates its folder", () => {
    const box = withManagers();
    box.sh(`
      ${HUSKY}
      ${install}
      husky`);
    expectGuarded(box);
    expectManagerRuns(box);
    expect(box.read("ran")).toContain("refs/heads/br-x");
    expect(box.sh("gitguard uninstall-hook >/dev/null; git status --porcelain")).toBe("");
  });

  test("installed after us, doctor sees that it shadows the guard", () => {
    const box = withManagers();
    box.sh(`gitguard install-hook; ${HUSKY}`);
    expect(hookFaults(box)).toEqual(["hook-shadowed"]);
    box.sh(install);
    expectGuarded(box);
  });

  test("from outside, the offer runs husky in the repository that it is about", () => {
    const box = withManagers();
    box.sh(`${HUSKY}; rm -r .husky/_`);
    const { stdout, stderr } = box.repo("elsewhere").run("gitguard -C ~/work/r doctor");
    const offers = (stdout + stderr).match(/: {2}.*npx husky/g);
    expect(new Set(offers)).toEqual(new Set([":  cd ~/work/r && npx husky"]));
  });

  test("bare gitguard offers the install that works", () => {
    const box = withManagers();
    box.sh(`${HUSKY}; gitguard profile add other ~/other --email other@x`);
    box.sh(offered(box.sh("gitguard").replace("Next: ", ""), "Turn the guards on"));
    expectGuarded(box);
  });

  test("a new worktree lacks its folder, and no success is claimed there", (context) => {
    needsOlderGit(context, "configHooks");
    const box = withManagers();
    box.sh(`
      ${HUSKY}
      ${install}
      git add .
      git commit -qm guard
      git worktree add -q ~/wt`);
    expect(hookFaults(box.cd("wt"))).toEqual(["hook-shadowed"]);
    expect(offered(box.run(install).stderr, "Make it, then try again")).toBe("npx husky");
  });

  test("before husky has made its folder, that step comes first", (context) => {
    needsOlderGit(context, "configHooks");
    const box = withManagers();
    box.sh("git config core.hooksPath .husky/_");
    expect(offered(box.run("gitguard install-hook").stderr, "Make it, then try again")).toBe("npx husky");
    const { fix } = box.json("doctor").findings.find(({ id }) => id === "hook-missing");
    // npx would look in the registry.
    box.sh(`npx() { "$@"; }; ${fix}`);
    expectGuarded(box);
  });

  test("the manual's recipe works", () => {
    const box = withManagers();
    followRecipe(box, /^\.husky/);
    box.sh("husky");
    expectGuarded(box);
  });
});

describe("lefthook", () => {
  beforeAll(() => installTool("lefthook@2.2.4"), 300_000);
  // lefthook itself needs Git 2.31, the release that brought GIT_CONFIG_COUNT.
  beforeEach((context) => needsGit(context, "configCount"));
  const LEFTHOOK =
    "printf 'pre-push:\\n  scripts:\\n    own.sh:\\n      runner: sh\\n' > lefthook.yml; mkdir -p .lefthook/pre-push; echo 'touch ~/ran' > .lefthook/pre-push/own.sh; lefthook install";

  test("installed before us, both run; and where it will regenerate the hook, we say so", () => {
    const box = withManagers();
    expect(box.sh(`${LEFTHOOK}; gitguard install-hook`).includes("lefthook will regenerate pre-push")).toBe(
      !git.has("configHooks"),
    );
    expectGuarded(box);
    expectManagerRuns(box);
    box.sh("lefthook install --force");
    expect(hookFaults(box)).toEqual(git.has("configHooks") ? [] : ["hook-replaced"]);
  });

  test("installed after us, doctor sees that it replaced the guard, and fixes that", () => {
    const box = withManagers();
    box.sh(`gitguard install-hook; ${LEFTHOOK}`);
    expect(hookFaults(box)).toEqual(["hook-replaced"]);
    box.sh("gitguard doctor --fix --yes");
    expectGuarded(box);
    expectManagerRuns(box);
    expect(
      box.run("gitguard uninstall-hook >/dev/null; grep -rlE '>>> gitguard|hook .gitguard' .git/hooks .git/config")
        .stdout,
    ).toBe("");
  });

  test("the manual's recipe works, and is the one that install-hook prints", () => {
    const box = withManagers();
    followRecipe(box, /lefthook/);
    box.sh("lefthook install");
    expectGuarded(box);
    for (const line of lefthookRecipe().filter((text) => text.startsWith("  ")))
      expect(RECIPES).toContain(line.slice(2));
  });
});

test("simple-git-hooks replaces the guard, and the manual's recipe lasts", { timeout: 300_000 }, () => {
  installTool("simple-git-hooks@2.13.1");
  const box = onTopic().write("work/r/package.json", '{ "simple-git-hooks": { "pre-commit": "true" } }');
  box.sh("gitguard install-hook; simple-git-hooks");
  expect(hookFaults(box)).toEqual(["hook-replaced"]);
  box.write("work/r/package.json", /```json\n(.*?)```/s.exec(RECIPES)[1]).sh("simple-git-hooks");
  expectGuarded(box);
});

describe("pre-commit", () => {
  const CONFIG =
    "repos:\n- repo: local\n  hooks:\n  - {id: own, name: own, entry: sh -c 'touch ~/ran', language: system, always_run: true}\n";
  const INSTALL = "git add .; git commit -qm config; pre-commit install -t pre-push -t pre-commit";

  test.for([
    ["before us", `${INSTALL}; gitguard install-hook`],
    ["after us", `gitguard install-hook; ${INSTALL}`],
  ])("installed %s, both run, also after it is reinstalled", ([, script], context) => {
    needsTool(context, "pre-commit");
    const box = onTopic().write("work/r/.pre-commit-config.yaml", CONFIG);
    box.sh(`${script}; pre-commit install -t pre-push`);
    expectGuarded(box);
    expectManagerRuns(box);
    expect(box.run("git commit -q --allow-empty -m x; git push origin br-x:br-x br-x:dev").code).toBe(1);
    expect(
      box.run("gitguard uninstall-hook >/dev/null; grep -rlE '>>> gitguard|hook .gitguard' .git/hooks .git/config")
        .stdout,
    ).toBe("");
  });
});
