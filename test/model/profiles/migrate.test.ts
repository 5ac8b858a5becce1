import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { said, tryRemedies } from "#support/remedies.ts";
import { CHECKOUT, Sandbox } from "#support/sandbox.ts";

const FOLDERS = ["work/r", "oss/r", "oss/client/r", "else/r", "pinned"];

/** The very files that a release wrote, in a home with a repository under each rule and one that is pinned. */
function setUpBy(version) {
  const stored = `${CHECKOUT}/fixtures/stored/setup-v${version}`;
  const box = new Sandbox(readFileSync(`${stored}/gitconfig`));
  const places = { ".": ".", profiles: ".config/gitguard/profiles", journal: ".local/state/gitguard/journal" };
  for (const [from, to] of Object.entries(places)) {
    for (const name of readdirSync(`${stored}/${from}`).filter((file) => file.includes(".")))
      box.write(`${to}/${name}`, readFileSync(`${stored}/${from}/${name}`, "utf8").replaceAll("@HOME@", box.home));
  }
  for (const folder of FOLDERS) box.repo(folder, "--template=");
  box.sh("git config include.path '~/.config/gitguard/profiles/work.gitconfig'");
  return box.cd(".");
}

/** Every value but gitguard's own, as Git has it in each repository. */
function settings(box) {
  const inEffect = (folder) => {
    const pairs = box.sh(`git -C ${folder} config --list`).split("\n");
    const headers = pairs.filter((pair) => pair.startsWith("http.extraheader"));
    const others = pairs.filter((pair) => !/^(include|gitguard\.(?!profile))/.test(pair));
    return { headers, ...Object.fromEntries(others.map((pair) => pair.split(/=(.*)/, 2))) };
  };
  return FOLDERS.map(inEffect);
}

const setUpFindings = (box) => box.json("doctor").findings.filter(({ id }) => /^(setup-|profile-drift)/.test(id));

test("a set-up of release 3 opens as it is, and its journal can be undone", () => {
  const box = setUpBy(3);
  box.sh("mkdir -p .local/share/gitguard; mv machine.gitconfig .local/share/gitguard");
  const emails = () => settings(box).map((values) => values["user.email"]);
  const before = emails();
  expect(before[1]).toBe("oss@example.com");
  expect(setUpFindings(box)).toEqual([]);
  expect(["work", "srv"].map((name) => box.json(`profile show ${name}`).profile.dirs)).toEqual([
    ["$HOME/work"],
    ["/srv/projects"],
  ]);
  expect(box.json("undo --list").recorded).toHaveLength(3);
  box.sh("gitguard undo");
  expect([emails(), box.exists(".config/gitguard/profiles/srv.gitconfig")]).toEqual([before, false]);
});

describe.for([1, 2])("a set-up of release %i", (version) => {
  test("moves to the new form as one change, and no setting changes anywhere", () => {
    const box = setUpBy(version);
    const files = box.snapshot();
    const before = settings(box);
    expect(setUpFindings(box)).toMatchObject([{ id: "setup-outdated", severity: "info" }]);
    box.run("gitguard doctor --fix --yes");
    expect(settings(box)).toEqual(before);
    expect(setUpFindings(box)).toEqual([]);
    expect(box.read(".gitconfig")).toContain('[includeIf "gitdir:~/work/"]\n\tpath = ~/w.inc\n');
    expect(box.read(".gitconfig")).not.toMatch(/templateDir|\[hook|\/srv/);
    expect(box.json("profile show srv").profile.dirs).toEqual(["/srv/projects"]);
    box.sh("gitguard undo");
    expect(box.snapshot()).toEqual(files);
  });

  test("then follows later edits, where it is pinned too", () => {
    const box = setUpBy(version);
    box.run("gitguard doctor --fix --yes");
    box.sh("git config -f w.inc user.email new@x; git config --global user.name 'Ada Lee'");
    const [work, oss, , , pinned] = settings(box);
    expect([work["user.email"], pinned["user.email"], oss["user.name"]]).toEqual(["new@x", "new@x", "Ada Lee"]);
  });

  test("keeps a drifted copy under --yes, and goes on asking", () => {
    const box = setUpBy(version);
    box.sh("git config -f w.inc user.email new@x");
    const before = settings(box);
    expect(box.json("doctor --fix --yes").undecided).toEqual(["Use new@x in the profile work, not work@example.com"]);
    expect(settings(box)).toEqual(before);
    expect(setUpFindings(box)).toMatchObject([{ id: "profile-drift", severity: "warning" }]);
  });

  test("has its rule handed back when the profile is removed", () => {
    const box = setUpBy(version);
    box.sh("gitguard profile remove work");
    expect(box.sh("git -C work/r config user.email")).toBe("work@example.com");
  });
});

test("a private profile stays private", () => {
  const box = setUpBy(1);
  box.run("chmod 600 .config/gitguard/profiles/work.gitconfig; gitguard doctor --fix --yes");
  expect(box.mode(".config/gitguard/profiles/work.own")).toBe(0o600);
});

test("a drifted email is shown with both answers", () => {
  const box = setUpBy(1);
  box.sh("git config -f w.inc user.email new@x");
  const emailIs = (email) => () => expect(box.sh("git -C work/r config user.email")).toBe(email);
  const doctor = "gitguard doctor | grep -A3 profile-drift";
  tryRemedies(box, doctor, "profile-drift", {
    after: { "If new@x is meant": emailIs("new@x"), "If work@example.com is meant": emailIs("work@example.com") },
  });
  expect(tryRemedies(box, doctor, "profile-drift")).toMatchInlineSnapshot(`
    "warning  profile-drift  ~/.config/gitguard/profiles/work.gitconfig:5
      The profile work has user.email = work@example.com, and ~/w.inc:3 says new@x. The profile's wins.
      If new@x is meant:             git config --file ~/.config/gitguard/profiles/work.gitconfig --add gitguard.formerEmail work@example.com && git config --file ~/.config/gitguard/profiles/work.gitconfig --unset-all user.email
      If work@example.com is meant:  git config --file ~/.config/gitguard/profiles/work.gitconfig --add gitguard.given user.email"
  `);
  expect(said(box, "gitguard doctor | grep -A2 setup-outdated")).toMatchInlineSnapshot(`
    "info  setup-outdated
      An earlier release left copies of your name or email in profiles, a rule of yours pointing at a profile, a rule with an absolute path and this machine's guards in your global config. That works here, but may fail on another machine, or ignore your later edits.
      Move to the new form, changing no email or key:  gitguard doctor --fix"
  `);
});

test("a name counts as drifted where the journal shows that it was copied, and not where it was given", () => {
  const box = setUpBy(1);
  box.sh("git config --global user.name 'Ada Lee'");
  const drifted = () => setUpFindings(box).filter(({ id }) => id === "profile-drift");
  expect(drifted()).toMatchObject([{ severity: "warning" }, { severity: "warning" }]);
  box.sh(
    "gitguard profile edit srv --name Server; git config -f .config/gitguard/profiles/srv.gitconfig --unset gitguard.given",
  );
  expect(drifted()).toHaveLength(1);
  box.sh("rm -r .local/state");
  expect(drifted()).toMatchObject([{ severity: "info" }, { severity: "info" }]);
});

test("a key that was kept for a narrower rule is noticed when the global one changes", () => {
  const box = setUpBy(2);
  box.sh("git config --global user.signingKey HOME2");
  const keyIsNew = () => expect(box.sh("git -C oss/client/r config user.signingKey")).toBe("HOME2");
  const doctor = "gitguard doctor | grep -A2 profile-drift";
  tryRemedies(box, doctor, "oss.kept-1", { after: { "If HOME2 is meant": keyIsNew } });
});

test("a drifted ssh command is not printed with its secret", () => {
  const box = setUpBy(2).write("key", "");
  box.write(".gitconfig", `[core]\n\tsshCommand = ssh -4\n${box.read(".gitconfig")}`);
  box.sh("gitguard profile edit oss --ssh-key key; git config --global core.sshCommand 'env TOKEN=hunter2hunter2 ssh'");
  for (const command of ["gitguard doctor", "gitguard doctor --json"]) {
    const { stdout } = box.run(command);
    expect(stdout).toContain("env TOKEN=*** ssh");
    expect(stdout).not.toContain("hunter2");
  }
});
