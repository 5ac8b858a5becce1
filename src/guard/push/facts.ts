import { Failure } from "../../base/failure.ts";
import { location } from "../../base/paths.ts";
import { withoutCredentials } from "../../base/secrets.ts";
import { lines, withoutPrefix } from "../../base/text.ts";
import { splitKey } from "../../config/keys.ts";
import { type Resolution, winner } from "../../config/model.ts";
import { areAncestors, countCommits, type Pair } from "../../git/ancestry.ts";
import type { Machine } from "../../git/installation.ts";
import { fullRefName, listRefs, reflogSubjects, symbolicRef } from "../../git/refs.ts";
import { currentBranch, HEADS, type Repository } from "../../git/repository.ts";
import { isProtected, readSettings } from "../../push/settings.ts";
import { pushMode, pushRefspecs } from "../../push/tracking.ts";
import { isUrl, readUpstreams } from "../../push/upstreams.ts";
import type { Background } from "./messages.ts";
import type { BranchUpdate, PushFacts } from "./verdict.ts";

/** One line of the hook's input. */
export interface PushedRef {
  source: string;
  ref: string;
  newHash: string | null;
  oldHash: string | null;
}

export function parsePushInput(input: string): PushedRef[] {
  const hash = (text: string): string | null => (/^0+$/.test(text) ? null : text);
  return lines(input).map((line, i) => {
    // The source is the text as typed, and may hold spaces.
    const [, source, newHash, ref, oldHash] = /^(.+) ([0-9a-f]{40,64}) ([^ ]+) ([0-9a-f]{40,64})\r?$/s.exec(line) ?? [];
    if (source && newHash && ref && oldHash) return { source, ref, newHash: hash(newHash), oldHash: hash(oldHash) };
    throw new Failure(
      "usage",
      `line ${i + 1} of the input is not what Git gives a pre-push hook. Pass that input on unchanged.`,
    );
  });
}

/** A push to a remote's URL is a push to that remote. */
function remoteName(config: Resolution, given: string): string {
  const owner = config.entries.find(({ key, value }) => value === given && /^remote\..+\.(push)?url$/.test(key));
  return (isUrl(given) && owner && splitKey(owner.key).subsection) || given;
}

/** The local branch behind `br-x`, `HEAD~1`, `@`, `br-x^` or `@{-1}`. Null for a hash, a tag or a detached HEAD. */
function branchNamed(machine: Machine, source: string, head: string | null, refs: ReadonlySet<string>): string | null {
  const base = source.replace(/[~^].*/s, "");
  if (/@\{(-\d+|u|upstream|push)\}/i.test(base)) return withoutPrefix(fullRefName(machine, base) ?? "", HEADS);
  const name = base.replace(/@\{.*/s, "");
  if (name === "HEAD" || name === "@" || name === "") return head;
  const full = [name, `refs/${name}`, `refs/tags/${name}`, HEADS + name].find((ref) => refs.has(ref));
  return withoutPrefix(full ?? name, HEADS);
}

export interface Push {
  facts: PushFacts;
  isAlsoTag: (name: string) => boolean;
}

export function gatherPush(config: Resolution, repository: Repository, givenRemote: string, pushed: PushedRef[]): Push {
  const { machine } = config;
  const named = remoteName(config, givenRemote);
  const settings = readSettings(config);
  const head = currentBranch(machine, repository);
  const refs = listRefs(machine, repository.gitDir, "refs/heads", "refs/tags");
  const remoteDefault = withoutPrefix(
    symbolicRef(machine, `refs/remotes/${named}/HEAD`) ?? "",
    `refs/remotes/${named}/`,
  );
  const updates = pushed.flatMap(({ source, ref, newHash, oldHash }): BranchUpdate[] => {
    const target = withoutPrefix(ref, HEADS);
    if (target === null) return [];
    const local = newHash === null ? null : branchNamed(machine, source, head, refs);
    return [
      {
        source,
        local,
        target,
        newHash,
        oldHash,
        isProtected: isProtected(settings, target, remoteDefault),
        rewrites: false,
        inLocalBranch: false,
      },
    ];
  });

  const guarded = updates.filter((update) => update.isProtected && update.newHash !== null);
  const moved = guarded.filter(({ oldHash }) => oldHash !== null);
  const forward = areAncestors(
    machine,
    moved.map(({ oldHash, newHash }): Pair => [oldHash ?? "", newHash ?? ""]),
  );
  for (const [i, update] of moved.entries()) update.rewrites = !forward[i];
  const unnamed = guarded.filter(({ local, target }) => local === null && refs.has(HEADS + target));
  const contained = areAncestors(
    machine,
    unnamed.map(({ newHash, target }): Pair => [newHash ?? "", HEADS + target]),
  );
  for (const [i, update] of unnamed.entries()) update.inLocalBranch = contained[i] === true;

  const upstreams = readUpstreams(config);
  for (const upstream of upstreams.values()) {
    // Spelt the same way on both sides, and with no password to print or store.
    for (const side of ["remote", "pushRemote"] as const)
      if (upstream[side] === givenRemote) upstream[side] = withoutCredentials(named);
  }
  const facts = {
    remote: withoutCredentials(named),
    updates,
    currentBranch: head,
    upstreams,
    refspecs: pushRefspecs(config, named),
    settings,
  };
  return { facts, isAlsoTag: (name) => refs.has(`refs/tags/${name}`) };
}

export function gatherBackground(
  config: Resolution,
  { isAlsoTag }: Push,
  { local, newHash, oldHash }: BranchUpdate,
): Background {
  const { machine } = config;
  const setting = pushMode(config) === "upstream" ? winner(config, "push.default") : null;
  const history = local === null ? "" : reflogSubjects(machine, HEADS + local, 1000).join("\n");
  const dropped = newHash === null || oldHash === null ? 0 : countCommits(machine, [oldHash, `^${newHash}`]);
  const known = oldHash !== null && dropped !== null ? [oldHash] : ["--remotes"];
  return {
    added: newHash === null ? null : countCommits(machine, [newHash, "--not", ...known]),
    dropped,
    inheritedBy: (/^Branch: (renamed|copied)/m.exec(history)?.[1] as Background["inheritedBy"] | undefined) ?? null,
    upstreamModeAt: setting && location(machine, setting),
    isAlsoTag,
  };
}
