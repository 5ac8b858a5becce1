import { child, tilde } from "#core/base/paths.ts";
import { testCondition } from "#core/config/conditions.ts";
import { sectionHeader } from "#core/config/edit.ts";
import { describeInclude, type Include, type Resolution } from "#core/config/model.ts";
import { escapeGlob } from "#core/config/wildmatch.ts";
import type { Repository } from "#core/git/repository.ts";
import { type Check, type Finding, finding } from "../finding.ts";
import { correctForHere, isCertain, reasonsFor } from "./correct.ts";
import { failedIncludes, headerOf, rewordCondition } from "./near-miss.ts";

function nearMiss(config: Resolution, include: Include): Finding | null {
  const meant = correctForHere(config, include);
  const id = meant?.slips.at(-1)?.id;
  if (!meant || !id) return null;
  const verdict = include.matched ? "applies only by luck" : "does not apply";
  const message = `${describeInclude(include)} ${verdict}: ${reasonsFor(meant)}.`;
  return rewordCondition(config, include, id, message, meant.condition, isCertain(meant));
}

/** The rule covers this work tree, but Git matches the Git folder. */
function gitFolderElsewhere(config: Resolution, repository: Repository, include: Include): Finding | null {
  const { workTree, gitDir } = repository;
  const usual = child(workTree ?? "", ".git");
  if (include.matched || !workTree || gitDir === usual) return null;
  const asIfPlain = { ...config, repository: { ...repository, gitDir: usual, unresolvedGitDir: usual } };
  const { matched } = testCondition(asIfPlain, include.condition ?? "", include.file, () => []);
  if (!matched && !correctForHere(asIfPlain, include)) return null;
  const shown = tilde(config.machine, gitDir);
  const message = `${describeInclude(include)} does not apply: Git matches this work tree's Git folder, ${shown}, which lies elsewhere.`;
  return finding("include-worktree", "warning", headerOf(include), message, {
    label: "Repeat its path line under",
    text: sectionHeader("includeIf", `gitdir:${escapeGlob(shown)}`),
  });
}

export const includeFolder: Check = ({ config }) => {
  const { repository } = config;
  if (!repository) return [];
  return failedIncludes(config, "gitdir", "worktree").flatMap(
    ([include]) => nearMiss(config, include) ?? gitFolderElsewhere(config, repository, include) ?? [],
  );
};
