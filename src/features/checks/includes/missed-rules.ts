import type { Include, Resolution } from "#core/config/model.ts";
import { resolveFile } from "#core/config/resolve.ts";
import { resolveIdentity } from "#model/identity/identity.ts";
import { emailOf } from "#model/profiles/stored/store.ts";
import { type Check, type Finding, isProblem, type Subject } from "../finding.ts";
import { diagnoseCondition } from "./bad-condition.ts";
import { correctForHere } from "./correct.ts";
import { includeFileMissing } from "./file-missing.ts";
import { includeFolder } from "./folder.ts";
import { includesLeftOut } from "./near-miss.ts";
import { includeRemote } from "./remote.ts";
import { syntaxSlips } from "./slips/syntax.ts";

/** Reports the sound conditions that just fail to match this repository. */
const nearMisses: Check = (subject) => [...includeFolder(subject), ...includeRemote(subject)].filter(isProblem);

const withIncludes = (subject: Subject, includes: Include[]): Subject => ({
  ...subject,
  config: { ...subject.config, includes },
});

/** Reports the rules that were meant for this repository and fail it, whatever they would set. */
export const rulesThatMiss: Check = (subject) => {
  const { config } = subject;
  // A malformed condition is false everywhere. It was meant for the repositories that its correction matches.
  const malformed = includesLeftOut(config).filter(
    (include) => syntaxSlips(config, include).length > 0 && correctForHere(config, include),
  );
  return [...nearMisses(subject), ...malformed.flatMap((include) => diagnoseCondition(config, include) ?? [])];
};

/**
 * Reports the missed rules that would have given this repository another email. It also reports each matching rule
 * whose file, with any email in it, is missing.
 */
export function missedRules(config: Resolution): Finding[] {
  const identity = resolveIdentity(config);
  const includes = config.includes.filter(({ path }) => {
    const email = emailOf(resolveFile(config, path));
    return Boolean(email) && email !== identity.committer.email.value;
  });
  const subject = { config, identity };
  const rules = config.includes.filter(({ condition }) => condition !== null);
  const withoutFile = includeFileMissing(withIncludes(subject, rules)).filter(isProblem);
  return [...rulesThatMiss(withIncludes(subject, includes)), ...withoutFile];
}
