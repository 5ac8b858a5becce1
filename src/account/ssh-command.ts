import { shellPath } from "../base/text.ts";

/** Without IdentitiesOnly, ssh offers the agent's other keys first, and the server may take the wrong account. */
export function sshCommandFor(key: string): string {
  return `ssh -i ${shellPath(key)} -o IdentitiesOnly=yes`;
}

/** The key file that an ssh command names with -i; null when there is none, or only a shell could tell. */
export function sshKeyOf(command: string): string | null {
  const word = /(?:^|\s)-i\s*((?:'[^']*'|"[^"$`\\]*"|\\.|[^\s'"\\$`])+)(?=\s|$)/.exec(command)?.[1];
  return word?.replace(/'([^']*)'|"([^"]*)"|\\(.)/g, "$1$2$3") ?? null;
}
