import { decode } from "../../base/bytes.ts";
import { child, dirname } from "../../base/paths.ts";
import { runTool } from "../../base/programs.ts";
import { remedy } from "../../base/remedy.ts";
import type { Resolution } from "../../config/model.ts";
import { sameEmail } from "../../identity/email.ts";
import { type Check, finding } from "../finding.ts";

/** A colocated repository has ".jj" beside ".git". Any other hides its Git folder inside ".jj", where Git does not look. */
export function isJjRepository({ machine, repository }: Resolution): boolean {
  const hasJj = (folder: string): boolean => machine.fs.stat(child(folder, ".jj")).kind === "directory";
  if (repository) return repository.workTree !== null && hasJj(repository.workTree);
  let folder = machine.cwd;
  while (!hasJj(folder) && dirname(folder) !== folder) folder = dirname(folder);
  return hasJj(folder);
}

/**
 * jj layers its own config files, so it is asked. Without --ignore-working-copy it would record the work tree as a
 * commit.
 */
function jjEmail({ machine }: Resolution): string | null {
  const answer = runTool(machine, "jj", ["--ignore-working-copy", "--color=never", "config", "get", "user.email"]);
  return answer?.ok ? decode(answer.stdout).trim() : null;
}

export const JJ_RUNS_NO_HOOKS =
  'This is a jj repository. jj runs no Git hooks, so its commits and pushes pass the guards by, and only "gitguard check" in CI catches them.';

export const jjRepository: Check = ({ config, identity }) => {
  if (!isJjRepository(config)) return [];
  const theirs = jjEmail(config);
  // Git's rules apply only where Git sees a repository.
  const ours = config.repository ? identity.author.email.value : null;
  const message = (ending: string): string => `${JJ_RUNS_NO_HOOKS} jj has its own email, ${ending}.`;
  if (theirs === null)
    return [finding("jj-repository", "info", null, message('which "jj config get user.email" shows'))];
  if (!ours || sameEmail(theirs, ours))
    return [finding("jj-repository", "info", null, message(`which is ${theirs || "not set"} here`))];
  const fix = remedy("Give jj the same email here", ["jj", "config", "set", "--repo", "user.email", ours]);
  return [finding("jj-repository", "warning", null, message(`which is ${theirs || "not set"}, and not ${ours}`), fix)];
};
