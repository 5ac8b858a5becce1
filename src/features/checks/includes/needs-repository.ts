import { describeInclude } from "#core/config/model.ts";
import { resolveNewClone } from "#core/config/resolve.ts";
import { configuredIdentity, formatPerson } from "#model/identity/identity.ts";
import { type Check, finding } from "../finding.ts";
import { includeFileMissing } from "./file-missing.ts";
import { includeFolder } from "./folder.ts";
import { headerOf } from "./near-miss.ts";
import { includeOverridden } from "./overridden.ts";

/** Outside a repository no folder condition is true, so look at what a clone made here would get. */
export const includeNeedsRepository: Check = ({ config }) => {
  if (config.repository || config.refusal || config.includes.every(({ matched }) => matched)) return [];
  const clone = resolveNewClone(config.machine, config.machine.cwd, config.files);
  const identity = configuredIdentity(clone);
  const slips = [includeFolder, includeFileMissing, includeOverridden].flatMap((check) =>
    check({ config: clone, identity }),
  );
  const include = clone.includes.findLast(
    ({ matched, condition }) => matched && /^(gitdir|worktree)/.test(condition ?? ""),
  );
  if (!include) return slips;
  const message = `${describeInclude(include)} applies only inside a repository, and this folder is not one. A clone here would get ${formatPerson(identity.author)}.`;
  return [finding("include-needs-repository", "info", headerOf(include), message), ...slips];
};
