import { describe, expect, test } from "vitest";
import { CHECKOUT, git, HOME_CONFIG, needsGit, offered, Sandbox } from "#support/sandbox.ts";

const [HOME, WORK] = ["home@example.com", "work@example.com"];
const include = (condition, path = "~/w.inc") => `[includeIf "${condition}"]\n\tpath = ${path}\n`;
const SOUND = HOME_CONFIG + include("gitdir:~/work/");
const at = (line, file = "$HOME/.gitconfig") => ({ file, line });

function setUp(config) {
  return new Sandbox().repo("work/r").write("w.inc", `[user]\n\temail = ${WORK}\n`).write(".gitconfig", config);
}

/** whoami and a real commit agree on the email, and the findings are exactly these. */
function expectVerdict(box, email, ...findings) {
  const whoami = box.json("whoami");
  expect(whoami).toMatchObject({ code: 0, author: { email: { value: email } }, findings });
  expect(box.committedAs()).toBe(email);
  return whoami;
}

describe("a condition that nearly matches", () => {
  test.for([
    ["gitdir:~/work", "include-missing-slash", "gitdir:~/work/"],
    ["gitdir:~/work/*", "include-missing-slash", "gitdir:~/work/"],
    ["gitdir:~/work/r", "include-missing-slash", "gitdir:~/work/r/"],
    ["gitdir:~/work/r/.git/", "include-missing-slash", "gitdir:~/work/r/"],
    ["~/work/", "include-bad-condition", "gitdir:~/work/"],
    ["gitdir:~/Work/", "include-case", "gitdir:~/work/"],
    ["gitdir:~/Work", "include-case", "gitdir:~/work/"],
    ["gitdir: ~/work/", "include-bad-condition", "gitdir:~/work/"],
    ["gitdir:~/work/ ", "include-bad-condition", "gitdir:~/work/"],
    ["gitDir:~/work/", "include-bad-condition", "gitdir:~/work/"],
    ["gitdir:$HOME/work/", "include-bad-condition", "gitdir:~/work/"],
    ["gitdir:~\\work\\\\", "include-bad-condition", "gitdir:~/work/"],
  ])("%s gives %s, and the corrected text works", ([condition, id, corrected]) => {
    const box = setUp(HOME_CONFIG + include(condition));
    expectVerdict(box, HOME, { id, severity: "warning", ...at(4), fix: `[includeIf "${corrected}"]` });
    expectVerdict(box.write(".gitconfig", HOME_CONFIG + include(corrected)), WORK);
  });

  test("a folder without its tilde is pointed out, and only repaired when asked", () => {
    const config = HOME_CONFIG + include("gitdir:/only-in-home/");
    const box = setUp(config).repo("only-in-home/r");
    expectVerdict(box, HOME, { id: "include-unused", ...at(4), fix: '[includeIf "gitdir:~/only-in-home/"]' });
    box.run("gitguard doctor --fix --yes");
    expect(box.read(".gitconfig")).toBe(config);
  });

  test("a rule for the URL of one remote is given Git's spelling, and only repaired when asked", () => {
    const config = HOME_CONFIG + include("hasconfig:remote.origin.url:https://h.invalid/**");
    const box = setUp(config);
    expectVerdict(box, HOME, { fix: '[includeIf "hasconfig:remote.*.url:https://h.invalid/**"]' });
    box.run("gitguard doctor --fix --yes");
    expect(box.read(".gitconfig")).toBe(config);
  });

  test.for(["'~/w.inc'", "“~/w.inc”", "'$HOME/w.inc'"])("the path %s loses its quotes", (path) => {
    const box = setUp(HOME_CONFIG + include("gitdir:~/work/", path));
    expectVerdict(box, HOME, { id: "include-file-missing", ...at(5), fix: "path = ~/w.inc" });
    box.run("gitguard doctor --fix --yes");
    expectVerdict(box, WORK);
  });

  test("backslashes after a drive letter are pointed out", () => {
    expectVerdict(setUp(HOME_CONFIG + include("gitdir:C:\\work\\x/")), HOME, {
      id: "include-bad-condition",
      fix: '[includeIf "gitdir:C:/work/x/"]',
    });
  });

  test("a condition that this Git is too old for names the version", ({ skip }) => {
    skip(git.has("worktreeCondition"), "needs a Git without worktree conditions");
    expectVerdict(setUp(HOME_CONFIG + include("worktree:~/work/")), HOME, {
      id: "include-bad-condition",
      message: expect.stringContaining("2.56"),
    });
  });

  test("a symlink works only from the top of the repository, by way of $PWD", () => {
    const box = setUp(HOME_CONFIG + include("gitdir:~/link/"));
    const finding = { id: "include-symlink", ...at(4), fix: '[includeIf "gitdir:~/work/"]' };
    box.sh("ln -s work ~/link; mkdir sub");
    expectVerdict(box.cd("link/r"), WORK, finding);
    expectVerdict(box.cd("link/r/sub"), HOME, finding);
    expect(box.cd(".").json("-C link/r whoami")).toMatchObject({
      author: { email: { value: HOME } },
      findings: [finding],
    });
  });

  test.for(["*example.com*", "git@example.com:**", "git@example.com:Org/", "git@example.com:org/**"])(
    "the remote pattern %s is corrected",
    (pattern, context) => {
      needsGit(context, "hasconfig");
      const box = setUp(HOME_CONFIG + include(`hasconfig:remote.*.url:${pattern}`));
      box.sh("git remote add origin git@example.com:Org/r.git");
      const { findings } = expectVerdict(box, HOME, { id: "include-remote-pattern", ...at(4) });
      expectVerdict(box.write(".gitconfig", `${HOME_CONFIG}${findings[0].fix}\npath = w.inc`), WORK);
    },
  );

  test("a worktree is matched by its repository's folder", () => {
    const box = setUp(SOUND).repo("elsewhere");
    box.sh("git commit -q --allow-empty -m x; git worktree add -q ~/work/wt");
    const { findings } = expectVerdict(box.cd("work/wt"), HOME, { id: "include-worktree", ...at(4) });
    expectVerdict(box.append(".gitconfig", `${findings[0].fix.replace("$HOME", box.home)}\npath = w.inc`), WORK);
  });

  test("outside a repository, it says what a clone would get", () => {
    expect(setUp(SOUND).cd("work").json("whoami")).toMatchObject({
      code: 0,
      author: { email: { value: HOME } },
      findings: [{ id: "include-needs-repository", severity: "info", message: expect.stringContaining(WORK) }],
    });
  });
});

describe("an include that matches in vain", () => {
  test.for([
    ["~/gone", null],
    ["$HOME/w.inc", "path = ~/w.inc"],
  ])("path = %s is missing", ([path, fix]) => {
    expectVerdict(setUp(HOME_CONFIG + include("gitdir:~/work/", path)), HOME, {
      id: "include-file-missing",
      severity: "warning",
      ...at(5),
      fix,
    });
  });

  test("[user] below it wins", () => {
    expectVerdict(setUp(include("gitdir:~/work/") + HOME_CONFIG), HOME, { id: "include-overridden", ...at(5) });
  });

  test("~/.gitconfig beats the XDG file", () => {
    expectVerdict(setUp(HOME_CONFIG).write(".config/git/config", include("gitdir:~/work/")), HOME, {
      id: "include-overridden",
      ...at(3),
    });
  });

  test("an old local email wins, until the fix is run", () => {
    const box = setUp(SOUND);
    box.sh("git config user.email old@example.com");
    box.sh(
      expectVerdict(box, "old@example.com", { id: "identity-local-override", file: "$HOME/work/r/.git/config" })
        .findings[0].fix,
    );
    expectVerdict(box, WORK);
  });

  test("a variable wins for its own role, and the committer is then shown", () => {
    const box = setUp(SOUND);
    box.env.GIT_AUTHOR_EMAIL = "env@example.com";
    expect(
      expectVerdict(box, "env@example.com", { id: "identity-env", fix: "unset GIT_AUTHOR_EMAIL" }).committer.email
        .value,
    ).toBe(WORK);
    expect(box.sh("gitguard whoami")).toContain(`committed by Ada Park <${WORK}>`);
  });

  test("GIT_SSH_COMMAND beats core.sshCommand", () => {
    const box = setUp(SOUND).append("w.inc", "[core]\nsshCommand = ssh -v\n");
    box.env.GIT_SSH_COMMAND = "ssh";
    expect(expectVerdict(box, WORK, { id: "ssh-env", ...at(4, "$HOME/w.inc") }).sshCommand.from).toBe(
      "GIT_SSH_COMMAND",
    );
  });
});

describe("the email itself", () => {
  test.for(["“a@example.com”", "=", ""])("%j is malformed, and goes into commits", (email) => {
    expectVerdict(setUp(`[user]\nname = A\nemail = ${email}\n`), email, { id: "identity-malformed", ...at(3) });
  });

  test("typographic quotes are fixed by the printed command", () => {
    const box = setUp("[user]\nname = A\nemail = “a@example.com”\n");
    box.sh(offered(box.sh("gitguard whoami"), "Correct it"));
    expectVerdict(box, "a@example.com");
  });

  test.for(["", "useConfigOnly = true", "email"])("whoami exits 1 exactly when Git refuses to commit: %j", (line) => {
    const box = setUp(`[user]\nname = A\n${line}\n`);
    const refused = box.run("git commit -q --allow-empty -m x").code !== 0;
    const { code, findings } = box.json("whoami", { mayDisagree: false });
    expect(code === 0).toBe(!refused);
    expect(findings.map(({ id }) => id)).toEqual([line === "email" ? "config-value" : "identity-unset"]);
  });
});

describe("a file that stops Git", () => {
  test.for([
    ["[include]\n\tpath = C:\\Users\\me\\w.inc", "line 5, column 11: a backslash", "path = C:/Users/me/w.inc"],
    ['[user]\n\tname = "Ada', "line 5, column 9: this quote", 'name = "Ada"'],
    ["#\n[user", 'line 5, column 6: expected "]"', "[user]"],
    ["#\n[includeIf gitdir:~/w/]", "line 5, column 12: expected a subsection", '[includeIf "gitdir:~/w/"]'],
  ])("%j is located and corrected", ([text, cause, fix]) => {
    const box = setUp(`${HOME_CONFIG}${text}\n`);
    expect(box.run("git status").code).toBe(128);
    expect(box.json("whoami")).toMatchObject({
      code: 2,
      findings: [{ id: "config-syntax", ...at(5), message: expect.stringContaining(cause), fix }],
    });
    expect(box.run("gitguard explain")).toMatchObject({ code: 2, stdout: "", stderr: expect.stringContaining(cause) });
  });

  test.for(["utf16le", "utf16be"])("%s is recognised", (name) => {
    const box = setUp(SOUND);
    box.sh(`cp ${CHECKOUT}/fixtures/config/${name}.gitconfig ~/w.inc`);
    expect(box.json("whoami")).toMatchObject({ code: 2, findings: [{ id: "config-encoding", file: "$HOME/w.inc" }] });
  });

  test("a broken system file is found and named", (context) => {
    needsGit(context, "configPathVariables");
    const box = setUp(SOUND).write("etc", "[oops\n");
    // Stands in for a Git that was built to look there.
    box.wrapGit(`export GIT_CONFIG_SYSTEM=${box.path("etc")}`).env.GIT_CONFIG_NOSYSTEM = undefined;
    expect(box.json("whoami").findings).toMatchObject([{ id: "config-syntax", file: "$HOME/etc" }]);
    expect(box.write("etc", "[user]\nemail = s@x\n").json("whoami").author.email.overrides[0]).toMatchObject({
      scope: "system",
      line: 2,
    });
  });

  test.for(["mkfifo ~/x", "ln -s /dev/zero ~/x", "head -c 17000000 /dev/zero > ~/x", "mkdir ~/x"])(
    "an include of `%s` is refused",
    (make) => {
      const box = setUp(HOME_CONFIG + include("gitdir:~/work/", "~/x") + include("hasconfig:remote.*.url:x"));
      box.sh(make);
      expect(box.json("whoami")).toMatchObject({ code: 2, findings: [{ id: "config-include", ...at(5) }] });
    },
  );
});

describe("healthy set-ups", () => {
  test.for([
    ["the include applies", SOUND, WORK],
    [
      "it is meant for other repositories",
      HOME_CONFIG +
        include("gitdir:~/other/", "~/gone") +
        include("gitdir:~/wor") +
        include("gitdir:C:/work/") +
        include("onbranch:x"),
      HOME,
    ],
    ["two spellings are listed", SOUND + include("gitdir:~/Work/") + include("gitdir:~/work"), WORK],
    ["/dev/null is included", `${SOUND}[include]\npath = /dev/null`, WORK],
    ["a later includeIf wins", SOUND + include("gitdir:~/work/r/", "~/.config/git/config"), WORK],
  ])("%s", ([, config, email]) => {
    expectVerdict(setUp(config).write(".config/git/config", ""), email);
  });

  test("a folder that differs only by case is another folder", ({ skip }) => {
    const box = setUp(HOME_CONFIG + include("gitdir:~/Work/"));
    skip(box.exists("Work"), "needs a case-sensitive file system");
    expectVerdict(box.write("Work/x", ""), HOME);
  });

  test("another owner's remote is no near miss", (context) => {
    needsGit(context, "hasconfig");
    const box = setUp(HOME_CONFIG + include("hasconfig:remote.*.url:git@example.com:Org/**"));
    box.sh("git remote add origin git@example.com:Org2/r.git");
    expectVerdict(box, HOME);
  });

  test("a global author.email beats a local user.email, and `from` says so", () => {
    const box = setUp(`${HOME_CONFIG}[author]\nemail = a@example.com\n`);
    box.sh("git config user.email local@example.com");
    expect(expectVerdict(box, "a@example.com").author.email.from).toBe("author.email");
  });

  test("a file as Windows saves it reads like a clean one", () => {
    const box = setUp(SOUND);
    box.sh(`cp ${CHECKOUT}/fixtures/config/notepad.gitconfig ~/w.inc`);
    expectVerdict(box, WORK);
  });
});

test("a distrusted repository is named, with the command that trusts it", (context) => {
  needsGit(context, "safeDirectory");
  const box = setUp(SOUND);
  box.env.GIT_TEST_ASSUME_DIFFERENT_OWNER = "1";
  const { code, findings } = box.json("whoami");
  expect({ code, findings }).toMatchObject({ code: 1, findings: [{ id: "repository-untrusted" }] });
  box.sh(findings[0].fix);
  expectVerdict(box, WORK);
});

test("a GIT_DIR that names no repository is an error", () => {
  expect(setUp(SOUND).json("whoami", { env: { GIT_DIR: "/nowhere" } })).toMatchObject({
    code: 1,
    findings: [{ id: "repository-broken" }],
  });
});

test("a reftable repository's branch decides onbranch", (context) => {
  needsGit(context, "reftable");
  expectVerdict(setUp(HOME_CONFIG + include("onbranch:main")).repo("table", "--ref-format=reftable"), WORK);
});

test("where Git disagrees, Git's value is shown", () => {
  const box = setUp(SOUND).wrapGit('set -- -c user.email=future@example.com "$@"');
  expect(box.json("whoami", { mayDisagree: true })).toMatchObject({
    author: { email: { value: "future@example.com" } },
    findings: [{ id: "resolver-disagrees" }],
  });
});
