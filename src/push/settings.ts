import { minimatch } from "minimatch";
import { shellCommand } from "../base/text.ts";
import { booleanFor, listFor, type Resolution } from "../config/model.ts";

export const ALLOW_KEY = "gitguard.allow";

export interface GuardSettings {
  /** Each is `<local>:<remote>/<branch>`. */
  allow: string[];
  protect: string[];
  /** Whether main, master and the remote's default branch are protected too. */
  protectDefaults: boolean;
  strictUpstream: boolean;
}

export function readSettings(config: Resolution): GuardSettings {
  const protect = listFor(config, "gitguard.protect");
  return {
    allow: listFor(config, ALLOW_KEY).entries.flatMap(({ value }) => value ?? []),
    protect: protect.entries.flatMap(({ value }) => value ?? []),
    protectDefaults: !protect.cleared,
    strictUpstream: booleanFor(config, "gitguard.strictUpstream", false),
  };
}

/** "!", "#" and parentheses are legal in branch names, so they mean nothing here, and a name always matches itself. */
function matches(name: string, pattern: string): boolean {
  return (
    name === pattern ||
    (/[*?[{]/.test(pattern) && minimatch(name, pattern, { dot: true, nonegate: true, nocomment: true, noext: true }))
  );
}

export function isAllowed(settings: GuardSettings, local: string, remote: string, branch: string): boolean {
  return settings.allow.some((pair) => {
    // A branch name holds no colon, but a URL in the remote's place may.
    const cut = pair.indexOf(":");
    return cut > 0 && matches(local, pair.slice(0, cut)) && matches(`${remote}/${branch}`, pair.slice(cut + 1));
  });
}

export function allowCommand(local: string, remote: string, branch: string): string {
  return shellCommand("gitguard", "allow", ...(local.startsWith("-") ? ["--"] : []), local, `${remote}/${branch}`);
}

export function isProtected(settings: GuardSettings, branch: string, remoteDefault: string | null): boolean {
  if (settings.protectDefaults && ["main", "master", remoteDefault].includes(branch)) return true;
  return settings.protect.some((pattern) => matches(branch, pattern));
}
