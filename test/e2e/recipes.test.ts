import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { commitSource, NPM_MAJORS, SLOW, tarball, useNpm } from "#support/npm.ts";
import { CHECKOUT, Sandbox } from "#support/sandbox.ts";
import { underTeamRules } from "#support/scenes.ts";
import { GH, serveFile, startHttpsForge, startSshForge } from "#support/servers.ts";

const page = (name) => readFileSync(`${CHECKOUT}/docs/${name}.md`, "utf8");
const [OVER_SSH, OVER_HTTPS] = [...page("two-accounts").matchAll(/```sh\n(.*?)```/gs)].map(([, commands]) => commands);

/** The email of a commit and the account that the server sees, in the recipe's clone and in one outside ~/work. */
function identities(box, url, connectsAs) {
  box.sh(`git clone -q ${url} ~/play/app`);
  return ["work/app", "play/app"].map((folder) => [box.cd(folder).committedAs(), connectsAs()]);
}

test("two accounts over SSH", async (context) => {
  const box = new Sandbox().clone().cd(".");
  const { connectsAs } = await startSshForge(context, box);
  const url = "git@forge:origin.git";
  // A profile with no repository yet is checked against github.com. That only reads the ssh config.
  expect(box.sh(OVER_SSH.replace("git@github.com:acme/app.git", url))).toMatch(/verified +work /);
  expect(identities(box, url, connectsAs)).toEqual([
    ["ada@corp.example", "work"],
    ["ada@example.org", "personal"],
  ]);
});

test("two accounts over HTTPS, with gh", async (context) => {
  const box = new Sandbox().clone().cd(".").write("../bin/gh", GH, 0o755).write("logins", "ada\nada-corp\n");
  const { host, connectsAs } = await startHttpsForge(context, box);
  box.env.PATH = `${box.path("../bin")}:${box.env.PATH}`;
  const commands = OVER_HTTPS.replaceAll("github.com", host).replace("acme/app.git", "origin.git");
  expect(box.sh(commands)).toMatch(/verified +ada-corp /);
  expect(identities(box, `https://${host}/origin.git`, connectsAs)).toEqual([
    ["ada@corp.example", "ada-corp"],
    ["ada@example.org", "ada"],
  ]);
});

const [GITHUB, GITLAB] = [...page("teams").matchAll(/```yaml\n(.*?)```/gs)].map(([, recipe]) =>
  // GitHub fills in its variables before the shell sees a command.
  recipe.replace(/\$\{\{ vars\.(\w+) \}\}/g, "$$$1").match(/(?<=- (run: )?)(npm|git|gitguard) .*/g),
);

describe.for(NPM_MAJORS)("with npm %i and no gitguard yet", (major) => {
  // Both recipes install in the same way, so each tries one kind of package.
  test.for([
    ["GitHub Actions", "a git URL", GITHUB, (box) => `git+file://${commitSource(box)}`],
    ["GitLab CI", "a tarball's URL", GITLAB, (box) => serveFile(box, tarball())],
  ])("the recipe for %s installs %s, and catches a commit", SLOW, async ([, , commands, publish], context) => {
    const box = underTeamRules();
    box.sh(`
      git commit -q --no-verify --allow-empty -m parser
      git -c gitguard.skip=true push -q origin main:topic
      git clone -q -b topic ~/origin.git ~/ci`);
    useNpm(context, box, major);
    const env = {
      GITGUARD_PACKAGE: await publish(box),
      GITHUB_BASE_REF: "main",
      CI_MERGE_REQUEST_TARGET_BRANCH_NAME: "main",
    };
    box.cd("ci");
    for (const command of commands.slice(0, -1)) box.sh(command, { env });
    expect(box.run(commands.at(-1), { env })).toMatchObject({ code: 1, stdout: expect.stringContaining("parser") });
  });
});

const COMMIT = "git commit --allow-empty -m x";
/** For each row of "What Git says": how to get there, the Git command that says it, and what gitguard then names. */
const SYMPTOMS = {
  "Please tell me who you are": [
    "printf '[user]\\nname = A\\nuseConfigOnly\\n[includeIf \"gitdir:~/work\"]\\npath = w\\n' > ~/.gitconfig",
    COMMIT,
    "include-missing-slash",
  ],
  "bad config line": ["echo '[user' >> ~/.gitconfig", COMMIT, "config-syntax"],
  "exceeded maximum include depth": ["git config --global include.path .gitconfig", COMMIT, "in a cycle"],
  "has no upstream branch": ["git checkout -qb x", "git push", "git push -u origin"],
  "The upstream branch of your current branch does not match": [
    "git checkout -qb x origin/dev",
    "git push",
    "the upstream of x is dev",
  ],
  "gpg failed to sign the data": [
    "git config commit.gpgSign true; git config gpg.program false",
    COMMIT,
    "gpg.program",
  ],
  "matches more than one": ["git tag main", "git push origin main", "both a branch and a tag"],
  "does not appear to be a git repository": [
    "git remote set-url origin ~/gone",
    "git push",
    "remote.origin.url is $HOME/gone",
  ],
  "hook was ignored because it's not set as executable": [
    "gitguard install-hook; chmod -x .git/hooks/pre-commit",
    COMMIT,
    "run bit",
  ],
  "templates not found": [
    "git config --global init.templateDir '~/.local/share/gitguard/template'",
    "git init ~/new",
    "to the new form",
  ],
  "gitguard: push blocked": ["gitguard install-hook", `${COMMIT}; git push origin main:dev`, "would update origin/dev"],
};
const TABLE = /\| Git says .*?\n\n/s.exec(page("troubleshooting"))[0];
const ROWS = [...TABLE.matchAll(/^\| `(.*?)`.*\| `(gitguard.*?)`/gm)].map(([, words, command]) => [words, command]);

test.for(ROWS)("Git says %j, and %s names the cause", ([words, command]) => {
  const [script, failing, cause] = SYMPTOMS[words];
  const box = new Sandbox().clone();
  box.sh(script);
  expect(box.run(failing).stderr).toContain(words);
  const { stdout, stderr } = box.run(command.replace("--fix", "--fix --yes"));
  expect(stdout + stderr).toContain(cause);
});
