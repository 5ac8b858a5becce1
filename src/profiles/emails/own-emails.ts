import { isRemoteUrlKey } from "../../config/keys.ts";
import { type Entry, type Include, isRepositoryScope, type Resolution } from "../../config/model.ts";
import { resolveFile } from "../../config/resolve.ts";
import type { Commit, Signature } from "../../git/log.ts";
import { sameEmail } from "../../identity/email.ts";
import { asCommitted } from "../../identity/identity.ts";
import { everyProfile } from "../stored/store.ts";
import type { Expected } from "./expected.ts";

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
  /** In lower case. Those that the user chose for themselves, under whatever name. */
  readonly certain = new Set<string>();
  /** Those that a pair tool or a script may have set. They are the user's only together with the user's name. */
  private readonly underOwnName = new Set<string>();

  /** `declared` are those that the user has just named as theirs. */
  constructor(config: Resolution, declared: string[] = []) {
    const { machine } = config;
    const isPersonal = ({ scope }: Entry): boolean => !isRepositoryScope(scope) && scope !== "command";
    const chosen = [...everyProfile(config), ...ruleFiles(config)].flatMap(({ entries }) => entries);
    const personal = [...chosen, ...config.entries.filter(isPersonal)];
    const values = (entries: Entry[], key: RegExp): string[] =>
      entries.flatMap((entry) => (key.test(entry.key) && asCommitted(machine, entry.value ?? "")) || []);

    const names = values(personal, /^user\.name$/);
    for (const name of names.length > 0 ? names : values(config.entries, /^user\.name$/))
      this.names.add(foldName(name));
    const former = values([...chosen, ...config.entries], /^gitguard\.(former|expected)email$/);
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

/** The email that commits should have, and the user's others. */
export interface Standard {
  expected: Expected;
  own: OwnEmails;
}

/** The user's own, but not the one for this repository. Other people's never count. */
export function isWrong(signature: Signature, { expected, own }: Standard): boolean {
  return !sameEmail(signature.email, expected.email) && own.has(signature);
}

/** In lower case. */
export function wrongEmails({ author, committer, credited }: Commit, standard: Standard): string[] {
  const wrong: string[] = [];
  const isSamePerson = committer.email === author.email && committer.name === author.name;
  for (const signature of isSamePerson ? [author, ...credited] : [author, committer, ...credited]) {
    const email = isWrong(signature, standard) ? signature.email.toLowerCase() : null;
    if (email !== null && !wrong.includes(email)) wrong.push(email);
  }
  return wrong;
}

/** The first hasconfig include makes Git die wherever any includeIf pulls in a remote URL, such as this one. */
export function urlBarringRemoteRules(config: Resolution): Entry | undefined {
  return ruleFiles(config)
    .flatMap(({ entries }) => entries)
    .find(({ key }) => isRemoteUrlKey(key));
}
