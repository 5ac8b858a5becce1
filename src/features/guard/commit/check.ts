import { checksIdentity } from "#model/policy/email-limits.ts";
import { missedChoice } from "#model/profiles/emails/submodules.ts";
import type { Repo } from "#model/repo/repo.ts";
import { warnOfDoubt } from "../email-warning.ts";
import { type GuardOutcome, PASS } from "../outcome.ts";
import { directCommitBlock } from "./direct.ts";
import { gatherCommit } from "./facts.ts";
import { commitBlockMessage, missingProfileBlock, submoduleBlock } from "./messages.ts";
import { judgeCommit } from "./verdict.ts";

export function checkCommit(repo: Repo, typed: string[] | null = null): GuardOutcome {
  const { config } = repo;
  const direct = directCommitBlock(repo);
  if (direct) return { blocked: true, messages: [direct] };
  const facts = gatherCommit(config, typed);
  if (facts.missingProfile) return { blocked: true, messages: [missingProfileBlock(config, facts.missingProfile)] };
  const objections = judgeCommit(facts);
  if (objections.length > 0) return { blocked: true, messages: [commitBlockMessage(config, facts, objections)] };
  if (!checksIdentity(config)) return PASS;

  const { email } = facts.identity.committer;
  const missed = missedChoice(config);
  if (missed?.profile && email.value === missed.current)
    return { blocked: true, messages: [submoduleBlock(config, missed)] };
  return warnOfDoubt(repo, facts, email, "commit");
}
