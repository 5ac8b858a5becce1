import { expect, test } from "vitest";
import { resolve } from "#core/config/resolve.ts";
import { openRefs } from "#core/git/ref-store.ts";
import { lastLocalCommitters } from "#model/history/local-commits.ts";
import { openRepo } from "#model/repo/repo.ts";
import { Sandbox } from "#support/sandbox.ts";

test.for([
  ["as Git writes them", (text) => text],
  [
    "unsorted",
    (text) =>
      `${text
        .match(/^\w+ .*/gm)
        .reverse()
        .join("\n")}\n`,
  ],
])("packed refs, %s, read as Git reads them", ([, change]) => {
  const box = new Sandbox().clone();
  box.sh(`
    for name in a a-b a.b b/c b/d/e é z; do git branch $name; git tag -am t v$name; done
    git pack-refs --all
    git commit -q --allow-empty -m two
    git branch -f a
    git branch loose`);
  box.write("work/r/.git/packed-refs", change(box.read("work/r/.git/packed-refs")));
  const machine = box.machine();
  const open = () => openRefs(machine, resolve(machine).repository);
  for (const prefix of ["refs/", "refs/heads/", "refs/heads/b/", "refs/tags/", "refs/none/"]) {
    const expected = box.sh(`git for-each-ref --format='%(refname) %(objectname)' ${prefix}`);
    const listing = open();
    expect(
      listing
        .list(prefix)
        .map((ref) => `${ref} ${listing.hash(ref)}`)
        .join("\n"),
    ).toBe(expected);
    expect(
      listing
        .list(prefix)
        .map((ref) => `${ref} ${open().hash(ref)}`)
        .join("\n"),
    ).toBe(expected);
  }
  expect(["refs/a", "refs/heads/b", "refs/tags/v", "refs/zz"].map(open().hash)).toEqual([null, null, null, null]);
});

test("a reflog of any size is read from its newest end", () => {
  const box = new Sandbox().clone();
  const log = "work/r/.git/logs/HEAD";
  box.write(log, box.read(log).repeat(150_000)).commit("newest", { GIT_COMMITTER_EMAIL: "new@x" });
  const machine = box.machine();
  expect(lastLocalCommitters(openRepo(machine))[0].email).toBe("new@x");
});
