import type { Resolution } from "#core/config/model.ts";
import { headAuthorship } from "#core/git/log.ts";
import { type Identity, resolveIdentity } from "#model/identity/identity.ts";
import { checksIdentity } from "#model/policy/email-limits.ts";
import { emailStandard, type Standard } from "#model/profiles/emails/standard.ts";

export interface CommitFacts extends Standard {
  identity: Identity;
  /** The author is being carried over from the commit that is amended. */
  amending: boolean;
  /** Under gitguard.checkIdentity=false, only a retired email is objected to. */
  checksForm: boolean;
  /** What the user typed after `git commit`, or null if that could not be read whole. */
  typed: string[] | null;
}

export function gatherCommit(config: Resolution, typed: string[] | null): CommitFacts {
  const { machine } = config;
  const { author, committer } = resolveIdentity(config);
  // Git always exports the author to this hook. It came from config if config would give the same.
  const configured = resolveIdentity(config, { ...machine.env, GIT_AUTHOR_EMAIL: undefined }).author.email;
  const inherited = configured.value !== author.email.value;
  return {
    identity: { author: { ...author, email: inherited ? author.email : configured }, committer },
    amending:
      inherited && headAuthorship(machine) === `${author.email.value} ${machine.env.GIT_AUTHOR_DATE?.split(" ")[0]}`,
    checksForm: checksIdentity(config),
    ...emailStandard(config),
    typed,
  };
}
