import type { Message } from "../base/failure.ts";
import { shellCommand, withoutPrefix } from "../base/text.ts";
import { parseBoolean } from "../config/keys.ts";
import { booleanFor, entriesFor, type Resolution, valueFor, winner } from "../config/model.ts";
import { HEADS } from "../git/repository.ts";
import { mappedTargets } from "./refspec.ts";
import { allowCommand } from "./settings.ts";
import { type Upstream, upstreamName } from "./upstreams.ts";

export const AUTO_SETUP_KEY = "branch.autoSetupMerge";

/** "true", "false", "always", "inherit" or "simple". */
export function autoSetupMode(config: Resolution): string {
  const entry = winner(config, AUTO_SETUP_KEY);
  return entry ? String(parseBoolean(entry.value) ?? entry.value) : "true";
}

export function pushMode(config: Resolution): string {
  const mode = valueFor(config, "push.default") ?? "simple";
  return mode === "tracking" ? "upstream" : mode;
}

/** Would a new branch get an upstream of another name? */
export function tracksOtherNames(config: Resolution): boolean {
  return !["false", "simple"].includes(autoSetupMode(config));
}

/** With both, `checkout -b topic origin/dev` and then a plain `git push` updates dev. */
export function isRisky(config: Resolution): boolean {
  return tracksOtherNames(config) && pushMode(config) === "upstream";
}

export function pushRefspecs(config: Resolution, remote: string): string[] {
  return entriesFor(config, `remote.${remote}.push`).flatMap(({ value }) => value ?? []);
}

/** Where a plain `git push` on each of these branches would send it, as full ref names; none when Git refuses or skips it. */
export function pushPredictor(config: Resolution, refs: ReadonlySet<string>): (upstream: Upstream) => string[] {
  const relevant = { ...config, entries: config.entries.filter(({ key }) => !key.startsWith("branch.")) };
  const mode = pushMode(relevant);
  return ({ local, remote, branch, pushRemote }) => {
    const own = [HEADS + local];
    if (booleanFor(relevant, `remote.${pushRemote}.mirror`, false)) return own;
    const refspecs = pushRefspecs(relevant, pushRemote);
    if (refspecs.length > 0) return mappedTargets(refspecs, local, true);
    if (mode === "current") return own;
    if (mode === "matching") return pushRemote === "." || refs.has(`refs/remotes/${pushRemote}/${local}`) ? own : [];
    if (mode === "upstream") return pushRemote === remote ? [HEADS + branch] : [];
    return mode === "simple" && (pushRemote !== remote || local === branch) ? own : [];
  };
}

export function targetName(remote: string, ref: string): string {
  const branch = withoutPrefix(ref, HEADS);
  if (branch === null) return `${ref} on ${remote}`;
  return remote === "." ? `the local ${branch}` : `${remote}/${branch}`;
}

/** Marks a branch as warned about. Git deletes it with the branch. Spelt as Git lists it. */
export function seenKey(local: string): string {
  return `branch.${local}.gitguardseen`;
}

export function unsetUpstreamCommand(local: string): string {
  return shellCommand("git", "branch", "--unset-upstream", local);
}

export function newBranchWarning(upstream: Upstream, targets: string[]): Message {
  const { local, remote, branch } = upstream;
  const tracked = upstreamName(upstream);
  const risk = targets.includes(HEADS + branch)
    ? `A plain "git push" would aim at ${tracked}.`
    : `Some Git clients would push it to ${tracked}.`;
  return {
    headline: `warning: the new branch ${local} tracks ${tracked}`,
    details: [risk],
    remedies: [
      { label: "Stop tracking it", command: unsetUpstreamCommand(local) },
      { label: "Keep it, on purpose", command: allowCommand(local, remote, branch) },
    ],
  };
}
