import { type Resolution, winner } from "#core/config/model.ts";
import { type Commit, excluding, mostlyFewCommits, NOT_ON_REMOTES, revList } from "#core/git/log.ts";
import { REMOTES, TAGS } from "#core/git/names.ts";
import { type AnnotatedTag, annotatedTags } from "#core/git/tags.ts";
import { commitsBelow, Records, type Standing, standingOf } from "#features/audit/published.ts";
import { tagsMadeHere } from "#model/history/travels.ts";
import { checksIdentity, EXPECTED_EMAIL_KEY } from "#model/policy/email-limits.ts";
import { claimantOf, profileByFolder } from "#model/profiles/emails/claims.ts";
import { isPinned } from "#model/profiles/emails/expected.ts";
import { emailStandard, isRuled, isWrong, type Standard, wrongEmails } from "#model/profiles/emails/standard.ts";
import { emailOf, everyProfile } from "#model/profiles/stored/store.ts";
import type { PushedRef } from "#model/remotes/match-refs.ts";
import type { Repo } from "#model/repo/repo.ts";
import type { PushFacts } from "./facts.ts";
import type { PushRequest } from "./input.ts";

/** A commit that is new to the remote, and has an email of the user's that does not belong there. */
export interface Suspect extends Commit {
  standing: Standing;
  madeHere: boolean;
  /** A remote-tracking ref of another remote has it. */
  onOtherRemote: boolean;
}

/** The remote is covered by one profile's remote rule, and the repository is not pinned. */
export interface Claim {
  profile: string;
  /** The other profiles, by their emails in lower case. */
  others: Map<string, string>;
  /** The profile that the repository's folder gives it. */
  byFolder: string | null;
}

export interface EmailFacts {
  standard: Standard;
  claim: Claim | null;
  suspects: Suspect[];
  /** The pushed tags that were made here, under a wrong email. */
  tags: AnnotatedTag[];
}

function claimOn(config: Resolution, urls: string[]): Claim | null {
  const profile = isPinned(config) || winner(config, EXPECTED_EMAIL_KEY) ? null : claimantOf(config, urls);
  if (!profile) return null;
  const emails = everyProfile(config).map(
    ({ name, entries }) => [emailOf({ entries })?.toLowerCase() ?? "", name] as const,
  );
  const own = emails.find(([, name]) => name === profile)?.[0];
  return {
    profile,
    others: new Map(emails.filter(([email]) => email && email !== own)),
    byFolder: profileByFolder(config),
  };
}

export function otherProfileOf({ author, committer }: Commit, claim: Claim | null): string | null {
  return claim?.others.get(author.email.toLowerCase()) ?? claim?.others.get(committer.email.toLowerCase()) ?? null;
}

/** Notes are commits too, but nothing can fix them. */
export const carriesCommits = ({ ref, newHash }: PushedRef): boolean =>
  newHash !== null && !ref.startsWith("refs/notes/");

/** Where this clone's records leave a doubt, the remote's refs settle it for what was made here. */
function standingsIn(push: PushFacts, records: Records, hashes: string[]): (hash: string) => Standing {
  const doubtful = hashes.filter((hash) => standingOf(records, hash) === "unknown");
  const answer = doubtful.length > 0 ? push.server() : null;
  const there = answer?.kind === "refs" ? commitsBelow(push.repo.machine, doubtful, answer.tips.values()) : new Set();
  const lasting = records.doubts.filter(({ settledBy }) => settledBy === "nothing");
  return (hash) => {
    const byRecords = standingOf(records, hash);
    if (byRecords !== "unknown") return byRecords;
    if (there.has(hash)) return "published";
    const staysInDoubt = lasting.some(({ commits }) => commits.has(hash));
    if (staysInDoubt) return "unknown";
    return records.wasMadeHere(hash) ? "local" : "unknown";
  };
}

/** Returns null if there is nothing to check: any email will do, or the push carries no commits. */
export async function gatherEmails(repo: Repo, push: PushFacts, request: PushRequest): Promise<EmailFacts | null> {
  const { config, machine } = repo;
  const standard = emailStandard(config);
  const pushed = request.refs.filter(carriesCommits);
  if (pushed.length === 0 || !(checksIdentity(config) || isRuled(standard))) return null;
  const written = [...push.settingsOfRemote.url, ...push.settingsOfRemote.pushurl].flatMap(({ value }) => value ?? []);
  const claim = standard.expected && claimOn(config, written.length > 0 ? written : [request.remote, request.url]);

  const tips = request.refs.flatMap(({ oldHash }) => oldHash ?? []);
  const there = [...tips, ...repo.refs.list(isRuled(standard) ? `${REMOTES}${push.remote}/` : REMOTES)];
  const found: Commit[] = [];
  const outgoing = [...pushed.map(({ newHash }) => newHash ?? ""), ...excluding(there)];
  const isSuspect = (commit: Commit): boolean =>
    wrongEmails(commit, standard).length > 0 || Boolean(otherProfileOf(commit, claim));
  for await (const commits of mostlyFewCommits(machine, outgoing)) found.push(...commits.filter(isSuspect));

  const pushedTags = new Set(pushed.map(({ source }) => source).filter((source) => source.startsWith(TAGS)));
  const tags =
    pushedTags.size > 0 && (isRuled(standard) || standard.elsewhere.length > 0)
      ? annotatedTags(machine).filter(({ ref, tagger }) => pushedTags.has(ref) && isWrong(tagger, standard))
      : [];
  const facts = { standard, claim, suspects: [], tags: tagsMadeHere(repo, tags) };
  if (found.length === 0) return facts;

  const hashes = found.map(({ hash }) => hash);
  const records = new Records(repo, hashes, "few reflogs");
  const standing = standingsIn(push, records, hashes);
  const onNoRemote = new Set(revList(machine, hashes, ...NOT_ON_REMOTES));
  const suspects = found.map((commit) => ({
    ...commit,
    standing: standing(commit.hash),
    madeHere: records.wasMadeHere(commit.hash),
    onOtherRemote: !onNoRemote.has(commit.hash),
  }));
  return { ...facts, suspects };
}
