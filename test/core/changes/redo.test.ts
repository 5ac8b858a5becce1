import { expect, test } from "vitest";
import { Sandbox } from "#support/sandbox.ts";
import { COMMIT, underWork, WRONG } from "#support/scenes.ts";
import { terminal } from "#support/terminal.ts";

test("--list shows the changes, and --redo puts back the one that was just undone", () => {
  const box = underWork();
  const listed = () => box.json("undo --list").recorded.map(({ command }) => command);
  const [before, changes] = [box.snapshot(), listed()];
  expect(changes).toEqual(["gitguard install-hook", "gitguard profile add work $HOME/work"]);
  box.sh("gitguard undo; gitguard undo --redo");
  expect([box.snapshot(), listed(), box.json("undo --redo").redone]).toEqual([before, changes, null]);
});

test("a rewrite is redone, but nothing is after a newer change", () => {
  const box = underWork(`${WRONG} wrong`);
  const fixed = box.sh("gitguard audit --fix --yes >/dev/null; git rev-parse HEAD");
  expect(box.sh("{ gitguard undo; gitguard undo --redo; } >/dev/null; git rev-parse HEAD")).toBe(fixed);
  box.sh("gitguard undo; gitguard protect dev");
  expect(box.json("undo --redo").redone).toBe(null);
});

test("a preview only names gitguard's scripts", () => {
  expect(underWork().sh("gitguard undo --dry-run").split("\n").length).toBeLessThan(60);
});

test("it does not delete a branch that is checked out", () => {
  const box = new Sandbox().repo("r");
  box.sh(`
    ${COMMIT} a
    ${COMMIT} b
    git reset -q --hard HEAD~`);
  const { branch } = box.json(`recover ${box.json("recover").events[0].id}`);
  expect(box.run(`git switch -q ${branch}; gitguard undo`).stderr).toContain("is checked out");
});

test("on a terminal it names the change and asks, and after a push points to recover", async (context) => {
  const box = underWork();
  box.sh(`${COMMIT} oops; git push -q`);
  const before = box.snapshot();
  const { waitFor, type, screen } = terminal(context, box, "gitguard undo");
  await waitFor("(Y/n)");
  expect(screen().replace(/\s+/g, " ")).toMatch(
    /does not undo a push.*gitguard recover.*Undo "gitguard install-hook", from/,
  );
  type("n Enter");
  await waitFor("Nothing was changed");
  expect(box.snapshot()).toEqual(before);
});
