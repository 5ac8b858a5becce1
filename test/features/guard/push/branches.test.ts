import { describe, expect, test } from "vitest";
import { offered, Sandbox } from "#support/sandbox.ts";

/** On br-x, made from origin/dev, two commits ahead, and guarded. */
function onTopic(flags = "") {
  const box = new Sandbox().clone(flags);
  box.prepare(`
    git checkout -qb br-x origin/dev
    git commit -q --allow-empty -m 'topic one'
    git commit -q --allow-empty -m two
    gitguard install-hook`);
  return box;
}

function expectBlocked(box, command, headline, remote) {
  const before = box.remoteRefs(remote);
  const { code, stderr } = box.run(command);
  expect(stderr).toContain(`gitguard: push blocked: ${headline}`);
  expect(stderr).not.toContain("--no-verify");
  expect(code).toBe(1);
  expect(box.remoteRefs(remote)).toEqual(before);
  return stderr;
}

function expectPassed(box, command, remote) {
  const before = box.remoteRefs(remote);
  const { code, stderr } = box.run(command);
  expect(code, stderr).toBe(0);
  expect(box.remoteRefs(remote)).not.toEqual(before);
  return stderr;
}

const REWRITE_MAIN = "git push -q origin main; git commit -q --amend --allow-empty -m again";

describe("accidents are blocked, and the skip remedy does what was asked", () => {
  test.for([
    ["git config push.default upstream", "", "br-x would update origin/dev (2 commits)"],
    ["git config push.default upstream", "origin -u br-x", "br-x would update origin/dev"],
    ["", "origin br-x:dev", "br-x would update origin/dev"],
    ["", "origin +br-x:dev", "br-x would update origin/dev"],
    ["", "~/origin.git br-x:dev", "br-x would update origin/dev"],
    ["", "file://$HOME/origin.git br-x:dev", "br-x would update file://$HOME/origin.git/dev"],
    ["", "origin HEAD:dev", "br-x would update origin/dev"],
    ["", "origin @:dev", "br-x would update origin/dev"],
    ["", "origin HEAD~1:dev", "br-x would update origin/dev (1 commit)"],
    ["git checkout -q main", "origin br-x^:dev", "br-x would update origin/dev"],
    ["git checkout -q main", "origin @{-1}:dev", "br-x would update origin/dev"],
    ["", "origin 'HEAD^{/topic one}:dev'", "br-x would update origin/dev"],
    ["", "origin br-x:new", "br-x would create origin/new"],
    ["git checkout -q --detach", "origin HEAD:main", "HEAD would update origin/main"],
    ["git tag v1", "origin v1:main", "refs/tags/v1 would update origin/main"],
    ["git config gitguard.protect 'rel/*'", "origin $(git rev-parse HEAD):refs/heads/rel/1", ""],
    ["git -C ~/origin.git config receive.denyDeleteCurrent ignore", "origin :main", "this would delete origin/main"],
    ["git remote set-head origin dev; git branch dev origin/dev", "origin :dev", "this would delete origin/dev"],
    [
      `git checkout -q main; git merge -q br-x; ${REWRITE_MAIN}`,
      "-f origin main",
      "main would rewrite the history of origin/main (1 commit, dropping 1)",
    ],
  ])("after `%s`, `git push %s`", ([setUp, args, headline]) => {
    const box = onTopic();
    box.sh(setUp);
    const stderr = expectBlocked(box, `git push ${args}`, headline);
    expect(
      expectPassed(box, offered(stderr, /Allow it once|(Overwrite|Delete) it, once/.exec(stderr)[0])),
    ).not.toContain("gitguard");
  });
});

describe("deliberate pushes pass in silence", () => {
  test.for([
    ["git branch --unset-upstream", "origin br-x"],
    ["git branch --unset-upstream", "origin HEAD~1:refs/heads/br-x"],
    ["gitguard allow br-x origin/dev", "origin br-x"],
    ["gitguard allow 'br-*' 'origin/*'", "origin HEAD:dev"],
    ["git remote add fork ~/origin.git", "fork br-x"],
    ["git tag -am v1 v1", "origin v1"],
    ["git notes add -m note", "origin refs/notes/commits"],
    ["", "origin HEAD:refs/for/main%topic=x"],
    ["", "origin $(git rev-parse HEAD):refs/heads/gh-pages"],
    ["git tag v1", "origin v1:refs/heads/gh-pages"],
    ["git checkout -q --detach", "origin HEAD:refs/heads/gh-pages"],
    ["git branch -f main br-x", "origin $(git rev-parse HEAD~1):main"],
    ["git config remote.origin.push refs/heads/br-x:refs/heads/dev", "origin"],
    ["git config remote.origin.push 'refs/heads/*:refs/heads/ada/*'", "origin br-x"],
    ["git config remote.origin.push HEAD:dev", "origin"],
    [
      "git checkout -qb alice/main; git config branch.alice/main.remote file://$HOME/origin.git; git config branch.alice/main.merge refs/heads/main; git config push.default upstream",
      "",
    ],
    ["", "origin :dev"],
    ["git push -qu origin br-x; git commit -q --amend --allow-empty -m again", "-f"],
    [`git config gitguard.protect ''; git checkout -q main; git merge -q br-x; ${REWRITE_MAIN}`, "-f"],
  ])("after `%s`, `git push %s`", ([setUp, args]) => {
    const box = onTopic();
    box.sh(setUp);
    expect(expectPassed(box, `git push -q ${args}`)).toBe("");
  });

  test("to the repository itself, or with nothing to push", () => {
    expect(
      onTopic().run("git push -q . HEAD:main; git push -q origin origin/dev:dev; git log -1 --format=%s main"),
    ).toEqual({ code: 0, stdout: "two\n", stderr: "" });
  });
});

test("heroku main:master is blocked until it is allowed, and again once it is not", () => {
  const box = onTopic();
  box.sh("git init -q --bare ~/heroku.git; git remote add heroku ~/heroku.git");
  box.sh(
    offered(
      expectBlocked(box, "git push heroku main:master", "main would create heroku/master", "~/heroku.git"),
      "Always allow this pair",
    ),
  );
  expect(box.sh("git config gitguard.allow")).toBe("main:heroku/master");
  expect(box.sh("gitguard allow --list")).toContain("main -> heroku/master");
  expectPassed(box, "git push heroku main:master", "~/heroku.git");
  expectBlocked(box, "git push origin main:master", "main would create origin/master");
  box.sh("gitguard allow --remove main heroku/master; git branch -f main br-x");
  expectBlocked(box, "git push heroku main:master", "main would update heroku/master", "~/heroku.git");
});

test.for([
  ["br-y orign/dev", ["branch named br-y", "remote named orign"]],
  ["br-x origin/new", []],
  ["br-x ./main", []],
  ["HEAD origin/dev", []],
  ["'br-*' '*/dev'", []],
  ["--global br-y orign/dev", []],
])("allow %s says which names are not here", ([pair, unknown]) => {
  const notes = onTopic()
    .sh(`gitguard allow ${pair}`)
    .matchAll(/There is no (.*) here yet/g);
  expect([...notes].map(([, name]) => name)).toEqual(unknown);
});

test("among several refs, each wrong one is named and no other", () => {
  const stderr = expectBlocked(
    onTopic(),
    "git push origin br-x:br-x br-x:dev $(seq -f main:n%g 7)",
    "br-x would update origin/dev",
  );
  expect(stderr.match(/push blocked/g)).toHaveLength(8);
  expect(stderr).not.toMatch(/push blocked.*origin\/br-x/);
});

test.for([
  ["-m", "renamed"],
  ["-c", "copied"],
])("after git branch %s, it offers to fix the upstream", ([flag, how]) => {
  const box = onTopic();
  box.sh(`
    git push -qu origin br-x
    git config push.default upstream
    git branch ${flag} new
    git checkout -q new
    git commit -q --allow-empty -m more`);
  const stderr = expectBlocked(box, "git push", "new would update origin/br-x");
  expect(stderr).toContain(`It was ${how}`);
  box.sh(offered(stderr, "Fix the upstream only"));
  expect(box.run("git config branch.new.merge").code).toBe(1);
});

test.for(["br-x", "HEAD", "HEAD~1:refs/heads/br-x"])(
  "`git push origin %s` passes with a note while the branch tracks dev",
  (args) => {
    expect(expectPassed(onTopic(), `git push -q origin ${args}`)).toBe(
      "gitguard: note: br-x tracks origin/dev until it is pushed with -u.\n",
    );
  },
);

test.for(["-qu origin br-x", "-q origin br-x --set-upstream"])(
  "`git push %s` fixes the upstream, in silence",
  (args) => {
    expect(expectPassed(onTopic(), `git push ${args}`)).toBe("");
  },
);

test.for([
  ["br-x", "Push it with its own upstream"],
  ["br-x:dev", "Push it under its own name"],
])("under strictUpstream, %s is blocked and the remedy passes", ([refspec, label]) => {
  const box = onTopic();
  box.sh("git config gitguard.strictUpstream yes");
  expect(
    expectPassed(box, offered(expectBlocked(box, `git push origin ${refspec}`, "br-x would"), label)),
  ).not.toContain("gitguard");
});

test.for(["it's;$(>x)", "+plus", "token=expired", "a{b,c}!#", "日本\u202e語", "v1"])(
  "the branch name %j survives a paste",
  (name) => {
    const box = onTopic();
    box.env.NAME = name;
    box.sh(`
      git branch -m "$NAME"
      git tag v1 main
      git push -q origin refs/tags/v1`);
    const stderr = expectBlocked(box, "git push origin HEAD:dev", "");
    box.sh(offered(stderr, "Push it under its own name"));
    expect(box.remoteRefs()[name]).toBe(box.sh("git rev-parse HEAD"));
    box.sh(offered(stderr, "Always allow this pair"));
    expectPassed(box, "git push origin HEAD:dev");
    expect(box.exists("work/r/x")).toBe(false);
  },
);

test("a forced push that is behind is shown what it lacks", () => {
  const box = onTopic();
  box.sh(`
    git -C ~/origin.git branch -f main $(git -C ~/origin.git commit-tree -m theirs -p main main^{tree})
    git checkout -q main
    git merge -q br-x`);
  const stderr = expectBlocked(box, "git push -f", "main would");
  expect(box.sh(offered(stderr, "See those commits"))).toContain("theirs");
  box.sh("git pull -q --rebase");
  expectPassed(box, "git push");
});

test("SHA-256 repositories are guarded", () => {
  const box = onTopic("--object-format=sha256");
  expectBlocked(box, "git push origin br-x:dev", "br-x would update origin/dev (2 commits)");
  expectBlocked(box, "git push origin :main", "this would delete");
  expectPassed(box, "git push origin br-x");
});

test("10,000 protected refs cost no process each, and the one rewrite is found", () => {
  const box = onTopic();
  const [base, middle, tip] = box.sh("git rev-parse HEAD~2 HEAD~1 HEAD").split("\n");
  const input = Array.from(
    { length: 10_000 },
    (_, i) =>
      `refs/heads/b${i} ${i === 7777 ? `${middle} refs/heads/b${i} ${tip}` : `${tip} refs/heads/b${i} ${base}`}\n`,
  ).join("");
  box.sh("git config gitguard.protect '**'");
  const { code, stderr } = box.wrapGit("echo >> ~/calls").run(".git/hooks/pre-push origin url", { input });
  expect([code, stderr.match(/push blocked: \S+/g)]).toEqual([1, ["push blocked: b7777"]]);
  expect(box.read("calls").length).toBeLessThan(20);
});

test("ordinary work starts no Node and prints nothing", () => {
  const box = onTopic();
  box.sh(`
    git branch --unset-upstream
    gitguard profile add corp ~/work --email corp@x
    git push -q --no-verify origin br-x
    gitguard install-hook`);
  const work = `
    git checkout -q main; git commit -q --allow-empty -m a; git push -q
    git checkout -q dev; git commit -q --allow-empty -m b; git push -q origin HEAD
    git checkout -qb new; git push -qu origin new >/dev/null; git checkout -q --detach`;
  expect(box.nodeStarts(work)).toEqual({ code: 0, stdout: "", stderr: "", starts: 0 });
  const rarer = `git checkout -q new; git commit -q --allow-empty --amend -m c --author 'Sam <sam@x>'; git push -qf
    git tag v1; git push -q --tags; git push -q origin :new`;
  expect(box.run(rarer)).toEqual({ code: 0, stdout: "", stderr: "" });
});
