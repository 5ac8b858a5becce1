import { describe, expect, test } from "vitest";
import { said, tryRemedies } from "#support/remedies.ts";
import { HOME_CONFIG, offered, Sandbox } from "#support/sandbox.ts";
import { COMMIT, include } from "#support/scenes.ts";

const CONFIG = HOME_CONFIG + include("gitdir:~/work/");

function following(script = ":") {
  const box = new Sandbox(CONFIG).write("w.inc", "[user]\n\temail = work@x\n\tsigningKey = WORK\n").repo("work/r");
  box.prepare("gitguard profile add corp ~/work").prepare(script);
  return box;
}

const identity = (box, folder = "work/r") =>
  box.sh(`cd ~/${folder}; echo $(git config user.name) $(git config user.email) $(git config user.signingKey)`);

describe("a profile over a hand-written rule", () => {
  test("leaves the rule as it is, and holds no copy", () => {
    const box = following();
    expect(box.read(".gitconfig").startsWith(CONFIG)).toBe(true);
    expect(Object.values(box.snapshot(".config")).join()).not.toMatch(/work@x|Ada|WORK/);
    expect(said(box, "gitguard profile show corp")).toMatchInlineSnapshot(`
      "Profile corp: Ada Park <work@x>
        folder      ~/work
        signs with  WORK
        follows     your own ~/w.inc, which stays the source
        file        ~/.config/gitguard/profiles/corp.own

        user.name = Ada Park   ~/.gitconfig:2
        user.email = work@x   ~/w.inc:2
        user.signingkey = WORK   ~/w.inc:3
        gitguard.profile = corp"
    `);
    expect(box.json("whoami")).toMatchObject({ profile: "corp", findings: [] });
    expect(box.json("profile add corp ~/work").changes).toEqual([]);
  });

  test("follows later edits of the user's files, in its other folders and pins too", () => {
    const box = following("gitguard profile edit corp ~/more; gitguard install-hook").repo("more/r").repo("pinned");
    box.sh(`
      gitguard profile use corp
      git config -f ~/w.inc user.email new@x
      git config --global user.name Ada`);
    for (const folder of ["work/r", "more/r", "pinned"]) expect(identity(box, folder)).toBe("Ada new@x WORK");
    expect(box.cd("work/r").committedAs()).toBe("new@x");
    expect(box.run(`git -c user.email=home@example.com ${COMMIT.slice(4)} x`).stderr).toContain("commit blocked");
    expect(box.sh("gitguard profile export")).toMatch(/name = Ada\nemail = new@x\nsigning-key = WORK/);
    box.cd("pinned").sh("gitguard profile use --none");
    expect(identity(box, "pinned")).toBe("Ada home@example.com");
  });

  test("follows the rule to another file, and doctor names the places that do not", () => {
    const box = following("gitguard profile edit corp ~/more").write("other.inc", "[user]\nemail = other@x\n");
    box.repo("more/r").sh("git config --global 'includeIf.gitdir:~/work/.path' other.inc");
    expect(identity(box)).toBe("Ada Park other@x");
    expect(box.json("profile show corp").profile.email).toBe("other@x");
    expect(box.findingIds("doctor")).toContain("profile-drift");
    box.sh("gitguard profile edit corp ~/more");
    expect(identity(box, "more/r")).toBe("Ada Park other@x");
  });

  test("says so when the rule's folder and file have moved, and follows them once it is told", () => {
    const box = following().repo("pinned");
    box.sh(`
      gitguard profile use corp
      mv ~/w.inc ~/job.inc
      mv ~/work ~/job`);
    box.write(
      ".gitconfig",
      box.read(".gitconfig").replace(include("gitdir:~/work/"), include("gitdir:~/job/", "~/job.inc")),
    );
    expect(box.json("whoami").findings).toMatchObject([{ id: "include-file-missing", severity: "warning" }]);
    expect(tryRemedies(box, "gitguard doctor | grep -A2 profile-drift", "profile-drift")).toContain(
      "followed your rule for ~/work",
    );
    box.sh("gitguard profile edit corp ~/job --drop-dir ~/work");
    expect([identity(box, "pinned"), identity(box, "job/r")]).toEqual(["Ada Park work@x WORK", "Ada Park work@x WORK"]);
    expect(box.findingIds("doctor")).toEqual(["hook-missing"]);
  });

  test("leads to a working state after its folder is renamed, with the file inside", () => {
    const box = new Sandbox(HOME_CONFIG + include("gitdir:~/work/", "~/work/inc")).write(
      "work/inc",
      "[user]\nemail = work@x\n",
    );
    box.repo("work/r").sh(`
      gitguard profile add corp ~/work
      ${COMMIT} x
      mv ~/work ~/job`);
    expect(box.cd("job/r").findingIds("doctor")).not.toContain("identity-changed");
    box.write(
      ".gitconfig",
      box.read(".gitconfig").replace(include("gitdir:~/work/", "~/work/inc"), include("gitdir:~/job/", "~/job/inc")),
    );
    box.sh(offered(box.run("gitguard doctor").stdout, "If it is now ~/job"));
    expect(box.json("whoami")).toMatchObject({ profile: "corp", findings: [], author: { email: { value: "work@x" } } });
  });

  test("offers to keep its email where the rule has been deleted", () => {
    const box = following();
    box.write(".gitconfig", box.read(".gitconfig").replace(include("gitdir:~/work/"), ""));
    box.sh(offered(box.run("gitguard doctor").stdout, "Keep work@x there"));
    expect(identity(box)).toBe("Ada Park work@x WORK");
  });

  test("is repaired unasked when only the file has moved", () => {
    const box = following().repo("pinned");
    box.sh(`
      gitguard profile use corp
      mv ~/w.inc ~/job.inc
      git config --global 'includeIf.gitdir:~/work/.path' job.inc`);
    box.sh("gitguard doctor --fix --yes");
    expect(identity(box, "pinned")).toBe("Ada Park work@x WORK");
  });

  test("is not claimed where the rule no longer applies", () => {
    const box = following();
    box.write(".gitconfig", box.read(".gitconfig").replace('"gitdir:~/work/"', '"gitdir:~/work/team/"'));
    expect(box.json("whoami").profile).toBe(null);
    expect(box.findingIds("doctor")).toContain("profile-drift");
  });

  test("holds what it is given, and never writes to the user's file", () => {
    const box = following("gitguard profile edit corp --email mine@x");
    expect(identity(box)).toBe("Ada Park mine@x WORK");
    expect(box.read("w.inc")).toContain("work@x");
    expect(box.findingIds("doctor")).not.toContain("profile-drift");
  });

  test("stays a pointer through an export and an import", () => {
    const box = following("gitguard profile export > ~/all.ini");
    expect(box.json("profile import ~/all.ini --yes").changes).toEqual([]);
    box.sh(`
      rm -r ~/.config
      gitguard profile import ~/all.ini --yes
      git config -f ~/w.inc user.email new@x`);
    expect(identity(box)).toBe("Ada Park new@x WORK");
    expect(box.json("whoami").profile).toBe("corp");
  });

  test("keeps its email when another profile comes between it and a wider rule", () => {
    const box = new Sandbox(CONFIG).write("w.inc", "[user]\nemail = work@x\n").repo("work/a/b/r");
    box.sh("gitguard profile add inner ~/work/a/b; gitguard profile add middle ~/work/a --email middle@x");
    expect(box.committedAs()).toBe("work@x");
  });
});

test("a profile follows the global name, unless it was given one", () => {
  const box = new Sandbox().repo("a/r").repo("b/r");
  box.sh("gitguard profile add a ~/a --email a@x; gitguard profile add b ~/b --email b@x --name 'Ada Park'");
  box.sh("git config --global user.name 'Ada Lee'");
  expect([identity(box, "a/r"), identity(box, "b/r")]).toEqual(["Ada Lee a@x", "Ada Park b@x"]);
  expect(box.findingIds("doctor")).toEqual(["hook-missing"]);
});
