import { expect, test } from "vitest";
import { HOME_CONFIG, Sandbox } from "#support/sandbox.ts";
import { include } from "#support/scenes.ts";

/** The rule for ~/work lacks its last slash, and no repository has guards. One has an email that may be meant. */
function threeRepositories() {
  const box = new Sandbox(HOME_CONFIG + include("gitdir:~/work")).write(
    "w.inc",
    "[user]\n\temail = work@example.com\n",
  );
  box.repo("work/a").repo("work/b").repo("work/odd");
  box.sh("git config user.email odd@example.com");
  return box.cd(".");
}

test("it takes the certain repairs everywhere, and one undo takes them back", () => {
  const box = threeRepositories();
  const before = box.snapshot();
  const { repositories, undecided } = box.json("scan --fix --yes");
  expect(repositories.map(({ email, guard }) => `${email} ${guard}`)).toEqual([
    "work@example.com on",
    "work@example.com on",
    "odd@example.com on",
  ]);
  expect(undecided).toEqual([expect.stringContaining("~/work/odd: Remove user.email")]);
  expect(box.json("scan --fix --yes").changes).toEqual([]);
  box.sh("gitguard undo --yes");
  expect(box.snapshot()).toEqual(before);
});

test("it writes nothing without consent", () => {
  const box = threeRepositories();
  const before = box.snapshot();
  expect(box.run("gitguard scan --fix").code).toBe(2);
  expect(box.run("gitguard scan --fix --dry-run").stdout).toContain("Would:");
  expect(box.snapshot()).toEqual(before);
});
