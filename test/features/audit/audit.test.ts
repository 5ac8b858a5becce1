import { expect, test } from "vitest";
import { needsGit, needsTool, Sandbox } from "#support/sandbox.ts";

const as = (author, committer = author) => ({ GIT_AUTHOR_EMAIL: author, GIT_COMMITTER_EMAIL: committer });
const HOME = as("home@example.com");
const FIX = "gitguard audit --fix --yes";

/** Its first commit is pushed, under the home email. */
function underProfile(flags) {
  const box = new Sandbox().clone(flags);
  box.prepare("gitguard profile add corp ~/work --email corp@x");
  return box;
}

test("it lists the wrong commits, says which are pushed, and sums up", () => {
  const box = underProfile();
  const first = box.sh("git rev-parse HEAD");
  box.commit("right");
  box.commit("theirs", as("sam@x"));
  const applied = box.commit("applied", as("sam@x", "HOME@example.com"));
  expect(box.json("audit")).toMatchObject({
    code: 1,
    commits: [
      { hash: applied, author: "sam@x", committer: "HOME@example.com", pushed: false },
      { hash: first, pushed: true },
    ],
  });
  expect(box.run("gitguard audit").stdout.replace(/^\w{10} /gm, "<hash> ")).toMatchInlineSnapshot(`
    "<hash>  unpushed  home@example.com (as committer)  applied
    <hash>  pushed    home@example.com  first

    Checked 4 commits. The right email here is corp@x, by the profile corp.
      home@example.com: 2 commits, 1 already pushed
    Some have your name with sam@x. If that was yours:  gitguard audit --from sam@x

    To show pushed commits under the right email, add this to .mailmap. That publishes the old email again:
      Ada Park <corp@x> <home@example.com>

    Fix the unpushed ones:  gitguard audit --fix
    "
  `);
  expect(
    ["origin/main..", "origin/main", "origin/main..HEAD~1"].map((range) => box.json(`audit ${range}`).commits.length),
  ).toEqual([1, 1, 0]);
  expect(["origin/main..HEAD~1", "nope", "-- --all"].map((range) => box.run(`gitguard audit ${range}`).code)).toEqual([
    0, 2, 2,
  ]);
  expect(box.repo("work/unborn").run("gitguard audit").code).toBe(0);
});

test("pushed commits are never rewritten, and the .mailmap line works", () => {
  const box = underProfile();
  const { code, mailmap } = box.json("audit --fix --yes");
  expect(code).toBe(1);
  expect(box.write("work/r/.mailmap", mailmap.join("\n")).sh("git log --format='%ae %aE'")).toBe(
    "home@example.com corp@x",
  );
});

test.for(["sha1", "sha256"])(
  "--fix changes the emails and nothing else, and undo brings the old tip back (%s)",
  (format) => {
    const box = underProfile(`--object-format=${format}`);
    const kept = box.commit("before");
    box.write("message", Buffer.from("caf\xe9  \n\n\n# kept", "latin1")).write("work/r/file", "one");
    box.sh(
      `
      git add .
      git -c i18n.commitEncoding=ISO-8859-1 commit -q --cleanup=verbatim -F ~/message --date '2001-02-03 04:05:06 +0530'
      git tag v1`,
      { env: HOME },
    );
    box.sh(`git checkout -qb side ${kept}`);
    const side = box.commit("untouched", as("sam@x"));
    box.sh(`
      git checkout -q main
      git merge -q --no-ff -m merge side
      git branch other`);
    const tip = box.commit("applied", as("sam@x", "home@example.com"));
    box.sh(`
      echo staged > file
      git add file
      echo dirty > file`);
    const raw = () =>
      box.sh("git rev-list --topo-order origin/main.. | git cat-file --batch > ~/raw") +
      box.read("raw", "latin1").replace(/^(parent \w+|\w+ commit \d+)$/gm, "");
    const state = () => [box.read("work/r/.git/index", "latin1"), box.read("work/r/file")];
    const [rawBefore, stateBefore, files] = [raw(), state(), box.snapshot("work")];

    expect(box.sh("gitguard audit --fix --dry-run")).toContain(
      "still hold the old commits: refs/heads/other, refs/tags/v1",
    );
    expect(box.run("gitguard audit --fix")).toMatchObject({ code: 2, stderr: expect.stringContaining("--yes") });
    expect(box.snapshot("work")).toEqual(files);
    box.sh(FIX);
    expect(raw()).toBe(rawBefore.replaceAll("home@example.com", "corp@x"));
    expect(state()).toEqual(stateBefore);
    expect(
      box.sh(`
        git fsck --no-dangling
        git rev-parse HEAD~3 HEAD^^2
        git for-each-ref --format='%(objectname)' refs/gitguard`),
    ).toBe([kept, side, tip].join("\n"));
    expect(box.json("audit origin/main..").commits).toEqual([]);
    expect(
      box.sh(`
      gitguard undo >/dev/null
      git rev-parse HEAD
      git for-each-ref refs/gitguard`),
    ).toBe(tip);
  },
);

test("neither the repair nor its undo overwrites a branch that has moved", () => {
  const box = underProfile();
  box.commit("wrong", HOME);
  const { PATH } = box.env;
  box.wrapGit('[ "$1" = update-ref ] && $REAL commit -q --allow-empty -m raced </dev/null');
  expect(box.run(FIX).code).toBe(2);
  box.env.PATH = PATH;
  expect(box.sh("git log -1 --format=%s; git for-each-ref refs/gitguard")).toBe("raced");
  box.sh(FIX);
  const later = box.commit("later");
  expect(box.run("gitguard undo")).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("refs/heads/main has moved"),
  });
  expect(box.sh("git rev-parse HEAD")).toBe(later);
});

test.for([
  ["git rebase --exec false origin/main || true", "rebase"],
  ["git merge --no-commit --no-ff $(git commit-tree -m x -p origin/main HEAD^{tree})", "merge"],
  ["git checkout -q --detach", "not on a branch"],
])("after `%s`, it refuses", ([script, cause]) => {
  const box = underProfile();
  box.commit("wrong", HOME);
  box.sh(script);
  expect(box.run(FIX)).toMatchObject({ code: 2, stderr: expect.stringContaining(cause) });
});

test("a signed commit is signed again with the profile's key, or the repair refuses", (context) => {
  needsGit(context, "sshSigning");
  needsTool(context, "ssh-keygen");
  const box = underProfile();
  box.sh(`
    for k in home corp; do ssh-keygen -q -t ed25519 -N '' -f ~/$k; done
    echo "corp@x $(cat ~/corp.pub)" > ~/signers
    git config --global gpg.format ssh
    git config --global user.signingKey ~/home
    git config gpg.ssh.allowedSignersFile ~/signers`);
  box.commit("unsigned", HOME);
  box.sh("git commit -q --allow-empty -S -m signed --date '1970-01-02 00:00:00 -0330'", { env: HOME });
  expect(box.run(FIX)).toMatchObject({ code: 2, stderr: expect.stringContaining("no key to sign it again") });
  box.sh(`gitguard profile edit corp --signing-key ~/corp; ${FIX}`);
  expect(box.sh("git log --format='%s %ae %G?' origin/main..")).toBe("signed corp@x G\nunsigned corp@x N");

  box.commit("wrong", HOME);
  box.commit("signed by a colleague", as("sam@x"));
  expect(box.run(FIX)).toMatchObject({ code: 2, stderr: expect.stringContaining("signed by sam@x") });
});
