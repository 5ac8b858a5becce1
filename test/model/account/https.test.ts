import { expect, test } from "vitest";
import { said } from "#support/remedies.ts";
import { HOME_CONFIG, needsTool, Sandbox, toolPath } from "#support/sandbox.ts";
import { GH, startHttpsForge } from "#support/servers.ts";

async function forge(context, flags = "") {
  const box = new Sandbox(`${HOME_CONFIG}[credential]\n\thelper = store\n`)
    .clone()
    .write("../bin/gh", GH, 0o755)
    .write("logins", "work\n");
  const { host, connectsAs } = await startHttpsForge(context, box);
  box.env.PATH = `${box.path("../bin")}:${box.env.PATH}`;
  box.write(
    ".git-credentials",
    ["personal", "work"].map((login) => `https://${login}:token-of-${login}@${host}\n`).join(""),
  );
  box.sh(`
    git remote set-url origin https://${host}/origin.git
    gitguard install-hook
    cp -R ~/work ~/play
    gitguard profile add work ~/work --email work@x --account work@${host} ${flags}`);
  const shown = (command) => said(box, command).replaceAll(host, "<host>");
  return { box, host, connectsAs, shown };
}

test("the account is pinned, and the leak to other repositories is reported until the default is pinned too", async (context) => {
  const { box, host, connectsAs, shown } = await forge(context);
  expect([connectsAs(), box.json("whereto").account.username]).toEqual(["work", "work"]);
  expect(shown("gitguard whereto")).toMatchInlineSnapshot(`
    "main -> origin/main   https://<host>/origin.git   up to date

      branch   main     its upstream   ~/work/r/.git/config:11
                        push.default is "simple", Git's default
      remote   origin   branch.main.remote   ~/work/r/.git/config:10
      account  work     profile work   ~/.config/gitguard/profiles/work.gitconfig:6
      helper   store    credential.helper   ~/.gitconfig:5

    warning  account-unpinned  ~/.gitconfig:5
      Outside this profile no account is set for 127.0.0.1, so the helper "store" will answer as work there too.
      Name your usual account in ~/.gitconfig, above the includeIf rules:  [credential "https://<host>"] username = <login>"
  `);
  box.cd("play/r");
  expect(connectsAs()).toBe("work");
  box.sh(`git config --global credential.https://${host}.username personal`);
  expect(connectsAs()).toBe("personal");
  expect([box.cd("work/r").findingIds("doctor"), connectsAs()]).toEqual([[], "work"]);
});

test.for([
  [
    "a header",
    (host) =>
      `git config http.https://${host}/.extraHeader "Authorization: Basic $(printf personal:token-of-personal | base64)"`,
    null,
  ],
  [".netrc", () => "echo 'machine 127.0.0.1 login personal password token-of-personal' > ~/.netrc", "personal"],
  [
    "its default entry",
    () => "printf 'machine other login x password y\\ndefault login personal password token-of-personal\\n' > ~/.netrc",
    "personal",
  ],
  ["a user in the URL", (host) => `git remote set-url origin https://personal@${host}/origin.git`, "personal"],
  ["a later, less specific section", () => "git config credential.username personal", "personal"],
])("%s beats it, and is named", async ([, script, username], context) => {
  const { box, host, connectsAs } = await forge(context);
  box.sh(script(host));
  const dropsUserOfUrl = box.run("git ls-remote origin").stderr.includes("redirecting to");
  context.skip(dropsUserOfUrl, "needs a libcurl before 8.23, with which Git keeps the user in a URL");
  expect(connectsAs()).toBe("personal");
  const { account, findings } = box.json("whereto");
  expect([account.username, findings[0].id]).toEqual([username, "account-overridden"]);
  expect(box.run("gitguard whereto; gitguard doctor").stdout).not.toMatch(/token-of|cGVyc29u/);
});

test("with --gh, the token is gh's and is not stored; logged out, nothing falls back", async (context) => {
  const { box, host, connectsAs, shown } = await forge(context, "--gh");
  const stored = `https://personal:token-of-personal@${host}\n`;
  box.write(".git-credentials", stored);
  expect([connectsAs(), box.read(".git-credentials"), box.findingIds("doctor")]).toEqual(["work", stored, []]);
  // What `gh auth setup-git` does.
  box.sh(
    `git config --global --replace-all credential.https://${host}.helper ''; git config --global --add credential.https://${host}.helper store`,
  );
  expect(connectsAs()).toBe("work");
  box.write("logins", "personal\n");
  expect(connectsAs()).toBeNull();
  box.sh(`git config credential.https://${host}.helper ''`);
  expect(shown("gitguard doctor")).toMatchInlineSnapshot(`
    "Ada Park <work@x>  (profile work)

    warning  account-overridden  ~/work/r/.git/config:15
      Git will not connect to 127.0.0.1 as work (~/.config/gitguard/profiles/work.gitconfig:6): this later "helper =" clears the profile's helper. Remove it.

    info  credential-unreached  ~/work/r/.git/config:15
      This empty "helper =" drops the helper "gh auth token" (~/.config/gitguard/profiles/work.gitconfig:8), so Git asks for a password.
      Repeat it below that line:  helper = <the same as there>

    1 problem."
  `);
});

test("the --gh helper finds gh in a client whose PATH lacks it", async (context) => {
  const { box } = await forge(context, "--gh");
  box.sh(`
    mkdir ~/few
    ln -s ${toolPath("git")} ${toolPath("grep")} ~/few
    PATH=~/few git ls-remote origin`);
  expect(box.read("../seen")).toBe("work");
});

test.for([
  ["https://a%40b@HOST/origin.git", "https://a%40b@HOST"],
  ["https://HOST/origin.git", "HOST"],
  ["https://HOST/origin.git", "https://"],
  ["https://HOST/origin.git", "https://HOST/origin"],
  ["https://HOST/origin.git", "https://HOST/origin.git/"],
  ["https://HOST/origin.git", "HTTPS://*.invalid:443"],
  ["https://HOST/origin.git", "*.invalid"],
  ["https://HOST/origin.git", "http://HOST"],
  ["https://HOST/origin.git", "https://me@HOST"],
  ["https://HOST:8443/origin.git", "HOST"],
])("%s gets the helper of [credential %j] exactly if Git asks it", ([url, section]) => {
  const [remote, pattern] = [url, section].map((text) => text.replace("HOST", "forge.invalid"));
  const box = new Sandbox().clone();
  box.sh(`git remote set-url origin ${remote}; git config 'credential.${pattern}.helper' '!touch ~/asked; :'`);
  box.run(`echo url=${remote} | GIT_TERMINAL_PROMPT=0 git credential fill`);
  expect(said(box, "gitguard whereto").includes("a shell command")).toBe(box.exists("asked"));
});

test.for([
  "machine other login personal password x\nmachine 127.0.0.1\n  password token-of-personal\n  login personal\n",
  "# machine 127.0.0.1 login personal password token-of-personal\n",
  "macdef init\nmachine 127.0.0.1 login personal password token-of-personal\n\n",
  'machine 127.0.0.1 login "personal" password "token-of-personal"\n',
])("the .netrc %j is read as curl reads it", async (text, context) => {
  const { box, connectsAs } = await forge(context);
  box.write(".netrc", text, 0o600);
  expect(box.json("whereto").account.username).toBe(connectsAs());
});

test("a login stays text inside the helper", () => {
  const login = "a'$(>ran);\"@corp#";
  const box = new Sandbox().write("../bin/gh", GH, 0o755).write("logins", "");
  box.env.PATH = `${box.path("../bin")}:${box.env.PATH}`;
  box.sh('gitguard profile add work ~/work --email work@x --account "$LOGIN@h.example" --gh', {
    env: { LOGIN: login },
  });
  box.repo("work/r").run("printf 'protocol=https\\nhost=h.example\\n' | GIT_TERMINAL_PROMPT=0 git credential fill");
  expect([box.read("gh-args"), box.exists("work/r/ran")]).toEqual([
    `auth\ntoken\n--hostname\nh.example\n--user\n${login}\n`,
    false,
  ]);
});

test("show, export, import, drop and undo cover accounts", () => {
  const [box, other] = [new Sandbox(), new Sandbox()];
  const before = box.snapshot();
  box.sh(
    "gitguard profile add work ~/work --email work@x --account a@b@h.example; gitguard profile edit work --account c@g.example --gh",
  );
  const { accounts } = box.json("profile show work").profile;
  expect(accounts).toEqual([
    { login: "a@b", host: "h.example", gh: false },
    { login: "c", host: "g.example", gh: true },
  ]);
  const { text, findings } = box.json("profile export");
  other.write("in.ini", text).sh("gitguard profile import in.ini --yes");
  expect([other.json("profile show work").profile.accounts, findings]).toEqual([accounts, []]);
  expect(
    box
      .json("profile edit work --drop-account g.example")
      .profile.entries.filter(({ key }) => key.includes("g.example")),
  ).toEqual([]);
  box.sh(`
    gitguard undo
    gitguard undo
    gitguard undo`);
  expect(box.snapshot()).toEqual(before);
  expect(box.run("gitguard profile add w --email w@x --account me:SECRET@h.example")).toMatchObject({
    code: 2,
    stderr: expect.not.stringContaining("SECRET"),
  });
});

test("a gh that is too old is named", (context) => {
  needsTool(context, "gh");
  const box = new Sandbox();
  const version = /2\.(\d+)/.exec(box.sh("gh --version"));
  context.skip(Number(version[1]) >= 40, "needs a gh before 2.40");
  expect(box.sh("gitguard profile add work ~/work --email work@x --account a@h.example --gh")).toContain(
    `needs gh 2.40 or later, and this is ${version[0]}`,
  );
});
