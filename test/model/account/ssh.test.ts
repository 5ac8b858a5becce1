import { expect, test } from "vitest";
import { said, tryRemedies } from "#support/remedies.ts";
import { CHECKOUT, needsTool, Sandbox, toolPath } from "#support/sandbox.ts";
import { startAgent, startSshForge } from "#support/servers.ts";

const PERSONAL = "Host *\n  IdentityFile ~/.ssh/personal\n";
const ADD = "gitguard profile add work ~/work --email work@x --ssh-key ~/.ssh/work";

async function forge(context) {
  const box = new Sandbox().clone().prepare("git remote set-url origin git@forge:origin.git; gitguard install-hook");
  const server = await startSshForge(context, box);
  await startAgent(box);
  const hold = (keys) =>
    box.sh(`
    cd ~/.ssh
    ssh-add -qD
    for key in ${keys}; do ssh-add -q $key; done`);
  const predicted = () => {
    const { key } = box.json("whereto").account;
    const byFingerprint = ["work", "personal"].find((name) =>
      box.sh(`ssh-keygen -lf ~/.ssh/${name}.pub`).includes(key),
    );
    return byFingerprint ?? key?.replace(/.*\/|\.pub/g, "") ?? null;
  };
  return { box, ...server, hold, predicted };
}

test("the predicted key is the account that the server sees, whatever the orders", async (context) => {
  const { box, configure, hold, predicted, connectsAs } = await forge(context);
  const seen = new Set();
  for (const command of ["ssh", "ssh -i ~/.ssh/work", "ssh -i ~/.ssh/work -o IdentitiesOnly=yes"]) {
    box.sh(`git config --global core.sshCommand '${command}'`);
    for (const files of ["", PERSONAL, `  IdentityFile %d/.ssh/work\n${PERSONAL}`]) {
      configure(files);
      for (const agent of ["", "personal", "personal work", "work personal"]) {
        hold(agent);
        const account = connectsAs();
        expect(predicted(), JSON.stringify({ command, files, agent })).toBe(account);
        seen.add(account);
      }
    }
  }
  expect(seen).toEqual(new Set(["work", "personal", null]));
});

test("a key that could come first is reported, and the cure keeps the alias, port and agent", async (context) => {
  const { box, configure, hold, predicted, connectsAs } = await forge(context);
  configure(`${PERSONAL}  IdentityAgent "${box.env.SSH_AUTH_SOCK}"\n`);
  expect(box.findingIds(ADD.slice("gitguard ".length))).toEqual(["ssh-wrong-key"]);
  expect(connectsAs()).toBe("work");
  hold("personal work");
  expect(connectsAs()).toBe("personal");
  expect(tryRemedies(box, "gitguard whereto", "ssh-wrong-key")).toMatchInlineSnapshot(`
    "main -> origin/main   git@forge:origin.git   up to date

      branch   main              its upstream   ~/work/r/.git/config:11
                                 push.default is "simple", Git's default
      remote   origin            branch.main.remote   ~/work/r/.git/config:10
      SSH key  ~/.ssh/personal   your ssh config   ~/.ssh/config:6
                                 it comes first because the agent holds it

    warning  ssh-wrong-key  ~/.config/gitguard/profiles/work.gitconfig:4
      ssh may not connect to forge with ~/.ssh/work: it offers ~/.ssh/personal (~/.ssh/config:6) first.
      Use only that key:  gitguard doctor --fix"
  `);

  box.sh(`
    gitguard doctor --fix --yes
    rm ~/.ssh/work
    gitguard profile edit work --ssh-key ~/.ssh/work.pub`);
  box.env.SSH_AUTH_SOCK = undefined;
  expect([connectsAs(), predicted(), box.json("whereto --verify").account.verified]).toEqual(["work", "work", "work"]);
  box.sh(`
    git commit -q --allow-empty -m x
    git push -q
    gitguard profile edit work --ssh-key ~/.ssh/unknown`);
  expect(connectsAs()).toBeNull();
});

test("after the cure, a jump host and a proxy command still work, with their own keys", async (context) => {
  const { box, port, configure, hold, connectsAs } = await forge(context);
  const jump = `Host jump\n  HostName 127.0.0.1\n  Port ${port}\n  User git\n`;
  configure(`  ProxyJump jump\n${jump}${PERSONAL}`);
  hold("personal");
  box.sh(`${ADD}; gitguard doctor --fix --yes`);
  expect(connectsAs()).toBe("work");
  configure(`  ProxyCommand sh -c 'touch ~/proxied; exec ssh -W %h:%p jump'\n${jump}${PERSONAL}`);
  expect([connectsAs(), box.exists("proxied")]).toEqual(["work", true]);
});

test("the script gives ssh the same settings as the user's own config, less the other keys", async (context) => {
  const { box, port, configure, hold, connectsAs } = await forge(context);
  configure(PERSONAL);
  hold("personal work");
  box.sh(`
    ${ADD}
    gitguard doctor --fix --yes
    cd ~/.ssh
    mv known_hosts 'known hosts'
    mkdir 'more files' ~/tmp
    for key in work personal; do ssh-keygen -q -s unknown -I $key $key.pub; mv $key-cert.pub $key-for-git; done`);
  box.write(".ssh/more files/keys", "IdentityFile=~/.ssh/personal\r\nInclude nested\n");
  box.write(".ssh/nested", "Match originalhost forge\n  identityfile ~/.ssh/personal\n  SendEnv NESTED\n");
  const pinned = '  UserKnownHostsFile "~/.ssh/known hosts"\n';
  const script = "TMPDIR=~/tmp sh ~/.config/gitguard/ssh-only-key.sh -i ~/.ssh/work";
  const settingsBy = (ssh) => box.sh(`${ssh} -G git@forge | grep -v '^identit\\|^controlpath\\|personal-for'`);
  for (const lines of [
    '  Include "more files/*"\n',
    `  ProxyJump git@jump\nHost jump\n  HostName 127.0.0.1\n  Port ${port}\n${pinned}`,
    "  CertificateFile %d/.ssh/work-for-%r\n  CertificateFile ~/.ssh/personal-for-git\n",
    "  ForwardAgent ~/agent\n  EscapeChar ^\n  SetEnv A='b c' D=e\n",
    "  IgnoreUnknown UseKeychain\n  UseKeychain yes\nMatch final exec true\n  IdentityFile ~/.ssh/personal\n  ServerAliveInterval 7\n",
  ]) {
    configure(`${pinned}${lines}${PERSONAL}`);
    expect(settingsBy(script), lines).toBe(settingsBy("ssh"));
    expect(box.sh(`${script} -G git@forge`)).not.toContain("personal");
    expect(connectsAs(), lines).toBe("work");
  }
  for (const lines of ["  ProxyJump a@corp@[::1]:2,b\n", "  RemoteForward 8080\n  RemoteForward /a /b\n"]) {
    configure(lines + PERSONAL);
    expect(settingsBy(script), lines).toBe(settingsBy("ssh"));
  }
  expect(box.sh("ls ~/tmp")).toBe("");
});

test("the second released script keeps connecting", async (context) => {
  const { box, configure, hold, connectsAs } = await forge(context);
  configure(PERSONAL);
  hold("personal work");
  box.sh(`
    ${ADD}
    cd ${CHECKOUT}/fixtures/stored
    cp ssh-v2/*.sh ~/.config/gitguard
    cp ssh-v1/*.gitconfig ~/.config/gitguard/profiles`);
  expect([connectsAs(), box.json("whereto --verify").account.verified]).toEqual(["work", "work"]);
});

test("the released script keeps connecting, until doctor --fix replaces it", async (context) => {
  const { box, configure, hold, connectsAs } = await forge(context);
  configure(PERSONAL);
  hold("personal work");
  box.sh(`
    ${ADD}
    cd ${CHECKOUT}/fixtures/stored/ssh-v1
    cp *.sh ~/.config/gitguard
    cp *.gitconfig ~/.config/gitguard/profiles`);
  expect([connectsAs(), box.json("whereto --verify").account.verified]).toEqual(["work", "work"]);
  expect(tryRemedies(box, "gitguard doctor", "ssh-script-outdated")).toMatchInlineSnapshot(`
    "Ada Park <work@x>  (profile work)

    warning  ssh-script-outdated  ~/.config/gitguard/ssh-only-key.sh
      Another release of gitguard wrote this script. It may lose settings of your ssh config.
      Replace it:  gitguard doctor --fix

    info  setup-outdated
      An earlier release left copies of your name or email in profiles. That works here, but may fail on another machine, or ignore your later edits.
      Move to the new form, changing no email or key:  gitguard doctor --fix

    1 problem. To fix it:  gitguard doctor --fix"
  `);
  box.sh("gitguard doctor --fix --yes");
  expect(connectsAs()).toBe("work");
});

test("the user's own ssh and -F outlast --ssh-key and doctor --fix", async (context) => {
  const { box, configure, hold, connectsAs } = await forge(context);
  configure(PERSONAL);
  hold("personal work");
  box.write("bin/ssh", '#!/bin/sh\ntouch ~/ran\nexec ssh "$@"\n', 0o755);
  box.sh(`
    mv ~/.ssh/config ~/other
    git config --global core.sshCommand '~/bin/ssh -F ~/other'
    ${ADD}
    gitguard doctor --fix --yes`);
  expect([connectsAs(), box.exists("ran")]).toEqual(["work", true]);
  box.sh("gitguard profile edit work --ssh-key ~/.ssh/personal");
  expect(connectsAs()).toBe("personal");
  expect(box.sh("gitguard profile edit work --ssh-key '' >/dev/null; git config --get-all core.sshCommand")).toBe(
    "~/bin/ssh -F ~/other",
  );
});

test("for an ssh that the script cannot serve, the line is named and nothing is installed", async (context) => {
  const { box, configure } = await forge(context);
  configure(PERSONAL);
  box.run(`git config --global core.sshCommand ssh.exe; ${ADD}; gitguard doctor --fix --yes`);
  expect(said(box, "gitguard doctor")).toContain("Move this line, at ~/.ssh/config:6, under a Host");
  expect(box.exists(".config/gitguard/ssh-only-key.sh")).toBe(false);
});

const OURS = "-i ~/k -o IdentitiesOnly=yes -o ControlPath=none -o IdentityFile=none";

test.for([
  ["'C:/Program Files/OpenSSH/ssh.exe' -4", `'C:/Program Files/OpenSSH/ssh.exe' ${OURS} -4`],
  [
    "ssh -i ~/old -o 'ProxyCommand=ssh -i jump -W %h:%p j' -oIdentityFile=b",
    `ssh ${OURS} -o 'ProxyCommand=ssh -i jump -W %h:%p j'`,
  ],
  ['env -i A="$B  c" ssh -i old', `env -i A="$B  c" ssh ${OURS}`],
  ["~/bin/corp-ssh --realm $(whoami)", `~/bin/corp-ssh --realm $(whoami) ${OURS}`],
  ["ssh -4i ~/old", `ssh ${OURS} -4`],
  ["plink -batch -i old.ppk", "plink -batch -i ~/k"],
])("--ssh-key keeps the rest of `%s`", ([command, expected]) => {
  const box = new Sandbox().repo("work/r");
  const add = "gitguard profile add work ~/work --email w@x --ssh-key ~/old; gitguard profile edit work --ssh-key ~/k";
  box.sh(`git config --global core.sshCommand "$C"; ${add}`, { env: { C: command } });
  expect(box.sh("git config core.sshCommand")).toBe(expected);
});

test("a key that only a shell could take out is named", () => {
  const box = new Sandbox();
  box.sh(`git config --global core.sshCommand 'ssh -i $(pick key)'`);
  expect(box.run(ADD)).toMatchObject({ code: 2, stderr: expect.stringContaining("~/.gitconfig:5") });
});

test("a shared connection beats a profile of the first release, until it is upgraded", async (context) => {
  const { box, configure, connectsAs } = await forge(context);
  box.sh(`
    ${ADD}
    cp ~/.ssh/work ~/key
    cp ${CHECKOUT}/fixtures/stored/profile-v1.gitconfig ~/.config/gitguard/profiles/corp.gitconfig
    gitguard profile remove work
    gitguard profile edit corp ~/work`);
  const findings = ["setup-outdated", "ssh-shared-connection"].map((id) => ({ id, severity: "info" }));
  expect(box.json("doctor")).toMatchObject({ code: 0, findings });
  configure(`  ControlMaster auto\n  ControlPath ${box.root}/master\n  ControlPersist 60\n`);
  context.onTestFinished(() => void box.run("ssh -O exit git@forge"));
  box.run("ssh -T -i ~/.ssh/personal git@forge </dev/null >/dev/null 2>&1");
  expect(connectsAs()).toBe("personal");
  expect(tryRemedies(box, "gitguard whereto", "ssh-shared-connection")).toMatchInlineSnapshot(`
    "main -> origin/main   git@forge:origin.git   up to date

      branch   main     its upstream   ~/work/r/.git/config:11
                        push.default is "simple", Git's default
      remote   origin   branch.main.remote   ~/work/r/.git/config:10
      SSH key  ~/key    profile corp   ~/.config/gitguard/profiles/corp.gitconfig:5
                        but a shared connection is open, and ssh will use its account instead   ~/.ssh/config:6

    warning  ssh-shared-connection  ~/.config/gitguard/profiles/corp.gitconfig:5
      ssh shares its connections to forge (~/.ssh/config:6), so one that another account has opened is used whatever the key.
      Use only that key:  gitguard doctor --fix"
  `);
  box.sh("gitguard doctor --fix --yes");
  expect(connectsAs()).toBe("work");
});

test("a missing key does not fall back to a default one", async (context) => {
  const { box, connectsAs } = await forge(context);
  box.sh(`
    ${ADD}
    cd ~/.ssh
    mv personal id_ed25519
    rm work work.pub`);
  expect(connectsAs()).toBeNull();
  expect(said(box, "gitguard doctor")).toMatchInlineSnapshot(`
    "Ada Park <work@x>  (profile work)

    warning  key-missing  ~/.config/gitguard/profiles/work.gitconfig:4
      The SSH key ~/.ssh/work does not exist.
      Put the key there, or correct that line:  -i <where it is now>

    1 problem."
  `);
});

test("only --verify connects, and it accepts no unknown host key", async (context) => {
  const { box, configure } = await forge(context);
  box.run(`${ADD}; gitguard whereto; gitguard doctor; gitguard`);
  expect(box.exists("../seen")).toBe(false);
  expect(said(box, "gitguard whereto --verify")).toMatchInlineSnapshot(`
    "main -> origin/main   git@forge:origin.git   up to date

      branch    main          its upstream   ~/work/r/.git/config:11
                              push.default is "simple", Git's default
      remote    origin        branch.main.remote   ~/work/r/.git/config:10
      SSH key   ~/.ssh/work   profile work   ~/.config/gitguard/profiles/work.gitconfig:4
      verified  work          the server's greeting
                              the server's own rules were not tried"
  `);
  configure("  StrictHostKeyChecking no\n");
  box.sh(
    "rm ~/.ssh/known_hosts ~/../seen; git config core.sshCommand 'ssh -o StrictHostKeyChecking=accept-new -i ~/.ssh/work'",
  );
  expect(box.run("gitguard whereto --verify")).toMatchObject({
    code: 1,
    stdout: expect.stringContaining("host key of forge is unknown"),
  });
  expect([box.exists(".ssh/known_hosts"), box.exists("../seen")]).toEqual([false, false]);
});

test.for(["touch ~/ran; ssh", "./ssh -i key", "ssh -F evil", "ssh -i $(touch ~/ran)", "ssh -E ~/ran"])(
  "a repository's `%s` is not run to explain it",
  (command) => {
    const box = new Sandbox()
      .clone()
      .write("work/r/evil", 'Match exec "touch ~/ran"\n')
      .write("work/r/ssh", "#!/bin/sh\ntouch ~/ran\n", 0o755);
    box.run(
      'git remote set-url origin git@h.invalid:r; git config core.sshCommand "$C"; gitguard whereto; gitguard doctor',
      { env: { C: command } },
    );
    expect(box.exists("ran")).toBe(false);
  },
);

test("scan starts no ssh, and a missing ssh is named", () => {
  const box = new Sandbox().clone().write("../bin/ssh", "#!/bin/sh\ntouch ~/ran\n", 0o755).write(".ssh/work", "");
  box.sh(`
    git remote set-url origin git@h.invalid:r
    ${ADD}
    gitguard install-hook
    PATH=${box.path("../bin")}:$PATH gitguard scan`);
  expect(box.exists("ran")).toBe(false);
  box.sh(`mkdir ~/bare; ln -s ${toolPath("git")} ${process.execPath} $(command -v gitguard) ~/bare`);
  expect(said(box, "PATH=~/bare gitguard doctor")).toMatchInlineSnapshot(`
    "Ada Park <work@x>  (profile work)

    warning  tool-missing  ~/.config/gitguard/profiles/work.gitconfig:4
      core.sshcommand is ssh -i ~/.ssh/work -o IdentitiesOnly=yes -o ControlPath=none -o IdentityFile=none, but ssh is not on PATH. Git needs that for a push over SSH. Install it, or put it on PATH.

    1 problem."
  `);
});

test("the one-key script is clean under shellcheck", (context) => {
  needsTool(context, "shellcheck");
  expect(new Sandbox().run(`shellcheck ${CHECKOUT}/src/model/account/ssh-only-key.sh`)).toMatchObject({
    code: 0,
    stdout: "",
  });
});
