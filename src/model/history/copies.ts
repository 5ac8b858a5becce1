import type { Host } from "#core/base/host.ts";
import { askGit } from "#core/git/run.ts";
import { type CommitNode, isMerge } from "./graph.ts";
import {
  type CommitSpan,
  comparingAt,
  type Patch,
  type PatchComparison,
  patchesOf,
  pathsOf,
  type WhyNoPatch,
} from "./patches.ts";

/** More commits than this, on one side, are not compared. */
export const MOST_COMPARED = 2000;

export type WhyUncompared = "too-many" | WhyNoPatch;

export interface Patched extends CommitNode {
  patch: Patch;
}

export const spanOf = ({ hash, parents }: CommitNode): CommitSpan => ({ from: parents[0] ?? null, to: hash });

/** Returns the commits with their patches, and leaves the merges out. */
export function withPatches(host: Host, nodes: CommitNode[]): Patched[] | WhyUncompared {
  const plain = nodes.filter((node) => !isMerge(node));
  const patches = nodes.length > MOST_COMPARED ? "too-many" : patchesOf(host, plain.map(spanOf));
  if (typeof patches === "string") return patches;
  return plain.flatMap((node, i) => (patches[i] ? { ...node, patch: patches[i] } : []));
}

/** Picks the commits that change no file but these, with their patches. Returns none if they cannot be read. */
export function touchingOnly(host: Host, nodes: CommitNode[], paths: ReadonlySet<string>): Patched[] {
  const plain = nodes.filter((node) => !isMerge(node));
  const changed = pathsOf(host, plain.map(spanOf));
  if (typeof changed === "string") return [];
  const near = plain.filter((_, i) => changed[i]?.all.every((path) => paths.has(path)));
  const patched = withPatches(host, near.slice(0, MOST_COMPARED));
  return typeof patched === "string" ? [] : patched;
}

export const pathsIn = (patches: Patch[]): Set<string> =>
  new Set(patches.flatMap(({ files }) => files.map(({ path }) => path)));

export const changesNothing = ({ patch }: Patched): boolean => patch.files.length === 0;

/** Commits among which to look for one that makes a given change, as its rebased, reworded or picked copy does. */
export class Copies {
  private readonly byKey = new Map<string, Patched[]>();

  constructor(
    commits: Patched[],
    private readonly isSame: PatchComparison,
  ) {
    for (const commit of commits) {
      const alike = this.byKey.get(commit.patch.key) ?? [];
      alike.push(commit);
      this.byKey.set(commit.patch.key, alike);
    }
  }

  makingChange(patch: Patch): Patched[] {
    return (this.byKey.get(patch.key) ?? []).filter((candidate) => this.isSame(patch, candidate.patch));
  }

  /** Finds the copies of a commit. One that changes no file can be compared only by its subject. */
  of(commit: Patched): Patched[] {
    const candidates = this.makingChange(commit.patch);
    return changesNothing(commit) ? candidates.filter(({ subject }) => subject === commit.subject) : candidates;
  }
}

/** Returns the newest commit that `tip` has in common with any of the others, or null if there is none. */
export function mergeBase(host: Host, tip: string, others: string[]): string | null {
  return askGit(host, ["merge-base", tip, ...others]);
}

/** No clean merge alters the one line on each side of a change: Git takes changes that touch for a conflict. */
const CONTEXT_OF_A_MERGE = 1;

/** Stands in where Git cannot merge. It takes a merge beside a nearby change for one with work of its own. */
export function isCleanByPatches(host: Host, { hash, parents }: CommitNode): boolean {
  const [first, second, ...more] = parents;
  if (!first || !second || more.length > 0) return false;
  const base = mergeBase(host, first, [second]);
  if (!base) return false;
  const isSame = comparingAt(host, hash);
  const addsChangesOf = (side: string, onto: string): boolean => {
    const spans = [
      { from: onto, to: hash },
      { from: base, to: side },
    ];
    const patches = patchesOf(host, spans, CONTEXT_OF_A_MERGE);
    const [added, own] = typeof patches === "string" ? [] : patches;
    return added !== undefined && own !== undefined && isSame(added, own);
  };
  return addsChangesOf(first, second) || addsChangesOf(second, first);
}
