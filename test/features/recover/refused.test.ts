import { expect, test } from "vitest";
import { withSam } from "#support/team.ts";

test("a deletion is listed only once the server has taken it", () => {
  const box = withSam();
  const deletions = (): unknown[] => box.json("recover").events.filter(({ kind }) => kind === "push-deleted");
  box.sh("git -C ~/origin.git config receive.denyDeletes true");
  expect(box.run("git push origin :f").stderr).toContain("remote rejected");
  expect(deletions()).toEqual([]);
  box.sh("git -C ~/origin.git config receive.denyDeletes false; git push -q origin :f");
  expect(deletions()).not.toEqual([]);
});
