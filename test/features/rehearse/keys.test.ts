import { describe, expect, onTestFinished, test } from "vitest";
import { said, tryRemedies } from "#support/remedies.ts";
import { needsGit, needsTool } from "#support/sandbox.ts";
import { COMMIT, underRule, underWork, WORK } from "#support/scenes.ts";
import { startAgent, startSshForge } from "#support/servers.ts";
import { terminal } from "#support/terminal.ts";

const step = (box, name) => box.json("doctor --verify").steps.find((item) => item.name === name);

describe("a push over SSH", () => {
  async function forge(context, key = "work") {
    const box = underWork();
    const server = await startSshForge(context, box);
    box.sh("git remote set-url origin git@forge:$HOME/origin.git");
    if (key) box.sh(`gitguard profile edit work --ssh-key ~/.ssh/${key}`);
    return { box, ...server };
  }

  test.for([
    ["directly", ""],
    [
      "through a jump host",
      "  ProxyJump git@jump\nHost jump\n  HostName 127.0.0.1\n  Port PORT\n  IdentityFile ~/.ssh/work\n",
    ],
  ])("accepts no new host key %s, though ssh would", async ([, more], context) => {
    const { box, port, configure } = await forge(context);
    configure(`${more.replace("PORT", port)}Host *\n  StrictHostKeyChecking accept-new\n`);
    box.sh("rm ~/.ssh/known_hosts");
    expect(step(box, "push")).toMatchObject({ result: "not-tried", output: expect.stringContaining("host key") });
    expect(box.exists(".ssh/known_hosts")).toBe(false);
    box.run("git push --dry-run");
    expect(box.exists(".ssh/known_hosts")).toBe(true);
  });

  test("asks for a passphrase only on a terminal, and does not hand the key to the agent", async (context) => {
    const { box, port } = await forge(context);
    box.write(".ssh/config", `Host forge\n  HostName 127.0.0.1\n  Port ${port}\n  AddKeysToAgent yes\n`);
    box.sh("ssh-keygen -q -p -N secret -f ~/.ssh/work");
    await startAgent(box);
    expect(said(box, "gitguard doctor --verify")).toContain("not-tried  push     origin: a passphrase is needed");
    const { waitFor, type, screen } = terminal(context, box, "gitguard doctor --verify");
    await waitFor("Enter passphrase");

    type("secret Enter");
    await waitFor("exit 0");
    expect(screen()).toMatch(/^ok +push +origin$/m);
    expect(box.run("ssh-add -l").code).toBe(1);
  });

  test("names the insteadOf that turned HTTPS into SSH", async (context) => {
    const { box } = await forge(context, null);
    box.sh(`git remote set-url origin https://forge.invalid/origin.git
      git config --global url.git@forge:$HOME/.insteadOf https://forge.invalid/`);
    const [failure] = box.json("doctor --verify").findings;
    expect(failure).toMatchObject({ id: "verify-failed", file: "$HOME/.gitconfig" });
    expect(failure.message).toMatch(/insteadof is https:.*which turns the URL into git@forge:.*Permission denied/);
  });

  test("names a key that ssh will not use, and a host key that has changed", async (context) => {
    const { box, port } = await forge(context);
    const fileAtFault = () => box.json("doctor --verify").findings[0].file;
    box.sh("chmod 644 ~/.ssh/work");
    expect(fileAtFault()).toBe("$HOME/.ssh/work");
    box.write(".ssh/known_hosts", `[127.0.0.1]:${port} ${box.read(".ssh/unknown.pub")}`);
    expect(fileAtFault()).toBe("$HOME/.ssh/known_hosts");
  });

  test("names the account that may not push", async (context) => {
    const { box } = await forge(context, "personal");
    const refusal = '[ -z "$SSH_ORIGINAL_COMMAND" ] || { echo "Permission to r denied to $1." >&2; exit 1; }';
    box.write("../forge", box.read("../forge").replace("\n", `\n${refusal.replaceAll("$", "$$$$")}\n`));
    expect(step(box, "push").summary).toBe("origin: ssh signs in as personal, who may not push there");
  });

  test("a leftover command of the repository's beats the profile's key", async (context) => {
    const { box, connectsAs } = await forge(context);
    box.sh("git config core.sshCommand 'ssh -i ~/.ssh/personal'");
    expect([connectsAs(), step(box, "push").summary]).toEqual(["personal", "origin, as personal"]);
    const after = { "Remove that setting": () => expect(connectsAs()).toBe("work") };
    expect(tryRemedies(box, "gitguard doctor", "ssh-wrong-key", { after })).toMatchInlineSnapshot(`
      "Ada Park <work@example.com>  (profile work)

      warning  ssh-wrong-key  ~/work/r/.git/config:6
        This repository's own core.sshCommand beats the key ~/.ssh/work (~/.config/gitguard/profiles/work.gitconfig:6).
        Remove that setting:  git config --local --unset core.sshcommand
                              Then every worktree of this repository uses ~/.ssh/work.

      1 problem."
    `);
  });

  test("a public key works only while the agent holds its private half", async (context) => {
    const { box, connectsAs } = await forge(context, null);
    box.sh("git config core.sshCommand 'ssh -i ~/.ssh/work.pub -o IdentitiesOnly=yes'");
    await startAgent(box);
    expect([connectsAs(), box.findingIds("doctor"), step(box, "push").result]).toEqual([
      null,
      ["key-missing"],
      "failed",
    ]);
    box.sh("ssh-add -q ~/.ssh/work");
    expect([connectsAs(), box.findingIds("doctor --verify")]).toEqual(["work", []]);
  });
});

describe("a signature", () => {
  function withGpgKey(context, userId, passphrase = "") {
    needsTool(context, "gpg");
    const box = underRule("git config commit.gpgSign true");
    onTestFinished(() => void box.run("gpgconf --kill all"));
    box.sh(
      `gpg -q --batch --pinentry-mode loopback --passphrase '${passphrase}' --quick-gen-key '${userId}' ed25519 sign`,
    );
    box.sh("gpgconf --kill all");
    return box;
  }

  test("by gpg, for the name and email", (context) => {
    const box = withGpgKey(context, `Ada Park <${WORK}>`);
    expect([step(box, "sign").result, box.findingIds("doctor")]).toEqual(["ok", []]);
  });

  test("by a key under another name fails, with both ways out", (context) => {
    const box = withGpgKey(context, `A. Park <${WORK}>`);
    expect(box.run(`${COMMIT} x`).code).not.toBe(0);
    expect(step(box, "sign").result).toBe("failed");
    expect(tryRemedies(box, "gitguard doctor", "signing-unusable")).toMatchInlineSnapshot(`
      "Ada Park <work@example.com>

      error  signing-unusable  ~/work/r/.git/config:15
        Every commit here will fail: the GPG key for Ada Park <work@example.com> cannot sign, because gpg has no secret key for it.
        Use your key for work@example.com:  git config --file ~/w.inc user.signingKey <fingerprint>
        Or stop signing:                    git config --local commit.gpgSign false
                                            Then nothing is signed wherever that file is read, and a server may refuse that.

      1 problem."
    `);
  });

  test("by a program of the user's own, which has other keys than the gpg on PATH", (context) => {
    const box = withGpgKey(context, `Ada Park <${WORK}>`);
    box.write("bin/gpg", '#!/bin/sh\nexec gpg --homedir ~/elsewhere "$@"\n', 0o755);
    onTestFinished(() => void box.run("gpgconf --homedir ~/elsewhere --kill all"));
    box.sh(`
      mv ~/.gnupg ~/elsewhere
      git config --global gpg.program ~/bin/gpg
      ${COMMIT} x`);
    expect([step(box, "sign").result, box.findingIds("doctor")]).toEqual(["ok", []]);
  });

  test("that fails for want of GPG_TTY", (context) => {
    needsTool(context, "pinentry");
    const box = withGpgKey(context, `Ada Park <${WORK}>`, "secret");
    expect(box.run(`${COMMIT} x`).code).not.toBe(0);
    expect(said(box, "gitguard doctor --verify")).toMatch(/^failed +sign +.*GPG_TTY.*export GPG_TTY=\$\(tty\)/ms);
    box.env.GPG_TTY = "/dev/null";
    expect(step(box, "sign")).toMatchObject({ result: "not-tried", output: expect.stringContaining("passphrase") });
  });

  test("that fails for want of a pinentry", (context) => {
    const box = withGpgKey(context, `Ada Park <${WORK}>`, "secret");
    box.write(".gnupg/gpg-agent.conf", "pinentry-program /no/such/pinentry\n");
    expect(step(box, "sign").summary).toBe("gpg has no program with which to ask for the passphrase");
  });

  test("by a program that is gone", (context) => {
    const box = withGpgKey(context, `Ada Park <${WORK}>`);
    box.sh("git config --global gpg.program /opt/homebrew/bin/gpg");
    const text = tryRemedies(box, "gitguard doctor --verify", "failed");
    expect(text.replace(/ +Git said: .*\n( {20,}.*\n)*/, "")).toMatchInlineSnapshot(`
      "ok      commit   Ada Park <work@example.com>
      failed  sign     gpg.program is /opt/homebrew/bin/gpg   ~/.gitconfig:7
                       Use the gpg on your PATH:  git config --global --fixed-value --replace-all gpg.program gpg /opt/homebrew/bin/gpg
                       Remove that setting:       git config --global --unset gpg.program
                                                  Then every repository does without it.
      ok      push     origin
                       The server's own rules, such as protected branches and required signatures, were not tried.
      Hooks were not run, only checked that they could start.

      1 problem."
    `);
  });

  test("by an SSH key that has a passphrase waits for the agent", async (context) => {
    needsGit(context, "sshSigning");
    const box = underRule(`
      ssh-keygen -q -t ed25519 -N '' -f ~/key
      cp ~/key ~/open
      ssh-keygen -q -p -N secret -f ~/key
      git config gpg.format ssh
      git config user.signingKey ~/key.pub
      git config commit.gpgSign true`);
    await startAgent(box);
    expect(step(box, "sign").result).toBe("not-tried");
    box.sh("ssh-add -q ~/open");
    expect(step(box, "sign").result).toBe("ok");
  });
});
