import { expect, test } from "vitest";
import { tryRemedies } from "#support/remedies.ts";
import { Sandbox } from "#support/sandbox.ts";
import { COMMIT, WORK } from "#support/scenes.ts";

const add = (name) => `git -c protocol.file.allow=always submodule -q add ~/origin.git ${name}`;

function withProfile(script) {
  const box = new Sandbox().clone();
  box.sh(`
    gitguard profile add work ~/elsewhere --email ${WORK}
    gitguard install-hook
    ${script}`);
  return box;
}

test("a pin covers the submodules that have no email of their own, and so does lifting it", () => {
  const box = withProfile(`${add("a")}; ${add("b")}; (cd a; ${add("deep")}); git -C b config user.email b@x`);
  const emails = () => ["a", "a/deep", "b"].map((name) => box.sh(`git -C ${name} config user.email`));
  box.sh("gitguard profile use work");
  expect([emails(), box.findingIds("doctor")]).toEqual([[WORK, WORK, "b@x"], []]);
  box.sh("gitguard profile use --none");
  expect(emails()).toEqual(["home@example.com", "home@example.com", "b@x"]);
});

test("a commit in a submodule that came after the pin is blocked", () => {
  const box = withProfile(`gitguard profile use work; ${add("a")}; gitguard -C a install-hook`);
  expect(tryRemedies(box.cd("work/r/a"), `${COMMIT} x`, "commit blocked")).toMatchInlineSnapshot(`
    "gitguard: commit blocked: it would be by home@example.com, but the repository around this submodule is pinned to the profile work
      To let it through once, start it with: git -c gitguard.skip=true commit

      Pin the profile work:                   gitguard profile use work
      Use home@example.com here, on purpose:  git config --local gitguard.expectedEmail home@example.com"
  `);
});

test("a local email that a submodule lacks is a finding", () => {
  const box = withProfile(`git config user.email local@x; ${add("a")}`);
  expect(tryRemedies(box, "gitguard doctor", "identity-submodule")).toMatchInlineSnapshot(`
    "Ada Park <local@x>

    warning  identity-submodule
      Commits in the submodule ~/work/r/a are by home@example.com. The repository around it has the local email local@x, and a submodule does not inherit that.
      Use local@x there too:                  git -C ~/work/r/a config --local user.email local@x
      Use home@example.com here, on purpose:  git -C ~/work/r/a config --local gitguard.expectedEmail home@example.com

    1 problem."
  `);
});
