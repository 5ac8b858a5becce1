import { expect, test } from "vitest";
import { said } from "#support/remedies.ts";
import { HOME_CONFIG, needsGit, Sandbox } from "#support/sandbox.ts";
import { COMMIT, include, WORK } from "#support/scenes.ts";

function withRule(rule, included = `[user]\n\temail = ${WORK}\n`) {
  const box = new Sandbox().clone().write("w.inc", included).write("o.inc", "[user]\n\temail = other@x\n");
  return box.write(".gitconfig", HOME_CONFIG + rule).prepare("gitguard install-hook");
}

test("the first commit that a rule misses warns, and the next is silent", () => {
  const box = withRule(include("gitdir:~/work"));
  expect(said(box, `${COMMIT} x`)).toMatchInlineSnapshot(`
    "gitguard: warning: this commit is by home@example.com, because the rule at ~/.gitconfig:4 misses this repository
      includeIf "gitdir:~/work" does not apply: without a final "/" it does not cover what is inside the folder.
      Later commits get no warning.

      See the fix:  gitguard doctor"
  `);
  expect(box.nodeStarts(`${COMMIT} y`)).toMatchObject({ code: 0, stderr: "", starts: 0 });
  expect(box.json("audit")).toMatchObject({ code: 1, findings: [{ id: "include-missing-slash" }] });
  expect(said(box, "gitguard audit")).toContain("a rule for another email misses this repository");
});

test.for([
  ["gitdir:$HOME/work/", true],
  ["gitdir: ~/work/", true],
  ["GitDir:$HOME/Work", true],
  ["gitdir:$HOME/other/", false],
  ["gitdir: ~/other", false],
  ["folder:~/work/", false],
])("a malformed rule counts only where it was meant to apply: %s", ([condition, isMeant]) => {
  const box = withRule(include(condition));
  expect(said(box, `${COMMIT} x`).includes("can never be true")).toBe(isMeant);
  expect(box.findingIds("audit")).toEqual(isMeant ? ["include-bad-condition"] : []);
});

test.for([
  [include("gitdir:~work/"), '[includeIf "gitdir:~/work/"]'],
  [include("gitdir:~/work/").replace("includeIf", "includelf"), '[includeIf "gitdir:~/work/"]'],
  [include("gitdir:~/work/").replace("includeIf", "include"), '[includeIf "gitdir:~/work/"]'],
  [include("hasconfig:remote.*.url:git@forge/acme/**"), '[includeIf "hasconfig:remote.*.url:git@forge:acme/**"]'],
])("doctor corrects %j to a rule that applies", ([rule, corrected], context) => {
  if (rule.includes("hasconfig")) needsGit(context, "hasconfig");
  const box = withRule(rule);
  box.sh("git remote set-url origin git@forge:acme/r.git");
  expect(box.json("whoami").findings).toMatchObject([{ fix: corrected }]);
  box.write(".gitconfig", HOME_CONFIG + rule.replace(/.*/, corrected));
  expect(box.sh("git config user.email")).toBe(WORK);
});

test("a correction that would override a narrower rule says where the rule has to go", () => {
  const narrower = include("gitdir:~/work/oss/", "~/o.inc");
  const caveat = 'Also move it above includeIf "gitdir:~/work/oss/" (~/.gitconfig:4)';
  expect(said(withRule(narrower + include("gitdir:~/work")), "gitguard whoami")).toContain(caveat);
  expect(said(withRule(include("gitdir:~/work") + narrower), "gitguard whoami")).not.toContain("Also move");
});

test("a doubled slash is named, and not taken for a symlink", () => {
  expect(withRule(include("gitdir:~/work//")).json("whoami").findings).toMatchObject([
    { id: "include-bad-condition", fix: '[includeIf "gitdir:~/work/"]' },
  ]);
});

test("a rule that matches, and whose file is missing, warns too", () => {
  const box = withRule(include("gitdir:~/work/", "~/typo.inc"));
  expect(said(box, `${COMMIT} x`)).toContain("~/typo.inc does not exist");
  expect(box.nodeStarts(`${COMMIT} y`)).toMatchObject({ code: 0, stderr: "", starts: 0 });
  expect(box.json("audit")).toMatchObject({ code: 1, findings: [{ id: "include-file-missing" }] });
});

test.for([
  include("gitdir:~/other/", "~/typo.inc"),
  `${include("gitdir:~/work/", "~/w.inc")}\tpath = ~/optional.inc\n`,
  "[include]\n\tpath = ~/typo.inc\n",
  "[include]\n\tpath = $HOME/typo.inc\n",
])("a missing file that no rule for this repository depends on is no cause to warn: %j", (rule) => {
  const box = withRule(rule + include("gitdir:~/elsewhere/", "~/o.inc"));
  expect(box.run(`${COMMIT} x`).stderr).toBe("");
  expect(box.findingIds("audit")).toEqual([]);
});

test("a rule that would change no email is no cause to warn", () => {
  const box = withRule(include("gitdir:~/work") + include("gitdir:~/other/", "~/o.inc"), "[alias]\n\tco = checkout\n");
  expect(said(box, `${COMMIT} x; git config gitguard.historySeen`)).toBe("home@example.com");
});

test.for([
  [include("gitdir:~/work"), '~/.gitconfig:4: includeIf "gitdir:~/work" does not apply'],
  [include("gitdir:~/Work/"), "its letter case differs from ~/work."],
  [include("gitdir:~/work/", "~/typo.inc"), "~/.gitconfig:5: ~/typo.inc does not exist"],
])("profile add names the rule that should have given it an email: %j", ([rule, cause]) => {
  expect(withRule(rule).run("gitguard profile add corp ~/work")).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(cause),
  });
});
