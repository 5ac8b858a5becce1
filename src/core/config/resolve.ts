import { absolute, child } from "#core/base/paths.ts";
import type { Machine } from "#core/git/installation.ts";
import type { Repository } from "#core/git/repository.ts";
import { ConfigFiles } from "./files.ts";
import { fileLayers } from "./layers.ts";
import type { Resolution } from "./model.ts";
import { type Opened, openRepository } from "./open-repository.ts";
import { remoteUrlsIn, Walk } from "./walk.ts";

export function resolveIn(
  machine: Machine,
  files: ConfigFiles,
  { repository, refusal }: Opened,
  knownUrls?: () => string[],
): Resolution {
  const { entries, includes, problems } = new Walk(
    { machine, files, repository, knownUrls },
    fileLayers(machine, repository),
    true,
  ).run();
  return { machine, files, repository, refusal, entries, includes, problems };
}

/** The remote URLs that Git's first pass finds, against which it then tests the hasconfig conditions. */
export function firstPassUrls(machine: Machine, files: ConfigFiles, { repository }: Opened): string[] {
  return remoteUrlsIn(
    new Walk({ machine, files, repository }, fileLayers(machine, repository), true, true).run().entries,
  );
}

export function imagined(gitDir: string, workTree: string | null, commonDir = gitDir): Opened {
  const repository: Repository = {
    gitDir,
    commonDir,
    workTree,
    unresolvedGitDir: gitDir,
    worktreeConfig: false,
    plainRefs: true,
  };
  return { repository, refusal: null };
}

/** The config that Git would read in the machine's current folder. */
export function resolve(machine: Machine, files = new ConfigFiles(machine)): Resolution {
  const config = resolveIn(machine, files, openRepository(machine, files));
  const { GIT_DIR, GIT_COMMON_DIR } = machine.env;
  if (config.repository || !GIT_DIR || config.problems.length > 0) return config;
  // Git reads its config once before it checks GIT_DIR, so an include that matches even a bad one can kill it.
  const early = imagined(absolute(machine, GIT_DIR), null, GIT_COMMON_DIR && absolute(machine, GIT_COMMON_DIR));
  return { ...config, problems: resolveIn(machine, files, early).problems };
}

/** The config that applies outside any repository. */
export function resolveGlobal(machine: Machine, files = new ConfigFiles(machine)): Resolution {
  return resolveIn(machine, files, { repository: null, refusal: null });
}

export const NEW_CLONE = "<new clone>";

/** The config that a new repository inside `folder` would get. */
export function resolveNewClone(machine: Machine, folder: string, files = new ConfigFiles(machine)): Resolution {
  const workTree = child(folder, NEW_CLONE);
  return resolveIn(machine, files, imagined(child(workTree, ".git"), workTree));
}

/** One file, with whatever it includes unconditionally. */
export function resolveFile({ machine, files }: Pick<Resolution, "machine" | "files">, file: string): Walk {
  return new Walk({ machine, files, repository: null }, [{ scope: "global", file }], false).run();
}
