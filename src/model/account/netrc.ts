import type { RemoteUrl } from "#core/git/url.ts";

/** An entry of a .netrc file. gitguard never keeps its password. */
export interface NetrcEntry {
  /** The host that the entry is for, or null for the default entry. */
  machine: string | null;
  login: string;
  line: number;
}

const TOKEN = /"(?:\\.|[^"\\])*"?|\S+/g;
const unquote = (token: string): string => (token.startsWith('"') ? token.replace(/^"|"$|\\(.)/g, "$1") : token);

/** The words of the file with their lines, less comments and macros. */
function* tokensOf(text: string): Iterable<{ word: string; line: number }> {
  let isInMacro = false;
  for (const [i, row] of text.split("\n").entries()) {
    // A macro runs to the next empty line.
    if (isInMacro) isInMacro = row.trim() !== "";
    else
      for (const [token] of row.matchAll(TOKEN)) {
        isInMacro = token === "macdef";
        if (isInMacro || token.startsWith("#")) break;
        yield { word: unquote(token), line: i + 1 };
      }
  }
}

/** curl takes the first entry that is for this host, or the default one. A user in the URL has to be its login. */
export function findInNetrc(text: string, { host, user }: RemoteUrl): NetrcEntry | null {
  const entries: NetrcEntry[] = [];
  let keyword: string | null = null;
  for (const { word, line } of tokensOf(text)) {
    const current = entries.at(-1);
    if (keyword === "machine") entries.push({ machine: word.toLowerCase(), login: "", line });
    else if (keyword === "login" && current) current.login = word;
    else if (keyword === null && word.toLowerCase() === "default") entries.push({ machine: null, login: "", line });
    keyword = keyword === null && /^(machine|login|password|account)$/i.test(word) ? word.toLowerCase() : null;
  }
  const forHost = entries.filter(({ machine }) => machine === null || machine === host?.toLowerCase());
  return forHost.find(({ login }) => login !== "" && (user === null || login === user)) ?? null;
}
