import { isRemoteUrlKey } from "#core/config/keys.ts";
import { type Entry, type Include, isRepositoryScope, type Resolution } from "#core/config/model.ts";
import { resolveFile } from "#core/config/resolve.ts";
import type { Commit, Signature } from "#core/git/log.ts";
import { sameEmail } from "#model/identity/email.ts";
import { asCommitted } from "#model/identity/identity.ts";
import { breachOf, checksIdentity, type EmailLimits, emailLimits, hasLimits } from "#model/policy/email-limits.ts";
import { everyProfile } from "../stored/store.ts";
import { type Expected, expectedIdentity } from "./expected.ts";

const foldName = (name: string): string => name.normalize("NFC").toLowerCase().trim();

/** The files that conditional includes point at, whether or not they apply here, each with the first such include. */
export function ruleFiles(config: Resolution): { include: Include; entries: Entry[] }[] {
  const conditional = config.includes.filter(
    ({ condition, entry }) => condition !== null && !isRepositoryScope(entry.scope),
  );
  const distinct = new Map(conditional.toReversed().map((include) => [include.path, include]));
  return [...distinct.values()]
    .reverse()
    .map((include) => ({ include, entries: resolveFile(config, include.path).entries }));
}

/** Which names and emails are the user's. */
export class OwnEmails {
  private readonly names = new Set<string>();
  /** The emails that the user chose for themselves, in lower case. They are the user's under any name. */
  readonly certain = new Set<string>();
  /** The emails that a pair tool or a script may have set. They are the user's only together with the user's name. */
  private readonly underOwnName = new Set<string>();

  /** `declared` are the emails that the user has just named as theirs. */
  constructor(config: Resolution, declared: string[] = []) {
    const { machine } = config;
    const isPersonal = ({ scope }: Entry): boolean => !isRepositoryScope(scope) && scope !== "command";
    const chosen = [...everyProfile(config), ...ruleFiles(config)].flatMap(({ entries }) => entries);
    const personal = [...chosen, ...config.entries.filter(isPersonal)];
    const values = (entries: Entry[], key: RegExp): string[] =>
      entries
        .filter((entry) => key.test(entry.key))
        .map(({ value }) => asCommitted(machine, value ?? ""))
        .filter((value) => value !== "");

    const names = values(personal, /^user\.name$/);
    for (const name of names.length > 0 ? names : values(config.entries, /^user\.name$/))
      this.names.add(foldName(name));
    const former = values([...chosen, ...config.entries], /^gitguard\.(former|expected|retired)email$/);
    for (const email of [...values(personal, /^user\.email$/), ...former, ...declared, machine.env.EMAIL ?? ""])
      if (email) this.certain.add(email.toLowerCase());
    for (const email of values([...chosen, ...config.entries], /^(user|author|committer)\.email$/))
      this.underOwnName.add(email.toLowerCase());
  }

  get hasNoNames(): boolean {
    return this.names.size === 0;
  }

  hasName(name: string): boolean {
    return this.names.has(foldName(name));
  }

  has({ name, email }: Signature): boolean {
    const folded = email.toLowerCase();
    return this.certain.has(folded) || (this.underOwnName.has(folded) && (this.hasNoNames || this.hasName(name)));
  }
}

/** What the user's commits are held to. */
export interface Standard {
  /** The one right identity, or null if only the limits apply. */
  expected: Expected | null;
  limits: EmailLimits;
  own: OwnEmails;
}

/** A standard that names the right email, as a rewrite needs. */
export interface FullStandard extends Standard {
  expected: Expected;
}

/** What the guards hold commits to. Returns null where any email will do. */
export function guardStandard(config: Resolution): Standard | null {
  const expected = checksIdentity(config) ? expectedIdentity(config) : null;
  const limits = emailLimits(config);
  return expected || hasLimits(limits) ? { expected, limits, own: new OwnEmails(config) } : null;
}

export function isRightEmail(email: string, { expected, limits }: Omit<Standard, "own">): boolean {
  return (expected === null || sameEmail(email, expected.email)) && breachOf(limits, email) === null;
}

/** Whether the email is the user's own, but not one for this repository. Other people's emails are never wrong. */
export function isWrong(signature: Signature, standard: Standard): boolean {
  return standard.own.has(signature) && !isRightEmail(signature.email, standard);
}

/** Lists the user's wrong emails on a commit, each once and in lower case. */
export function wrongEmails({ author, committer, credited }: Commit, standard: Standard): string[] {
  const wrong: string[] = [];
  const isSamePerson = committer.email === author.email && committer.name === author.name;
  for (const signature of isSamePerson ? [author, ...credited] : [author, committer, ...credited]) {
    const email = isWrong(signature, standard) ? signature.email.toLowerCase() : null;
    if (email !== null && !wrong.includes(email)) wrong.push(email);
  }
  return wrong;
}

/** Finds a remote URL in a file that an includeIf pulls in. Beside such a URL, any hasconfig include makes Git die. */
export function urlBarringRemoteRules(config: Resolution): Entry | undefined {
  return ruleFiles(config)
    .flatMap(({ entries }) => entries)
    .find(({ key }) => isRemoteUrlKey(key));
}
