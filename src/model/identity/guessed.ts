import { hostname } from "node:os";

/** Where no email is set, Git makes one up from the host name. Such names get these endings on a home network. */
const HOME_ENDINGS = [".local", ".localdomain", ".lan", ".home", ".(none)"];

/** Elsewhere only this machine's own name is known to be a host's. */
const thisHost = (): string => `@${hostname().split(".")[0]}.`;

export const looksGuessed = (email: string): boolean =>
  HOME_ENDINGS.some((ending) => email.endsWith(ending)) || email.includes(thisHost());

/** Shell patterns that match at least every text which holds such an email. */
export const guessedEmailGlobs = (): string[] =>
  [...HOME_ENDINGS, thisHost()].map((part) => `*${part.replace(/[^\w.@-]/g, "?")}*`);
