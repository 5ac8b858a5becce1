import { describe, expect, test } from "vitest";
import { diagnosis, expectFirstCureWorks, livedIn, REAL_PUSH } from "#support/lived-in.ts";
import { offersIn } from "#support/remedies.ts";
import { needsGit, offered } from "#support/sandbox.ts";
import { startAgent, startSshForge } from "#support/servers.ts";

const useKey = (name) => `git config core.sshCommand 'ssh -i ~/.ssh/${name} -o IdentitiesOnly=yes'`;
const OTHER_PROFILE = "gitguard profile add job ~/job --email job@example.com --ssh-key ~/.ssh/work";

async function forge(context, script = ":") {
  const box = livedIn();
  const server = await startSshForge(context, box);
  box.sh(`git remote set-url origin git@forge:$HOME/origin.git; ${script}`);
  /** The account personal is greeted, and then hears this. */
  const refuseWith = (words) => {
    const line = `[ $1 != personal ] || [ -z "$SSH_ORIGINAL_COMMAND" ] || { echo "${words}" >&2; exit 1; }`;
    box.write(
      "../forge",
      box.read("../forge").replace("\n", () => `\n${line}\n`),
    );
  };
  return { box, refuseWith, ...server };
}

describe("a key that is refused", () => {
  test("is named, and the cure shows the key to add", async (context) => {
    const { box } = await forge(context, useKey("unknown"));
    const text = diagnosis(box);
    expect(text).toContain("origin: forge has refused the key ~/.ssh/unknown (core.sshcommand)");
    const key = box.sh(offered(text, "See the key to add to your account on forge"));
    box.append("../authorized", `command="${box.root}/forge added" ${key}\n`).sh(REAL_PUSH);
  });

  test("where another profile's key works", async (context) => {
    const { box } = await forge(context, `${useKey("unknown")}; ${OTHER_PROFILE}`);
    const text = diagnosis(box);
    expect(text).toMatch(/The push works with the key ~\/.ssh\/work of the profile job .*, which signs in as work/);
    expectFirstCureWorks(box, text);
  });

  test("where a variable hides the key that works", async (context) => {
    const { box } = await forge(context, useKey("work"));
    const shell = "export GIT_SSH_COMMAND='ssh -i ~/.ssh/unknown'";
    expectFirstCureWorks(box, diagnosis(box, undefined, shell), shell);
  });

  test("where the URL lacks the user git", async (context) => {
    const { box } = await forge(context, `${useKey("work")}; git remote set-url origin ada@forge:$HOME/origin.git`);
    expectFirstCureWorks(box, diagnosis(box));
  });
});

describe("a key that is configured, but not reached", () => {
  test.for(["gitguard doctor", "gitguard doctor --verify"])("under another Host: %s", async (command, context) => {
    const { box, port, configure } = await forge(context);
    configure("  IdentityFile ~/.ssh/work\nHost *\n  BatchMode yes\n");
    box.sh(`git remote set-url origin ssh://git@127.0.0.1:${port}$HOME/origin.git`);
    const text = diagnosis(box, command);
    expect(text).toContain('the key under "Host forge"');
    expect(box.exists("../seen"), "only --verify tries it").toBe(command.endsWith("--verify"));
    expectFirstCureWorks(box, text);
  });

  test("in the agent that IdentityAgent hides", async (context) => {
    const { box, configure } = await forge(context);
    await startAgent(box);
    configure("  IdentityAgent ~/.gone/agent.sock\n");
    box.sh("ssh-add -q ~/.ssh/work");
    expectFirstCureWorks(box, diagnosis(box));
  });

  test("and with none at all, the line to write is given", async (context) => {
    const { box, configure } = await forge(context);
    expect(diagnosis(box)).toMatch(/ssh has no key to offer to forge.*IdentityFile <your key>/s);
    configure("  IdentityFile ~/.ssh/work\n");
    box.sh(REAL_PUSH);
  });
});

describe("an account that the server lets in, and then refuses", () => {
  test.for([
    ["GitHub", "ERROR: Permission to acme/app.git denied to personal.", "may not push there"],
    ["GitHub", "ERROR: Repository not found.", "cannot see that repository"],
    ["GitLab", "ERROR: You are not allowed to push code to this project.", "may not push there"],
    ["GitLab", "ERROR: The project you were looking for could not be found.", "cannot see that repository"],
    ["Gitea", "Gitea: User: 2:personal with Key: 1:k is not authorized to write to acme/app.", "may not push there"],
    ["a server that quotes a setting", "see core.editor, push.default and alias.rv", "may not push there"],
  ])("%s: %s", async ([, words, verdict], context) => {
    const { box, refuseWith } = await forge(context, useKey("personal"));
    refuseWith(words);
    const text = diagnosis(box);
    expect(text).toContain(`origin: ssh signs in as personal, who ${verdict}`);
    expect(text).toContain("The key ~/.ssh/personal chose that account, and comes from core.sshcommand.");
  });

  test("the key that got in is named, and not the first one offered", async (context) => {
    const { box, refuseWith, configure, port } = await forge(context);
    const keys = "  IdentityFile ~/.ssh/unknown\n  IdentityFile ~/.ssh/personal\n";
    configure(`${keys}Host job\n  HostName 127.0.0.1\n  Port ${port}\n  IdentityFile ~/.ssh/work\n`);
    refuseWith("ERROR: Repository not found.");
    const text = diagnosis(box);
    expect(text).toContain("The key ~/.ssh/personal chose that account, and comes from your ssh config.");
    expectFirstCureWorks(box, text);
  });
});

describe.for(["gitguard doctor", "gitguard doctor --verify"])("what ssh cannot load: %s", (command) => {
  test.for([
    ["a key that the group may write", "chmod 660 ~/.ssh/work", "others may read or change it"],
    ["a key with CRLF", "perl -pi -e 's/\\n/\\r\\n/' ~/.ssh/work", "its lines end in CRLF"],
    ["a key with no last line end", "perl -pi -e 'chomp if eof' ~/.ssh/work", "its last one has no end"],
    ["a config that anyone may write", "chmod 666 ~/.ssh/config", "ssh refuses a config file"],
  ])("%s", async ([, damage, words], context) => {
    const { box } = await forge(context, `${useKey("work")}; ${damage}`);
    const before = box.snapshot(".ssh");
    box.run("gitguard doctor --fix --yes");
    expect(box.snapshot(".ssh")).toEqual(before);
    const text = diagnosis(box, command);
    expect(text).toContain(words);
    expectFirstCureWorks(box, text);
  });

  test("a public key in place of the private one", async (context) => {
    const { box, configure } = await forge(context);
    configure("  IdentityFile ~/.ssh/work.pub\n");
    const [line] = /IdentityFile ".*/.exec(diagnosis(box, command));
    configure(`${line}\n`);
    box.sh(REAL_PUSH);
  });

  test("options of another system's ssh, all at once", async (context) => {
    const { box, configure } = await forge(context, useKey("work"));
    configure("  UseKeychain yes\n  AppleMultipath no\n");
    const [line] = /IgnoreUnknown .*/.exec(diagnosis(box, command));
    box.write(".ssh/config", `${line}\n${box.read(".ssh/config")}`).sh(REAL_PUSH);
  });
});

test("the all-clear lists the keys only where they were loaded", async (context) => {
  const { box } = await forge(context, useKey("work"));
  expect(box.sh("gitguard doctor")).toContain("in the settings, hooks, programs, ssh config and SSH keys.");
  box.sh("git config core.sshCommand 'env -i ssh'");
  expect(box.sh("gitguard doctor")).toContain("No problems found in the settings, hooks and programs.");
});

describe("a connection that fails", () => {
  test("because of the ssh command, which a trial without it shows", async (context) => {
    const { box, configure } = await forge(context, "git config core.sshCommand 'ssh -p 1'");
    configure("  IdentityFile ~/.ssh/work\n");
    const text = diagnosis(box);
    expect(text).toContain("origin: core.sshcommand is ssh -p 1");
    expectFirstCureWorks(box, text);
  });

  test("because the server is down, which is no setting's fault", async (context) => {
    needsGit(context, "configPathVariables");
    const { box } = await forge(context, `${useKey("work")}; git remote set-url origin ssh://git@127.0.0.1:1/r`);
    const text = diagnosis(box);
    expect([text.includes("Git cannot connect to 127.0.0.1:1"), offersIn(text)]).toEqual([true, []]);
  });

  test("because ssh and the server share no algorithm", async (context) => {
    const { box, configure } = await forge(context, useKey("work"));
    const strict = "  KexAlgorithms ecdh-sha2-nistp521\n";
    configure(strict);
    const [line] = /KexAlgorithms \+.*/.exec(diagnosis(box));
    configure(`${line}\n${strict}`);
    box.sh(REAL_PUSH);
  });

  test("because the host key has changed", async (context) => {
    const { box, port, configure } = await forge(context, useKey("work"));
    configure("  StrictHostKeyChecking accept-new\n");
    box.write(".ssh/known_hosts", `[127.0.0.1]:${port} ${box.read(".ssh/unknown.pub")}`);
    expectFirstCureWorks(box, diagnosis(box));
  });
});
