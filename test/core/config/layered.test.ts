import { realpathSync } from "node:fs";
import { resolve as resolvePath } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { sectionHeader } from "#core/config/edit.ts";
import { resolve } from "#core/config/resolve.ts";
import { listedByGit, NO_TIMEOUT, runs } from "#support/generated.ts";
import { git, Sandbox } from "#support/sandbox.ts";

const pick = fc.constantFrom;
const sometimes = (values, freq = 4) =>
  fc.oneof({ arbitrary: fc.constant(undefined), weight: freq }, { arbitrary: pick(...values), weight: 1 });

/** Each place to stand, with the folder from which Git spells relative origins there. */
const PLACES = {
  ".": ".",
  work: "work",
  "work/r": "work/r",
  "work/r/sub": "work/r",
  "work/r/.git": "work/r/.git",
  "work/r/.git/refs": ".",
  "link/r": "work/r",
  "link/r/sub": "work/r",
  "trees/wt": "trees/wt",
  "work/r/mod": "work/r/mod",
  "bare.git": "bare.git",
  "bare.git/refs": ".",
  "work/Unborn": "work/Unborn",
  detached: "detached",
};
const FILES = [
  ".gitconfig",
  ".config/git/config",
  "system",
  "a.inc",
  "dots/b.inc",
  "work/c.inc",
  "work/r/.git/config",
  "work/r/.git/config.worktree",
  "work/r/.git/worktrees/wt/config.worktree",
  "bare.git/config",
];

const folder = pick(
  "~/work/",
  "~/work",
  "~/Work/",
  "~/link/",
  "work/",
  "r/.git",
  "./work/",
  "./",
  "~/**/r/",
  "**",
  "~/w*/*/.git",
  "~/bare.git",
  "~/bare.git/",
  "~/trees/",
  "worktrees/*",
  "modules/",
  "~/work/r",
  "~/work//",
  "",
  "unborn/",
  "~nobody-here/",
);
const condition = fc.oneof(
  fc
    .tuple(pick("gitdir:", "gitdir:", "gitdir/i:", "worktree:", "worktree/i:", "gitDir:"), folder)
    .map((parts) => parts.join("")),
  pick("onbranch:main", "onbranch:topic/", "onbranch:*", "onbranch:**", "onbranch:topic"),
  pick("git@example.com:Org/**", "https://**", "*example*", "**/r.git").map((glob) => `hasconfig:remote.*.url:${glob}`),
);
const target = pick(
  "~/a.inc",
  "~/dots/b.inc",
  "~/b-link.inc",
  "~/work/c.inc",
  "a.inc",
  "../a.inc",
  "../../c.inc",
  "~/link/../a.inc",
  "gone",
  "/dev/null",
);
const statement = fc.oneof(
  { weight: 12, arbitrary: fc.nat(99).map((n) => `[user]\nemail = u${n}@example.com\n`) },
  {
    weight: 16,
    arbitrary: fc
      .tuple(condition, target)
      .map(([when, path]) => `${sectionHeader("includeIf", when)}\npath = ${path}\n`),
  },
  { weight: 3, arbitrary: target.map((path) => `[include]\npath = ${path}\n`) },
  {
    weight: 3,
    arbitrary: pick("git@example.com:Org/r.git", "https://example.com/x/r.git").map(
      (url) => `[remote "o"]\nurl = ${url}\n`,
    ),
  },
  {
    weight: 1,
    arbitrary: pick(
      "[safe]\ndirectory = *\n",
      "[safe]\ndirectory = ~/work/r\n",
      "[safe]\ndirectory = ~/work/*\n",
      "[safe]\ndirectory =\n",
      "[safe]\nbareRepository = explicit\n",
    ),
  },
);
const content = fc.array(statement, { maxLength: 3 }).map((parts) => parts.join(""));

function variables(home) {
  return fc.record({
    GIT_CONFIG_NOSYSTEM: git.has("configPathVariables") ? sometimes(["1", "false"]) : fc.constant("1"),
    GIT_CONFIG_GLOBAL: sometimes([`${home}/a.inc`, "/dev/null", ""], 9),
    XDG_CONFIG_HOME: sometimes(["", `${home}/nowhere`], 9),
    GIT_DIR: sometimes([`${home}/link/r/.git`, `${home}/bare.git`, `${home}/trees/wt/.git`, `${home}/nowhere`], 6),
    GIT_COMMON_DIR: sometimes([`${home}/work/r/.git`], 30),
    GIT_CEILING_DIRECTORIES: sometimes([
      `${home}/work/r`,
      `${home}/link`,
      `:${home}/link/r`,
      `relative:${home}/bare.git/`,
    ]),
    GIT_CONFIG_COUNT: sometimes(["0", "1", "1", "2", "", "x"], 6),
    GIT_CONFIG_PARAMETERS: sometimes(
      [
        "'a.B=c'",
        "'a.b'='it'\\''s' 'A.Sub.c'=",
        "'include.path=~/a.inc'",
        "'include.path=a.inc'",
        "'a.b' 'c.d='",
        "a.b=c",
      ],
      6,
    ),
    GIT_TEST_ASSUME_DIFFERENT_OWNER: sometimes(["1"], 9),
  });
}

test("generated set-ups give Git's entries, scopes, origins and verdict", NO_TIMEOUT, () => {
  const box = new Sandbox();
  box
    .repo("bare.git", "--bare")
    .repo("work/Unborn")
    .repo("detached")
    .sh("git commit -q --allow-empty -m x; git checkout -q --detach");
  box.repo("work/r").sh(`
    mkdir sub ~/dots
    git commit -q --allow-empty -m x
    git worktree add -q -b topic/x ~/trees/wt
    git -c protocol.file.allow=always submodule -q add ~/detached mod
    ln -s work ~/link
    ln -s dots/b.inc ~/b-link.inc`);
  const seen = { accepted: 0, rejected: 0, included: 0 };
  const setUps = fc.record({
    place: pick(...Object.keys(PLACES)),
    contents: fc.tuple(...FILES.map(() => content)),
    broken: sometimes(FILES, 12),
    worktreeConfig: fc.boolean(),
    extra: variables(box.home),
  });
  const property = fc.property(setUps, ({ place, contents, broken, worktreeConfig, extra }) => {
    for (const [i, file] of FILES.entries()) {
      const format = `[core]\nrepositoryformatversion = 0\nbare = ${file.startsWith("bare")}\n[extensions]\nworktreeConfig = ${worktreeConfig}\n`;
      box.write(file, (file.endsWith(".git/config") ? format : "") + contents[i] + (file === broken ? "[oops\n" : ""));
    }
    const given = {
      GIT_CONFIG_SYSTEM: box.path("system"),
      GIT_CONFIG_KEY_0: "User.Email",
      GIT_CONFIG_VALUE_0: "env@example.com",
      ...extra,
    };
    const machine = { ...box.cd(place).machine(given), git };
    const config = resolve({ ...machine, git: { ...git, systemFile: () => null } });
    const listed = listedByGit([], { env: machine.env, cwd: box.cwd });
    const origin = (path) =>
      path.startsWith("file:")
        ? realpathSync.native(
            path[5] === "/" ? path.slice(5) : `${resolvePath(box.home, PLACES[place])}/${path.slice(5)}`,
          )
        : null;
    const ours = config.entries.map(({ scope, file, key, value }) => [
      scope,
      file && realpathSync.native(file),
      key,
      value,
    ]);
    expect(config.problems.length ? null : ours).toEqual(
      listed?.map(([scope, path, key, value]) => [scope, origin(path), key, value]) ?? null,
    );
    seen[listed ? "accepted" : "rejected"]++;
    if (listed && config.entries.some(({ via }) => via[0]?.condition)) seen.included++;
  });
  fc.assert(property, runs(500));
  expect(Math.min(...Object.values(seen)), JSON.stringify(seen)).toBeGreaterThan(runs(500).numRuns * 0.06);
});
