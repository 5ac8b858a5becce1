import { Failure } from "../base/failure.ts";
import { tilde } from "../base/paths.ts";
import { listed } from "../base/text.ts";
import type { Machine } from "../git/installation.ts";
import { tryProposal } from "./effect.ts";
import type { Proposal } from "./proposals.ts";
import type { Surveyed } from "./survey.ts";

const MOST_NAMED = 3;

export interface Decision {
  proposal: Proposal;
  /** The repositories whose email it changes. */
  changes: Surveyed[];
  /** Why it is left out; null when it is taken. */
  leftOut: string | null;
  /** It would be refused even if the user said yes. */
  isImpossible?: boolean;
  /** The proposal with its keys, and why only its email is taken. */
  withKeys?: Decision;
}

export interface Evidence {
  repositories: Surveyed[];
  /** The whole home folder was surveyed. */
  sawEverything: boolean;
}

export function namePaths(machine: Machine, repositories: Surveyed[]): string {
  const names = repositories.slice(0, MOST_NAMED).map(({ path }) => tilde(machine, path));
  const more = repositories.length - names.length;
  return listed(more > 0 ? [...names, `${more} more`] : names);
}

export const takenIn = (decisions: Decision[]): Proposal[] =>
  decisions.filter(({ leftOut }) => leftOut === null).map(({ proposal }) => proposal);

/** Unasked, a proposal is taken only on strong evidence, and only if no repository's name, email or keys change. */
export function decide(machine: Machine, proposal: Proposal, earlier: Decision[], evidence: Evidence): Decision {
  const effect = tryProposal(machine, takenIn(earlier), proposal, evidence.repositories);
  if (effect instanceof Failure) {
    const leftOut = effect.message.replace(/^nothing was changed: |\.$/g, "");
    return { proposal, changes: [], leftOut, isImpossible: true };
  }
  const { changes, renames, rekeys } = effect;
  const mayReachOthers = proposal.rule.kind === "remote" && !evidence.sawEverything;
  const emailsNow = [...new Set(changes.map(({ email }) => email ?? "unset"))];
  const objections = [
    changes.length > 0 && `it would change the email of ${namePaths(machine, changes)}, now ${listed(emailsNow)}`,
    proposal.doubt,
    renames.length > 0 && `it would change your name in ${namePaths(machine, renames)}`,
    rekeys.length > 0 && `it would change the keys or account of ${namePaths(machine, rekeys)}`,
    mayReachOthers && "it may reach repositories that were not surveyed",
  ];
  return { proposal, changes, leftOut: objections.find((objection) => typeof objection === "string") ?? null };
}

/** Keys that would reach a repository which has others must not cost the folder its email. */
function decideOnKeysToo(machine: Machine, proposal: Proposal, earlier: Decision[], evidence: Evidence): Decision {
  const withKeys = decide(machine, proposal, earlier, evidence);
  if (withKeys.leftOut === null || proposal.keySettings.length === 0) return withKeys;
  const emailOnly = decide(machine, { ...proposal, keySettings: [] }, earlier, evidence);
  return emailOnly.leftOut === null ? { ...emailOnly, withKeys } : withKeys;
}

/** A deeper folder comes first, so that the one around it is not blamed for its repositories. */
export function decideEach(machine: Machine, proposals: Proposal[], evidence: Evidence): Decision[] {
  const depth = ({ rule }: Proposal): number => (rule.kind === "folder" ? rule.place.split("/").length : 0);
  const decisions: Decision[] = [];
  for (const proposal of proposals.toSorted((a, b) => depth(b) - depth(a)))
    decisions.push(decideOnKeysToo(machine, proposal, decisions, evidence));
  return decisions;
}
