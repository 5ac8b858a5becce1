import { dirname } from "#core/base/paths.ts";
import { sameEmail } from "#model/identity/email.ts";
import { consensusOf, emailUsedIn, groupBy, isVoter, type Proposal } from "./proposals.ts";
import type { Surveyed } from "./survey.ts";

/**
 * Returns the repositories that use another email than their rule gives, or than their neighbours use, each with the
 * email that is expected.
 */
export function oddOnesOut(
  repositories: Surveyed[],
  proposals: Proposal[],
): { repository: Surveyed; expected: string }[] {
  const settled = new Set(proposals.flatMap(({ agreeing, isPin }) => (isPin ? [] : agreeing)));
  const siblings = groupBy(repositories.filter(isVoter), ({ path }) => [dirname(path)]);
  const voices = [...siblings.values()].flatMap((group) => consensusOf(group) ?? []);
  const odd = [...voices, ...proposals].flatMap(({ identity, disagreeing }) =>
    disagreeing.map((repository) => ({ repository, expected: identity.email })),
  );
  const againstRule = repositories.flatMap((repository) =>
    repository.ruleEmail && repository.used && !sameEmail(repository.used.email, repository.ruleEmail)
      ? [{ repository, expected: repository.ruleEmail }]
      : [],
  );
  const unsettled = [...odd, ...againstRule].filter(({ repository }) => !settled.has(repository));
  const onePerRepository = new Map(unsettled.map((item) => [item.repository, item]));
  return [...onePerRepository.values()];
}

export interface MixedFolder {
  folder: string;
  emails: string[];
}

/** Returns the folders whose repositories agree on no email, and that no rule or proposal sorts out. */
export function mixedFolders(repositories: Surveyed[], proposals: Proposal[], usualEmail = ""): MixedFolder[] {
  const settled = new Set(
    proposals.flatMap(({ agreeing, doubt, isPin }) => (doubt === null && !isPin ? agreeing : [])),
  );
  const isOpen = (repository: Surveyed): boolean =>
    !settled.has(repository) && !sameEmail(emailUsedIn(repository), usualEmail);
  const siblings = groupBy(repositories.filter(isVoter), ({ path }) => [dirname(path)]);
  return [...siblings]
    .filter(([, group]) => consensusOf(group) === null && group.some(isOpen))
    .map(([folder, group]) => ({ folder, emails: [...new Set(group.map(emailUsedIn))] }));
}
