import { once } from "#core/base/once.ts";
import { isRepositoryScope, type Resolution } from "#core/config/model.ts";
import type { Machine } from "#core/git/installation.ts";
import { type DatedSignature, recentAuthors, type Signature } from "#core/git/log.ts";
import { HEADS } from "#core/git/names.ts";
import { Scanner } from "#features/scan/scan.ts";
import { lastLocalCommitters } from "#model/history/local-commits.ts";
import { domainOf, emailFault, isPlaceholder, sameEmail } from "#model/identity/email.ts";
import { configuredIdentity, type Field, signatureOf } from "#model/identity/identity.ts";
import { isRetired } from "#model/policy/email-limits.ts";
import { expectedIdentity } from "#model/profiles/emails/expected.ts";
import { MOST_COMMITS } from "#model/profiles/emails/history-evidence.ts";
import { OwnEmails } from "#model/profiles/emails/own-emails.ts";
import { keysIn } from "#model/profiles/rules/reach.ts";
import { ownerOf } from "#model/profiles/rules/remotes.ts";
import { isRisky } from "#model/remotes/tracking.ts";
import { branchesTrackingOtherNames } from "#model/remotes/tracking-changes.ts";
import { type Repo, repoOf, requireRepo } from "#model/repo/repo.ts";
import { domainOfMost } from "./colleagues.ts";
import type { OwnRules } from "./own-rules.ts";
import { type KeySetting, ownKeySettings } from "./shared-keys.ts";

/** What `setup` knows of one repository. */
export interface Surveyed {
  path: string;
  gitDir: string;
  /** The Git folder that a repository shares with its worktrees, and that holds those of its submodules. */
  project: string;
  /** Its own config sets the email. */
  hasOwnEmail: boolean;
  /** What the next commit would get. */
  email: string | null;
  name: string | null;
  keys: string;
  ownKeySettings: KeySetting[];
  /** The identity that its own config, or else the user's last commits in it, point to. A name that it only inherits is empty. */
  used: Signature | null;
  /** The domain of most other authors. It is null if they share none, or if the history was not read. */
  colleaguesDomain: string | null;
  /** That identity does not have the user's usual name. It may be a fuller one, or a partner's from pairing. */
  hasOtherName: boolean;
  /**
   * Returns when the user last worked there. It is a function because it may cost a read, and one recent repository
   * settles it for a whole folder.
   */
  lastWork: () => number;
  /** Lists the emails on the recent commits of the user's in its history. It costs a process. */
  emailsInHistory: () => string[];
  /** A hand-written rule is meant for it, but does not take effect. */
  isMissedByRule: boolean;
  /** The email that a profile or a hand-written rule expects. */
  ruleEmail: string | null;
  /** The owner of each remote, such as `github.com/acme`. The project's comes first: a fork is its upstream's. */
  owners: string[];
  /** Its own config makes tracking risky, or some branch tracks one of another name. */
  hasRiskyTracking: boolean;
}

/** Reading a history costs a process, so it is done only so often. */
const MOST_HISTORIES = 100;

export const A_YEAR = 365 * 24 * 60 * 60 * 1000;

/** Returns the last use of the most frequent email. The list has the newest signature first. */
function mostFrequent(signatures: DatedSignature[]): DatedSignature | null {
  const count = ({ email }: Signature): number => signatures.filter((other) => sameEmail(other.email, email)).length;
  return signatures.reduce<DatedSignature | null>(
    (best, signature) => (best && count(best) >= count(signature) ? best : signature),
    null,
  );
}

export class Surveyor {
  private readonly scanner: Scanner;
  private readonly histories = new Map<string, DatedSignature[]>();
  private readonly authorsByTip = new Map<string, DatedSignature[]>();
  /** Counts the repositories whose history was left unread. */
  unread = 0;

  constructor(
    private readonly machine: Machine,
    private readonly rules: OwnRules,
  ) {
    this.scanner = new Scanner(machine);
  }

  /** Returns null for a bare or a broken repository, because nobody commits in one. */
  survey(path: string): Surveyed | null {
    const config = this.scanner.resolve(path);
    const repo = repoOf(config);
    if (!repo?.workTree || config.problems.length > 0) return null;
    const identity = configuredIdentity(config);
    const { committer } = identity;
    const ruleEmail = expectedIdentity(config)?.email ?? null;
    const remotes = new Set([...repo.projectRemotes, ...repo.remotes.values()]);
    const own = new OwnEmails(config);
    const isOwn = ({ entry }: Field): boolean => entry !== null && isRepositoryScope(entry.scope);
    const isLocal = isOwn(committer.email);
    const isUsers = (signature: Signature): boolean =>
      own.has(signature) || own.hasName(signature.name) || own.hasNoNames;
    const isSound = ({ email }: Signature): boolean =>
      !emailFault(email) && !isPlaceholder(email) && !isRetired(config, email);
    const isUsable = (signature: Signature): boolean => isUsers(signature) && isSound(signature);
    const owners = [...remotes].flatMap(({ url }) => ownerOf(url[0]?.value ?? "") ?? []);
    const isDecided = isLocal || ruleEmail !== null;
    const signatures = isDecided ? [] : this.recentSignatures(repo, own, isUsable);
    const authors = isDecided || owners.length === 0 || own.hasNoNames ? [] : this.authorsIfAffordable(repo);
    const colleaguesDomain = domainOfMost(authors.filter((author) => !isUsers(author)));
    // Commits under the default email may be the very mistake, so an email that is like the colleagues' outweighs them.
    const likeColleagues = authors.filter(
      (author) => domainOf(author.email) === colleaguesDomain && isUsable(author) && Date.now() - author.time < A_YEAR,
    );
    const recent = mostFrequent(likeColleagues) ?? mostFrequent(signatures);
    const configured = signatureOf(committer);
    const used = isLocal && isSound(configured) ? configured : recent;
    const inheritsName = isLocal && !isOwn(committer.name);
    return {
      path,
      gitDir: repo.gitDir,
      project: repo.commonDir.replace(/\.git\/modules\/.*/s, ".git"),
      hasOwnEmail: isLocal,
      name: committer.name.value,
      keys: keysIn(config),
      ownKeySettings: ownKeySettings(config),
      isMissedByRule: this.rules.observe({ config, identity }, path),
      email: emailIn(config),
      used: used && inheritsName ? { ...used, name: "" } : used,
      colleaguesDomain,
      hasOtherName: used !== null && !isUsers(used),
      lastWork: this.timeOfLastWork(path, recent),
      emailsInHistory: this.emailsInHistory(repo.gitDir, own),
      ruleEmail,
      owners,
      hasRiskyTracking: isRisky(config) || branchesTrackingOtherNames(repo).length > 0,
    };
  }

  /** Goes by the last commit made here, or else by the clone or the last checkout. */
  private timeOfLastWork(path: string, known: DatedSignature | null): () => number {
    if (known) return () => known.time;
    // The function must not hold on to the opened repository, of which there may be thousands.
    return () => {
      const repo = requireRepo(this.scanner.resolve(path));
      const last = lastLocalCommitters(repo)[0];
      return last?.time ?? repo.reflog("HEAD").moves[0]?.time ?? 0;
    };
  }

  private emailsInHistory(gitDir: string, own: OwnEmails): () => string[] {
    const isUsers = (author: Signature): boolean => own.has(author) || own.hasName(author.name);
    return once(() =>
      recentAuthors(this.machine, gitDir, "HEAD", MOST_COMMITS)
        .filter(isUsers)
        .map(({ email }) => email),
    );
  }

  private authorsAt({ gitDir }: Repo, tip: string): DatedSignature[] {
    const authors = this.authorsByTip.get(tip) ?? recentAuthors(this.machine, gitDir, tip, MOST_COMMITS);
    this.authorsByTip.set(tip, authors);
    return authors;
  }

  private authorsIfAffordable(repo: Repo): DatedSignature[] {
    const tip = repo.refs.hash(HEADS + repo.branch);
    if (tip === null) return [];
    return this.authorsByTip.has(tip) || this.authorsByTip.size < MOST_HISTORIES ? this.authorsAt(repo, tip) : [];
  }

  private recentSignatures(repo: Repo, own: OwnEmails, isUsable: (signature: Signature) => boolean): DatedSignature[] {
    const local = lastLocalCommitters(repo).filter(isUsable);
    // With no name to go by, anyone in the history could be taken for the user.
    if (local.length > 0 || own.hasNoNames) return local;
    const tip = repo.refs.hash(HEADS + repo.branch);
    if (tip === null) return [];
    const known = this.histories.get(tip);
    if (known) return known;
    if (this.histories.size >= MOST_HISTORIES) {
      this.unread++;
      return [];
    }
    const authors = this.authorsAt(repo, tip).filter(isUsable).slice(0, 20);
    this.histories.set(tip, authors);
    return authors;
  }
}

/** Git's guess from the host name counts as none. */
export function emailIn(config: Resolution): string | null {
  const { value, from } = configuredIdentity(config).committer.email;
  return from === "auto" ? null : value;
}
