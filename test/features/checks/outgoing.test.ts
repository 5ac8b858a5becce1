import { describe, expect, test } from "vitest";
import { said, tryRemedies } from "#support/remedies.ts";
import { needsGit, offered, Sandbox } from "#support/sandbox.ts";
import { COMMIT } from "#support/scenes.ts";

const guarded = () => new Sandbox().clone().prepare("gitguard install-hook");

describe("an outgoing commit that is not signed", () => {
  function signing(context) {
    needsGit(context, "sshSigning");
    return guarded().prepare(`
      ssh-keygen -q -t ed25519 -N '' -C '' -f ~/key
      echo "home@example.com $(cat ~/key.pub)" >~/signers
      git config gpg.format ssh
      git config user.signingKey ~/key
      git config gpg.ssh.allowedSignersFile ~/signers
      ${COMMIT} early
      git config commit.gpgSign true
      ${COMMIT} late`);
  }
  const signatures = (box) => box.sh("git log --format='%s %G?'").split("\n");

  test.for(["doctor", "whereto"])("is named by %s, and can be signed and undone", (command, context) => {
    const box = signing(context);
    const { stdout } = box.run(`gitguard ${command}`);
    expect(stdout).toMatch(/the outgoing commit \w+ \(early\) is not signed/);
    box.sh(`${offered(stdout, "Sign it")} --yes`);
    expect([signatures(box), box.findingIds(command)]).toEqual([["late G", "early G", "first N"], []]);
    box.sh("gitguard undo --yes");
    expect(signatures(box)).toEqual(["late G", "early N", "first N"]);
  });

  test("is left alone once the remote has it, even unknown to this clone", (context) => {
    const box = signing(context);
    box.sh("git push -q --no-verify ~/origin.git HEAD~:refs/heads/elsewhere");
    box.run("gitguard audit --sign --fix --yes");
    expect(signatures(box)).toEqual(["late G", "early N", "first N"]);
  });

  test("is not mine to sign if a colleague committed it", (context) => {
    const box = signing(context);
    box.sh(`git reset -q --hard @{u}; GIT_COMMITTER_EMAIL=sam@x git commit -qn --allow-empty --no-gpg-sign -m theirs`);
    expect(box.findingIds("doctor")).toEqual([]);
  });
});

describe("an email that is one letter off", () => {
  test.for(["home@exmaple.com", "home@example.co", "hone@example.com", "homme@example.com"])("%s", (typo) => {
    const box = guarded();
    box.sh(`git config --global user.email ${typo}; ${COMMIT} slip`);
    expect(box.findingIds("whereto")).toEqual(["identity-typo"]);
    const after = { "Correct it": () => expect(box.sh("git log -1 --format=%ae")).toBe("home@example.com") };
    tryRemedies(box, "gitguard doctor", "identity-typo", { after });
  });

  test("on a commit that is about to go out, after the setting was corrected", () => {
    const box = guarded();
    box.sh(`git -c user.email=hom@example.com commit -qn --allow-empty -m slip`);
    expect(tryRemedies(box, "gitguard doctor", "identity-typo")).toContain("hom@example.com, on 1 outgoing commit");
  });

  test("is no typo if a colleague has it", () => {
    const box = guarded();
    box.sh("git commit -qn --allow-empty -m theirs --author 'Sam <some@example.com>'");
    expect(box.findingIds("doctor")).toEqual([]);
  });
});

test.for(["doctor", "whereto"])("%s names a branch that shares its name with a tag", (command) => {
  const box = guarded();
  box.sh(`
    git tag x
    git checkout -qb x
    ${COMMIT} work`);
  expect(box.run("git push origin x").stderr).toContain("matches more than one");
  const after = { "If the tag was never pushed, rename it": () => box.sh("git push origin x; git rev-parse x-tag") };
  expect(tryRemedies(box, `gitguard ${command}`, "name-ambiguous", { after })).toContain(
    "x is both a branch and a tag",
  );
});

test("the messages", (context) => {
  needsGit(context, "sshSigning");
  const box = guarded();
  box.sh(`
    git config --global user.email home@exmaple.com
    git tag main
    ${COMMIT} early
    git config gpg.format ssh
    git config commit.gpgSign true
    git config gpg.ssh.defaultKeyCommand true`);
  expect(said(box, "gitguard doctor")).toMatchInlineSnapshot(`
    "Ada Park <home@exmaple.com>

    warning  commit-unsigned
      commit.gpgSign is on, but the outgoing commit <hash> (early) is not signed. A server that requires signatures will refuse the push.
      Sign it:  gitguard audit --sign --fix

    warning  identity-typo  ~/.gitconfig:3
      Your email here, home@exmaple.com, is one letter off home@example.com, which is on 1 commit of yours.
      Correct it:               git config --file ~/.gitconfig user.email home@example.com && gitguard audit --from home@exmaple.com --fix
      If it is right as it is:  git config --local --add gitguard.formerEmail home@example.com

    warning  name-ambiguous
      main is both a branch and a tag, so "git push origin main" fails, and other commands take the tag.
      Push the branch by its full name:        git push origin refs/heads/main:refs/heads/main
      If the tag was never pushed, rename it:  git update-ref refs/tags/main-tag refs/tags/main '' && git update-ref -d refs/tags/main

    3 problems."
  `);
});

test("the push by the full name does not follow an upstream of another name", () => {
  const box = new Sandbox().clone();
  const before = box.remoteRefs();
  box.sh(`
    git config push.default upstream
    git checkout -qb x origin/dev
    git tag x
    ${COMMIT} work`);
  box.sh(offered(box.run("gitguard doctor").stdout, "Push the branch by its full name"));
  expect(box.remoteRefs()).toEqual({ ...before, x: box.sh("git rev-parse HEAD") });
});
