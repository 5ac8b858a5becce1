import { describe, expect, test } from "vitest";
import { said, tryRemedies } from "#support/remedies.ts";
import { HOME_CONFIG, Sandbox } from "#support/sandbox.ts";
import { include } from "#support/scenes.ts";

const CONFIG = `${HOME_CONFIG}${include("gitdir:~/work/")}[push]\n\tdefault = upstream\n[init]\n\tdefaultBranch = main\n`;
const WORK_FILE = "[user]\n\temail = work@x\n";

function setUp(script = ":") {
  const box = new Sandbox(CONFIG).write("w.inc", WORK_FILE).repo("work/r").cd(".");
  box.prepare("gitguard setup --yes").prepare(script);
  return box;
}

const withDotfilesOf = (box) => new Sandbox(box.read(".gitconfig")).write("w.inc", WORK_FILE);

describe("a global config that travels", () => {
  test("gains one include from setup, and nothing else", () => {
    const added = "[include]\n\tpath = ~/.local/share/gitguard/machine.gitconfig\n";
    expect(setUp().read(".gitconfig")).toBe(CONFIG.replace("[init]", `${added}[init]`));
  });

  test("behaves as before without gitguard, and prints nothing", () => {
    const other = withDotfilesOf(setUp("gitguard profile add corp ~/work"));
    const work =
      "git init -q work/r; cd work/r; git commit -q --allow-empty -m x; git clone -q . ../s; git log --format=%ae";
    expect(other.run(work)).toEqual({ code: 0, stdout: "work@x\n", stderr: "" });
    expect(other.run("git config branch.autoSetupMerge").code).toBe(1);
  });

  test("gets from doctor what is missing, and no advice to delete", () => {
    const other = withDotfilesOf(setUp("gitguard profile add oss ~/oss --email oss@x")).repo("oss/r");
    const doctor = "gitguard doctor | grep -A2 -e include-file-missing -e machine-settings";
    expect(said(other, doctor)).toMatchInlineSnapshot(`
      "warning  include-file-missing  ~/.gitconfig:13
        The profile oss is not on this machine, so Git skips this rule. It may work on another. Bring it with "gitguard profile export" there and "gitguard profile import" here.

      --
      info  machine-settings  ~/.gitconfig:9
        gitguard was set up on another machine, but not on this one, so new clones get no guards. Keep this line: the other machine needs it.
        Set up this one:  gitguard setup"
    `);
    expect(other.findingIds("-C ~ doctor")).toContain("include-file-missing");
    const before = other.read(".gitconfig");
    other.sh("gitguard setup --yes; gitguard profile add oss ~/oss --email oss@x");
    expect(other.findingIds("doctor")).toEqual([]);
    expect(other.read(".gitconfig")).toBe(before);
  });

  test("holds no absolute path, and the rules that have one keep their rank", () => {
    const box = setUp().repo("../disk/r").repo("../disk/in/r").repo("../disk/in/theirs/r");
    box.append(".gitconfig", `${include(`gitdir:**/theirs/`)}[user]\n\temail = later@x\n${include("gitdir:theirs/")}`);
    box.sh("gitguard profile add in ~/../disk/in --email in@x; gitguard profile add disk ~/../disk --email disk@x");
    expect(box.read(".gitconfig")).not.toContain(box.root);
    const emails = ["r", "in/r", "in/theirs/r"].map((folder) => box.cd(`../disk/${folder}`).committedAs());
    expect(emails).toEqual(["disk@x", "in@x", "work@x"]);
  });
});

describe("the user's later settings win over this machine's", () => {
  test("a template, and a tracking mode", () => {
    const box = setUp("git config --global init.templateDir ~/mine; gitguard tracking off --global");
    expect(box.sh("git config init.templateDir; git config branch.autoSetupMerge")).toBe("$HOME/mine\nfalse");
  });

  test("or doctor says that they do not", () => {
    const box = new Sandbox(`[init]\n\tdefaultBranch = main\n${HOME_CONFIG}`).write("mine/description", "mine");
    box.sh("gitguard setup --yes; git config --global init.templateDir ~/mine");
    const isMineAndGuarded = () =>
      expect(
        box.sh(`
        git init -q r
        cat r/.git/description
        gitguard -C r`),
      ).toMatch(/^mine.*guards are on/s);
    tryRemedies(box, "gitguard doctor", "has no effect", {
      after: { "Put the guards into your template instead": isMineAndGuarded },
    });
  });
});

test("an include that `git config` has replaced is noticed, and put back", () => {
  const box = setUp("git config --global include.path other");
  expect(box.findingIds("doctor")).toContain("machine-settings");
  box.sh("gitguard install-hook --global");
  expect(box.findingIds("doctor")).not.toContain("machine-settings");
});
