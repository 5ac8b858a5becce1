import { type Resolution, valueFor } from "#core/config/model.ts";
import type { Field } from "#model/identity/identity.ts";
import { checksIdentity } from "#model/policy/email-limits.ts";
import { identityChoices } from "#model/profiles/emails/choices.ts";
import { historyEvidence } from "#model/profiles/emails/history-evidence.ts";
import { missedChoice } from "#model/profiles/emails/submodules.ts";
import type { Repo } from "#model/repo/repo.ts";
import { type GuardOutcome, PASS } from "../outcome.ts";
import { directCommitBlock } from "./direct.ts";
import { gatherCommit } from "./facts.ts";
import { commitBlockMessage, historyWarning, submoduleBlock } from "./messages.ts";
import { judgeCommit } from "./verdict.ts";

/** This setting records the email that has already been compared with the repository's history. */
const SEEN_KEY = "gitguard.historySeen";

/**
 * Whether the history still has to be compared with this email. Where no rule applies, that matters only to someone who
 * may have other emails, and has not chosen one here.
 */
export function needsHistoryCheck(config: Resolution, { value, entry }: Field): boolean {
  const isDefault = entry?.scope === "global" || entry?.scope === "system";
  if (!isDefault || !checksIdentity(config) || valueFor(config, SEEN_KEY) === value) return false;
  const ruleLacksItsFile = config.includes.some(({ condition, missing }) => condition !== null && missing);
  return ruleLacksItsFile || identityChoices(config).some(({ email }) => email !== value);
}

export function checkCommit(repo: Repo): GuardOutcome {
  const { config } = repo;
  const direct = directCommitBlock(repo);
  if (direct) return { blocked: true, messages: [direct] };
  const facts = gatherCommit(config);
  const objections = judgeCommit(facts);
  if (objections.length > 0) return { blocked: true, messages: [commitBlockMessage(config, facts, objections)] };
  if (!checksIdentity(config)) return PASS;

  const { email } = facts.identity.committer;
  const missed = missedChoice(config);
  if (missed?.profile && email.value === missed.current)
    return { blocked: true, messages: [submoduleBlock(config, missed)] };
  if (facts.expected || !email.value || !needsHistoryCheck(config, email)) return PASS;
  const evidence = historyEvidence(config);
  return {
    blocked: false,
    messages: evidence ? [historyWarning(config, evidence)] : [],
    marks: [[SEEN_KEY, email.value]],
  };
}
