import { child } from "#core/base/paths.ts";
import { folderGlob, parseCondition, testCondition } from "#core/config/conditions.ts";
import type { Include, Resolution } from "#core/config/model.ts";
import { remoteUrlsIn } from "#core/config/walk.ts";
import type { Repository } from "#core/git/repository.ts";
import { folderSuspicions, literalStart } from "./slips/folder.ts";
import { remoteSuspicions } from "./slips/remote.ts";
import type { Slip, Suspicion } from "./slips/slip.ts";
import { syntaxSlips } from "./slips/syntax.ts";

interface Corrected {
  condition: string;
  /** All that is wrong with the condition that was typed. */
  slips: Slip[];
}

export const reasonsFor = ({ slips }: Corrected): string => [...new Set(slips.map(({ why }) => why))].join("; ");
export const isCertain = ({ slips }: Corrected): boolean => slips.every(({ certain }) => certain);

function suspicionsOf(config: Resolution, { file }: Include, condition: string): Suspicion[] {
  const subject = parseCondition(condition)?.subject;
  if (subject === "remote") return remoteSuspicions(remoteUrlsIn(config.entries));
  return config.repository && subject !== "branch" ? folderSuspicions(config, config.repository, file) : [];
}

/**
 * The one place where a condition is corrected. It tries every combination of the usual slips on Git's own matching, and
 * returns the one with the fewest that matches this repository, or null if none does.
 */
export function correctForHere(config: Resolution, include: Include, suspicions?: Suspicion[]): Corrected | null {
  const slips = syntaxSlips(config, include);
  const sound = slips.at(-1)?.condition ?? include.condition ?? "";
  const candidates: Corrected[] = [{ condition: sound, slips }];
  for (const suspect of suspicions ?? suspicionsOf(config, include, sound)) {
    const further = candidates.flatMap((earlier) => {
      const condition = parseCondition(earlier.condition);
      const found = condition ? suspect(condition) : [];
      return found.map((slip) => ({ condition: slip.condition, slips: [...earlier.slips, slip] }));
    });
    candidates.push(...further);
  }
  const matches = ({ condition }: Corrected): boolean => {
    const { matched, throughPwd } = testCondition(config, condition, include.file, () => remoteUrlsIn(config.entries));
    return matched && !throughPwd;
  };
  const corrected = candidates.filter((candidate) => candidate.slips.length > 0);
  return corrected.sort((a, b) => a.slips.length - b.slips.length).find(matches) ?? null;
}

/** Imagines a repository in the folder that a condition names. */
function standInFor(config: Resolution, { file }: Include, condition: string): Repository | null {
  const parsed = parseCondition(condition);
  if (parsed?.subject !== "gitdir" && parsed?.subject !== "worktree") return null;
  const inside = `${parsed.pattern.replace(/(\/\.git)?\/?\*?$/, "")}/`;
  const [named, rest] = literalStart(folderGlob(config, inside, file) ?? "");
  if (named === "" || rest !== "/**") return null;
  const workTree = config.files.realPath(named) ?? named;
  const gitDir = child(workTree, ".git");
  return { gitDir, commonDir: gitDir, workTree, unresolvedGitDir: gitDir, worktreeConfig: false, plainRefs: true };
}

/**
 * Corrects a malformed condition, which may be meant for other repositories than this one. Returns null if the
 * condition has no slip of syntax.
 */
export function correctMalformed(config: Resolution, include: Include): Corrected | null {
  const slips = syntaxSlips(config, include);
  const condition = slips.at(-1)?.condition;
  if (condition === undefined) return null;
  const repository = standInFor(config, include, condition);
  const forThere = (): Corrected | null => repository && correctForHere({ ...config, repository }, include);
  return correctForHere(config, include) ?? forThere() ?? { condition, slips };
}
