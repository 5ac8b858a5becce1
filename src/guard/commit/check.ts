import { type Resolution, valueFor } from "../../config/model.ts";
import { noteInConfig } from "../../git/refs.ts";
import { identityChoices } from "../../profiles/choices.ts";
import { checksIdentity } from "../../profiles/expected.ts";
import { historyEvidence } from "../../profiles/history-evidence.ts";
import { type GuardOutcome, PASS } from "../outcome.ts";
import { gatherCommit } from "./facts.ts";
import { commitBlockMessage, historyWarning } from "./messages.ts";
import { judgeCommit } from "./verdict.ts";

/** The email for which the history has been weighed. The hook script reads it too, so later commits start no Node. */
const SEEN_KEY = "gitguard.historySeen";

export function checkCommit(config: Resolution): GuardOutcome {
  if (!checksIdentity(config)) return PASS;
  const { machine } = config;
  const facts = gatherCommit(config);
  const objections = judgeCommit(facts);
  if (objections.length > 0) return { blocked: true, messages: [commitBlockMessage(machine, facts, objections)] };

  const { value: email, entry } = facts.identity.committer.email;
  if (facts.expected || !email || !entry || entry.scope === "command" || valueFor(config, SEEN_KEY) === email)
    return PASS;
  const evidence = historyEvidence(config);
  if (identityChoices(config).length > 0) noteInConfig(machine, SEEN_KEY, email);
  return evidence ? { blocked: false, messages: [historyWarning(config, evidence)] } : PASS;
}
