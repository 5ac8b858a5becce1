import { expect, test } from "vitest";
import { offersIn } from "#support/remedies.ts";
import { HOME_CONFIG, Sandbox } from "#support/sandbox.ts";
import { include } from "#support/scenes.ts";
import { terminal } from "#support/terminal.ts";

/** Decomposed, as macOS spells it: a command that was normalised would name another branch. */
const BRANCH = "feature/cafe\u0301-with-a-rather-long-name-for-ticket-1234";

function troubled() {
  const box = new Sandbox(`${HOME_CONFIG}[push]\n\tdefault = upstream\n${include("gitdir:~/Work/")}`).clone();
  box.write("w.inc", "[user]\n\temail = work@example.com\n");
  box.prepare(`
    git checkout -qb ${BRANCH} origin/dev
    git commit -q --allow-empty -m x
    gitguard install-hook`);
  return box;
}

/** The lines as they were printed, before the terminal folded any that were too long. */
async function shown(context, box, command, columns) {
  const { waitFor, screen } = terminal(context, box, command, columns);
  await waitFor("exit ");
  return screen("-J").replace(/ +$|\n(error: failed.*\n)?exit \d+$/gm, "");
}

test("a hook's message is wrapped to the terminal", async (context) => {
  expect(await shown(context, troubled(), "git push", 80)).toMatchInlineSnapshot(`
    "gitguard: push blocked: feature/café-with-a-rather-long-name-for-ticket-1234
              would update origin/dev (1 commit)
      feature/café-with-a-rather-long-name-for-ticket-1234 tracks origin/dev, and
        push.default is "upstream" (~/.gitconfig:5).

      Push it under its own name:
        git push -u origin 'feature/café-with-a-rather-long-name-for-ticket-1234:feature/café-with-a-rather-long-name-for-ticket-1234'
      Allow it once:
        git -c gitguard.skip=true push origin 'feature/café-with-a-rather-long-name-for-ticket-1234:dev'
      Always allow this pair:
        gitguard allow 'feature/café-with-a-rather-long-name-for-ticket-1234' origin/dev"
  `);
});

test.for([
  ["gitguard doctor", 40],
  ["gitguard doctor", 80],
  ["gitguard whereto", 60],
])("%s at %i columns loses no word, and breaks no command", async ([command, columns], context) => {
  const box = troubled();
  const piped = box.run(command).stdout.replaceAll("$HOME", box.home);
  const wrapped = (await shown(context, box, command, columns)).replaceAll("$HOME", box.home);
  const words = (text) => text.normalize().trim().split(/\s+/);
  expect(words(wrapped)).toEqual(words(piped));
  const pastes = offersIn(piped).map(({ paste }) => paste);
  expect(pastes.length).toBeGreaterThan(1);
  for (const paste of pastes) expect(wrapped).toContain(`${paste}`);
  const isBreakable = (line) => line.trim().includes(" ") && !pastes.includes(line.trim());
  expect(wrapped.split("\n").filter((line) => line.normalize().length > columns && isBreakable(line))).toEqual([]);
  expect(piped.split("\n").some((line) => line.length > 100)).toBe(true);
});

test("wide characters count as two columns", async (context) => {
  const box = new Sandbox();
  const text = await shown(context, box, `gitguard explain '${"日本語 ".repeat(12)}'`, 40);
  const widths = text.split("\n").map((line) => line.replace(/[^ -~]/g, "xx").length);
  expect(Math.max(...widths)).toBeLessThanOrEqual(40);
});

test("a pipe is not wrapped, even when stderr is a terminal", async (context) => {
  const box = troubled();
  await shown(context, box, "echo; gitguard doctor > ~/out", 40);
  expect(box.read("out").replaceAll(box.home, "$HOME")).toBe(box.run("gitguard doctor").stdout);
});

test("a question is wrapped between its words", async (context) => {
  const box = new Sandbox(HOME_CONFIG + include("gitdir:~/work/")).write("w.inc", "[user]\nemail = w@x\n");
  const { waitFor, screen } = terminal(context, box, "gitguard profile add corp ~/work", 50);
  await waitFor("(Y/n)");
  expect(screen()).toContain("? Keep that rule as the source of the\n  profile's settings? (Y/n)");
});

test("doctor --fix gives its reasons before its question", async (context) => {
  const { waitFor, screen } = terminal(context, troubled(), "gitguard doctor --fix", 80);
  await waitFor("Which repairs?");
  expect(screen()).toMatch(/letter case differs.*Which repairs\?/s);
});
