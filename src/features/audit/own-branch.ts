import { Failure } from "#core/base/failure.ts";
import { type Remedy, remedy } from "#core/base/remedy.ts";
import { withoutCredentials } from "#core/base/secrets.ts";
import { operands, spellWord } from "#core/base/shell.ts";
import { type Resolution, valueFor } from "#core/config/model.ts";
import { listRemoteRefs } from "#core/git/ask-remote.ts";
import { type Commit, excluding, listCommits, mostlyFewCommits, revList, type Signature } from "#core/git/log.ts";
import { HEADS, REMOTES, shortName, TAGS } from "#core/git/names.ts";
import { commitsBehind } from "#model/history/graph.ts";
import { readTravels } from "#model/history/travels.ts";
import { sameEmail } from "#model/identity/email.ts";
import { isProtected } from "#model/policy/settings.ts";
import { type FullStandard, isWrong, type Standard, wrongEmails } from "#model/profiles/emails/standard.ts";
import { withoutTags } from "#model/remotes/commands.ts";
import { pushPredictor } from "#model/remotes/predict.ts";
import { type Remote, trackingRef } from "#model/repo/remotes.ts";
import type { Repo } from "#model/repo/repo.ts";
import type { Inquiry } from "./ask-remotes.ts";
import { notRewritten, type Target } from "./plan-rewrite.ts";

/** A pushed branch whose wrong commits no other branch or tag holds. */
export interface OwnBranch {
  wrong: Set<string>;
  /** The tips whose history stays as it is. */
  bases: string[];
  /** The push that replaces the old commits, or null if the remote does not have the branch. */
  push: Remedy | null;
}

const MOST_LOOKED_AT = 1000;

interface Holder {
  name: string;
  tip: string;
}

const fetchFirst = (why: string): Failure =>
  new Failure("refused", `nothing was rewritten: ${why}`, {
    remedies: [remedy("Fetch, and look at it", "git fetch --all --no-prune")],
  });

/** A forge's refs for pull requests follow the branch, so they are left out. */
function askEveryRemote(
  repo: Repo,
  inquiry: Inquiry,
): { remote: string; ref: string; tip: string; isDefault: boolean }[] {
  const remotes = [...repo.remotes.values()].filter(({ url }) => url.length > 0);
  return remotes.flatMap(({ name: remote }) => {
    inquiry.announce(withoutCredentials(remote));
    const answer = listRemoteRefs(repo.machine, remote, inquiry);
    if (answer.kind !== "refs")
      throw notRewritten(`${remote} could not be asked what holds these commits: ${answer.why}`);
    const refs = [...answer.tips].filter(([ref]) => ref.startsWith(HEADS) || ref.startsWith(TAGS));
    return refs.map(([ref, tip]) => ({ remote, ref, tip, isDefault: ref === `${HEADS}${answer.head}` }));
  });
}

function refuseIfHeld({ machine }: Resolution, wrong: string[], holders: Holder[]): void {
  const areFreeOf = (some: Holder[]): boolean => {
    const free = new Set(revList(machine, [...wrong, ...excluding(some.map(({ tip }) => tip))]));
    return wrong.every((hash) => free.has(hash));
  };
  const holder = areFreeOf(holders) ? undefined : holders.find((candidate) => !areFreeOf([candidate]));
  if (holder) throw notRewritten(`${holder.name} holds these commits too, and would keep them.`);
}

/** The pushed tips that the branch builds on. A local base counts only as far as the remote has it. */
function pushedBases(repo: Repo, branch: string, remote: Remote): string[] {
  const bases = [...repo.defaults, repo.baseOf(branch)].filter((base) => base !== null);
  return bases.flatMap((base) => (base.remote === "." ? (repo.tipOn(remote, base.branch) ?? []) : base.tip));
}

/** Throws if someone else has committed to the branch, or if a rewrite would put the user's name on their work. */
function refuseIfShared(repo: Repo, ref: string, commits: Commit[], standard: FullStandard): void {
  const { own, expected } = standard;
  const hasOtherName = ({ name }: Signature): boolean => !own.hasName(name) && name !== valueFor(expected, "user.name");
  const { made } = readTravels(repo, [ref]);
  const whose = (hash: string, { name, email }: Signature): string =>
    `${hash.slice(0, 10)} is by ${name} <${email}>. If that email is wrong, they must fix it themselves.`;
  for (const { hash, author, committer } of commits) {
    // A rebase also makes a colleague's commit here, but leaves it with two names.
    if (made.has(hash) && author.name === committer.name) continue;
    const other = [author, committer].find((person) => isWrong(person, standard) && hasOtherName(person));
    if (other) throw notRewritten("that would put your name on someone else's commit.", whose(hash, other));
  }
  const foreign = commits.find(({ committer }) => !own.has(committer) && !sameEmail(committer.email, expected.email));
  if (!foreign) return;
  const { email } = foreign.committer;
  const people = commits.flatMap(({ author, committer }) => [author, committer]);
  const isAnothers = people.some((person) => sameEmail(person.email, email) && hasOtherName(person));
  const ifYours = `If that email is yours, add --from ${spellWord(repo.machine, email)} to the command.`;
  const advice = isAnothers ? whose(foreign.hash, foreign.committer) : ifYours;
  throw notRewritten(`${email} has committed to ${shortName(ref)} too, so it is not yours alone.`, advice);
}

/** Lists the wrong commits below the tip. If the user has named an email, every other branch is searched too. */
export async function wrongBelow(repo: Repo, tip: string, standard: Standard, isNamed: boolean): Promise<string[]> {
  const others = isNamed ? [...repo.refs.list(HEADS), ...repo.refs.list(REMOTES)] : [];
  const wrong: string[] = [];
  for await (const commits of mostlyFewCommits(repo.machine, [tip, ...others]))
    for (const commit of commits) if (wrongEmails(commit, standard).length > 0) wrong.push(commit.hash);
  return wrong;
}

/** Whether, as of the last fetch, the current branch has pushed wrong commits that its base lacks. */
export function mayHaveOwnPublished(repo: Repo, standard: Standard): boolean {
  const { machine, refs, branch } = repo;
  const remote = branch === null ? null : pushPredictor(repo)(branch).remote;
  const pushed = remote && refs.hash(trackingRef(remote, HEADS + branch) ?? "");
  if (!pushed || branch === null || repo.isProtected(branch, remote)) return false;
  const own = listCommits(machine, [pushed, ...excluding(pushedBases(repo, branch, remote))], `-${MOST_LOOKED_AT}`);
  return own.some((commit) => wrongEmails(commit, standard).length > 0);
}

/** Asks the remotes, and throws unless the branch is the user's alone. */
export function ownBranch(repo: Repo, { ref, hash }: Target, standard: FullStandard, inquiry: Inquiry): OwnBranch {
  const { config, machine, refs } = repo;
  const branch = shortName(ref);
  const remote = ref.startsWith(HEADS) ? pushPredictor(repo)(branch).remote : null;
  if (!remote) throw notRewritten(`${branch} is no branch that is pushed to a remote. Leave out --published.`);
  const onRemotes = askEveryRemote(repo, inquiry);
  const pushed = onRemotes.find((other) => other.remote === remote.name && other.ref === ref);
  const settings = repo.settingsFor(remote);
  if (isProtected(settings, branch, pushed?.isDefault ? branch : repo.headOf(remote.name)))
    throw notRewritten(`${branch} is protected, so what it has published stays.`);

  const others = onRemotes.filter((other) => other !== pushed);
  const branches = onRemotes.filter((other) => other.ref.startsWith(HEADS));
  const commits = commitsBehind(
    machine,
    branches.map(({ tip }) => tip),
  );
  const unfetched = branches.find((_, i) => commits[i] === null);
  if (unfetched)
    throw fetchFirst(`${unfetched.remote}/${shortName(unfetched.ref)} has commits that you have not fetched.`);
  if (pushed && revList(machine, [pushed.tip, `^${hash}`], "-1").length > 0)
    throw notRewritten(`${remote.name}/${branch} has commits that your ${branch} lacks. Pull them first.`);

  const bases = pushedBases(repo, branch, remote);
  const own = listCommits(machine, [hash, ...excluding(bases)]);
  refuseIfShared(repo, ref, own, standard);
  const wrong = own.filter((commit) => wrongEmails(commit, standard).length > 0).map((commit) => commit.hash);
  const nameOf = (other: (typeof others)[number]): string =>
    other.ref.startsWith(TAGS)
      ? `the tag ${shortName(other.ref)} on ${other.remote}`
      : `${other.remote}/${shortName(other.ref)}`;
  refuseIfHeld(config, wrong, [
    ...others.map((other) => ({ name: nameOf(other), tip: other.tip })),
    ...refs.list(TAGS).map((tag) => ({ name: `the tag ${shortName(tag)}`, tip: refs.hash(tag) ?? "" })),
  ]);
  const lease = `--force-with-lease=${branch}:${pushed?.tip.slice(0, 12)}`;
  const push = remedy("Replace the pushed commits", [
    "git",
    "push",
    lease,
    ...withoutTags(config),
    ...operands(remote.name, `${ref}:${ref}`),
  ]);
  return { wrong: new Set(wrong), bases, push: pushed ? push : null };
}
