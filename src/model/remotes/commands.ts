import { type Remedy, remedy } from "#core/base/remedy.ts";
import { type Command, operands } from "#core/base/shell.ts";
import { booleanFor, type Resolution } from "#core/config/model.ts";
import { HEADS, TAGS } from "#core/git/names.ts";
import type { RefStore } from "#core/git/ref-store.ts";
import type { Protection } from "#model/policy/settings.ts";
import type { Upstream } from "#model/repo/upstreams.ts";

/**
 * Spells a branch for a refspec. It gets its full name where a leading "+" would force, or a tag of the same name would
 * be taken instead.
 */
export function inRefspec(branch: string, refs?: RefStore): string {
  const ambiguousInRefspec = /^[+-]|^(refs|heads|tags|remotes)\/|^@$/;
  return ambiguousInRefspec.test(branch) || refs?.hash(TAGS + branch) ? HEADS + branch : branch;
}

/** Under fetch.prune, a plain fetch deletes remote-tracking refs, and under fetch.pruneTags also tags that were never pushed. */
export function fetchCommand(remote: string, ...refspecs: string[]): Command {
  return ["git", "fetch", "--no-prune", ...operands(remote, ...refspecs)];
}

export function unsetUpstreamCommand(local: string): Command {
  return ["git", "branch", "--unset-upstream", ...operands(local)];
}

export function allowCommand(local: string, remote: string, branch: string): Command {
  return ["gitguard", "allow", ...operands(local, `${remote}/${branch}`)];
}

/** `scope` holds the flags that narrow or widen where it applies. */
export function unprotectCommand(name: string, against: Protection = "rewrite", scope: string[] = []): Command {
  const kind = { rewrite: [], tag: ["--tags"], push: ["--against", "push"], commit: ["--against", "commit"] }[against];
  const flags = [...kind, "--remove", ...scope];
  return name.startsWith("-")
    ? ["gitguard", "protect", ...flags, ...operands(name)]
    : ["gitguard", "protect", name, ...flags];
}

/** The two answers to a branch that tracks one of another name. */
export function trackingRemedies({ local, remote, branch }: Upstream): [stop: Remedy, keep: Remedy] {
  return [
    remedy("Stop tracking it", unsetUpstreamCommand(local)),
    remedy("Keep it, on purpose", allowCommand(local, remote, branch)),
  ];
}

export function renameCommands(remote: string, from: string, to: string): Command[] {
  return [
    ["git", "branch", "-m", ...operands(from, to)],
    ["git", "branch", "-u", `${remote}/${to}`, ...operands(to)],
    ["git", "remote", "set-head", ...operands(remote, to)],
  ];
}

/** Under push.followTags, the push of one branch would publish tags too. */
export function withoutTags(config: Resolution): string[] {
  return booleanFor(config, "push.followTags", false) ? ["--no-follow-tags"] : [];
}
