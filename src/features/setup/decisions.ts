import { Failure } from "#core/base/failure.ts";
import { listed } from "#core/base/text.ts";
import type { Machine } from "#core/git/installation.ts";
import { sameEmail } from "#model/identity/email.ts";
import { type Effect, tryProposal } from "./effect.ts";
import { namePaths } from "./name-paths.ts";
import type { Proposal } from "./proposals.ts";
import type { Surveyed } from "./survey.ts";

export const DECLINED = "you said no";

export interface Decision {
  proposal: Proposal;
  /** The repositories whose email it changes. */
  changes: Surveyed[];
  /** Why the proposal is left out. It is null if the proposal is taken. */
  leftOut: string | null;
  /** It would be refused even if the user said yes. */
  isImpossible?: boolean;
  /** If only the email is taken, this is the decision against the proposal with its keys. */
  withKeys?: Decision;
}

export interface SurveyEvidence {
  repositories: Surveyed[];
  /** The whole home folder was surveyed. */
  sawEverything: boolean;
  /** The email that the user chose for each repository that they were asked about. It is null without a terminal. */
  answers: ReadonlyMap<Surveyed, string> | null;
}

export const takenIn = (decisions: Decision[]): Proposal[] =>
  decisions.filter(({ leftOut }) => leftOut === null).map(({ proposal }) => proposal);

/** Unasked, a proposal is taken only on strong evidence, and only if no repository's name, email or keys change. */
export function decide(machine: Machine, proposal: Proposal, earlier: Decision[], evidence: SurveyEvidence): Decision {
  const effect = tryProposal(machine, takenIn(earlier), proposal, evidence.repositories);
  if (effect instanceof Failure) {
    const leftOut = effect.message.replace(/^nothing was changed: |\.$/g, "");
    return { proposal, changes: [], leftOut, isImpossible: true };
  }
  return { proposal, changes: effect.changes, leftOut: firstObjection(machine, proposal, effect, evidence) };
}

function firstObjection(machine: Machine, proposal: Proposal, effect: Effect, evidence: SurveyEvidence): string | null {
  const { renames, rekeys, bringsKeys } = effect;
  const { answers } = evidence;
  const changes = effect.changes.filter((repository) => !answers?.has(repository));
  if (changes.length > 0) {
    const emailsNow = [...new Set(changes.map(({ email }) => email ?? "unset"))];
    return `it would change the email of ${namePaths(machine, changes)}, now ${listed(emailsNow)}`;
  }
  if (proposal.doubt !== null) return proposal.doubt;
  const keepsAnother = (repository: Surveyed): boolean =>
    !sameEmail(answers?.get(repository) ?? proposal.identity.email, proposal.identity.email);
  if (proposal.agreeing.every(keepsAnother)) return DECLINED;
  if (renames.length > 0) return `it would change your name in ${namePaths(machine, renames)}`;
  // On a terminal the summary names the keys. They still must not reach a repository that keeps another email.
  const wronglyKeyed = answers ? [...(bringsKeys ? effect.changes : []), ...rekeys].filter(keepsAnother) : rekeys;
  if (wronglyKeyed.length > 0) return `it would change the keys or account of ${namePaths(machine, wronglyKeyed)}`;
  if (answers) return null;
  if (proposal.isPin) return "only one repository shows it";
  const mayReachOthers = proposal.rule.kind === "remote" && !evidence.sawEverything;
  return mayReachOthers ? "it may reach repositories that were not surveyed" : null;
}

/** Keys that would reach a repository which has others must not cost the folder its email. */
function decideOnKeysToo(
  machine: Machine,
  proposal: Proposal,
  earlier: Decision[],
  evidence: SurveyEvidence,
): Decision {
  const withKeys = decide(machine, proposal, earlier, evidence);
  if (withKeys.leftOut === null || proposal.keySettings.length === 0) return withKeys;
  const emailOnly = decide(machine, { ...proposal, keySettings: [] }, earlier, evidence);
  return emailOnly.leftOut === null ? { ...emailOnly, withKeys } : withKeys;
}

/** A deeper folder comes first, so that the one around it is not blamed for its repositories. */
export function decideEach(machine: Machine, proposals: Proposal[], evidence: SurveyEvidence): Decision[] {
  const depth = ({ rule, isPin }: Proposal): number => {
    if (isPin) return -1;
    return rule.kind === "folder" ? rule.place.split("/").length : 0;
  };
  const decisions: Decision[] = [];
  for (const proposal of proposals.toSorted((a, b) => depth(b) - depth(a)))
    decisions.push(decideOnKeysToo(machine, proposal, decisions, evidence));
  return decisions;
}
