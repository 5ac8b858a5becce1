import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { NO_TIMEOUT, runs } from "#support/generated.ts";
import { said } from "#support/remedies.ts";
import { HOME_CONFIG, Sandbox } from "#support/sandbox.ts";
import { COMMIT, include } from "#support/scenes.ts";

const pick = fc.constantFrom;
const UNATTENDED = ["doctor --fix --yes", "setup --yes", "tracking fix --yes"];
const theirs = (remote, branch) =>
  `(cd ~/${remote}.git; git update-ref refs/heads/${branch} $(git -c user.email=sam@x commit-tree -m theirs -p main main^{tree}))`;
const addRemote = (name) =>
  `git clone -q --bare ~/origin.git ~/${name}.git; git remote add ${name} ~/${name}.git; git fetch -q ${name}`;
const upstreamOf = (box, branch) => box.sh(`git for-each-ref --format='%(upstream:short)' refs/heads/${branch}`);

function risky(script) {
  const box = new Sandbox().clone();
  box.prepare(`git config --global push.default upstream; ${script}`);
  return box;
}

describe.for(UNATTENDED)("%s", (command) => {
  test("does not make a colleague's branch of the same name the upstream, and says what it does", () => {
    const box = risky(
      `git checkout -qb x origin/dev; ${COMMIT} mine; ${theirs("origin", "x")}; git fetch -q; git merge -q --no-edit origin/x`,
    );
    expect(box.run(`gitguard ${command}`).stdout).toMatch(/Stop x tracking origin\/dev|x now has no upstream/);
    expect(upstreamOf(box, "x")).toBe("");
  });

  test("tracks the branch that holds its work, and says so", () => {
    const box = risky(`git checkout -qb x origin/dev; ${COMMIT} mine; git push -q ~/origin.git x:x; git fetch -q`);
    expect(box.run(`gitguard ${command}`).stdout).toMatch(/Make x track origin\/x|x now tracks origin\/x/);
    expect(upstreamOf(box, "x")).toBe("origin/x");
  });

  test("leaves alone what may be meant", () => {
    const box =
      risky(`git branch part1; git branch -q --track part2 part1; ${addRemote("prod")}; git branch -q deploy prod/main
      git branch chosen; git branch -qu origin/dev chosen; git checkout -qb used origin/dev; ${COMMIT} mine; git push -q`);
    box.run(`gitguard ${command}`);
    expect(["part2", "deploy", "chosen", "used"].map((branch) => upstreamOf(box, branch))).toEqual([
      "part1",
      "prod/main",
      "origin/dev",
      "origin/dev",
    ]);
  });
});

test("tracking fix names what it left, and why", () => {
  const box = risky("git branch part1; git branch -q --track part2 part1");
  expect(said(box, "gitguard tracking fix")).toMatchInlineSnapshot(`
    "Nothing was changed.
    part2 still tracks part1: it may be stacked on that branch.
      Stop tracking it:     git branch --unset-upstream part2
      Keep it, on purpose:  gitguard allow part2 ./part1"
  `);
});

test.for([
  ["a remote named fork", addRemote("fork"), "Send every plain push here to fork"],
  [
    "a placeholder that every commit here has",
    `git config user.email test@example.com; rm .git/logs/HEAD; ${COMMIT} x`,
    "Remove user.email",
  ],
  [
    "a branch named master that was merged and deleted",
    `git checkout -qb master; git push -qu origin master; git branch -qD main; git -C ~/origin.git branch -D master; git fetch -qp`,
    "Rename master to main",
  ],
])("%s is no evidence", ([, script, title]) => {
  const box = new Sandbox().clone();
  box.sh(`gitguard install-hook; ${script}`);
  const before = box.snapshot();
  expect(box.json("doctor --fix --yes")).toMatchObject({ repairs: [], undecided: [expect.stringContaining(title)] });
  expect(box.snapshot()).toEqual(before);
});

test("an include that would also send pushes elsewhere is a question", () => {
  const box = new Sandbox(HOME_CONFIG + include("gitdir:~/work")).clone();
  box
    .write("w.inc", "[user]\nemail = work@x\n[remote]\npushDefault = other\n")
    .sh(`${addRemote("other")}; gitguard install-hook`);
  expect(box.run("gitguard doctor --fix --yes").stdout.split("\n")[0]).toMatchInlineSnapshot(
    `"Left for you to decide:  Write [includeIf "gitdir:~/work/"] at ~/.gitconfig:4: that also brings in remote.pushdefault, which can change where pushes go"`,
  );
});

const branches = fc.record({
  start: pick("origin/main", "origin/dev", "origin/dev", "fork/dev", "upstream/main", "main"),
  flag: pick("", "", "--track", "--no-track"),
  hasCommit: fc.boolean(),
  pushedTo: pick(null, null, "origin", "fork"),
  takenOn: pick(null, "origin", "origin", "fork", "upstream"),
  isFetched: pick(true, true, false),
  wasRenamed: pick(false, false, true),
});
const cases = fc.record({
  command: pick(...UNATTENDED),
  mode: pick("simple", "upstream", "upstream", "current", "matching"),
  settings: fc.subarray(["push.autoSetupRemote true", "remote.pushDefault fork", "branch.b0.pushRemote upstream"], {
    maxLength: 1,
  }),
  mainTracks: pick("origin", "origin", "upstream"),
  branches: fc.array(branches, { minLength: 1, maxLength: 3 }),
});

function makeBranch({ start, flag, hasCommit, pushedTo, takenOn, isFetched, wasRenamed }, i) {
  const name = `b${i}`;
  return [
    `git checkout -q ${flag} -b ${wasRenamed ? "old" : name} ${start}`,
    hasCommit && `${COMMIT} mine-${name}`,
    wasRenamed && `git branch -m ${name}`,
    pushedTo && `git push -q ${pushedTo} ${name}:refs/heads/${name}`,
    takenOn && takenOn !== pushedTo && theirs(takenOn, name),
    isFetched && "git fetch -q --all",
  ]
    .filter(Boolean)
    .join(";");
}

/** Where Git itself would send a plain push of each branch, whether or not the remote would take it. */
function reached(box) {
  const listing = box.sh(`for branch in $(git for-each-ref --format='%(refname:short)' refs/heads); do
      git symbolic-ref HEAD refs/heads/$branch; echo "on $branch"; git push --dry-run --porcelain --no-verify 2>/dev/null || :
    done`);
  return listing.split(/^on /m).flatMap((part) => {
    const remote = /^To .*\/(\w+)\.git$/m.exec(part)?.[1];
    return [...part.matchAll(/:refs\/heads\/(\S+)\t/g)].map(
      ([, target]) => `${part.split("\n")[0]} ${remote}/${target}`,
    );
  });
}

test("after an unattended run, a plain push reaches nothing new but the branch's own work", NO_TIMEOUT, () => {
  const box = new Sandbox().clone();
  box.sh(`
    ${addRemote("fork")}
    ${addRemote("upstream")}
    rm -f ~/*.git/hooks/*`);
  const startAgain = box.save();
  let repaired = 0;
  const property = fc.property(cases, (given) => {
    startAgain();
    box.sh(`
      git branch -qu ${given.mainTracks}/main
      ${given.branches.map(makeBranch).join("\n")}
      git config --global push.default ${given.mode}
      ${given.settings.map((setting) => `git config ${setting}`).join(";")}`);
    const ownWork = given.branches.map(({ pushedTo }, i) => `b${i} ${pushedTo}/b${i}`);
    const before = reached(box);
    const upstreams = box.sh("git config --get-regexp ^branch");
    expect(box.run(`gitguard ${given.command}`).code).toBeLessThan(2);
    expect(reached(box).filter((route) => !before.includes(route) && !ownWork.includes(route))).toEqual([]);
    if (box.sh("git config --get-regexp ^branch") !== upstreams) repaired++;
  });
  const options = runs(25);
  fc.assert(property, { ...options, endOnFailure: true });
  expect(repaired).toBeGreaterThan(options.numRuns / 15);
  if (process.env.FUZZ_RUNS) console.log({ repaired });
});
