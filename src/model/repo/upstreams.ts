import { withoutPrefix } from "#core/base/text.ts";
import { splitKey } from "#core/config/keys.ts";
import { type Entry, type Resolution, valueFor } from "#core/config/model.ts";
import { type BranchName, HEADS } from "#core/git/names.ts";
import { type GuardSettings, isAllowed } from "#model/policy/settings.ts";

export interface Upstream {
  local: BranchName;
  /** A remote's name, a URL, or "." for a local branch. */
  remote: string;
  branch: BranchName;
  /** Where a plain `git push` goes. */
  pushRemote: string;
  /** The branch.<name>.merge line. */
  entry: Entry;
}

/** Every branch that tracks a branch, by its local name. */
export function readUpstreams(config: Resolution): Map<string, Upstream> {
  const sections = new Map<string, { merge?: Entry; remote?: string; pushremote?: string }>();
  for (const entry of config.entries) {
    if (!entry.key.startsWith("branch.")) continue;
    const { subsection, name } = splitKey(entry.key);
    if (subsection === null) continue;
    const section = sections.get(subsection) ?? {};
    sections.set(subsection, section);
    // Unlike most keys, the first merge line is the one that counts.
    if (name === "merge") section.merge ??= entry;
    else if (name === "remote" || name === "pushremote") section[name] = entry.value ?? undefined;
  }
  const pushDefault = valueFor(config, "remote.pushDefault");
  const upstreams = new Map<string, Upstream>();
  for (const [local, { merge, remote, pushremote }] of sections) {
    const branch = merge?.value?.startsWith("refs/") ? withoutPrefix(merge.value, HEADS) : merge?.value;
    if (merge && remote && branch)
      upstreams.set(local, { local, remote, branch, pushRemote: pushremote ?? pushDefault ?? remote, entry: merge });
  }
  return upstreams;
}

export function isUrl(remote: string): boolean {
  return /:|^\.{0,2}\/|^~/.test(remote);
}

export function upstreamName({ remote, branch }: Upstream): string {
  return remote === "." ? branch : `${remote}/${branch}`;
}

/** Returns why tracking a branch of another name is plainly meant, or null if it may be an accident. */
export function whyDeliberate(upstream: Upstream, settings: GuardSettings): string | null {
  if (isAllowed(settings, upstream.local, upstream.remote, upstream.branch)) return "allowed";
  if (isUrl(upstream.remote)) return "a fork's branch";
  return upstream.pushRemote === upstream.remote ? null : "pushed to another remote";
}

export function tracksOtherNameByAccident(upstream: Upstream, settings: GuardSettings): boolean {
  return upstream.local !== upstream.branch && whyDeliberate(upstream, settings) === null;
}
