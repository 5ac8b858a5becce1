import { useForOwner, useHere } from "../../profiles/choices.ts";
import { exceptionRemedy } from "../../profiles/expected.ts";
import { historyEvidence } from "../../profiles/history-evidence.ts";
import { type Finding, finding, type Subject } from "../finding.ts";

export function identityHistory({ config }: Pick<Subject, "config">): Finding[] {
  const evidence = historyEvidence(config);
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
