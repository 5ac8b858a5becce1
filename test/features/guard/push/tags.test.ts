import { describe, expect, test } from "vitest";
import { said, tryRemedies } from "#support/remedies.ts";
import { Sandbox } from "#support/sandbox.ts";
import { add, SILENT, withSam } from "#support/team.ts";

/** These tags are published on the commit below the tip. */
function tagged(names, steps = ":") {
  return withSam().prepare(`
    for name in ${names}; do git tag $name HEAD~; done
    git push -q --tags
    ${steps}`);
}

const move = (tag) => `git tag -f ${tag} >/dev/null; git push -qf origin ${tag}`;

describe("a published version", () => {
  test("is not moved", () => {
    const box = tagged("v1.4.0", "git tag -f v1.4.0");
    expect(tryRemedies(box, "git push -f origin v1.4.0", "push blocked")).toMatchInlineSnapshot(`
      "gitguard: push blocked: this would move the tag v1.4.0 on origin
        v1.4.0 is protected. It is at <hash> there, and whoever has fetched it keeps that one.
        To publish a change, give it a new tag.

        See the tag there:       git ls-remote $HOME/origin.git refs/tags/v1.4.0 'refs/tags/v1.4.0^{}'
        Move it, once:           git -c gitguard.skip=true push --force-with-lease=refs/tags/v1.4.0:<hash> origin refs/tags/v1.4.0:refs/tags/v1.4.0
                                 This discards the tag v1.4.0 as origin has it.
        Stop protecting v1.4.0:  gitguard protect v1.4.0 --tags --remove"
    `);
  });

  test("is not deleted", () => {
    expect(tryRemedies(tagged("v1.4.0"), "git push origin :v1.4.0", "push blocked")).toContain(
      "this would delete the tag v1.4.0 on origin",
    );
  });

  test.for([
    "git push origin +v1.4.0",
    "git push -f --tags",
    "git push origin '+refs/tags/*:refs/tags/*'",
    "git push -f origin HEAD:refs/tags/v1.4.0",
    "git tag -d v1.4.0; git push --prune origin 'refs/tags/*:refs/tags/*'",
  ])("survives `%s`", (push) => {
    const box = tagged("v1.4.0", "git tag -fam again v1.4.0");
    const before = box.remoteRefs();
    expect(box.run(push).stderr).toMatch(/push blocked: this would (move|delete) the tag v1.4.0/);
    expect(box.remoteRefs()).toEqual(before);
  });

  test.for(["git push --tags", "git push origin v1.4.0", "git push origin +f v1.4.0"])(
    "is left to Git, which refuses `%s` by itself",
    (push) => {
      const { stderr } = tagged("v1.4.0", "git tag -f v1.4.0").run(push);
      expect(stderr).toContain("already exists");
      expect(stderr).not.toContain("gitguard");
    },
  );
});

test.for([
  ["v1", "v1 v1.2.3", "passes"],
  ["nightly", "nightly", "passes"],
  ["v1.2", "v1.2 v1.2.3", "passes"],
  ["v1.2", "v1.2 v1.20.0 v1.2-rc1", "is blocked"],
  ["sdk/v2.0.0-rc.1", "sdk/v2.0.0-rc.1", "is blocked"],
  ["pkg@1.0.1", "pkg@1.0.1", "is blocked"],
])("by default, moving %s among %s %s", ([tag, all, verdict]) => {
  expect(tagged(all).run(move(tag)).code).toBe(verdict === "passes" ? 0 : 1);
});

test.for([
  "gitguard protect 'build-*' --tags",
  "gitguard protect 'refs/tags/build-*'",
  "git config gitguard.protectTag 'build-*'",
  "git config gitguard.protect 'refs/tags/build-*'",
])("`%s` protects those tags, until that is lifted", (setting) => {
  const box = tagged("build-7", setting);
  expect(box.run(move("build-7")).stderr).toContain("push blocked");
  box.sh("gitguard protect 'build-*' --tags --remove");
  expect(box.run(move("build-7"))).toEqual(SILENT);
});

test.for(["gitguard protect 'v*' --tags --remove", "git config gitguard.protectTag ''"])(
  "`%s` lifts the default",
  (setting) => {
    expect(tagged("v1.4.0", setting).run(move("v1.4.0"))).toEqual(SILENT);
  },
);

test("a new tag starts no Node", () => {
  expect(withSam().nodeStarts(`${add("x")}; git tag -am x v2.0.0; git push -q origin f v2.0.0`)).toEqual({
    ...SILENT,
    starts: 0,
  });
});

test.for([
  "release/",
  "/main",
  "'release/.*'",
  "a..b",
  "x.lock",
  "'v[0-9'",
  "HEAD",
  "'refs/remotes/*'",
  "refs/tags/",
  "v1.0 --tags --against commit",
  "main --remote nowhere",
  "main --against commit --remote origin",
])("`protect %s` could protect nothing, and is refused", (words) => {
  const box = withSam();
  const before = box.snapshot();
  expect(box.run(`gitguard protect ${words}`)).toMatchObject({ code: 2, stdout: "" });
  expect(box.snapshot()).toEqual(before);
});

test("protect says so where no guard would keep its promise", () => {
  expect(said(new Sandbox().clone(), "gitguard protect 'v[0-9]*' --tags")).toMatchInlineSnapshot(`
    "The tag v[0-9]* is now protected against moving and deleting here.
    That takes the guards, which are off here. Turn them on:  gitguard install-hook"
  `);
});
