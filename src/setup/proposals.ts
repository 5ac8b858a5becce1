import { basename, dirname, isInside } from "../base/paths.ts";
import type { Resolution } from "../config/model.ts";
import type { Signature } from "../git/log.ts";
import { sameEmail } from "../identity/email.ts";
import type { Rule } from "../profiles/rules/rules.ts";
import { isDeviceName } from "../profiles/stored/fields.ts";
import { emailOf, listProfiles } from "../profiles/stored/store.ts";
import { agreedKeySettings, type KeySetting } from "./shared-keys.ts";
import type { Surveyed } from "./survey.ts";

/** A profile to make, or a rule to add to one. */
export interface Proposal {
  profile: string;
  identity: Signature;
  rule: Rule;
  /** The SSH command and the signing key that a new profile gets too. */
  keySettings: KeySetting[];
  /** Why the evidence is too weak to act on unasked; null when it is strong. */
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

/** The folders around a repository, as far up as a root. The home folder is the default email's. */
function foldersAround({ path }: Surveyed, roots: string[], home: string | null): string[] {
  const folders: string[] = [];
  for (
    let at = dirname(path);
    at !== home && at !== dirname(at) && roots.some((root) => isInside(at, root));
    at = dirname(at)
  )
    folders.push(at);
  return folders;
}

/** The widest folders that agree, each narrowed to the deepest one that still holds all who do. */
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
    const email = consensus?.identity.email ?? "";
    const around = found.findLast(({ rule }) => isInside(folder, rule.place));
    if (!consensus || (around ? sameEmail(around.identity.email, email) : isDefault(email))) continue;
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

/** `config` is the one outside any repository, and `usual` the identity that applies where no rule does. */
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
    const isNeeded =
      consensus &&
      !isDefault(consensus.identity.email) &&
      consensus.agreeing.some((repository) => !(consensus.doubt ? inAnyFolder : placed).has(repository));
    return isNeeded && machine.git.has("hasconfig")
      ? [{ ...consensus, rule: { kind: "remote", place } satisfies Rule }]
      : [];
  });

  const profiles = listProfiles(config);
  const taken = new Set(profiles.map(({ name }) => name.toLowerCase()));
  // One that follows a hand-written rule has that file's keys too, which must not reach other folders unasked.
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

/** The repositories that use another email than their rule gives, or than their neighbours use, with that email. */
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
  return [
    ...new Map(
      [...odd, ...againstRule]
        .filter(({ repository }) => !settled.has(repository))
        .map((item) => [item.repository, item]),
    ).values(),
  ];
}

export interface MixedFolder {
  folder: string;
  emails: string[];
}

/** The folders whose repositories agree on no email, and that no rule or proposal sorts out. */
export function mixedFolders(repositories: Surveyed[], proposals: Proposal[], usualEmail = ""): MixedFolder[] {
  const settled = new Set(proposals.flatMap(({ agreeing, doubt }) => (doubt === null ? agreeing : [])));
  const isOpen = (repository: Surveyed): boolean =>
    !settled.has(repository) && !sameEmail(emailUsedIn(repository), usualEmail);
  const siblings = groupBy(repositories.filter(isVoter), ({ path }) => [dirname(path)]);
  return [...siblings]
    .filter(([, group]) => consensusOf(group) === null && group.some(isOpen))
    .map(([folder, group]) => ({ folder, emails: [...new Set(group.map(emailUsedIn))] }));
}
