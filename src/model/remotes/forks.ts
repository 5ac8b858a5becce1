import type { Remote } from "#model/repo/remotes.ts";

/** The two customary pairs of names, each as the project's remote and the user's fork of it. */
const CUSTOMS: [project: string, fork: string][] = [
  ["upstream", "origin"],
  ["upstream", "fork"],
  ["origin", "fork"],
];

/** The remote that is, by its name, the user's fork of this one. */
export function forkOf(remotes: ReadonlyMap<string, Remote>, remote: string): string | null {
  return CUSTOMS.find(([project, fork]) => project === remote && remotes.get(fork)?.url.length)?.[1] ?? null;
}
