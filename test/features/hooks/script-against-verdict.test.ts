import { spawnSync } from "node:child_process";
import { rmSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { resolve } from "#core/config/resolve.ts";
import { checkCheckout } from "#features/guard/checkout/check.ts";
import { checkCommit } from "#features/guard/commit/check.ts";
import { checkPush } from "#features/guard/push/check.ts";
import { parsePushInput } from "#features/guard/push/input.ts";
import { isSkipped } from "#features/guard/skip.ts";
import { refreshCache } from "#features/hooks/cache.ts";
import { noteFirstLook } from "#features/hooks/last-look.ts";
import { resolveIdentity } from "#model/identity/identity.ts";
import { pushUrls, readRemotes, unconfiguredRemote } from "#model/repo/remotes.ts";
import { repoOf } from "#model/repo/repo.ts";
import { NO_TIMEOUT, runs } from "#support/generated.ts";
import { git, Sandbox, SH } from "#support/sandbox.ts";
import { include } from "#support/scenes.ts";

const pick = fc.constantFrom;
const some = (most, ...texts) => fc.shuffledSubarray(texts, { maxLength: most }).map((chosen) => chosen.join(""));
const mostly = (usual, ...others) => fc.oneof({ weight: 5, arbitrary: fc.constant(usual) }, pick(...others));
const PROFILES = "~/.config/gitguard/profiles";
const NONE = "0".repeat(40);

const rules = some(
  3,
  include("gitdir:~/work/", `${PROFILES}/work.gitconfig`),
  include("gitdir:~/work/r/", "w.inc"),
  include("gitdir:~/work/", "~/nested.inc"),
  include("gitdir:~/", "~/é.inc"),
  include("gitdir:~/elsewhere/", "other.inc"),
  include("onbranch:main", "~/other.inc"),
  include("hasconfig:remote.*.url:h:me/**", `${PROFILES}/home.gitconfig`),
  include("hasconfig:remote.*.url:h:acme/**", `${PROFILES}/work.gitconfig`),
  "[include]\npath = w.inc\n",
  "[user]\nemail = late@x\n",
);
const localSettings = some(
  2,
  "[user]\nemail = local@x\n",
  "[user]\nname = Lee\nemail = lee@x\n",
  "[committer]\nemail = home@x\n",
  `[include]\npath = ${PROFILES}/home.gitconfig\n`,
  "[gitguard]\nprofile = work\n",
  "[gitguard]\nprofile =\n",
  "[gitguard]\nexpectedEmail = other@x\n",
  "[gitguard]\nformerEmail = SAM@x\n",
  '[gitguard]\nexpectedEmail = "work@x\\n-\\n>work@x"\n',
  "[gitguard]\ncheckIdentity = false\ncheckIdentity\n",
  "[gitguard]\nskip = true\n",
  "[gitguard]\nemailPattern = w*@x\n",
  "[gitguard]\nretiredEmail = home@x\n",
  "[gitguard]\nretiredEmail = work@x\ncheckIdentity = false\n",
  "[gitguard]\nsharedRules = false\n",
  "[gitguard]\nprotect = to**\n",
  "[gitguard]\nprotect = {x,dev}\n",
  "[gitguard]\nnoDirectPush = ma?n\n",
  "[gitguard]\nnoDirectPush = dev\n",
  "[gitguard]\nnoDirectCommit = {main,topic/*}\nnoDirectCommit = ^main\n",
  "[gitguard]\nnoDirectCommit = main\n",
  "[gitguard]\nallow = topic/a:origin/dev\n",
  "[gitguard]\nallow = topic/a:origin/dev\nallow =\n",
  "[gitguard]\nstrictUpstream = true\n",
  '[branch "topic/a"]\nremote = origin\nmerge = refs/heads/dev\n',
  '[branch "topic/a"]\nremote = origin\nmerge = refs/heads/dev\nmerge = refs/heads/topic/a\n',
  '[branch "master"]\nremote = origin\nmerge = refs/heads/master\n',
  '[remote "origin"]\nmirror = true\n',
  '[remote "origin"]\npushurl = h:me/r\n',
  '[remote "mine"]\nurl = h:me/r\nfetch = +refs/heads/*:refs/remotes/mine/*\n',
  '[url "h:acme/"]\ninsteadOf = short:\n',
);
const sharedFile = fc.oneof(
  pick(null),
  pick(
    "[gitguard]\nemailPattern = *@x\n",
    "[gitguard]\nemailPattern = {work,other}@x\n",
    "[gitguard]\nemailPattern = home@x\n",
    "[gitguard]\nnoDirectPush = d*\nnoDirectCommit = {main,topic/*}\n",
    "[gitguard]\nprotect = **\n",
    "[gitguard]\nemailPattern = nobody@x\n#\ncommand\tx\tgitguard.skip true\n",
  ),
);
const BRANCHES = ["main", "dev", "topic/a", "master"];
const COMMITS = ["base", "work", "home", "other", "local", "sam", "backedUp", "rewritten", "grafted", "credits"];
const line = fc.record({
  branch: pick(...BRANCHES),
  source: mostly(
    null,
    "HEAD",
    "refs/heads/topic/a",
    "hash",
    "(delete)",
    "refs/tags/good",
    "refs/tags/bad",
    "refs/remotes/origin/main",
  ),
  commit: fc.oneof(pick("work", "base"), pick(...COMMITS)),
  old: mostly("base", "none", "unknown", "sam"),
});
const fields = {
  hook: pick("pre-push", "pre-push", "pre-push", "pre-commit", "pre-commit", "post-checkout"),
  rules,
  xdgRules: fc.oneof(pick(""), pick(""), rules),
  localSettings,
  sharedFile,
  head: pick(...BRANCHES),
  headAt: pick("work", "home", "other"),
  defaultBranch: pick("main", "dev"),
  remote: mostly("origin", "mine", "h:acme/r", "short:r", "h:me/r"),
  lines: fc.array(line, { minLength: 1, maxLength: 2 }),
  brokenProfile: mostly(false, true),
  workEmail: mostly("work@x", "other@x"),
  originUrl: mostly("h:acme/r", "h:me/r"),
  env: mostly(
    {},
    { XDG_CONFIG_HOME: "~/.config" },
    { EMAIL: "sam@x" },
    { GIT_COMMITTER_EMAIL: "other@x" },
    { GIT_CONFIG_PARAMETERS: "'gitguard.skip=false'" },
  ),
  author: mostly(null, "home@x", "OTHER@x", "sam@x", "not an email"),
};
const EDITED = [
  "rules",
  "xdgRules",
  "localSettings",
  "sharedFile",
  "sharedFile",
  "head",
  "env",
  "workEmail",
  "originUrl",
];
const cases = fc.record({
  ...fields,
  /** What was different at the push before, when the cache was written. */
  earlier: fc.oneof(pick({}), pick({}), fc.oneof(...EDITED.map((name) => fc.record({ [name]: fields[name] })))),
  /** The line of the cache that has been lost since. */
  lostLine: fc.oneof({ weight: 9, arbitrary: fc.constant(null) }, fc.nat(8)),
});

function scene() {
  const box = new Sandbox("[user]\nname = Ada\nemail = home@x\n").repo("work/r");
  const commit = (name, email, parent = "-p base") =>
    `git update-ref --create-reflog -m commit: refs/made/${name} $(git -c user.email=${email} commit-tree -m ${name} ${parent.replace("base", "refs/made/base")} $(git write-tree))`;
  box.sh(`
    gitguard install-hook
    ${commit("base", "sam@x", "")}
    ${["work", "home", "other", "local", "sam"].map((name) => commit(name, `${name}@x`)).join(";")}
    ${commit("backedUp", "home@x")}
    ${commit("rewritten", "work@x", "")}
    ${commit("grafted", "work@x", "")}
    git replace --graft refs/made/grafted refs/made/base
    ${commit("credits", "work@x", "-m 'Co-authored-by: Ada <home@x>' -p base")}
    for ref in origin/main origin/dev; do git update-ref refs/remotes/$ref refs/made/base; done
    git update-ref refs/remotes/backup/main refs/made/backedUp
    git -c user.email=work@x tag -am x good refs/made/base
    git tag -am x bad refs/made/base`);
  for (const [file, email] of [
    ["w.inc", "work@x"],
    ["other.inc", "other@x"],
    ["é.inc", "local@x"],
  ]) {
    for (const folder of [".", ".config/git"]) box.write(`${folder}/${file}`, `[user]\nemail = ${email}\n`);
  }
  box.write("nested.inc", "[include]\npath = w.inc\n");
  for (const name of ["work", "home"])
    box.write(
      `.config/gitguard/profiles/${name}.gitconfig`,
      `[user]\nemail = ${name}@x\n[gitguard]\nprofile = ${name}\n`,
    );
  // In Node's place stands a program that only says that it was asked.
  box.write("../asked", '#!/bin/sh\necho asked\nprintf %s "$GITGUARD_SETTINGS" > ~/printed\nexit 81\n', 0o755);
  for (const name of ["pre-push", "pre-commit", "post-checkout"]) {
    const file = `work/r/.git/gitguard/${name}.sh`;
    box.write(file, box.read(file).replace(/^GITGUARD_NODE=.*/m, `GITGUARD_NODE=${box.path("../asked")}`));
  }
  const rows = box.sh("git for-each-ref --format='%(refname:lstrip=2) %(objectname)' refs/made refs/tags").split("\n");
  return {
    box,
    hashes: { ...Object.fromEntries(rows.map((row) => row.split(" "))), none: NONE, unknown: "1".repeat(40) },
  };
}

function pushInput(box, hashes, lines) {
  const distinct = [...new Map(lines.map((item) => [item.branch, item])).values()];
  return distinct
    .map(({ branch, source, commit, old }) => {
      box.write(`work/r/.git/refs/heads/${branch}`, `${hashes[commit]}\n`);
      const target = `refs/heads/${branch}`;
      if (source?.startsWith("refs/tags/")) return `${source} ${hashes[source.slice(10)]} ${source} ${NONE}\n`;
      if (source === "(delete)") return `${source} ${NONE} ${target} ${hashes.base}\n`;
      return `${source === "hash" ? hashes[commit] : (source ?? target)} ${hashes[commit]} ${target} ${hashes[old]}\n`;
    })
    .join("");
}

test("a script never passes what the verdict blocks or remarks on", NO_TIMEOUT, async () => {
  const { box, hashes } = scene();
  const seen = { passed: 0, asked: 0 };
  const run = (given) => {
    const { hook, remote } = given;
    box
      .write(".gitconfig", `[user]\nname = Ada\nemail = home@x\n${given.rules}`)
      .write(".config/git/config", given.xdgRules)
      .write(`${PROFILES.slice(2)}/work.gitconfig`, `[user]\nemail = ${given.workEmail}\n[gitguard]\nprofile = work\n`)
      .write(".config/gitguard/profiles/broken.gitconfig", given.brokenProfile ? "[user]\nemail = sam@x\n[oops\n" : "")
      .write(
        "work/r/.git/config",
        `[core]\nrepositoryformatversion = 0\n[remote "origin"]\nurl = ${given.originUrl}\nfetch = +refs/heads/*:refs/remotes/origin/*\n${given.localSettings}`,
      )
      .write("work/r/.git/HEAD", `ref: refs/heads/${given.head}\n`)
      .write("work/r/.git/refs/remotes/origin/HEAD", `ref: refs/remotes/origin/${given.defaultBranch}\n`);
    for (const branch of BRANCHES) box.write(`work/r/.git/refs/heads/${branch}`, `${hashes[given.headAt]}\n`);
    if (given.sharedFile === null) rmSync(box.path("work/r/.gitguard"), { force: true });
    else box.write("work/r/.gitguard", given.sharedFile);
    const input = hook === "pre-push" ? pushInput(box, hashes, given.lines) : "";
    const config = resolve({ ...box.machine(given.env), git: { ...git, systemFile: () => null } });
    const named = readRemotes(config).get(remote) ?? unconfiguredRemote(remote);
    const { url } = pushUrls(config, named)[0];
    const author = given.author ?? resolveIdentity(config).author.email.value;
    const env = { ...given.env, ...(hook === "pre-commit" && { GIT_AUTHOR_EMAIL: author }) };
    const args = { "pre-push": [remote, url], "pre-commit": [], "post-checkout": [NONE, NONE, "1"] }[hook];
    const script = spawnSync(SH, [`.git/gitguard/${hook}.sh`, ...args], {
      cwd: box.cwd,
      env: { ...box.env, ...env },
      input,
      encoding: "utf8",
    });
    expect(script.stderr).toMatch(/^(asked\n)?$/);
    return { script, url, input, config: resolve({ ...box.machine(env), git: config.machine.git }) };
  };
  const property = fc.asyncProperty(cases, async (given) => {
    const { hook, remote } = given;
    const cache = "work/r/.git/gitguard-cache";
    box.write(cache, "").write("printed", "");
    const before = run({ ...given, ...given.earlier });
    refreshCache(before.config, box.read("printed"));
    box.write("work/r/.git/gitguard-last-look", "");
    const looked = repoOf(before.config);
    if (looked) noteFirstLook(looked);
    box.write(
      cache,
      box
        .read(cache)
        .split("\n")
        .filter((_, i) => i !== given.lostLine)
        .join("\n"),
    );
    const { script, url, input, config } = run(given);
    seen[script.stderr ? "asked" : "passed"]++;
    if (script.stderr) return;

    expect([config.problems, isSkipped(config.machine), script.status]).toEqual([[], false, 0]);
    const repo = repoOf(config);
    const verdict = await {
      "pre-push": () => checkPush(repo, { remote, url, refs: parsePushInput(input), typed: null }),
      "pre-commit": () => checkCommit(repo),
      "post-checkout": () => checkCheckout(repo),
    }[hook]();
    expect(verdict.messages.map(({ headline }) => headline)).toEqual([]);
  });
  const options = runs(200);
  await fc.assert(property, options);
  expect(Math.min(seen.passed, seen.asked), JSON.stringify(seen)).toBeGreaterThan(options.numRuns / 6);
  if (process.env.FUZZ_RUNS) console.log(seen);
});
