import { decode } from "#core/base/bytes.ts";
import { child, dirname } from "#core/base/paths.ts";
import { runTool } from "#core/base/programs.ts";
import { remedy } from "#core/base/remedy.ts";
import type { Resolution } from "#core/config/model.ts";
import { resolveNewClone } from "#core/config/resolve.ts";
import { sameEmail } from "#model/identity/email.ts";
import { expectedIdentity } from "#model/profiles/emails/expected.ts";
import { type Check, finding } from "../finding.ts";

/** A colocated repository has ".jj" beside ".git". Any other hides its Git folder inside ".jj", where Git does not look. */
function jjRoot({ machine, repository }: Resolution): string | null {
  const hasJj = (folder: string): boolean => machine.fs.stat(child(folder, ".jj")).kind === "directory";
  if (repository) return repository.workTree !== null && hasJj(repository.workTree) ? repository.workTree : null;
  let folder = machine.cwd;
  while (!hasJj(folder) && dirname(folder) !== folder) folder = dirname(folder);
  return hasJj(folder) ? folder : null;
}

export const isJjRepository = (config: Resolution): boolean => jjRoot(config) !== null;

/**
 * jj layers its own config files, so it is asked. Without --ignore-working-copy it would record the work tree as a
 * commit.
 */
function jjEmail({ machine }: Resolution): string | null {
  const answer = runTool(machine, "jj", ["--ignore-working-copy", "--color=never", "config", "get", "user.email"]);
  return answer?.ok ? decode(answer.stdout).trim() : null;
}

export const JJ_RUNS_NO_HOOKS =
  'This is a jj repository. jj runs no Git hooks, so the guards never see its commits or pushes. Only "gitguard check" in CI does.';

export const jjRepository: Check = ({ config, identity }) => {
  const root = jjRoot(config);
  if (root === null) return [];
  const theirs = jjEmail(config);
  // Where Git sees no repository, the email is that of the rule for the folder, if there is one.
  const ours = config.repository
    ? identity.author.email.value
    : expectedIdentity(resolveNewClone(config.machine, root, config.files))?.email;
  const message = (ending: string): string => `${JJ_RUNS_NO_HOOKS} jj has its own email, ${ending}.`;
  if (theirs === null)
    return [finding("jj-repository", "info", null, message('which "jj config get user.email" shows'))];
  if (!ours || sameEmail(theirs, ours))
    return [finding("jj-repository", "info", null, message(`which is ${theirs || "not set"} here`))];
  const setEmail = ["jj", "-R", { path: root }, "config", "set", "--repo", "user.email", ours];
  const fix = remedy(`Give jj ${ours} here`, setEmail);
  return [finding("jj-repository", "warning", null, message(`which is ${theirs || "not set"}, and not ${ours}`), fix)];
};
