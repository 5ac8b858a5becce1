import { expect, test } from "vitest";
import { Sandbox } from "#support/sandbox.ts";
import { terminal } from "#support/terminal.ts";

const EDIT = "profile edit client ~/blog";
const ADD = "profile add client ~/client --email client@x";
const LISTED = "This changes the email of 1 repository:\n  ~/blog: home@example.com -> client@x";
const withBlog = (): Sandbox => new Sandbox().prepare(`git init -q ~/blog; gitguard ${ADD}`);

test("a dry run and a script both get the list, and undo gives the reverse", () => {
  const box = withBlog();
  expect(box.sh(`gitguard ${EDIT} --dry-run`)).toContain(LISTED);
  expect(box.sh(`gitguard ${EDIT}`)).toContain(LISTED);
  expect(box.json("undo").changesEmailOf).toEqual([{ path: "$HOME/blog", from: "client@x", to: "home@example.com" }]);
});

test.for([
  ["the current one", "blog", ":"],
  ["a sibling", "beside", "git init -q ~/beside"],
  ["one that was guarded", ".", "gitguard -C ~/blog install-hook"],
])("a remote rule lists %s", ([, folder, steps]) => {
  const box = withBlog();
  box.sh(`git -C ~/blog remote add origin git@github.com:ada/blog.git; ${steps}`);
  expect(box.cd(folder).sh("gitguard profile edit client --remote github.com/ada")).toContain(LISTED);
});

test("a removal names five, and counts the rest", () => {
  const box = withBlog();
  box.sh("for n in 1 2 3 4 5 6 7; do git init -q ~/client/$n; done");
  expect(box.json("profile remove client --dry-run").changesEmailOf).toHaveLength(7);
  expect(box.sh("gitguard profile remove client")).toContain("~/client/5: client@x -> home@example.com\n  and 2 more");
});

test("a change of name lists nothing", () => {
  const box = withBlog().repo("client/r");
  expect(box.json("profile edit client --name Ada")).toMatchObject({ code: 0, changesEmailOf: [] });
});

test("a terminal is asked, and a no changes nothing", async (context) => {
  const box = withBlog();
  const before = box.snapshot();
  const { waitFor, type } = terminal(context, box, `gitguard ${EDIT}`);
  await waitFor(`${LISTED}\n\n? Go ahead?`);
  type("n Enter");
  await waitFor("exit 2");
  expect(box.snapshot()).toEqual(before);
});

test("a command that asks anyway asks once, below the list", async (context) => {
  const box = withBlog();
  box.sh(`gitguard ${EDIT}`);
  const { waitFor, type } = terminal(context, box, "gitguard undo");
  await waitFor("~/blog: client@x -> home@example.com\n\n? Undo");
  type("y Enter");
  await waitFor("exit 0");
  expect(box.cd("blog").committedAs()).toBe("home@example.com");
});
