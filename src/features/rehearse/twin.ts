import { readText } from "#core/base/file-system.ts";
import type { Env } from "#core/base/host.ts";
import { child } from "#core/base/paths.ts";
import type { Entry } from "#core/config/model.ts";
import { HEADS } from "#core/git/names.ts";
import { openRefs } from "#core/git/ref-store.ts";
import { currentBranch, homeOf } from "#core/git/repository.ts";
import { asConfigText } from "./scratch.ts";
import type { Stage } from "./stage.ts";

/** Includes have been followed already, and the twin stores its refs in its own way. */
const NOT_FOR_A_TWIN = /^include(if)?\.|^extensions\.(?!objectformat$)|^core\.(repositoryformatversion|bare|worktree)$/;

function writeRefs(stage: Stage): void {
  const { config, repo } = stage;
  const { machine } = config;
  const refs = openRefs(machine, repo);
  for (const folder of ["objects/info", "refs"]) stage.makeFolder(`twin/${folder}`);
  stage.write("twin/objects/info/alternates", `${child(repo.commonDir, "objects")}\n`);
  const rows = refs.list("refs/").map((ref) => ({ ref, hash: refs.hash(ref) }));
  stage.write("twin/packed-refs", rows.map(({ ref, hash }) => (hash ? `${hash} ${ref}\n` : "")).join(""));
  const shallow = readText(machine.fs, child(repo.commonDir, "shallow"));
  if (shallow) stage.write("twin/shallow", shallow);
  stage.write("twin/HEAD", `ref: ${HEADS}${currentBranch(machine, repo) ?? "gitguard-detached"}\n`);
}

/**
 * No option makes Git leave one setting out. With these variables it sees the real commits and refs in another Git
 * folder, whose config is the stage's. Before 2.32, Git still reads the user's global config as well.
 */
export function twinOf(stage: Stage): Env {
  const { config, repo } = stage;
  if (config.machine.fs.stat(stage.path("twin/HEAD")).kind === "missing") writeRefs(stage);
  const entries = config.entries.filter(({ key }) => key.includes(".") && !NOT_FOR_A_TWIN.test(key));
  const isGlobal = ({ scope }: Entry): boolean => scope === "global" || scope === "system";
  const own = asConfigText(entries.filter((entry) => !isGlobal(entry)));
  stage.write("twin/config", `[core] repositoryformatversion = 1\n${own}`);
  return {
    GIT_DIR: stage.path("twin"),
    GIT_WORK_TREE: homeOf(repo),
    GIT_COMMON_DIR: undefined,
    GIT_CONFIG_NOSYSTEM: "1",
    GIT_CONFIG_GLOBAL: stage.write("twin/global", asConfigText(entries.filter(isGlobal))),
    GIT_CONFIG_COUNT: undefined,
    GIT_CONFIG_PARAMETERS: undefined,
  };
}
