import { listIfPossible, readText } from "#core/base/file-system.ts";
import { basename, child, dirname, tilde } from "#core/base/paths.ts";
import { type Remedy, remedy } from "#core/base/remedy.ts";
import type { Command } from "#core/base/shell.ts";
import { plural } from "#core/base/text.ts";
import { mayWrite } from "#core/changes/read-only.ts";
import { booleanFor, type Resolution, winner } from "#core/config/model.ts";
import { HEADS } from "#core/git/names.ts";
import { currentBranch, type Repository } from "#core/git/repository.ts";
import { runGit } from "#core/git/run.ts";
import { gitConfigAt } from "#model/identity/source.ts";
import { type Finding, finding } from "../finding.ts";
import type { RepositorySubject } from "../subject.ts";
import { gitsWords, namedSetting, settingWithQuotedValue } from "./blame.ts";
import { ACCEPTED_VALUE, correctOrRemove, describeSetting } from "./setting.ts";

/** The files that a commit replaces, each under a lock. */
function replacedByCommit({ machine }: Resolution, repository: Repository): string[] {
  const { gitDir, commonDir, plainRefs } = repository;
  const index = child(gitDir, "index");
  if (!plainRefs) return [index, child(commonDir, "reftable/tables.list")];
  const files = [index, child(gitDir, "HEAD")];
  const branch = currentBranch(machine, repository);
  if (branch) files.push(child(commonDir, HEADS + branch));
  return files;
}

/** A crash can leave a ref empty. `git status` then shows a branch with no commits, and only a commit fails. */
function damagedBranch({ machine, repository }: Resolution): Finding[] {
  if (!repository?.plainRefs) return [];
  const branch = currentBranch(machine, repository);
  const file = child(repository.commonDir, HEADS + branch);
  const text = branch === null ? null : readText(machine.fs, file, 4096);
  const refOrHash = /^(ref:|[0-9a-f]{40})/i;
  if (text === null || refOrHash.test(text)) return [];
  const log = tilde(machine, child(repository.commonDir, `logs/${HEADS}${branch}`));
  const message = `Git cannot commit: ${tilde(machine, file)} holds no commit's hash. The branch's last one is the second word of the last line of ${log}.`;
  return [finding("repository-broken", "error", { file }, message)];
}

/** A tool that runs `git init --bare` with GIT_DIR still set, as from a hook, turns the clone itself bare. */
function turnedBare(config: Resolution): Finding[] {
  const { machine, repository } = config;
  const entry = booleanFor(config, "core.bare", false) ? winner(config, "core.bare") : null;
  if (!entry || !repository || repository.workTree || basename(repository.gitDir) !== ".git") return [];
  const top = dirname(repository.gitDir);
  // Some people keep a bare .git on purpose, with only worktrees beside it.
  const isOwnFile = ({ name }: { name: string }): boolean =>
    name !== ".git" && machine.fs.stat(child(top, `${name}/.git`)).kind !== "file";
  const hasIndex = machine.fs.stat(child(repository.gitDir, "index")).kind === "file";
  if (!hasIndex || !listIfPossible(machine.fs, top).some(isOwnFile)) return [];
  const message = `Git cannot commit: core.bare is true, although ${tilde(machine, top)} is a clone with files.`;
  const fix = remedy("Give it its work tree back", [...gitConfigAt(entry), "core.bare", "false"]);
  return [finding("repository-broken", "error", entry, message, fix)];
}

/** These checks start no process, so `scan` can afford them. */
export const plainDamage = ({ config }: Pick<RepositorySubject, "config">): Finding[] => [
  ...heldLocks(config),
  ...damagedBranch(config),
  ...turnedBare(config),
];

/** A Git that was killed leaves its lock behind. */
function heldLocks(config: Resolution): Finding[] {
  const { machine, repository } = config;
  if (!repository?.workTree) return [];
  const locks = replacedByCommit(config, repository).map((file) => `${file}.lock`);
  return locks
    .filter((lock) => machine.fs.lstat(lock).kind === "file")
    .map((lock) => {
      const message = `Git cannot commit while ${tilde(machine, lock)} exists. Another Git is running here, or one was killed.`;
      return finding(
        "repository-broken",
        "error",
        { file: lock },
        message,
        remedy("If no Git is running, remove it", ["rm", { path: lock }]),
      );
    });
}

/** One `sudo git commit` leaves folders that only root can write to. */
function closedFolders(config: Resolution, { gitDir, commonDir }: Repository): Finding[] {
  const { machine } = config;
  const objects = child(commonDir, "objects");
  const fanOut = listIfPossible(machine.fs, objects).flatMap(({ name }) =>
    name.length === 2 ? [child(objects, name)] : [],
  );
  const written = [
    gitDir,
    objects,
    ...fanOut,
    child(commonDir, "refs/heads"),
    child(gitDir, "logs/HEAD"),
    child(gitDir, "COMMIT_EDITMSG"),
  ];
  const closed = written.filter((path) => !mayWrite(path) && machine.fs.stat(path).kind !== "missing");
  const [first] = closed;
  if (!first) return [];
  const more = closed.length > 1 ? ` and ${plural(closed.length - 1, "more place")} in the Git folder` : "";
  const message = `Git cannot commit: you may not write to ${tilde(machine, first)}${more}.`;
  const isOwn = (path: string): boolean => machine.fs.stat(path).uid === machine.uid;
  const takeOver: Command = ["sudo", "chown", "-R", String(machine.uid), { path: commonDir }];
  const open: Command = ["chmod", "-R", "u+w", { path: commonDir }];
  const commands: Command[] = [];
  if (!closed.every(isOwn)) commands.push(takeOver);
  if (closed.some(isOwn)) commands.push(open);
  const fix = machine.uid === null ? null : remedy("Give all of it back to your user", ...commands);
  return [finding("repository-broken", "error", { file: first }, message, fix)];
}

/**
 * Returns the file in the Git folder that Git's output names. If that is a HEAD which points at a branch, it returns
 * the branch's file.
 */
function damagedFile(config: Resolution, repository: Repository, output: string): string | null {
  const { machine } = config;
  const { gitDir, commonDir } = repository;
  const names = output.match(/[\w./-]*\w/g)?.map((word) => word.replace(/.*\.git\//, "")) ?? [];
  const named = names.flatMap((name) => [child(gitDir, name), child(commonDir, name)]);
  const file = named.find((path) => machine.fs.stat(path).kind === "file");
  const isHead = file === child(gitDir, "HEAD") && readText(machine.fs, file)?.startsWith("ref: ");
  return isHead ? (replacedByCommit(config, repository).at(-1) ?? null) : (file ?? null);
}

/**
 * This command reads the config, HEAD and the index as a commit does, but takes no lock and looks at no file of the
 * work tree.
 */
const LOOK_AROUND = [
  "status",
  "--porcelain=v2",
  "--branch",
  "--no-ahead-behind",
  "-uno",
  "--ignore-submodules",
  "--",
  ":(top,literal).git",
];
const TIME_LIMIT_MS = 10_000;

export interface Obstacle {
  finding: Finding;
  /** What Git printed. It is null if gitguard saw the obstacle without asking Git. */
  output: string | null;
}

/** The index is made again from HEAD. The damaged one is kept, since only it knows what was staged. */
function cureOfDamage({ gitDir }: Repository, file: string | null): Remedy {
  if (file !== child(gitDir, "index")) return remedy("See what else is damaged", "git fsck");
  const label = "Make it again; your files stay, but have to be staged again";
  return remedy(label, ["mv", { path: file }, { path: `${file}.damaged` }], "git reset");
}

function gitsRefusal(config: Resolution, repository: Repository): Obstacle[] {
  const { machine } = config;
  const options = {
    env: { GIT_OPTIONAL_LOCKS: "0", GIT_LITERAL_PATHSPECS: undefined, LANGUAGE: "en" },
    timeout: TIME_LIMIT_MS,
  };
  const {
    ok,
    timedOut,
    stderr: output,
  } = runGit(machine, repository.workTree ? LOOK_AROUND : ["rev-parse", "--git-dir"], options);
  if (ok || timedOut) return [];
  const said = `Git said: ${gitsWords(output).join("; ")}`;
  const file = damagedFile(config, repository, output);
  const entry = namedSetting(config, output) ?? (file ? null : settingWithQuotedValue(config, output));
  if (entry) {
    const base = finding(
      "config-value",
      "error",
      entry,
      `Git refuses to work here: ${describeSetting(entry)}. ${said}`,
    );
    return [{ output, finding: { ...base, ...correctOrRemove(config, entry, ACCEPTED_VALUE) } }];
  }
  const culprit = file ? `because of ${tilde(machine, file)}` : "and the cause is not known";
  const message = `Git cannot work here, ${culprit}. ${said}`;
  return [
    { output, finding: finding("repository-broken", "error", { file }, message, cureOfDamage(repository, file)) },
  ];
}

/**
 * Finds what stops Git from working in this repository at all. No list of causes is complete, so Git itself is asked.
 */
export function obstacles(config: Resolution): Obstacle[] {
  const { repository, problems } = config;
  if (!repository || problems.length > 0) return [];
  const seen = [...plainDamage({ config }), ...(repository.workTree ? closedFolders(config, repository) : [])];
  return [...gitsRefusal(config, repository), ...seen.map((item) => ({ finding: item, output: null }))];
}
