import { withoutPrefix } from "#core/base/text.ts";
import { type Resolution, requireRepository } from "#core/config/model.ts";
import { resolve } from "#core/config/resolve.ts";
import type { Machine } from "#core/git/installation.ts";
import { type BranchName, branchOf, branchRef, type Hash, HEADS, REMOTES, type RefName } from "#core/git/names.ts";
import { openRefs, type RefStore } from "#core/git/ref-store.ts";
import { type Reflog, readReflog } from "#core/git/reflog.ts";
import { currentBranch, type Repository } from "#core/git/repository.ts";
import { ruleFor } from "#model/policy/patterns.ts";
import { type GuardSettings, isProtected, readSettings, USUAL_DEFAULTS } from "#model/policy/settings.ts";
import { type Base, basesByFirstParent } from "./bases.ts";
import { knownBranches, type Remote, readRemotes, standsFor, trackingRef, unconfiguredRemote } from "./remotes.ts";
import { readUpstreams, type Upstream } from "./upstreams.ts";

export type BranchKind = "default" | "protected" | "long-lived" | "topic";

/** Nothing in a repository marks a long-lived branch, and one person may be alone in working on it. */
const USUALLY_LONG_LIVED = /^(dev|develop|development|next|staging|stable|production|trunk)$|^release($|[/-])/;

/** In a fork, upstream is the project and origin the user's copy of it. */
const PROJECT_REMOTES = ["upstream", "origin"];

/**
 * An opened repository. It reads each thing at most once, and only when asked. So it shows the repository as it was:
 * after a write, or a question to the user, open it again.
 */
export class Repo implements Repository {
  readonly machine: Machine;
  readonly gitDir: string;
  readonly commonDir: string;
  readonly workTree: string | null;
  readonly unresolvedGitDir: string;
  readonly worktreeConfig: boolean;
  readonly plainRefs: boolean;
  private readonly known = new Map<string, unknown>();

  constructor(
    readonly config: Resolution,
    repository: Repository,
  ) {
    this.machine = config.machine;
    this.gitDir = repository.gitDir;
    this.commonDir = repository.commonDir;
    this.workTree = repository.workTree;
    this.unresolvedGitDir = repository.unresolvedGitDir;
    this.worktreeConfig = repository.worktreeConfig;
    this.plainRefs = repository.plainRefs;
  }

  private once<T>(question: string, answer: () => T): T {
    if (!this.known.has(question)) this.known.set(question, answer());
    return this.known.get(question) as T;
  }

  get refs(): RefStore {
    return this.once("refs", () => openRefs(this.machine, this));
  }

  get remotes(): ReadonlyMap<string, Remote> {
    return this.once("remotes", () => readRemotes(this.config));
  }

  get upstreams(): ReadonlyMap<BranchName, Upstream> {
    return this.once("upstreams", () => readUpstreams(this.config));
  }

  /** The branch at HEAD, even if it has no commit yet. It is null if HEAD is detached. */
  get branch(): BranchName | null {
    return this.once("branch", () => currentBranch(this.machine, this));
  }

  /** The settings of the guards, without the lines for single remotes. */
  get settings(): GuardSettings {
    return this.once("settings", () => readSettings(this.config));
  }

  /** With the lines for this remote, or without one for every remote. */
  settingsFor(remote?: Remote): GuardSettings {
    if (!remote) return this.once("all settings", () => readSettings(this.config, () => true));
    return this.once(`settings for ${remote.name}`, () => readSettings(this.config, standsFor(this.config, remote)));
  }

  /** Git takes a name that is no remote's for a URL. */
  remoteNamed(nameOrUrl: string): Remote {
    return this.remotes.get(nameOrUrl) ?? unconfiguredRemote(nameOrUrl);
  }

  /** `ref` is a full name, or "HEAD". */
  reflog(ref: RefName): Reflog {
    return this.once(`reflog of ${ref}`, () => readReflog(this.machine, this, ref));
  }

  /** Where a branch of the remote stood at the last fetch. */
  tipOn(remote: Remote, branch: BranchName): Hash | null {
    return this.refs.hash(trackingRef(remote, branchRef(branch)) ?? "");
  }

  /** The branch that the remote's HEAD names. Only a clone, a new Git's fetch or `git remote set-head` records that. */
  headOf(remote: string): BranchName | null {
    const head = `${REMOTES}${remote}/HEAD`;
    const target = this.refs.follow(head);
    return target === head ? null : withoutPrefix(target, `${REMOTES}${remote}/`);
  }

  /** The remote's default branch: the one that its HEAD names, or else main or master. */
  defaultOf(remote: Remote): Base | null {
    const head = this.headOf(remote.name);
    const names = head === null ? USUAL_DEFAULTS : [head, ...USUAL_DEFAULTS];
    return names.flatMap((branch) => this.baseAt(remote, branch) ?? [])[0] ?? null;
  }

  /** The remotes that the user works against, the project's own first. */
  get projectRemotes(): Remote[] {
    const usual = PROJECT_REMOTES.flatMap((name) => this.remotes.get(name) ?? []);
    return usual.length > 0 ? usual : [...this.remotes.values()];
  }

  /** The default branch of each of those remotes, or else a local one. */
  get defaults(): Base[] {
    return this.once("defaults", () => {
      const onRemotes = this.projectRemotes.flatMap((remote) => this.defaultOf(remote) ?? []);
      const local = this.defaultOf(unconfiguredRemote("."));
      return onRemotes.length === 0 && local ? [local] : onRemotes;
    });
  }

  /** Whether the branch may not be rewritten or deleted on this remote, or without one on some remote. */
  isProtected(branch: BranchName, remote?: Remote): boolean {
    const isHead = this.inQuestion(remote).some(({ name }) => this.headOf(name) === branch);
    return isProtected(this.settingsFor(remote), branch, isHead ? branch : null);
  }

  /** What the branch is on this remote. Without one, it is the most that it is on any. */
  kindOf(branch: BranchName, remote?: Remote): BranchKind {
    const isDefaultOf = (one: Remote): boolean => (this.defaultOf(one)?.branch ?? this.headOf(one.name)) === branch;
    const isLocalDefault = !remote && this.defaults.some((base) => base.branch === branch);
    if (isLocalDefault || this.inQuestion(remote).some(isDefaultOf)) return "default";
    const { noDirectPush, noDirectCommit } = this.settingsFor(remote);
    const takesNoDirectChange = [noDirectPush, noDirectCommit].some((rules) => ruleFor(rules, branch));
    if (takesNoDirectChange || this.isProtected(branch, remote)) return "protected";
    return USUALLY_LONG_LIVED.test(branch) ? "long-lived" : "topic";
  }

  /**
   * The branch that this one's work is meant for: the long-lived branch that it tracks, or else the one that it starts
   * from. The default branch has none.
   */
  baseOf(branch: BranchName): Base | null {
    const [main] = this.defaults;
    if (!main || this.defaults.some((base) => base.branch === branch)) return null;
    const upstream = this.upstreams.get(branch);
    const tracked =
      upstream && upstream.branch !== branch ? this.baseAt(this.remoteNamed(upstream.remote), upstream.branch) : null;
    // A local main is often behind the one that it follows.
    if (tracked?.remote === "." && tracked.branch === main.branch) return main;
    if (tracked && this.kindOf(tracked.branch) !== "topic") return tracked;
    if (this.kindOf(branch) !== "topic") return main;
    return this.basesOfTips.get(this.refs.hash(branchRef(branch)) ?? "") ?? main;
  }

  /** The other long-lived branches on the remotes of the default ones. */
  get otherBases(): Base[] {
    return this.once("other bases", () =>
      this.defaults.flatMap(({ remote }) => this.otherLongLivedOn(this.remoteNamed(remote))),
    );
  }

  private get basesOfTips(): Map<Hash, Base> {
    return this.once("bases", () => {
      const others = this.otherBases;
      if (others.length === 0) return new Map();
      const tips = this.refs.list(HEADS).flatMap((ref) => this.refs.hash(ref) ?? []);
      return basesByFirstParent(this.machine, [...this.defaults.slice(0, 1), ...others], tips);
    });
  }

  private otherLongLivedOn(remote: Remote): Base[] {
    const branches = knownBranches(remote, this.refs).flatMap((ref) => branchOf(ref) ?? []);
    const others = branches.filter((branch) => !["default", "topic"].includes(this.kindOf(branch, remote)));
    return others.flatMap((branch) => this.baseAt(remote, branch) ?? []);
  }

  private baseAt(remote: Remote, branch: BranchName): Base | null {
    const tip = this.tipOn(remote, branch);
    const label = remote.name === "." ? branch : `${remote.name}/${branch}`;
    return tip === null ? null : { label, branch, remote: remote.name, tip };
  }

  private inQuestion(remote: Remote | undefined): Remote[] {
    return remote ? [remote] : [...this.remotes.values()];
  }
}

const opened = new WeakMap<Resolution, Repo>();

function repoAt(config: Resolution, repository: Repository): Repo {
  const repo = opened.get(config) ?? new Repo(config, repository);
  opened.set(config, repo);
  return repo;
}

/** Returns null outside a repository. Whoever holds the same reading of the config gets the same repository. */
export function repoOf(config: Resolution): Repo | null {
  return config.repository && repoAt(config, config.repository);
}

/** Throws, with the reason, where Git has no repository to work in. */
export function requireRepo(config: Resolution): Repo {
  return repoAt(config, requireRepository(config));
}

export const openRepo = (machine: Machine): Repo => requireRepo(resolve(machine));
