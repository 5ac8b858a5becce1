import { describe, expect, test } from "vitest";
import { said } from "#support/remedies.ts";
import { git, HOME_CONFIG, needsGit, Sandbox } from "#support/sandbox.ts";
import { COMMIT, include } from "#support/scenes.ts";

const ADD = "gitguard profile add me ~/code --email me@x --name 'Ada P'";
const NAME_ONLY = "[user]\n\tname = Ada Park\n";

function estate(config) {
  const box = new Sandbox(config)
    .write("w.inc", "[user]\n\temail = acme@x\n")
    .write("key", "")
    .repo("code/mine")
    .repo("code/acme/app");
  box.sh("git remote add origin git@h.example:acme/app.git");
  return box;
}

const emails = (box) => ["code/acme/app", "code/mine"].map((folder) => box.sh(`git -C ~/${folder} config user.email`));

describe("a narrower hand-written rule keeps winning", () => {
  const conditions = [
    "gitdir:~/code/acme/",
    "gitdir:acme/",
    "gitdir:~/code/acme/app/.git",
    "gitdir/i:~/Code/ACME/",
    "gitdir:./code/acme/",
  ];
  if (git.has("hasconfig")) conditions.push("hasconfig:remote.*.url:git@h.example:acme/*");
  test.for(
    conditions.flatMap((condition) => [
      [condition, "above"],
      [condition, "below"],
    ]),
  )("%s, %s [user]", ([condition, order]) => {
    const box = estate(order === "above" ? include(condition) + NAME_ONLY : HOME_CONFIG + include(condition));
    const before = box.snapshot();
    box.sh(ADD);
    expect(emails(box)).toEqual(["acme@x", "me@x"]);
    expect(box.json("profile add me ~/code").changes).toEqual([]);
    box.sh("gitguard install-hook");
    expect(box.nodeStarts(`${COMMIT} x; git log --format='%an %ae'`)).toMatchObject({
      stdout: "Ada Park acme@x\n",
      stderr: "",
    });
    box.sh("gitguard undo; gitguard undo");
    expect(box.read(".gitconfig")).toBe(before[".gitconfig"].replace(/^\d+ /, ""));
  });

  test("and does not get the profile's keys", () => {
    const box = estate(`${HOME_CONFIG}${include("gitdir:~/code/acme/")}[commit]\n\tgpgSign = false\n`);
    box.sh(`${ADD} --signing-key ABCD1234 --ssh-key ~/key; gitguard profile edit me --email me@y`);
    const keys = (folder) =>
      box.sh(`
        cd ~/${folder}
        git config user.email
        git config commit.gpgSign
        git config core.sshCommand | cut -c -6`);
    expect([keys("code/acme/app"), keys("code/mine")]).toEqual(["acme@x\nfalse\nssh", "me@y\ntrue\nssh -i"]);
    expect(box.json("profile export").findings).toEqual([]);
    box.sh("gitguard profile remove me");
    expect(box.snapshot(".config")).toEqual({});
  });

  test("a rule for one repository beats a new rule for its owner", (context) => {
    needsGit(context, "hasconfig");
    const box = estate(HOME_CONFIG + include("hasconfig:remote.*.url:git@h.example:acme/app.git"));
    box.sh("gitguard profile add me --remote h.example/acme --email me@x");
    expect(emails(box)[0]).toBe("acme@x");
  });
});

test("a narrower rule in an included file stays in that file", () => {
  const box = estate("[include]\n\tpath = rules\n").write("rules", HOME_CONFIG + include("gitdir:~/code/acme/"));
  box.sh(ADD);
  expect(emails(box)).toEqual(["acme@x", "me@x"]);
  expect(box.read("rules")).toContain(include("gitdir:~/code/acme/"));
});

test("a rule that has no effect is not moved to where it would have one", () => {
  const box = estate(include("onbranch:main") + HOME_CONFIG).repo("elsewhere");
  box.sh(ADD);
  expect(box.committedAs()).toBe("home@example.com");
});

test("a wider one gives way", () => {
  const box = estate(HOME_CONFIG + include("gitdir:code/"));
  box.sh("gitguard profile add me ~/code/mine --email me@x");
  expect(emails(box)).toEqual(["acme@x", "me@x"]);
});

test("what cannot be kept out is refused, with the place", () => {
  const box = estate(HOME_CONFIG + include("gitdir:~/code/acme/"));
  const before = box.snapshot();
  expect(said(box, `${ADD} --account me@h.example`)).toMatchInlineSnapshot(`
    "gitguard: nothing was changed: this would also change credential.https://h.example.username for ~/code/acme/app.
      It would go from nothing to me (~/.config/gitguard/profiles/me.gitconfig:8).
      That place has its own rule, includeIf "gitdir:~/code/acme/" (~/.gitconfig:8).
      Set credential.https://h.example.username in that rule's file too, or leave that place out, and try again."
  `);
  expect(box.snapshot()).toEqual(before);
});

test("a repair that would take over a narrower rule is refused", () => {
  const box = estate(HOME_CONFIG + include("gitdir:~/code/acme/") + include("gitdir:~/code", "~/me.inc")).write(
    "me.inc",
    "[user]\nemail = me@x\n",
  );
  expect(box.cd("code/mine").run("gitguard doctor --fix --yes").stderr).toContain("would also change user.email");
  expect(emails(box)[0]).toBe("acme@x");
});

test.for([
  ["gpg.format x509", "gpg.format = x509"],
  ["commit.gpgSign false", "commit.gpgsign = false"],
])("an export that would lose %s says so", ([setting, lost]) => {
  const box = new Sandbox();
  box.sh(`${ADD} --signing-key ABCD1234; git config -f .config/gitguard/profiles/me.gitconfig ${setting}`);
  expect(box.json("profile export").findings).toMatchObject([
    { id: "export-incomplete", message: expect.stringContaining(lost) },
  ]);
});

test("a Git without key:: refuses a literal ECDSA key", () => {
  const box = new Sandbox().wrapGit('[ "$1" = version ] && exec echo git version 2.34.1');
  expect(box.run(`${ADD} --signing-key 'ecdsa-sha2-nistp256 AAAA'`)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("2.35"),
  });
});

test("a Latin-1 name stays where it is, byte for byte", () => {
  const box = new Sandbox(Buffer.from("[user]\nname = Zo\xeb\n", "latin1"));
  box.sh("gitguard profile add me ~/code --email me@x");
  expect(box.repo("code/r").sh("git config user.name | od -An -tx1")).toBe("5a 6f eb 0a");
  const { stdout, stderr } = box.run("gitguard profile export");
  expect(stdout).not.toContain("Zo");
  expect(stderr).toContain("its name, which is not UTF-8");
});
