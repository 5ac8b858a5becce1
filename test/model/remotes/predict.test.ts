import { spawnSync } from "node:child_process";
import fc from "fast-check";
import { expect, test } from "vitest";
import { resolve } from "#core/config/resolve.ts";
import { pushPredictor } from "#model/remotes/predict.ts";
import { repoOf } from "#model/repo/repo.ts";
import { NO_TIMEOUT, runs } from "#support/generated.ts";
import { git, Sandbox } from "#support/sandbox.ts";

const pick = fc.constantFrom;
const maybe = (weight, ...values) =>
  fc.oneof({ weight, arbitrary: fc.constant(null) }, { weight: 2, arbitrary: pick(...values) });
const REFSPECS = [
  "HEAD",
  "@:refs/for/dev",
  "HEAD:dev",
  "+x:new",
  "main",
  "heads/x:refs/heads/dev",
  "refs/heads/*:refs/heads/ada/*",
  "refs/heads/*",
  "+refs/heads/m*:refs/heads/n*",
  ":",
  "+:",
  ":dev",
  ":nothing",
  "v1",
  "both",
  "gone",
  "main~1:refs/heads/old",
  "main~1:old",
  "refs/tags/*:refs/tags/*",
  ...(git.has("configCount") ? ["^refs/heads/main"] : []),
];

const remote = (name) =>
  fc.record({
    name: pick(name),
    url: maybe(6, `short:${name}.git`, `pushed:${name}.git`),
    second: maybe(16, "copy.git", "pushed:copy.git"),
    pushurl: maybe(16, "copy.git", "short:copy.git", "pushed:copy.git"),
    mirror: maybe(24, "true", "false"),
    push: fc.oneof(
      { weight: 3, arbitrary: fc.constant([]) },
      fc.shuffledSubarray(REFSPECS, { minLength: 1, maxLength: 2 }),
    ),
  });
const settings = fc.record({
  remotes: fc.tuple(remote("origin"), remote("fork")),
  present: fc.oneof(pick("origin fork"), pick("origin fork"), pick("origin", "fork", "")),
  head: fc.oneof(pick("x", "main", "dev"), pick("x", "main", "unborn", null)),
  named: maybe(8, "origin", "fork"),
  mode: maybe(1, "simple", "upstream", "upstream", "tracking", "current", "matching", "nothing"),
  autoSetupRemote: maybe(4, "true", "false"),
  pushDefault: maybe(8, "origin", "fork", "gone"),
  branchRemote: maybe(1, "origin", "origin", "fork", "."),
  pushRemote: maybe(8, "origin", "fork"),
  merge: maybe(
    1,
    ["refs/heads/dev"],
    ["refs/heads/main"],
    ["refs/heads/x"],
    ["dev"],
    ["refs/heads/main", "refs/heads/dev"],
  ),
});

function configText(home, given) {
  const line = (key, value) =>
    value === null ? "" : `${key} = ${/\.git$/.test(value) && !value.includes(":") ? `${home}/${value}` : value}\n`;
  const remotes = given.remotes
    .filter(({ name }) => given.present.includes(name))
    .map(({ name, url, second, pushurl, mirror, push }) => {
      const lines = [
        line("url", url ?? `${name}.git`),
        line("url", second),
        line("pushurl", pushurl),
        line("mirror", mirror),
        ...push.map((spec) => line("push", spec)),
      ];
      return `[remote "${name}"]\nfetch = +refs/heads/*:refs/remotes/${name}/*\n${lines.join("")}`;
    });
  return `[core]\nrepositoryformatversion = 0\n${remotes.join("")}
    [url "${home}/"]\ninsteadOf = short:\ninsteadOf = pushed:\n[url "${home}/./"]\npushInsteadOf = pushed:
    [push]\n${line("default", given.mode)}${line("autoSetupRemote", given.autoSetupRemote)}[remote]\n${line("pushDefault", given.pushDefault)}
    [branch "${given.head}"]\n${line("remote", given.branchRemote)}${line("pushRemote", given.pushRemote)}${(given.merge ?? []).map((ref) => line("merge", ref)).join("")}`;
}

test("the prediction is what `git push --dry-run` does", NO_TIMEOUT, () => {
  const box = new Sandbox().clone();
  box.sh(`
    git clone -q --bare ~/origin.git ~/fork.git
    git clone -q --bare ~/origin.git ~/copy.git
    git remote add fork ~/fork.git
    git fetch -q fork
    git remote set-head fork main
    git commit -q --allow-empty -m two
    git branch x
    git branch --no-track dev origin/dev
    git tag v1
    git tag both
    git branch both`);
  const tip = box.sh("git rev-parse HEAD");
  const seen = { pushed: 0, refused: 0 };
  const property = fc.property(settings, (given) => {
    const { head, named } = given;
    box
      .write("work/r/.git/config", configText(box.home, given))
      .write("work/r/.git/HEAD", head ? `ref: refs/heads/${head}\n` : `${tip}\n`);
    const { stdout } = spawnSync("git", ["push", "--dry-run", "--porcelain", ...(named ? [named] : [])], {
      cwd: box.cwd,
      env: box.env,
      encoding: "utf8",
    });
    const pairs = [...stdout.matchAll(/^.\t(.*):(\S+)\t/gm)].map(
      ([, source, ref]) => `${source.replace("(delete)", "")}:${ref}`,
    );
    const gits = { urls: [...stdout.matchAll(/^To (.*)/gm)].map(([, url]) => url), pairs: [...new Set(pairs)].sort() };

    const config = resolve({ ...box.machine(), git: { ...git, systemFile: () => null } });
    const { urls, updates, refusal } = pushPredictor(repoOf(config))(head, named ?? undefined);
    const ours = updates.map(({ source, ref }) => `${source.replace("(delete)", "")}:${ref}`).sort();
    expect({ urls: ours.length > 0 ? urls.map(({ url }) => url) : [], pairs: ours }).toEqual(gits);
    expect(refusal !== null).toBe(!stdout.includes("Done"));
    seen[refusal ? "refused" : "pushed"]++;
  });
  const options = runs(300);
  fc.assert(property, options);
  expect(Math.min(seen.pushed, seen.refused), JSON.stringify(seen)).toBeGreaterThan(options.numRuns / 5);
  if (process.env.FUZZ_RUNS) console.log(seen);
});
