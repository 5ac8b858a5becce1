import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { expect } from "vitest";

const OFFER =
  /^ *([^:\n]+(?::[^ \n][^:\n]*)*): {2,}((?:git|gitguard|unset|export|rm|mv|npx|chmod|perl|gpg|sh|ssh-keygen|jj) .*)(\n +This discards .*)?$/gm;
/** These only show something, or act on later branches, so the problem stays. */
const ONLY_LOOKS = /^(See|Look|List|Try|Stop new) /;

export const LASTING = /^(Always allow|Stop protecting|Allow any email|Pin the profile|Use \S+ here, on purpose)/;

/** What switches a guard off, for one command or for good. */
const LIFTS_A_GUARD =
  /gitguard\.(skip|checkIdentity|sharedRules|allowOverwrite|allowNewBranch|allowOtherRemotes|allowTyped)|--unset-all gitguard\.retiredEmail|gitguard (protect .*--remove|allow )|--no-verify/;

/** Every message that any test sees passes through here, since people paste the first offer of a block. */
export function expectFirstOffersKeepTheGuard(text) {
  for (const block of text.split(/^(?=gitguard: )/m).filter((part) => /^gitguard: \w+ blocked/.test(part))) {
    const [first] = offersIn(block);
    if (first) expect(first.paste, `the first offer of:\n${block}`).not.toMatch(LIFTS_A_GUARD);
  }
}

/** The commands that a message offers, each as it has to be pasted. */
export function offersIn(text) {
  return [...text.matchAll(OFFER)].map(([, label, paste, discards]) => ({
    label,
    paste: paste.replaceAll("'$HOME", '"$HOME"\''),
    discards,
  }));
}

const HEAD_FILE = /^(.*)\/HEAD$/s;
const NOT_A_GIT_FOLDER = /\/(logs|refs|worktrees)\//;
const BARE_NAME = /[^/]\.git$/;
const SUBMODULE_MODE = "160000";
/** In a line of `git log --raw`, all around the new blob's hash. */
const AROUND_NEW_BLOB = /^:.* ([0-9a-f]*) [A-Z]/;

function heldBy(box, gitFolder) {
  const env = { PATH: box.env.PATH, GIT_DIR: gitFolder, GIT_CONFIG_NOSYSTEM: "1", HOME: "/nowhere" };
  const ask = (...args) => spawnSync("git", args, { cwd: box.home, env, encoding: "utf8" }).stdout.split("\n");
  const history = ask(
    "log",
    "--exclude=refs/gitguard/*",
    "--exclude=refs/notes/*",
    "--all",
    "--format=commit %s",
    "--raw",
    "--no-abbrev",
  );
  const staged = box.exists(`${gitFolder}/index`) ? ask("ls-files", "--stage") : [];
  const published = BARE_NAME.test(gitFolder) ? ask("rev-list", "--branches").filter(Boolean) : [];
  const contents = [...history, ...staged].filter((line) => line !== "" && !line.includes(SUBMODULE_MODE));
  return [
    ...published.map((hash) => `${gitFolder} ${hash}`),
    ...contents.map((line) => line.replace(AROUND_NEW_BLOB, "$1")),
  ];
}

/** Git's answer rests on these parts of its folder alone, and most remedies leave them as they were. */
const HOLDS_WORK = /^(HEAD|index|packed-refs|shallow|refs\/|reftable\/|objects\/|worktrees\/)/;
const heldBefore = new Map();

function heldNowBy(box, gitFolder, snapshot) {
  const isPart = ([path]) => path.startsWith(`${gitFolder}/`) && HOLDS_WORK.test(path.slice(gitFolder.length + 1));
  const state = createHash("sha1")
    .update(JSON.stringify(snapshot.filter(isPart)))
    .digest("hex");
  if (!heldBefore.has(state)) heldBefore.set(state, heldBy(box, gitFolder));
  return heldBefore.get(state);
}

/** What could be lost: each commit by its subject and changes, a remote's by its hash, and each file and staged change. */
function belongings(box) {
  const snapshot = Object.entries(box.snapshot());
  const gitFolders = snapshot.flatMap(([path]) =>
    NOT_A_GIT_FOLDER.test(path) ? [] : (HEAD_FILE.exec(path)?.[1] ?? []),
  );
  const files = snapshot.filter(
    ([path]) => /^(work|wt)\//.test(path) && !/\.git(\/|$)|hooks|husky|\/(config|logs|refs|worktrees)\b/.test(path),
  );
  return [...gitFolders.flatMap((folder) => heldNowBy(box, folder, snapshot)), ...files.map((file) => file.join(" "))];
}

export const withoutHashes = (text) =>
  text
    .replace(/\b[0-9A-F]{40}\b/g, "<fingerprint>")
    .replace(/(?<![0-9a-z])(?=[a-f]*\d|[a-f]{10})[0-9a-f]{7,64}(?![0-9a-z])/g, "<hash>")
    .replace(/(?<=topic-)[a-f]{7}\b/g, "<hash>");

/** All that a command prints, as a reader of a snapshot wants it. */
export function said(box, command) {
  const { stdout, stderr } = box.run(command);
  return withoutHashes(stdout + stderr)
    .replace(/^error: failed to push .*\n/gm, "")
    .trimEnd();
}

/**
 * Runs a command that prints `problem`, then pastes each command that it offers into a fresh copy of the scenario.
 * Each has to succeed, end the problem, and lose nothing unless it says so. Returns the message, for a snapshot.
 *
 * `recheck` is the command that shows whether the problem is gone, if that is not `command` itself. `shell` is typed
 * before each paste, for a scenario that lives in variables. `after` makes further checks, by the remedy's label. `email` answers
 * a command that asks for one.
 */
export function tryRemedies(
  box,
  command,
  problem,
  { recheck = command, shell = ":", after = {}, email = "ada@corp.example" } = {},
) {
  const { stdout, stderr } = box.run(`${shell}; ${command}`);
  const text = stdout + stderr;
  expect(text).toContain(problem);
  const offers = offersIn(text);
  expect(offers.length, text).toBeGreaterThan(0);
  expect(offers[0].discards, "the first remedy discards nothing").toBeUndefined();
  expect(offers.map(({ label }) => label)).toEqual(expect.arrayContaining(Object.keys(after)));

  const restore = box.save();
  const before = belongings(box);
  for (const { label, paste, discards } of offers) {
    // Whoever pastes it answers the question that follows.
    const typed = paste
      .replace(/gitguard [^&]*(--fix|setup)[^&]*$/, "$& --yes")
      .replace(/profile add \S+/, label.includes("(asks for") ? `$& --email ${email}` : "$&");
    const isCheck = / doctor| --dry-run|audit --from \S+$/.test(paste);
    // A push goes through the guard itself, so its own output shows whether the problem is gone.
    const isPush = /\bgit .*push /.test(paste);
    const needsRecheck = !isPush && !ONLY_LOOKS.test(label) && !(label in after);
    const then = needsRecheck ? `{ ${recheck}; } 2>&1 || :` : "";
    const result = box.run(`${shell}; { ${typed}; } >&2 || ${isCheck ? "[ $? = 1 ]" : "exit"}; ${then}`);
    expect(result.code, `${paste}\n${result.stderr}`).toBe(0);
    if (isPush) expect(result.stderr, `from ${paste}`).not.toContain(problem);
    if (needsRecheck) expect(result.stdout, `after ${paste}`).not.toContain(problem);
    after[label]?.(result.stderr);
    const left = new Set(belongings(box));
    // These only change a setting. It is the recheck that then does what the user asked for.
    if (!discards && !LASTING.test(label))
      expect(
        before.filter((item) => !left.has(item)),
        `lost by ${paste}`,
      ).toEqual([]);
    restore();
  }
  return withoutHashes(text)
    .replace(/^error: failed to push .*\n/gm, "")
    .trimEnd();
}
