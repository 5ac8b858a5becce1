import { useForOwner, useHere } from "#model/profiles/emails/choices.ts";
import { exceptionRemedy } from "#model/profiles/emails/expected.ts";
import { historyEvidence } from "#model/profiles/emails/history-evidence.ts";
import { type Finding, finding, isProblem } from "../finding.ts";
import type { RepositorySubject } from "../subject.ts";

export function identityHistory({ config, found }: Pick<RepositorySubject, "config" | "found">): Finding[] {
  // A rule that nearly matches explains the wrong email better than the history can.
  const isExplained = found.some((item) => isProblem(item) && /^include-|misplaced/.test(item.id));
  const evidence = isExplained ? null : historyEvidence(config);
  if (!evidence) return [];
  const { current, likely, why } = evidence;
  const message = `No rule covers this repository, so commits are by ${current}. It looks like one for ${likely.by}: ${why}.`;
  return [
    {
      ...finding("identity-history", "warning", null, message, useHere(likely)),
      alternatives: [...useForOwner(config, likely), exceptionRemedy(current)],
    },
  ];
}
