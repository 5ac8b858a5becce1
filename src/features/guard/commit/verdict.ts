import { emailFault } from "#model/identity/email.ts";
import { ROLES, type Role, signatureOf } from "#model/identity/identity.ts";
import { isRightEmail } from "#model/profiles/emails/standard.ts";
import type { CommitFacts } from "./facts.ts";

export interface CommitObjection {
  role: Role;
  /** Why the value is no email at all, or null if it is a proper email but the wrong one. */
  fault: string | null;
}

function breaksTheRule(role: Role, facts: CommitFacts): boolean {
  const { identity, own } = facts;
  const signature = signatureOf(identity[role]);
  if (isRightEmail(signature.email, facts)) return false;
  // The user may not appear under another of their own emails. Anyone else may be the author.
  if (own.has(signature)) return true;
  if (role === "author") return false;
  // A bot sets its own name and email for one command.
  const { entry, from } = identity[role].email;
  const isForOneCommand = entry ? entry.scope === "command" : from !== "auto";
  return !isForOneCommand || own.hasName(signature.name) || own.hasNoNames;
}

export function judgeCommit(facts: CommitFacts): CommitObjection[] {
  return ROLES.flatMap((role) => {
    const { name, email } = signatureOf(facts.identity[role]);
    // A project's tests commit in scratch repositories, under any name and email.
    const isUsers = facts.expected !== null || facts.own.hasName(name) || facts.own.hasNoNames;
    const fault = isUsers && facts.checksForm ? emailFault(email) : null;
    return fault || breaksTheRule(role, facts) ? [{ role, fault }] : [];
  });
}
