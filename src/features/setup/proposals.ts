import { basename, dirname, isInside } from "#core/base/paths.ts";
import type { Resolution } from "#core/config/model.ts";
import type { Signature } from "#core/git/log.ts";
import { sameEmail } from "#model/identity/email.ts";
import type { Rule } from "#model/profiles/rules/rules.ts";
import { isDeviceName } from "#model/profiles/stored/fields.ts";
import { emailOf, listProfiles } from "#model/profiles/stored/store.ts";
import { agreedKeySettings, type KeySetting } from "./shared-keys.ts";
import type { Surveyed } from "./survey.ts";

/** A profile to make, or a rule to add to one. */
export interface Proposal {
  profile: string;
  identity: Signature;
  rule: Rule;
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

const A_YEAR = 365 * 24 * 60 * 60 * 1000;

const isVoter = ({ used, ruleEmail, isMissedByRule }: Surveyed): boolean =>
  used !== null && ruleEmail === null && !isMissedByRule;
const emailUsedIn = ({ used }: Surveyed): string => used?.email.toLowerCase() ?? "";

function groupBy(repositories: Surveyed[], keys: (repository: Surveyed) => string[]): Map<string, Surveyed[]> {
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

function doubtAbout(agreeing: Surveyed[]): string | null {
  if (new Set(agreeing.map(({ project }) => project)).size < 2) return "only one repository shows it";
  const [other] = agreeing.filter(({ hasOtherName }) => hasOtherName);
  if (other) return `it comes with the name ${other.used?.name}, which is not your usual one`;
  const isRecent = agreeing.some(({ lastWork }) => Date.now() - lastWork() < A_YEAR);
  return isRecent ? null : "you have not worked there in the last year";
}

function consensusOf(group: Surveyed[]): Consensus | null {
  const [agreeing = []] = [...groupBy(group, (repository) => [emailUsedIn(repository)]).values()].sort(
    (a, b) => b.length - a.length,
  );
  const identity = agreeing[0]?.used;
  if (!identity || agreeing.length < group.length * AGREEMENT) return null;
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
    if (!consensus) continue;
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

function freeName(wanted: string, taken: Set<string>): string {
  const accents = /[\u0300-\u036f]/g;
  const base =
    wanted
      .normalize("NFD")
      .replace(accents, "")
      .toLowerCase()
      .replace(/[^a-z0-9._-]+/g, "-")
      .replace(/^[^a-z0-9]+/, "")
      .slice(0, 40) || "profile";
  const stem = isDeviceName(base) ? `my-${base}` : base;
  let name = stem;
  for (let number = 2; taken.has(name); number++) name = `${stem}-${number}`;
  taken.add(name);
  return name;
}

/** `config` is the config outside any repository, and `usual` the identity that applies where no rule does. */
export function propose(
  config: Resolution,
  repositories: Surveyed[],
  roots: string[],
  usual: Partial<Signature>,
): Proposal[] {
  const { machine } = config;
  const voters = repositories.filter(isVoter);
  const isDefault = (email: string): boolean => sameEmail(email, usual.email ?? "");
  const folders = agreeingFolders(voters, roots, machine.realHome, isDefault);
  const settledBy = (found: Consensus[]): Set<Surveyed> =>
    new Set(found.flatMap(({ agreeing, doubt }) => (doubt === null ? agreeing : [])));
  const placed = settledBy(folders);
  const inAnyFolder = new Set(folders.flatMap(({ agreeing }) => agreeing));
  const owners = [...groupBy(voters, (repository) => repository.owners.slice(0, 1))].flatMap(([place, group]) => {
    const consensus = consensusOf(group);
    if (!consensus || isDefault(consensus.identity.email)) return [];
    // Weak evidence for an owner gives way to any folder. Strong evidence gives way only to a folder that is strong too.
    const covered = consensus.doubt ? inAnyFolder : placed;
    const isCoveredByFolders = consensus.agreeing.every((repository) => covered.has(repository));
    if (isCoveredByFolders || !machine.git.has("hasconfig")) return [];
    return [{ ...consensus, rule: { kind: "remote", place } satisfies Rule }];
  });

  const profiles = listProfiles(config);
  const taken = new Set(profiles.map(({ name }) => name.toLowerCase()));
  // A profile that follows a hand-written rule has that file's keys too, which must not reach other folders unasked.
  const joinable = profiles.filter(({ source }) => source === null);
  const byEmail = new Map(joinable.map((profile) => [emailOf(profile)?.toLowerCase(), profile.name]));
  const byOwner = settledBy(owners);
  const needed = folders.filter(({ agreeing, doubt }) => !doubt || agreeing.some((other) => !byOwner.has(other)));
  const strongFirst = [...needed, ...owners].sort((a, b) => Number(a.doubt !== null) - Number(b.doubt !== null));
  return strongFirst.map((item) => {
    const email = item.identity.email.toLowerCase();
    const profile = byEmail.get(email) ?? freeName(basename(item.rule.place), taken);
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

/**
 * Returns the repositories that use another email than their rule gives, or than their neighbours use, each with the
 * email that is expected.
 */
export function oddOnesOut(
  repositories: Surveyed[],
  proposals: Proposal[],
): { repository: Surveyed; expected: string }[] {
  const settled = new Set(proposals.flatMap(({ agreeing }) => agreeing));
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
  const settled = new Set(proposals.flatMap(({ agreeing, doubt }) => (doubt === null ? agreeing : [])));
  const isOpen = (repository: Surveyed): boolean =>
    !settled.has(repository) && !sameEmail(emailUsedIn(repository), usualEmail);
  const siblings = groupBy(repositories.filter(isVoter), ({ path }) => [dirname(path)]);
  return [...siblings]
    .filter(([, group]) => consensusOf(group) === null && group.some(isOpen))
    .map(([folder, group]) => ({ folder, emails: [...new Set(group.map(emailUsedIn))] }));
}
