import type { Env } from "#core/base/host.ts";
import { quoteValue, sectionHeader } from "#core/config/edit.ts";
import { parseBoolean, splitKey } from "#core/config/keys.ts";
import { type Entry, isRepositoryScope, winner } from "#core/config/model.ts";
import { homeOf } from "#core/git/repository.ts";
import { type Attempt, NO_HOOKS, type Stage, type StagedSetting } from "./stage.ts";

/**
 * These keys describe the real repository and its remotes, and are tried there. Includes have been followed already.
 */
const NOT_FOR_A_COPY =
  /^(include(if)?|extensions|remote|branch|url|submodule|hook)\..*\.|^(include|extensions)\.|^core\.(repositoryformatversion|bare|worktree)$/s;

/** The receiving end stands for a server, which has none of the user's config. */
const RECEIVER =
  "env -u GIT_CONFIG_GLOBAL HOME=/dev/null XDG_CONFIG_HOME=/dev/null git -c receive.advertisePushOptions=true receive-pack";

const DETACHES = ["maintenance.autoDetach", "gc.autoDetach"];

export function asConfigText(entries: Entry[]): string {
  const lines = entries.map(({ key, value }) => {
    const { section, subsection, name } = splitKey(key);
    const assignment = value === null ? "" : ` = ${quoteValue(value)}`;
    return `${sectionHeader(section, subsection)} ${name}${assignment}\n`;
  });
  return lines.join("");
}

/** A new, empty repository that has the effective config of the real one. No work tree or history is copied. */
export class Scratch {
  private static made = 0;
  private readonly name = `repository-${Scratch.made++}`;

  /** The settings that a copy gets, in Git's order. */
  static settingsOf(stage: Stage): Entry[] {
    return stage.config.entries.filter(({ key }) => key.includes(".") && !NOT_FOR_A_COPY.test(key));
  }

  constructor(
    private readonly stage: Stage,
    private readonly entries = Scratch.settingsOf(stage),
  ) {
    this.initialise("git", `[core] repositoryformatversion = 0\n${asConfigText(entries)}`);
    stage.makeFolder(`${this.name}/tree`);
    // With no line end in it, no setting for line ends can object.
    stage.write(`${this.name}/tree/file`, "text");
  }

  private path(part: string): string {
    return this.stage.path(`${this.name}/${part}`);
  }

  /** Writes the Git folder by hand, because `git init` would apply the user's template. */
  private initialise(gitDir: string, config: string): void {
    for (const folder of ["objects", "refs"]) this.stage.makeFolder(`${this.name}/${gitDir}/${folder}`);
    this.stage.write(`${this.name}/${gitDir}/HEAD`, "ref: refs/heads/rehearsal\n");
    this.stage.write(`${this.name}/${gitDir}/config`, config);
  }

  private run(args: string[], workTree: string, env: Env = {}, settings: StagedSetting[] = []): Promise<Attempt> {
    const inScratch: Env = {
      GIT_DIR: this.path("git"),
      GIT_WORK_TREE: workTree,
      GIT_COMMON_DIR: undefined,
      GIT_INDEX_FILE: undefined,
      GIT_OBJECT_DIRECTORY: undefined,
      GIT_CONFIG_NOSYSTEM: "1",
      GIT_CONFIG_GLOBAL: "/dev/null",
      GIT_CONFIG_COUNT: undefined,
      GIT_CONFIG_PARAMETERS: undefined,
    };
    // In the background, maintenance would outlive the commit. A value that Git cannot read has to stay, and fail.
    const isReadable = (key: string): boolean =>
      parseBoolean(winner({ entries: this.entries }, key)?.value ?? null) !== null;
    const quiet = DETACHES.every(isReadable) ? DETACHES.map((key): StagedSetting => [key, "false"]) : [];
    return this.stage.git({
      args,
      cwd: workTree,
      env: { ...inScratch, ...env },
      settings: [...NO_HOOKS, ...quiet, ...settings],
    });
  }

  /**
   * The commit runs at the top of the real work tree, from where relative paths in the config start, and reads no file
   * of it.
   */
  commit(flags: string[], env?: Env, settings?: StagedSetting[]): Promise<Attempt> {
    const args = ["commit", "--allow-empty", "-uno", "-m", "Rehearse a commit", ...flags];
    return this.run(args, homeOf(this.stage.repo), env, settings);
  }

  async addAndCommit(env?: Env): Promise<Attempt> {
    const added = await this.run(["add", "--verbose", "--force", "file"], this.path("tree"), env);
    return added.ok ? this.commit(["--no-gpg-sign"], env) : added;
  }

  /**
   * Tries what a dry run skips: packing the commit, and sending it. A remote on this machine reads the user's global
   * config.
   */
  push(isToThisMachine: boolean, env?: Env): Promise<Attempt> {
    const isForReceiver = ({ key, scope }: Entry): boolean =>
      /^(receive|transfer)\./.test(key) && !isRepositoryScope(scope);
    this.initialise(
      "remote",
      `[core] bare = true\n${asConfigText(isToThisMachine ? this.entries.filter(isForReceiver) : [])}`,
    );
    const flags = ["--porcelain", "--no-signed", "--no-recurse-submodules", `--receive-pack=${RECEIVER}`];
    return this.run(["push", ...flags, this.path("remote"), "HEAD:refs/heads/rehearsal"], this.path("tree"), {
      GIT_ALLOW_PROTOCOL: "file",
      ...env,
    });
  }
}

/** A trial gets this identity, so that it does not fail merely because the user's name was left out. */
const ANYONE: Env = {
  GIT_AUTHOR_NAME: "a",
  GIT_AUTHOR_EMAIL: "a@b",
  GIT_COMMITTER_NAME: "a",
  GIT_COMMITTER_EMAIL: "a@b",
};

/**
 * Halves the config to find the setting with which a trial starts to fail. Returns null if the trial fails with no
 * setting, or passes with all of them.
 */
export async function firstBreaking(
  stage: Stage,
  trial: (scratch: Scratch, env: Env) => Promise<Attempt>,
): Promise<Entry | null> {
  const entries = Scratch.settingsOf(stage);
  const passesWith = async (count: number): Promise<boolean> =>
    (await trial(new Scratch(stage, entries.slice(0, count)), ANYONE)).ok;
  if (!(await passesWith(0)) || (await passesWith(entries.length))) return null;
  let passing = 0;
  let failing = entries.length;
  while (failing - passing > 1) {
    const middle = Math.floor((passing + failing) / 2);
    if (await passesWith(middle)) passing = middle;
    else failing = middle;
  }
  return entries[passing] ?? null;
}
