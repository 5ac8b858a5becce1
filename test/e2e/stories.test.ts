import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { CHECKOUT, HOME_CONFIG, offered, Sandbox } from "#support/sandbox.ts";

const README = readFileSync(`${CHECKOUT}/README.md`, "utf8");

test("the right email", () => {
  const box = new Sandbox(`${HOME_CONFIG}[includeIf "gitdir:~/corp-repo/"]\n\tpath = ~/corp-repo/corp-gitconfig\n`);
  box.write("corp-repo/corp-gitconfig", "[user]\n\temail = ada@corp.example\n").repo("corp-repo/app");
  const whoami = box.sh("gitguard whoami");
  expect(whoami).toMatchInlineSnapshot(`
    "Ada Park <ada@corp.example>

      user.email  ada@corp.example   ~/corp-repo/corp-gitconfig:2
                  via includeIf "gitdir:~/corp-repo/"   ~/.gitconfig:5
                  overrides home@example.com   global   ~/.gitconfig:3
      user.name   Ada Park   ~/.gitconfig:2"
  `);
  const home = {
    key: "user.email",
    value: "home@example.com",
    scope: "global",
    file: "$HOME/.gitconfig",
    line: 3,
    via: [],
  };
  const via = [{ condition: "gitdir:~/corp-repo/", file: "$HOME/.gitconfig", line: 5 }];
  expect(box.json("whoami").committer.email).toEqual({
    value: "ada@corp.example",
    from: "user.email",
    entry: { ...home, value: "ada@corp.example", file: "$HOME/corp-repo/corp-gitconfig", line: 2, via },
    overrides: [home],
  });

  const added = box.sh("gitguard profile add corp ~/corp-repo");
  expect(added).toMatchInlineSnapshot(`
    "Profile corp: Ada Park <ada@corp.example>
      folder      ~/corp-repo
      follows     your own ~/corp-repo/corp-gitconfig, which stays the source
      file        ~/.config/gitguard/profiles/corp.own

    The guards are off there. Turn them on:  gitguard scan ~/corp-repo --install-hooks"
  `);
  expect(README).toContain(`${whoami}\n\n$ gitguard profile add corp ~/corp-repo\n${added}`);
  expect(box.json("whoami").profile).toBe("corp");
  expect(box.repo("corp-repo/new").committedAs()).toBe("ada@corp.example");
  expect(box.repo("corp-repo2/app").committedAs()).toBe("home@example.com");
});

test("the right branch", () => {
  const box = new Sandbox(`${HOME_CONFIG}[push]\n\tdefault = upstream\n`).clone();
  box.sh("git checkout -qb br-x origin/dev");
  const slipped = box.commit("unguarded");
  box.sh("git push -q origin -u br-x");
  expect(box.remoteRefs().dev).toBe(slipped);

  box.sh("gitguard install-hook");
  box.commit("one");
  const [tip, before] = [box.commit("two"), box.remoteRefs()];
  const { code, stderr } = box.run("git push origin -u br-x");
  expect(code).toBe(1);
  expect(stderr).toMatchInlineSnapshot(`
    "gitguard: push blocked: br-x would update origin/dev (2 commits)
      br-x tracks origin/dev, and push.default is "upstream" (~/.gitconfig:5).

      Push it under its own name:  git push -u origin br-x:br-x
      Allow it once:               git -c gitguard.skip=true push origin br-x:dev
      Always allow this pair:      gitguard allow br-x origin/dev
    error: failed to push some refs to '$HOME/origin.git'
    "
  `);
  expect(README).toContain(stderr.replace(/^error: .*\n/m, ""));
  expect(box.remoteRefs()).toEqual(before);
  box.sh(offered(stderr, "Push it under its own name"));
  expect(box.remoteRefs()).toEqual({ ...before, "br-x": tip });
});
