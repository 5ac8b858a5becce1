import { withoutPrefix } from "#core/base/text.ts";
import type { Machine } from "#core/git/installation.ts";
import { excluding, NOT_ON_REMOTES, revList } from "#core/git/log.ts";
import { HEADS, REMOTES, TAGS } from "#core/git/names.ts";
import { readTravels, refsHolding, type Travels } from "#model/history/travels.ts";
import { refspecsIn, trackingRef } from "#model/repo/remotes.ts";
import type { Repo } from "#model/repo/repo.ts";
import { remotesWithUrl, tracing, tracingStrictly, type WhyUntraced } from "./untraced.ts";

/** Only "local" may be rewritten, and only "local" blocks a push. */
export type Standing = "local" | "published" | "unknown";

/** A reason why some commits may have been pushed. */
export interface Doubt {
  why: string;
  commits: ReadonlySet<string>;
  /** What would end it: the remotes' lists of refs, their word on each commit, a fetch, or nothing. */
  settledBy: "listing" | "asking" | "fetching" | "nothing";
}

/** What is known about whether some commits have ever left this repository. */
export interface Provenance {
  published: ReadonlySet<string>;
  doubts: Doubt[];
}

export function standingOf({ published, doubts }: Provenance, hash: string): Standing {
  if (published.has(hash)) return "published";
  return doubts.some(({ commits }) => commits.has(hash)) ? "unknown" : "local";
}

/** Those of the commits that these tips, or a remote-tracking ref, hold. A tip that is not here is passed over. */
export function commitsBelow(machine: Machine, commits: string[], tips: Iterable<string>): Set<string> {
  const above = new Set(revList(machine, [...commits, ...excluding(new Set(tips))], ...NOT_ON_REMOTES));
  return new Set(commits.filter((hash) => !above.has(hash)));
}

/** Refspecs may fetch into other places than the remote-tracking refs, such as refs/pull/. */
function fetchedIntoOtherPlaces(repo: Repo): string[] {
  const usualNamespace = /^refs\/(\*|heads\/|remotes\/|tags\/\*)/;
  const places = remotesWithUrl(repo)
    .flatMap(({ fetch }) => refspecsIn(fetch))
    .flatMap(({ target }) => (target && !usualNamespace.test(target) ? [target] : []));
  return places.flatMap((place) => (place.includes("*") ? repo.refs.list(place.replace(/[^/]*\*.*/, "")) : [place]));
}

/** What this clone's own records say of some commits. It asks no remote. */
export class Records implements Provenance {
  readonly published: ReadonlySet<string>;
  readonly doubts: Doubt[];
  private readonly holders: string[];
  private readonly travels: Travels;
  private readonly whyUntraced: WhyUntraced;

  /** A push has no time for every remote-tracking reflog. It reads those of the branches that hold the commits. */
  constructor(
    private readonly repo: Repo,
    private readonly commits: string[],
    reading: "every reflog" | "few reflogs" = "every reflog",
  ) {
    const { machine, refs } = repo;
    this.holders = refsHolding(repo, commits);
    const branches = this.holders.filter((ref) => ref.startsWith(HEADS));
    const namesakes = remotesWithUrl(repo).flatMap((remote) =>
      branches.flatMap((ref) => trackingRef(remote, ref) ?? []),
    );
    const tracking =
      reading === "every reflog" ? refs.list(REMOTES) : namesakes.filter((ref) => ref.startsWith(REMOTES));
    this.travels = readTravels(repo, [...branches, ...tracking]);
    this.published = commitsBelow(machine, commits, [...this.travels.elsewhere, ...fetchedIntoOtherPlaces(repo)]);
    this.whyUntraced = tracing(repo, this.travels.hasHadContact);
    this.doubts = [...this.doubtsAboutTheClone(), ...this.doubtsAboutBranches(this.whyUntraced)];
  }

  wasMadeHere(hash: string): boolean {
    return this.travels.made.has(hash);
  }

  /** The stricter doubts that apply when a remote gives no answer, and a commit is about to be rewritten. */
  doubtsUnderOfflineRule(): Doubt[] {
    const strictly = tracingStrictly(this.repo, this.whyUntraced);
    return [...this.doubtsAboutTheClone(), ...this.doubtsAboutBranches(strictly)];
  }

  private doubt(why: string, tips: string[], settledBy: Doubt["settledBy"]): Doubt[] {
    return tips.length > 0 ? [{ why, commits: commitsBelow(this.repo.machine, this.commits, tips), settledBy }] : [];
  }

  private doubtsAboutTheClone(): Doubt[] {
    const { kind, turnedUp, hasHadContact } = this.travels;
    const hasRemotes = remotesWithUrl(this.repo).length > 0;
    const isBare = this.repo.config.entries.some(({ key, value }) => key === "core.bare" && value === "true");
    // A bare clone has no reflog to tell of its past.
    const hasLostItsRemotes = !hasRemotes && (hasHadContact || (isBare && this.travels.made.size === 0));
    const tags = hasRemotes ? this.holders.filter((ref) => ref.startsWith(TAGS)) : [];
    const doubts: Doubt[] = [];
    if (kind === "unknown")
      doubts.push(...this.doubt("a reflog cannot be read", this.commits, hasRemotes ? "asking" : "nothing"));
    if (hasLostItsRemotes)
      doubts.push(...this.doubt("this repository has no remote left to ask", this.commits, "nothing"));
    if (hasHadContact) doubts.push(...this.doubt("no reflog records them being made here", turnedUp, "nothing"));
    doubts.push(...this.doubt("a tag holds them, and Git keeps no record of pushed tags", tags, "listing"));
    return doubts;
  }

  /** A branch may have been pushed, then merged and deleted here. So those that HEAD has left count too. */
  private doubtsAboutBranches(whyUntraced: WhyUntraced): Doubt[] {
    const current = this.holders.flatMap((ref) => {
      const branch = withoutPrefix(ref, HEADS);
      return branch === null ? [] : [{ branch, tip: ref }];
    });
    const former = this.travels.formerStates.filter(({ tip }) => !this.travels.elsewhere.has(tip));
    const states = [...current, ...former];
    const branches = [...new Set(states.map(({ branch }) => branch))];
    const reasons = new Map(branches.map((branch) => [branch, whyUntraced(branch)]));
    // Each reason costs a walk, so the first stands for all of its kind. Those of today's branches come first.
    return (["listing", "asking"] as const).flatMap((settledBy) => {
      const untraced = states.filter(({ branch }) => reasons.get(branch)?.settledBy === settledBy);
      const why = reasons.get(untraced[0]?.branch ?? "")?.why ?? "";
      return this.doubt(
        why,
        untraced.map(({ tip }) => tip),
        settledBy,
      );
    });
  }
}
