import { beforeEach, describe, expect, test } from "vitest";
import { said, tryRemedies } from "#support/remedies.ts";
import { needsGit, needsTool } from "#support/sandbox.ts";
import { COMMIT, underRule, underWork, WORK } from "#support/scenes.ts";
import { startAgent } from "#support/servers.ts";

beforeEach((context) => needsGit(context, "sshSigning"));

const KEY = "ssh-keygen -q -t ed25519 -N '' -C '' -f ~/key";
const signWith = (key, format, file = "~/w.inc") =>
  `git config -f ${file} user.signingKey '${key}'; git config -f ${file} commit.gpgSign true${format ? `; git config -f ${file} gpg.format ${format}` : ""}`;

/** doctor calls the key unusable exactly if a real commit dies. */
function expectPredicted(box, dies) {
  expect([box.findingIds("doctor").includes("signing-unusable"), box.run(`${COMMIT} x`).code !== 0]).toEqual([
    dies,
    dies,
  ]);
}

describe("an SSH key", () => {
  test("without gpg.format is repaired, and then verifies", () => {
    const box = underRule(`${KEY}; ${signWith("~/key.pub")}`);
    expectPredicted(box, true);
    expect(tryRemedies(box, "gitguard doctor", "signing-unusable")).toMatchInlineSnapshot(`
      "Ada Park <work@example.com>

      error  signing-unusable  ~/w.inc:3
        Every commit here will fail: ~/key.pub is an SSH key, but gpg.format is not ssh.
        Set the format:  git config --file ~/w.inc gpg.format ssh

      1 problem. To fix it:  gitguard doctor --fix"
    `);
    expect(
      box.sh(`
      gitguard doctor --fix --yes >/dev/null
      ${COMMIT} x
      git log -1 --format=%G?`),
    ).toBe("G");
  });

  test("with no private half works only while the agent holds it", async () => {
    const box = underRule(`
      ${KEY}
      mv ~/key ~/away
      ${signWith("~/key.pub", "ssh")}`);
    await startAgent(box);
    expectPredicted(box, true);
    box.sh("ssh-add -q ~/away");
    expectPredicted(box, false);
    expect(tryRemedies(box, "gitguard doctor", "signing-unverifiable")).toMatchInlineSnapshot(`
      "Ada Park <work@example.com>

      info  signing-unverifiable  ~/w.inc:3
        "git log --show-signature" cannot verify your own commits here: gpg.ssh.allowedSignersFile is not set.
        List it:  gitguard doctor --fix

      No problems found in the settings, hooks, programs and signing key.
        Try a real commit and push, changing nothing:  gitguard doctor --verify"
    `);
  });

  test("that has a passphrase is checked without asking for it", () => {
    const box = underWork("ssh-keygen -q -t ed25519 -N secret -f ~/key; mv ~/key.pub ~/away").write(
      "ask",
      "#!/bin/sh\ntouch ~/asked\n",
      0o755,
    );
    Object.assign(box.env, { SSH_ASKPASS: box.path("ask"), SSH_ASKPASS_REQUIRE: "force" });
    expect([
      box.findingIds("profile edit work --signing-key ~/key"),
      box.findingIds("doctor"),
      box.exists("asked"),
    ]).toEqual([[], [], false]);
    expect(box.read(".config/gitguard/profiles/work.allowed_signers")).toContain(box.read("away").split(" ")[1]);
  });

  test("is added to a list of signers that the user keeps already", () => {
    const box = underWork(`
      ${KEY}
      printf '# team' > ~/signers
      git config --global gpg.ssh.allowedSignersFile '~/signers'
      gitguard profile edit work --signing-key ~/key.pub`);
    expect(
      box.sh(`
      ${COMMIT} x
      git log -1 --format='%G? %GS'
      head -n 1 ~/signers`),
    ).toBe(`G ${WORK}\n# team`);
  });

  test.for(["git", "file", "*,!git", "file,g*"])("listed for namespaces=%j verifies as Git says", (namespaces) => {
    const box = underRule(`
      ${KEY}
      ${signWith("~/key.pub", "ssh")}
      git config gpg.ssh.allowedSignersFile ~/signers
      echo '${WORK} namespaces="${namespaces}"' "$(cat ~/key.pub)" > ~/signers
      ${COMMIT} x`);
    const isGood = box.sh("git log -1 --format=%G?") === "G";
    expect(box.findingIds("doctor")).toEqual(isGood ? [] : ["signing-unverifiable"]);
  });

  test("of the global identity is reported under a profile that has none", () => {
    const box = underWork(`${KEY}; ${signWith("~/key.pub", "ssh", "~/.gitconfig")}`);
    expect(tryRemedies(box, "gitguard doctor", "signing-other-identity")).toMatchInlineSnapshot(`
      "Ada Park <work@example.com>  (profile work)

      warning  signing-other-identity  ~/.gitconfig:4
        Commits by work@example.com are signed with the key of your home@example.com, so a forge will show them as unverified. Give the profile its own key with "gitguard profile edit work --signing-key <key>".
        Or stop signing here:  git config --local commit.gpgSign false
                               Then commits under that email are unsigned, and a server may refuse them.

      1 problem."
    `);
    expect(box.findingIds("profile add other ~/other --email other@x")).toEqual(["signing-other-identity"]);
    expect(box.repo("play").findingIds("doctor")).not.toContain("signing-other-identity");
  });
});

describe("a GPG key", () => {
  function withKey(context, email, script, generate = "") {
    needsTool(context, "gpg");
    const box = underRule(
      `gpg -q --batch --passphrase '' ${generate} --quick-gen-key 'Ada <${email}>' ed25519 sign 1y; ${script}`,
    );
    context.onTestFinished(() => void box.run("gpgconf --kill all"));
    return box;
  }

  test("under gpg.format=ssh is repaired", (context) => {
    const box = withKey(context, WORK, `git config --global gpg.format ssh; ${signWith(WORK, "ssh")}`);
    expectPredicted(box, true);
    box.sh("gitguard doctor --fix --yes");
    expectPredicted(box, false);
  });

  test("that has expired, or is not there", (context) => {
    const box = withKey(context, WORK, signWith(WORK), "--faked-system-time 20200101T000000");
    expectPredicted(box, true);
    expect(said(box, "gitguard doctor")).toMatchInlineSnapshot(`
      "Ada Park <work@example.com>

      error  signing-unusable  ~/w.inc:3
        Every commit here will fail: the GPG key work@example.com cannot sign, because it has expired.
        Extend it by a year, and then give your forge the public key again:  gpg --quick-set-expire <fingerprint> 1y
        Or stop signing:                                                     git config --file ~/w.inc commit.gpgSign false
                                                                             Then nothing is signed wherever that file is read, and a server may refuse that.

      1 problem."
    `);
    box.sh(signWith("0123456789ABCDEF"));
    expectPredicted(box, true);
  });

  test("for another email signs, and is reported", (context) => {
    const box = withKey(context, "home@example.com", signWith("home@example.com"));
    expectPredicted(box, false);
    expect(box.findingIds("doctor")).toEqual(["signing-other-identity"]);
  });

  test("is not checked with a program that the repository names", () => {
    const box = underRule(`
      ${signWith(WORK)}
      git config gpg.program ./gpg
      mkdir ~/.gnupg`).write("work/r/gpg", "#!/bin/sh\ntouch ~/ran\n", 0o755);
    box.run("gitguard doctor; gpgconf --kill all");
    expect(box.exists("ran")).toBe(false);
  });
});
