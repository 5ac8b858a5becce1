import { useLikely } from "#model/profiles/emails/doubts.ts";
import { exceptionRemedy } from "#model/profiles/emails/expected.ts";
import { emailStandard } from "#model/profiles/emails/standard.ts";
import { type Finding, finding, isProblem } from "../finding.ts";
import type { RepositorySubject } from "../subject.ts";

/** `found` are the findings so far. */
export function identityHistory({ config, found }: Pick<RepositorySubject, "config" | "found">): Finding[] {
  // A rule that nearly matches explains the wrong email better than the history can.
  const isExplained = found.some((item) => isProblem(item) && /^include-|misplaced|profile-conflict/.test(item.id));
  const doubt = isExplained ? null : emailStandard(config).doubt();
  if (!doubt) return [];
  const { kind, isRuled, current, likely, choice, why } = doubt;
  const opening = isRuled ? "Commits here are" : "No rule covers this repository, so commits are";
  const message = `${opening} by ${current}. It looks like one for ${choice?.by ?? likely}: ${why}.`;
  const id = kind === "open-question" ? "identity-question" : "identity-history";
  return [{ ...finding(id, "warning", null, message, useLikely(doubt)), alternatives: [exceptionRemedy(current)] }];
}
