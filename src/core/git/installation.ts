import { decode } from "#core/base/bytes.ts";
import type { Env, Host } from "#core/base/host.ts";
import { once } from "#core/base/once.ts";
import { absolute, dirname } from "#core/base/paths.ts";
import { lines } from "#core/base/text.ts";
import { askGit, gitText, isolated, runGit } from "./run.ts";
import { type Ability, firstVersionWith, versionHas } from "./version.ts";

/** What only the installed Git can tell. Each answer costs a process, so each is fetched when first needed. */
export interface Installation {
  version(): string;
  has(ability: Ability): boolean;
  /** The folder that `%(prefix)` stands for. */
  prefix(): string;
  /** The path of the system config, or null if that file is missing or empty. */
  systemFile(): string | null;
  /** Its own commands, and the git-* programs on PATH. */
  commands(): ReadonlySet<string>;
  /** The keys that it documents, in lower case. A part that the user chooses is "*". */
  knownKeys(): ReadonlySet<string>;
  /** What Git makes up from the account and the host name, or null if it refuses to guess. */
  guess(part: "name" | "email"): string | null;
  /** The full name of the branch at HEAD, for ref storage that only Git can read. */
  headRef(gitDir: string): string | null;
}

export interface Machine extends Host {
  git: Installation;
}

function findSystemFile(host: Host): string | null {
  // `git var GIT_CONFIG_SYSTEM` is too new. The listing names the file, and so does the complaint about a broken one.
  const args = ["config", "--system", "--no-includes", "--list", "--show-origin", "-z"];
  const { stdout, stderr } = runGit(host, args, { env: isolated() });
  const fileInError = /(?:line \d+ in file |read config file ')(.+?)(?:': .*)?$/m;
  const file = /^file:([^\0]+)/.exec(decode(stdout)) ?? fileInError.exec(stderr);
  return file?.[1] ? absolute(host, file[1]) : null;
}

function guessIdentity(host: Host, part: "name" | "email"): string | null {
  const given: Env = { GIT_AUTHOR_NAME: "x", GIT_AUTHOR_EMAIL: "x", GIT_AUTHOR_DATE: undefined, EMAIL: undefined };
  const env = { ...isolated(), ...given, [`GIT_AUTHOR_${part.toUpperCase()}`]: undefined };
  const ident = /^(.*) <(.*)>/.exec(askGit(host, ["var", "GIT_AUTHOR_IDENT"], { env }) ?? "");
  return ident?.[part === "name" ? 1 : 2] ?? null;
}

export function withInstalledGit(host: Host): Machine {
  const ask = (...args: string[]): string => gitText(host, args, { env: isolated() });
  const version = once(() => ask("version").replace(/^git version /, ""));
  const guesses = { name: once(() => guessIdentity(host, "name")), email: once(() => guessIdentity(host, "email")) };
  const abilities: Partial<Record<Ability, boolean>> = {};
  const git: Installation = {
    version,
    has: (ability) => (abilities[ability] ??= versionHas(version(), ability)),
    prefix: once(() => dirname(dirname(absolute(host, ask("--exec-path"))))),
    systemFile: once(() => findSystemFile(host)),
    commands: once(() => new Set(lines(ask("--list-cmds=builtins,main,others")))),
    knownKeys: once(() => {
      const listing = ask("help", "--config").toLowerCase();
      return new Set(lines(listing.replace(/<[^>]*>/g, "*")));
    }),
    guess: (part) => guesses[part](),
    headRef: (gitDir) => askGit(host, ["symbolic-ref", "-q", "HEAD"], { env: isolated(gitDir) }),
  };
  return { ...host, git };
}

/** Returns a clause such as "needs Git 2.36 or later, and this is 2.30.2". */
export function needsNewerGit(machine: Machine, ability: Ability): string {
  return `needs Git ${firstVersionWith(ability)} or later, and this is ${machine.git.version()}`;
}
