import { basename, dirname, isInside } from "#core/base/paths.ts";
import type { Resolution } from "#core/config/model.ts";
import type { Machine } from "#core/git/installation.ts";
import type { Signature } from "#core/git/log.ts";
import { domainOf, isSharedDomain, sameEmail } from "#model/identity/email.ts";
import { outranks, type Rule } from "#model/profiles/rules/rules.ts";
import { freeProfileName } from "#model/profiles/stored/free-name.ts";
import { emailOf, listProfiles } from "#model/profiles/stored/store.ts";
import { agreedKeySettings, type KeySetting } from "./shared-keys.ts";
import { A_YEAR, type Surveyed } from "./survey.ts";

/** A profile to make or to extend, and the rule or the pin that applies it. */
export interface Proposal {
  profile: string;
  identity: Signature;
  rule: Rule;
  /** The rule's folder is one repository, which gets a pin and no rule. */
  isPin: boolean;
  /** The SSH command and the signing key that a new profile gets too. */
  keySettings: KeySetting[];
  /** Why the evidence is too weak to act on unasked. It is null if the evidence is strong. */
  doubt: string | null;
  /** The repositories there that use this email already, and those that use another. */
  agreeing: Surveyed[];
  disagreeing: Surveyed[];
}

/** A folder or an owner is taken to have one identity if this share of the repositories that show any agree. */
const AGREEMENT = 2 / 3;

export const isVoter = ({ used, ruleEmail, isMissedByRule }: Surveyed): boolean =>
  used !== null && ruleEmail === null && !isMissedByRule;
export const emailUsedIn = ({ used }: Surveyed): string => used?.email.toLowerCase() ?? "";

export function groupBy(repositories: Surveyed[], keys: (repository: Surveyed) => string[]): Map<string, Surveyed[]> {
  const groups = new Map<string, Surveyed[]>();
  for (const repository of repositories) {
    for (const key of keys(repository)) {
      if (!groups.has(key)) groups.set(key, []);
      groups.get(key)?.push(repository);
    }
  }
  return groups;
}

type Consensus = Pick<Proposal, "identity" | "agreeing" | "disagreeing" | "doubt">;

const isOneProject = (repositories: Surveyed[]): boolean =>
  new Set(repositories.map(({ project }) => project)).size < 2;

function doubtAbout(agreeing: Surveyed[]): string | null {
  const [other] = agreeing.filter(({ hasOtherName }) => hasOtherName);
  if (other) return `it comes with the name ${other.used?.name}, which is not your usual one`;
  const isRecent = agreeing.some(({ lastWork }) => Date.now() - lastWork() < A_YEAR);
  return isRecent ? null : "you have not worked there in the last year";
}

/** The repositories that use the group's email, or none if it has no one email. */
function agreeingIn(group: Surveyed[]): Surveyed[] {
  const [largest = [], second = [], ...others] = [...groupBy(group, (one) => [emailUsedIn(one)]).values()].sort(
    (a, b) => b.length - a.length,
  );
  if (largest.length >= group.length * AGREEMENT) return largest;
  // Among one owner's clones, those that merely inherit the default email may be the ones where it was forgotten.
  const isOneOwner = group.every(({ owners }) => owners[0] !== undefined && owners[0] === group[0]?.owners[0]);
  const inherits = (one: Surveyed): boolean => !one.hasOwnEmail && sameEmail(emailUsedIn(one), one.email ?? "");
  if (!isOneOwner || others.length > 0) return [];
  if (second.every(inherits)) return largest;
  return largest.length === second.length && largest.every(inherits) ? second : [];
}

export function consensusOf(group: Surveyed[]): Consensus | null {
  const agreeing = agreeingIn(group);
  const identity = agreeing[0]?.used;
  if (!identity) return null;
  const isOneName = agreeing.every(({ used }) => used?.name === identity.name);
  return {
    identity: { name: isOneName ? identity.name : "", email: identity.email },
    doubt: doubtAbout(agreeing),
    agreeing,
    disagreeing: group.filter((repository) => !sameEmail(emailUsedIn(repository), identity.email)),
  };
}

/**
 * Lists the folders around a repository, innermost first, as far up as a root. It stops below the home folder, which
 * keeps the default email.
 */
function foldersAround({ path }: Surveyed, roots: string[], home: string | null): string[] {
  const folders: string[] = [];
  const isInRoots = (folder: string): boolean => roots.some((root) => isInside(folder, root));
  let folder = dirname(path);
  while (folder !== home && folder !== dirname(folder) && isInRoots(folder)) {
    folders.push(folder);
    folder = dirname(folder);
  }
  return folders;
}

/**
 * Finds the widest folders whose repositories agree on an email. Each is narrowed to the deepest folder that still
 * holds all who agree.
 */
function agreeingFolders(
  voters: Surveyed[],
  roots: string[],
  home: string | null,
  isDefault: (email: string) => boolean,
): (Consensus & { rule: Rule })[] {
  const groups = groupBy(voters, (repository) => foldersAround(repository, roots, home));
  const found: (Consensus & { rule: Rule })[] = [];
  for (const [folder, group] of [...groups].sort(([a], [b]) => a.length - b.length)) {
    const consensus = consensusOf(group);
    if (!consensus || isOneProject(consensus.agreeing)) continue;
    const { email } = consensus.identity;
    const around = found.findLast(({ rule }) => isInside(folder, rule.place));
    const hasEmailAlready = around ? sameEmail(around.identity.email, email) : isDefault(email);
    if (hasEmailAlready) continue;
    const [first] = consensus.agreeing;
    const deeper = first && foldersAround(first, [folder], home).at(-2);
    if (deeper && consensus.agreeing.every(({ path }) => isInside(path, deeper))) continue;
    found.push({ ...consensus, rule: { kind: "folder", place: folder } });
  }
  const ruleFor = ({ path }: Surveyed): Rule | undefined =>
    found.findLast(({ rule, doubt }) => doubt === null && isInside(path, rule.place))?.rule;
  return found.map((item) => ({
    ...item,
    disagreeing: item.disagreeing.filter((repository) => ruleFor(repository) === item.rule),
  }));
}

type Candidate = Consensus & Pick<Proposal, "rule" | "isPin">;

/** The folder also holds a project of another owner, with another email, which a rule for it would take in. */
function isMixed({ rule, identity, agreeing }: Candidate, repositories: Surveyed[], folders: Candidate[]): boolean {
  const owners = new Set(agreeing.map((repository) => repository.owners[0]));
  if (owners.has(undefined)) return false;
  const projects = new Set(agreeing.map(({ project }) => project));
  const deeper = folders.filter((other) => outranks(other.rule, rule));
  const isOutsider = (repository: Surveyed): boolean => {
    const { path, project, used, email, ruleEmail } = repository;
    if (!isInside(path, rule.place) || deeper.some((other) => isInside(path, other.rule.place))) return false;
    if (ruleEmail !== null || projects.has(project) || sameEmail(used?.email ?? email ?? "", identity.email))
      return false;
    const showsNothing = used === null && repository.owners.length === 0;
    return !showsNothing && !repository.owners.some((owner) => owners.has(owner));
  };
  return repositories.some(isOutsider);
}

/** A folder where that fits, else a remote's owner, and a pin for each project that is left. */
function narrowestRules(machine: Machine, repositories: Surveyed[], roots: string[], usualEmail: string): Candidate[] {
  const voters = repositories.filter(isVoter);
  const isDefault = (email: string): boolean => sameEmail(email, usualEmail);
  const agreed = agreeingFolders(voters, roots, machine.realHome, isDefault).map((found) => ({
    ...found,
    isPin: false,
  }));
  const folders = agreed.filter((folder) => !isMixed(folder, repositories, agreed));
  const inFolders = new Set(folders.flatMap(({ agreeing }) => agreeing));

  const byOwner = machine.git.has("hasconfig") ? [...groupBy(voters, ({ owners }) => owners.slice(0, 1))] : [];
  const owners = byOwner.flatMap(([place, group]): Candidate[] => {
    const consensus = consensusOf(group);
    if (!consensus || isDefault(consensus.identity.email) || isOneProject(consensus.agreeing)) return [];
    const isCovered = group.every(
      (one) => inFolders.has(one) || folders.some(({ disagreeing }) => disagreeing.includes(one)),
    );
    return isCovered ? [] : [{ ...consensus, rule: { kind: "remote", place }, isPin: false }];
  });

  const placed = new Set([...folders, ...owners].flatMap(({ agreeing }) => agreeing.map(({ project }) => project)));
  const left = voters.filter((one) => !placed.has(one.project) && !isDefault(emailUsedIn(one)));
  const pins = [...groupBy(left, ({ project }) => [project]).values()].flatMap((group): Candidate[] => {
    const consensus = consensusOf(group);
    const place = consensus?.agreeing[0]?.path;
    return consensus && place ? [{ ...consensus, rule: { kind: "folder", place }, isPin: true }] : [];
  });
  return [...folders, ...owners, ...pins];
}

/** A pinned project's folder says nothing of whose email it is, so its profile is named after the domain. */
function nameFor({ rule, isPin, identity }: Candidate): string {
  if (!isPin) return basename(rule.place);
  const domain = domainOf(identity.email);
  return isSharedDomain(domain) ? "personal" : (domain.split(".")[0] ?? "");
}

/** `config` is the config outside any repository, and `usual` the identity that applies where no rule does. */
export function propose(
  config: Resolution,
  repositories: Surveyed[],
  roots: string[],
  usual: Partial<Signature>,
): Proposal[] {
  const candidates = narrowestRules(config.machine, repositories, roots, usual.email ?? "");
  const profiles = listProfiles(config);
  const taken = new Set(profiles.map(({ name }) => name.toLowerCase()));
  // A profile that follows a hand-written rule has that file's keys too, which must not reach other folders unasked.
  const joinable = profiles.filter(({ source }) => source === null);
  const byEmail = new Map(joinable.map((profile) => [emailOf(profile)?.toLowerCase(), profile.name]));
  const strongFirst = candidates.toSorted((a, b) => Number(a.doubt !== null) - Number(b.doubt !== null));
  return strongFirst.map((item) => {
    const email = item.identity.email.toLowerCase();
    const profile = byEmail.get(email) ?? freeProfileName(nameFor(item), taken);
    byEmail.set(email, profile);
    // All the rules for one email share a profile, and so its keys.
    const behind = strongFirst
      .filter(({ identity }) => sameEmail(identity.email, email))
      .flatMap(({ agreeing }) => agreeing);
    const isNew = !profiles.some(({ name }) => name === profile);
    const keySettings = isNew ? agreedKeySettings(behind.map(({ ownKeySettings }) => ownKeySettings)) : [];
    return { ...item, profile, keySettings };
  });
}
