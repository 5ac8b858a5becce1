import type { Message } from "#core/base/failure.ts";
import { location } from "#core/base/paths.ts";
import { remedy } from "#core/base/remedy.ts";
import { HEADS } from "#core/git/names.ts";
import { operationIn } from "#core/git/operation-in-progress.ts";
import { ruleFor } from "#model/policy/patterns.ts";
import { unprotectCommand } from "#model/remotes/commands.ts";
import type { Repo } from "#model/repo/repo.ts";
import { howToSkip } from "../skip.ts";

/**
 * Blocks a commit on a branch that takes no direct commit. A pull does not run this hook. Finishing a merge does, and
 * so does the first commit, which has nowhere else to go; both are let through.
 */
export function directCommitBlock(repo: Repo): Message | null {
  const { machine, branch } = repo;
  const patterns = repo.settings.noDirectCommit;
  const rule = branch === null ? null : ruleFor(patterns, branch);
  if (branch === null || !rule) return null;
  const { refs } = repo;
  const tip = refs.hash(HEADS + branch);
  if (!tip || operationIn(machine, repo)) return null;
  const names = ["", "-2", "-3", "-4"].map((suffix) => `topic-${tip.slice(0, 7)}${suffix}`);
  const topic = names.find((name) => !refs.hash(HEADS + name) && !ruleFor(patterns, name));
  const move = topic ? [remedy("Take your changes to a new branch", ["git", "switch", "--no-track", "-c", topic])] : [];
  return {
    headline: `commit blocked: ${branch} takes no direct commit`,
    details: [`That is set at ${location(machine, rule)}. What you staged stays staged.`, howToSkip("commit", machine)],
    remedies: [...move, remedy(`Always allow commits on ${branch}`, unprotectCommand(branch, "commit"))],
  };
}
