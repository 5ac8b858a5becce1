import { describe, expect, test } from "vitest";
import { weighHistory } from "#model/profiles/emails/history-evidence.ts";
import { tryRemedies } from "#support/remedies.ts";
import { needsGit, offered, Sandbox } from "#support/sandbox.ts";
import { COMMIT, include, underRule, underWork, WORK, WRONG } from "#support/scenes.ts";

describe("a hand-written rule is guarded like a profile", () => {
  test("at the commit", () => {
    expect(
      tryRemedies(underRule("git config user.email home@example.com"), `${COMMIT} x`, "commit blocked"),
    ).toMatchInlineSnapshot(`
      "gitguard: commit blocked: it would be by home@example.com, but the rule at ~/.gitconfig:5 expects work@example.com
        home@example.com comes from user.email (~/work/r/.git/config:15).
        To let it through once, start it with: git -c gitguard.skip=true commit

        Remove that setting:                    gitguard unset-email
        Use home@example.com here, on purpose:  git config --local gitguard.expectedEmail home@example.com"
    `);
  });

  test("where a later global line beats it, the block leads to the fix for every repository", () => {
    const box = underRule().append(".gitconfig", "[user]\n\temail = home@example.com\n");
    const look = offered(box.run(`${COMMIT} x`).stderr, "See why that line wins");
    expect(box.sh(look)).toContain("gitguard doctor --fix");
  });

  test("at the push, and in audit", () => {
    const box = underRule(`
      ${COMMIT} right
      git push -q
      git config user.email home@example.com
      ${WRONG} wrong`);
    tryRemedies(box, "git push", "but the rule at ~/.gitconfig:5 expects");
    expect(box.json("audit")).toMatchObject({ expected: WORK, mailmap: [`Ada Park <${WORK}> <home@example.com>`] });
  });

  test("an exception satisfies doctor and scan too", () => {
    const box = underRule("git config user.email home@example.com; git config gitguard.expectedEmail home@example.com");
    expect(box.run(`${COMMIT} x; git push -q`)).toMatchObject({ code: 0, stderr: "" });
    expect([box.findingIds("doctor"), box.json("scan").code]).toEqual([[], 0]);
  });

  test.for([
    ["a relative path", include("gitdir:~/work/", "w.inc")],
    ["a nested include", include("gitdir:~/work/", "outer.inc")],
    ["a folder with an accent", include("gitdir:~/work/", "~/é/w.inc")],
    [
      "a profile around it",
      include("gitdir:~/", "~/.config/gitguard/profiles/all.gitconfig") + include("gitdir:~/work/"),
    ],
  ])("with %s, ordinary work starts no Node", ([, rules]) => {
    const box = underRule(`
      gitguard profile add all --email all@x
      mkdir ~/é
      cp ~/w.inc ~/é`).write("outer.inc", "[include]\npath = w.inc\n");
    box.write(".gitconfig", `[user]\nname = Ada Park\nemail = home@example.com\n${rules}`);
    // The first commit weighs the history and leaves a mark, which the second one finds among the settings.
    box.commit();
    box.commit();
    const work = `${COMMIT} a; git push -q; git log -1 --format=%ce`;
    expect(box.nodeStarts(work)).toEqual({ code: 0, stdout: `${WORK}\n`, stderr: "", starts: 0 });
  });
});

test("a removed local email stays known", () => {
  const box = underWork(`git config user.email old@x; git -c gitguard.skip=true commit -q --allow-empty -m old`);
  const fixed = () => expect(box.sh("gitguard audit --fix --yes >/dev/null; git log -1 --format=%ae")).toBe(WORK);
  tryRemedies(box, `${COMMIT} x`, "commit blocked", { after: { "Remove that setting": fixed } });
});

test("a malformed email, and one from a variable", () => {
  expect(
    tryRemedies(underRule("git config -f ~/w.inc user.email “a@x”"), `${COMMIT} x`, "commit blocked"),
  ).toMatchInlineSnapshot(`
    "gitguard: commit blocked: "“a@x”" is not an email address: it holds typographic quotes, which Git takes as part of the email
      “a@x” comes from user.email (~/w.inc:2).
      To let it through once, start it with: git -c gitguard.skip=true commit

      Correct it:            git config --file ~/w.inc --add gitguard.formerEmail '“a@x”' && git config --file ~/w.inc --replace-all user.email a@x
      Allow any email here:  git config --local gitguard.checkIdentity false"
  `);
  expect(
    tryRemedies(underWork(), `${COMMIT} x`, "commit blocked", { shell: "export GIT_COMMITTER_EMAIL=any@x" }),
  ).toMatchInlineSnapshot(`
    "gitguard: commit blocked: it would be by any@x, but the profile work expects work@example.com
      any@x comes from the variable GIT_COMMITTER_EMAIL.
      To let it through once, start it with: git -c gitguard.skip=true commit

      Clear the variable:    unset GIT_COMMITTER_EMAIL
      Allow any email here:  git config --local gitguard.checkIdentity false"
  `);
});

test.for([
  "GIT_AUTHOR_NAME=Bot GIT_AUTHOR_EMAIL=bot@x GIT_COMMITTER_NAME=Bot GIT_COMMITTER_EMAIL=bot@x git",
  "git -c user.name=Bot -c user.email=bot@x",
])("a bot's commit passes: %s", (git) => {
  expect(underWork().run(`${git} commit -q --allow-empty -m release; git push -q`)).toMatchObject({
    code: 0,
    stderr: "",
  });
});

describe("where no rule applies", () => {
  function download(make = underWork) {
    const box = make(`git checkout -q --orphan fresh; ${COMMIT} one; ${COMMIT} two; git push -q origin fresh`);
    box.sh(`
      git clone -q -b fresh ~/origin.git ~/Downloads/r
      cd ~/Downloads/r
      git remote set-url origin git@h.example:acme/r.git
      gitguard install-hook`);
    return box.cd("Downloads/r");
  }

  test("doctor and scan go by the history", (context) => {
    needsGit(context, "hasconfig");
    const box = download();
    expect(box.json("scan").repositories[0].findings.map(({ id }) => id)).toEqual(["identity-history"]);
    expect(tryRemedies(box, "gitguard doctor", "identity-history")).toMatchInlineSnapshot(`
      "Ada Park <home@example.com>

      warning  identity-history
        No rule covers this repository, so commits are by home@example.com. It looks like one for the profile work: recent history has 2 commits of yours as work@example.com, and none as home@example.com.
        Pin the profile work:                   gitguard profile use work
        Use home@example.com here, on purpose:  git config --local gitguard.expectedEmail home@example.com

      1 problem."
    `);
    tryRemedies(download(underRule), "gitguard doctor", "identity-history");
  });

  test("a commit under the doubtful email does not settle it, but one that came with the clone does", () => {
    const box = download();
    box.commit();
    expect(box.findingIds("doctor")).toEqual(["identity-history"]);
    box.sh("git clone -q . ../copy");
    expect(box.cd("Downloads/copy").findingIds("doctor")).not.toContain("identity-history");
  });

  test("one slip in a repository of my own is no evidence", () => {
    const box = underWork().repo("play");
    box.sh(`
      ${COMMIT} one
      git -c user.email=${WORK} commit -q --allow-empty -m slip
      ${COMMIT} two`);
    expect(box.findingIds("doctor")).not.toContain("identity-history");
  });

  test("audit does not advise mapping the work email away", () => {
    expect(download().json("audit")).toMatchObject({ mailmap: [], findings: [{ id: "identity-history" }] });
  });

  test("the first commit warns, and its remedies fix that commit too", (context) => {
    needsGit(context, "hasconfig");
    const box = download();
    const fixed = () => expect(box.sh("git log -1 --format=%ae")).toBe(WORK);
    const after = { "Pin the profile work": fixed };
    expect(tryRemedies(box, `${COMMIT} x`, "warning", { after })).toMatchInlineSnapshot(`
      "gitguard: warning: this commit is by home@example.com, but this repository looks like one for the profile work
        Recent history has 2 commits of yours as work@example.com, and none as home@example.com.
        If home@example.com is right, go on: later commits get no warning.

        Pin the profile work:  gitguard profile use work && gitguard audit --fix"
    `);
    expect(box.nodeStarts(`git reset -q --hard HEAD~1; ${COMMIT} again`)).toMatchObject({
      code: 0,
      stderr: "",
      starts: 0,
    });
  });

  test("someone with one email starts no Node, and with two only once", () => {
    const box = new Sandbox().clone();
    box.sh("gitguard install-hook");
    expect(box.nodeStarts(`${COMMIT} a`).starts).toBe(0);
    box.sh("gitguard profile add work ~/elsewhere --email w@x");
    expect(box.nodeStarts(`${COMMIT} b; ${COMMIT} c`).starts).toBe(1);
  });

  test.for([
    ["most authors share the domain", "ada@corp.example", "a@corp.example b@corp.example c@x.example", true],
    ["one busy author does", "ada@corp.example", "a@corp.example a@corp.example a@corp.example c@x.example", false],
    ["half of them do", "ada@corp.example", "a@corp.example b@corp.example c@x.example d@y.example", false],
    ["the current email is there too", "ada@corp.example", "ada@corp.example home@example.com", false],
    ["the domain is a public one", "ada@gmail.com", "a@gmail.com b@gmail.com", false],
    [
      "it is a forge's",
      "1+ada@users.noreply.github.com",
      "2+a@users.noreply.github.com 3+b@users.noreply.github.com",
      false,
    ],
  ])("evidence, when %s", ([, other, authors, isEvidence]) => {
    const commits = authors
      .split(" ")
      .map((email) => ({ author: { name: "", email }, committer: { name: "", email } }));
    expect(weighHistory(commits, new Set(), "home@example.com", [{ email: other }]) !== null).toBe(isEvidence);
  });
});
