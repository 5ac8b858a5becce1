import { hideSecrets } from "#core/base/secrets.ts";
import { type Resolution, winner } from "#core/config/model.ts";
import { emailFault } from "#model/identity/email.ts";
import { guessedEmailGlobs } from "#model/identity/guessed.ts";
import { configuredIdentity, resolveIdentity } from "#model/identity/identity.ts";
import { breachOf, checksIdentity } from "#model/policy/email-limits.ts";
import { globsCovering } from "#model/policy/patterns.ts";
import { identityChoices } from "#model/profiles/emails/choices.ts";
import { claimantOf, hasRemoteRules } from "#model/profiles/emails/claims.ts";
import { isUnweighed, isUnweighedForPush } from "#model/profiles/emails/doubts.ts";
import type { Expected } from "#model/profiles/emails/expected.ts";
import { emailStandard, isRuled, type Standard } from "#model/profiles/emails/standard.ts";
import { dependsOnSuperproject } from "#model/profiles/emails/submodules.ts";
import { PROFILE_KEY } from "#model/profiles/stored/store.ts";
import { isMirror, pushUrls, readRemotes } from "#model/repo/remotes.ts";
import type { Repo } from "#model/repo/repo.ts";
import { PUSH_RULES } from "./push/verdict.ts";

/**
 * Each conclusion has to follow from these keys and `.gitguard` alone, because a hook script trusts it for as long as they stay the same.
 * Remotes' URLs are not among them: one may hold a password, and the keys are copied into a file. Git is slow to compile a longer pattern.
 */
export const KEYS_BEHIND_CONCLUSIONS = "^gitguard|^include|[.](email|fetch|mirror|storage)$";

/** A profile that is only named, and not included, can change without a sign in the settings. */
function restsOnSettings(config: Resolution, expected: Expected | null): boolean {
  if (!expected) return !winner(config, PROFILE_KEY)?.value;
  const source = expected.profile === null ? null : winner(expected, "user.email");
  return !source || config.entries.some(({ file, line }) => file === source.file && line === source.line);
}

/** The one author, and set of variables, under which a commit is known to pass. */
function aboutCommits(repo: Repo, { expected, limits, missingProfile }: Standard): string[] {
  const { config } = repo;
  const { GIT_COMMITTER_EMAIL = "-", EMAIL = "-" } = config.machine.env;
  const field = resolveIdentity(config).committer.email;
  const email = field.value ?? "";
  const isRight = (!expected || email === expected.email) && !missingProfile && !isUnweighed(repo, expected, field);
  // The scripts of version 0.3 and before would pass a plain "commit", without a look at the superproject.
  const kind = dependsOnSuperproject(config) ? "commit-unless-pinned" : "commit";
  const isAllowed = breachOf(limits, email) === null && !emailFault(email);
  return isRight && isAllowed ? [`${kind} ${email} ${GIT_COMMITTER_EMAIL} ${EMAIL}`] : [];
}

/** The URLs on which no other profile has a claim. */
function aboutUrls(config: Resolution, { profile }: Expected): string[] {
  if (!hasRemoteRules(config)) return ["any-url"];
  return [...readRemotes(config).values()].flatMap((remote) => {
    const written = [...remote.url, ...remote.pushurl].flatMap(({ value }) => value ?? []);
    const claimant = claimantOf(config, written);
    if (claimant !== null && claimant !== profile) return [];
    const urls = pushUrls(config, remote).map(({ url }) => url);
    return urls.filter((url) => hideSecrets(url) === url).map((url) => `url ${remote.name} ${url}`);
  });
}

/** Someone with one email can have no wrong one but a guess of Git's. */
const aboutStrangers = (): string[] => ["push-strangers", ...guessedEmailGlobs().map((glob) => `no-email ${glob}`)];

function aboutPushes(repo: Repo, standard: Standard): string[] {
  const { config } = repo;
  const { expected, limits } = standard;
  const field = configuredIdentity(config).committer.email;
  const email = expected?.email ?? field.value ?? "";
  if (breachOf(limits, email) || isUnweighedForPush(repo, expected, field)) return [];
  if (isRuled(standard)) return [`push ${email}`, ...(expected ? aboutUrls(config, expected) : ["any-url"])];
  const hasOneEmail = identityChoices(config).length === 0 && config.includes.every(({ condition }) => !condition);
  return [`push ${email}`, "any-url", "unpushed-only", ...(hasOneEmail ? aboutStrangers() : [])];
}

function aboutEmails(repo: Repo): string[] {
  const { config } = repo;
  const standard = emailStandard(config);
  if (!checksIdentity(config) && !isRuled(standard)) return ["any-email", "any-push"];
  if (!restsOnSettings(config, standard.expected)) return [];
  return [...aboutCommits(repo, standard), ...aboutPushes(repo, standard)];
}

/**
 * Each conclusion is one line. A script that does not find the permission that it needs asks for a verdict.
 *
 *   any-email, any-push       no email has to be checked in a commit, or in a push
 *   commit <email> <env…>     a commit by this author, under these variables, passes
 *   commit-unless-pinned …    the same in a submodule, while the repository around it is pinned to no profile
 *   push <email>              commits by this email may go out
 *   push-strangers            so may any other that matches no "no-email <glob>", while there is no folder of profiles
 *   unpushed-only             commits that any remote has need no look
 *   any-url, url <name> <url> no other profile claims any URL, or this one
 *   remote <name>             it is an ordinary remote, and no mirror
 *   usual-lfs                 Git LFS, if it is used, keeps its files in the Git folder
 *   no-push, no-commit <glob> such a branch always needs a verdict
 */
export function conclusionsFrom(repo: Repo): string[] {
  const { config } = repo;
  const settings = repo.settingsFor();
  // A mirror push deletes branches without naming them to the hook.
  const remotes = [...repo.remotes.values()].filter((remote) => remote.fetch.length > 0 && !isMirror(remote));
  const aboutLfs = winner(config, "lfs.storage") ? [] : ["usual-lfs"];
  const permissions = [...aboutEmails(repo), ...remotes.map(({ name }) => `remote ${name}`), ...aboutLfs];
  return [
    ...permissions.filter((line) => !line.includes("\n")),
    ...globsCovering(PUSH_RULES.flatMap((rule) => rule.watches?.(settings) ?? [])).map((glob) => `no-push ${glob}`),
    ...globsCovering(settings.noDirectCommit).map((glob) => `no-commit ${glob}`),
  ];
}
