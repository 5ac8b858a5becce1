import fc from "fast-check";
import { expect, test } from "vitest";
import { NO_TIMEOUT, runs } from "#support/generated.ts";
import { offersIn } from "#support/remedies.ts";
import { Sandbox } from "#support/sandbox.ts";

const pick = fc.constantFrom;
const QUIETLY = "export GITGUARD_SKIP=1 GIT_AUTHOR_DATE=2020-01-01T00:00Z GIT_COMMITTER_DATE=2020-01-01T00:00Z";
const work = (name) => `echo ${name} > ${name}; git add ${name}; git commit -qm ${name}`;
const colleague = (branch) =>
  `(cd ~/origin.git; git update-ref refs/heads/${branch} $(git -c user.email=sam@x commit-tree -m theirs-${branch} -p main main^{tree}))`;
const PURGE = "git rm -q --cached .env; echo .env >> .git/info/exclude";

/** What has become of main, here and there. */
const HISTORIES = {
  ahead: work("a"),
  behind: `${colleague("main")}; git fetch -q`,
  diverged: `${work("a")}; ${colleague("main")}; git fetch -q`,
  divergedUnfetched: `${work("a")}; ${colleague("main")}; ${colleague("dev")}`,
  rewritten: `${PURGE}; git commit -q --amend -m purged`,
  rewrittenLongAgo: `${PURGE}; git commit -q --amend -m purged; git reflog expire --expire=now --all`,
  unrelated: `git checkout -q --orphan fresh; ${PURGE}; git commit -qm squashed; git branch -M main`,
};
/** What has become of the branch topic. Each ends with a commit that a push of HEAD~1 holds back. */
const TOPICS = {
  local: "git checkout -q --no-track -b topic",
  tracksDev: "git checkout -qb topic; git branch -qu origin/dev",
  tracksMain: "git checkout -qb topic; git branch -qu origin/main",
  pushed: "git checkout -qb topic; git push -qu origin topic",
  nameTaken: `git checkout -qb topic; ${colleague("topic")}; git fetch -q origin topic`,
  folderTaken: "git checkout -qb topic; git push -q origin origin/dev:refs/heads/topic/old",
  detached: "git branch topic; git checkout -q --detach",
};
const SECOND = "git clone -q --bare --no-local ~/origin.git ~/second.git";
const REMOTES = {
  plain: ":",
  pushurl: `git clone -q --bare --no-local ~/base.git ~/second.git; git config remote.origin.url ~/second.git; git config remote.origin.pushurl ~/origin.git`,
  twoUrls: `${SECOND}; git config --add remote.origin.url ~/second.git`,
  fork: `${SECOND}; git remote add fork ~/second.git; git fetch -q fork`,
  mirror: "git config remote.origin.mirror true",
  bareMirror:
    "git clone -q --mirror . ~/m; cd; rm -rf work/r; mv m work/r; cd work/r; git config remote.origin.url ~/origin.git; gitguard install-hook",
  // Git 2.30 takes no "--" here, and needs none.
  namedLikeAFlag: "git remote rename -- origin -f || git remote rename origin -f",
};
const SETTINGS = [
  "git config push.default upstream",
  "git config push.default current",
  "git config push.default matching",
  "git config push.followTags true; git tag -am x v1 HEAD~1",
  "git config gitguard.noDirectPush main",
  "git config gitguard.protect 'de*'",
  "git config gitguard.protect '**'",
  "git config gitguard.strictUpstream true",
  "git config fetch.prune true; git config fetch.pruneTags true; git tag mine",
  "git checkout -q main",
];
const cases = fc.record({
  history: pick(...Object.keys(HISTORIES)),
  topic: pick(...Object.keys(TOPICS)),
  remote: pick("plain", "plain", ...Object.keys(REMOTES)),
  settings: fc.subarray(SETTINGS, { maxLength: 3 }),
  setting: pick("", "", "", "-c push.followTags=false", "-c remote.origin.pushurl=$HOME/base.git"),
  force: pick("", "", "-f", "--force-with-lease"),
  flags: pick("", "", "", "-u", "--dry", "-qn", "--dry-run --no-dry", "--no-follow", "--mirror"),
  byUrl: pick(false, false, false, true),
  refspecs: pick(
    ...["", "main", "main", "+main", "topic", ":main", "main:wip-backup", "main:dev", "topic:dev", "topic:main"],
    ...["HEAD:dev", "HEAD~1:dev", "HEAD~1:main", "topic~1:refs/heads/new", "topic:new main", "+topic:main"],
  ),
});

function typedPush({ remote, setting, force, flags, byUrl, refspecs }) {
  const name = remote === "namedLikeAFlag" ? "-- -f" : "origin";
  // Git refuses refspecs beside a mirror.
  const isMirror = flags === "--mirror" || (/mirror/i.test(remote) && !byUrl);
  // The push to the first URL moves the remote-tracking ref, and so by accident breaks the lease for the second.
  const forcing = force && (remote === "twoUrls" || setting.includes("pushurl")) ? "-f" : force;
  return `git ${setting} push ${forcing} ${flags} ${byUrl ? "~/origin.git" : name} ${isMirror ? "" : refspecs}`;
}

/** Each remote's refs and commits, the commits on local branches, and every file of the work tree with the index. */
function observe(box) {
  const rows = box.sh(`for remote in ~/*.git; do
      git -C $remote for-each-ref --format="ref \${remote##*/}:%(refname) %(objectname)"
      git -C $remote rev-list --all | sed "s/^/sent \${remote##*/}:/"
    done
    git rev-list --branches --tags HEAD | sed 's/^/kept /'; git tag | sed 's/^/kept tag:/'
    [ ! -d .git ] || { find . -name .git -prune -o -type f -exec cksum {} +; git ls-files --stage; } | sort | sed 's/^/file /'`);
  const of = (kind) => rows.split("\n").flatMap((row) => (row.startsWith(kind) ? [row.slice(kind.length + 1)] : []));
  return {
    refs: Object.fromEntries(of("ref").map((row) => row.split(" "))),
    sent: of("sent"),
    kept: of("kept"),
    files: of("file"),
  };
}

/** How the state after a remedy goes beyond the state after the user's own push. */
function excess(before, unguarded, after, given) {
  const moved = (state) =>
    Object.keys({ ...before.refs, ...state.refs }).filter((ref) => before.refs[ref] !== state.refs[ref]);
  const isProtectedTopic = given.settings.some((setting) => setting.includes("'**'"));
  const mayMove = (ref) => {
    if (moved(unguarded).includes(ref)) return true;
    const [remote, name] = ref.split(":");
    const isSameRemote = moved(unguarded).some((other) => other.startsWith(remote));
    const isNewBranch = !(ref in before.refs) && name.startsWith("refs/heads/") && name !== "refs/heads/main";
    return isSameRemote && (isNewBranch || (name === "refs/heads/topic" && !isProtectedTopic));
  };
  const had = new Set([...before.sent, ...unguarded.sent]);
  return [
    ...after.sent.filter((commit) => !had.has(commit)).map((commit) => `sends ${commit}`),
    ...moved(after)
      .filter((ref) => !mayMove(ref))
      .map((ref) => `moves ${ref}`),
    ...before.kept.filter((item) => !after.kept.includes(item)).map((item) => `loses ${item}`),
    ...(after.files.join() === before.files.join() ? [] : ["changes the work tree"]),
  ];
}

function scene() {
  const box = new Sandbox().clone();
  box.prepare(`
    git config --global receive.denyDeleteCurrent ignore
    cp -R ~/origin.git ~/base.git
    ${QUIETLY}
    echo secret > .env
    git add .env
    ${work("oops")}
    git push -q origin main main:dev
    gitguard install-hook`);
  return { box, startAgain: box.save() };
}

/** Pastes each command that the block offers into a copy. `alter` plants a fault. */
function tryCase({ box, startAgain }, given, alter = (paste) => paste) {
  startAgain();
  box.sh(`
    ${QUIETLY}
    ${HISTORIES[given.history]}
    ${TOPICS[given.topic]}
    ${work("b")}
    ${work("held")}
    ${given.settings.join(";")}
    ${REMOTES[given.remote]}
    [ ! -d .git ] || echo unsaved >> oops`);
  const restore = box.save();
  const { stderr } = box.run(typedPush(given));
  const offers = stderr.includes("gitguard: push blocked") ? offersIn(stderr) : [];
  if (offers.length === 0) return { offered: 0, faults: [] };
  restore();
  const before = observe(box);
  box.run(`GITGUARD_SKIP=1 ${typedPush(given)}`);
  const unguarded = observe(box);
  const faults = offers.flatMap(({ paste }) => {
    restore();
    const result = box.run(alter(paste));
    // Git does not tell the hook what a mirror deletes. There the lease is what saves a colleague's unfetched commit.
    const isSavedByLease = given.history === "divergedUnfetched" && /\(delete\).*\(stale info\)/.test(result.stderr);
    const found = [
      ...(result.code === 0 || isSavedByLease ? [] : [`fails: ${result.stderr}`]),
      ...(/git (\S+ )*(pull|rebase|merge|reset) /.test(paste) ? ["integrates"] : []),
      ...excess(before, unguarded, observe(box), given),
    ];
    return found.map((fault) => `after "${typedPush(given)}", "${paste}" ${fault}`);
  });
  return { offered: offers.length, faults };
}

test("every command that a block offers runs, and does no more than the user's own push", NO_TIMEOUT, () => {
  const world = scene();
  const seen = { blocked: 0, pasted: 0 };
  const options = runs(30);
  for (const given of fc.sample(cases, options)) {
    const { offered, faults } = tryCase(world, given);
    expect.soft(faults, JSON.stringify(given)).toEqual([]);
    seen.blocked += Math.sign(offered);
    seen.pasted += offered;
  }
  expect(seen.blocked).toBeGreaterThan(options.numRuns / 5);
  if (process.env.FUZZ_RUNS) console.log(seen);
});

test.for([
  ["the whole branch is pushed", { refspecs: "HEAD~1:dev" }, [/\w+:refs\/heads\/topic/, "topic"], "sends"],
  ["a dry run is forgotten", { refspecs: "topic:dev", flags: "--dry" }, ["--dry-run", ""], "sends"],
  ["main is offered", { refspecs: "main:wip-backup" }, [":wip-backup", ":main"], "moves origin.git:refs/heads/main"],
  [
    "files are touched",
    { history: "rewritten", force: "-f", refspecs: "main" },
    [/git log.*/, "rm .env"],
    "changes the work tree",
  ],
])("that test notices when %s", ([, choices, [right, wrong], fault]) => {
  const plain = { history: "ahead", topic: "local", remote: "plain", settings: [], setting: "", force: "", flags: "" };
  const world = scene();
  expect(tryCase(world, { ...plain, ...choices }).faults).toEqual([]);
  const { faults } = tryCase(world, { ...plain, ...choices }, (paste) => paste.replace(right, wrong));
  expect(faults.join("\n")).toContain(fault);
});
