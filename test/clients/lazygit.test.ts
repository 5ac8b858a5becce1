import { expect, test } from "vitest";
import { needsGit, needsTool } from "#support/sandbox.ts";
import { COMMIT, underWork } from "#support/scenes.ts";
import { terminal } from "#support/terminal.ts";

const QUIET_AND_OFFLINE = "disableStartupPopups: true\nupdate:\n  method: never\ngit:\n  autoFetch: false\n";

async function inLazygit(context, box) {
  needsTool(context, "lazygit");
  // lazygit asks for the same version.
  needsGit(context, "configPathVariables");
  box.write(".config/lazygit/config.yml", QUIET_AND_OFFLINE);
  const lazygit = terminal(context, box, "lazygit", 120, 35);
  await lazygit.waitFor("Local branches");
  return lazygit;
}

test("a blocked push shows its first line and its first cure", async (context) => {
  const box = underWork(`${COMMIT} fix; gitguard protect main --against push`);
  const { type, waitFor, screen } = await inLazygit(context, box);
  await waitFor("↑1");
  type("P");
  await waitFor("gitguard: push blocked: main would update origin/main");
  expect(screen()).toContain("Move the commits to a new branch:  git switch");
});

test("a blocked commit shows its first line and its first cure in the command log", async (context) => {
  const box = underWork(`
    git config user.email home@example.com
    echo x >staged
    git add staged`);
  const { type, waitFor, screen } = await inLazygit(context, box);
  await waitFor("A  staged");
  type("c");
  await waitFor("Commit summary");
  type("fix Enter");
  await waitFor("Check command log");
  type("Enter");
  await expect.poll(() => screen()).not.toContain("Check command log");
  type("@");
  await waitFor("Focus command log");
  type("f");
  await waitFor("gitguard: commit blocked: it would be by home@example.com");
  expect(screen()).toMatch(/Remove that setting: +gitguard unset-email/);
});
