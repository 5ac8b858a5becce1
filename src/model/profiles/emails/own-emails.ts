import { isRemoteUrlKey } from "#core/config/keys.ts";
import { type Entry, type Include, isRepositoryScope, type Resolution } from "#core/config/model.ts";
import { resolveFile } from "#core/config/resolve.ts";
import type { Signature } from "#core/git/log.ts";
import { looksGuessed } from "#model/identity/guessed.ts";
import { asCommitted } from "#model/identity/identity.ts";
import { everyProfile } from "../stored/store.ts";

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
    if (this.certain.has(folded)) return true;
    if (this.underOwnName.has(folded)) return this.hasNoNames || this.hasName(name);
    return this.isGuessed({ name, email });
  }

  /** The user's name came with an email that no setting has, and that Git made up from a host name. */
  isGuessed({ name, email }: Signature): boolean {
    const folded = email.toLowerCase();
    if (!this.hasName(name) || this.certain.has(folded) || this.underOwnName.has(folded)) return false;
    return looksGuessed(email);
  }
}

/** Finds a remote URL in a file that an includeIf pulls in. Beside such a URL, any hasconfig include makes Git die. */
export function urlBarringRemoteRules(config: Resolution): Entry | undefined {
  return ruleFiles(config)
    .flatMap(({ entries }) => entries)
    .find(({ key }) => isRemoteUrlKey(key));
}
