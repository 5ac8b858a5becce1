import { child } from "../base/paths.ts";
import type { Machine } from "../git/installation.ts";
import type { Repository } from "../git/repository.ts";
import { ConfigFiles } from "./files.ts";
import { fileLayers } from "./layers.ts";
import type { Resolution } from "./model.ts";
import { type Opened, openRepository } from "./open-repository.ts";
import { Walk } from "./walk.ts";

function resolveIn(machine: Machine, files: ConfigFiles, { repository, refusal }: Opened): Resolution {
  const { entries, includes, problems } = new Walk(
    { machine, files, repository },
    fileLayers(machine, repository),
    true,
  ).run();
  return { machine, files, repository, refusal, entries, includes, problems };
}

/** The config that Git would read in the machine's current folder. */
export function resolve(machine: Machine, files = new ConfigFiles(machine)): Resolution {
  return resolveIn(machine, files, openRepository(machine, files));
}

/** The config that applies outside any repository. */
export function resolveGlobal(machine: Machine, files = new ConfigFiles(machine)): Resolution {
  return resolveIn(machine, files, { repository: null, refusal: null });
}

/** The config that a new repository inside `folder` would get. */
export function resolveNewClone(machine: Machine, folder: string, files = new ConfigFiles(machine)): Resolution {
  const workTree = child(folder, "<new clone>");
  const gitDir = child(workTree, ".git");
  const repository: Repository = {
    gitDir,
    commonDir: gitDir,
    workTree,
    unresolvedGitDir: gitDir,
    worktreeConfig: false,
    reftable: false,
  };
  return resolveIn(machine, files, { repository, refusal: null });
}

/** One file, with whatever it includes unconditionally. */
export function resolveFile({ machine, files }: Pick<Resolution, "machine" | "files">, file: string): Walk {
  return new Walk({ machine, files, repository: null }, [{ scope: "global", file }], false).run();
}
