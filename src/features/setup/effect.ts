import { Failure } from "#core/base/failure.ts";
import { isInside } from "#core/base/paths.ts";
import { Plan } from "#core/changes/plan.ts";
import { resolveGlobal } from "#core/config/resolve.ts";
import type { Machine } from "#core/git/installation.ts";
import { Scanner } from "#features/scan/scan.ts";
import { sameEmail } from "#model/identity/email.ts";
import { configuredIdentity } from "#model/identity/identity.ts";
import { keysIn } from "#model/profiles/rules/reach.ts";
import { outranks } from "#model/profiles/rules/rules.ts";
import { fieldsOf } from "#model/profiles/stored/fields.ts";
import { inheritedName, withoutRepeats } from "#model/profiles/stored/following.ts";
import { pinProfile } from "#model/profiles/stored/pin.ts";
import { saveProfile } from "#model/profiles/stored/save.ts";
import { profileNames, readProfile } from "#model/profiles/stored/store.ts";
import type { Proposal } from "./proposals.ts";
import { emailIn, type Surveyed } from "./survey.ts";

/** The repositories whose next commit would get another email, and those where only the name or a key would differ. */
export interface Effect {
  changes: Surveyed[];
  renames: Surveyed[];
  rekeys: Surveyed[];
  /** The profile has keys or an account, so those in `changes` get them too. */
  bringsKeys: boolean;
}

/** Returns what a proposal would do to existing repositories, or why it cannot be taken at all. */
export function tryProposal(
  machine: Machine,
  earlier: Proposal[],
  proposal: Proposal,
  repositories: Surveyed[],
): Effect | Failure {
  const plan = new Plan(machine);
  // Only a rule inside or around this one bears on it.
  const isRelated = ({ rule, isPin }: Proposal): boolean =>
    !isPin && (outranks(rule, proposal.rule) || outranks(proposal.rule, rule));
  const related = proposal.isPin ? [] : earlier.filter(isRelated);
  const applyAll = (): void => {
    for (const item of [...related, proposal]) applyProposal(plan, item);
  };
  const failure = plan.attempt(applyAll, { finishByHand: true });
  if (failure instanceof Failure) return failure;
  const { kind, place } = proposal.rule;
  const isInReach = ({ path, gitDir, owners }: Surveyed): boolean =>
    kind === "folder" ? isInside(gitDir, place) || isInside(path, place) : owners.includes(place);
  const pinned = proposal.agreeing[0]?.project;
  const inReach = repositories.filter(proposal.isPin ? ({ project }) => project === pinned : isInReach);
  const profile = readProfile(resolveGlobal(plan.machine), proposal.profile);
  const profileName = fieldsOf(profile).name;
  const bringsKeys = keysIn(profile) !== "";
  // A repository's own email beats any rule.
  const mayChange = ({ hasOwnEmail, name }: Surveyed): boolean => !hasOwnEmail || name !== profileName || bringsKeys;
  const scanner = new Scanner(plan.machine);
  const effect: Effect = { changes: [], renames: [], rekeys: [], bringsKeys };
  for (const repository of inReach.filter(mayChange)) {
    const config = scanner.resolve(repository.path);
    if (!sameEmail(emailIn(config) ?? "", repository.email ?? "")) effect.changes.push(repository);
    else if (configuredIdentity(config).committer.name.value !== repository.name) effect.renames.push(repository);
    else if (keysIn(config) !== repository.keys) effect.rekeys.push(repository);
  }
  return effect;
}

export function applyProposal(plan: Plan, { profile, identity, rule, isPin, keySettings }: Proposal): void {
  const rules = isPin ? [] : [rule];
  const isNew = !profileNames(plan.machine).includes(profile);
  const known = { name: inheritedName(resolveGlobal(plan.machine), profile, rules) };
  const fields = isNew ? withoutRepeats({ email: identity.email, name: identity.name || undefined }, known) : {};
  if (isNew || !isPin) saveProfile(plan, { name: profile, fields, add: rules, settings: isNew ? keySettings : [] });
  if (isPin) pinProfile(plan, profile, new Scanner(plan.machine).resolve(rule.place));
}
