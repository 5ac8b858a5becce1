import { remedy } from "#core/base/remedy.ts";
import type { Machine } from "#core/git/installation.ts";
import { type Finding, finding } from "#features/checks/finding.ts";
import { warmUp } from "#features/hooks/cache.ts";
import { hookStatuses } from "#features/hooks/status.ts";
import { Scanner } from "#features/scan/scan.ts";

export interface Unguarded {
  path: string;
  reason: string;
  isBare: boolean;
}

/**
 * Looks at the repositories as they now are. Each guarded one gets its cache, so that its first push is quick too.
 * `known` are the findings of the plan, which know a reason better.
 */
export function stillUnguarded(machine: Machine, paths: string[], known: Finding[], written: boolean): Unguarded[] {
  const scanner = new Scanner(machine);
  return paths.flatMap((path) => {
    const config = scanner.resolve(path);
    const statuses = config.problems.length === 0 ? hookStatuses(config) : [];
    if (written && statuses.some(({ fault }) => fault === null)) warmUp(config);
    const faulty = statuses.find(({ fault }) => fault !== null);
    if (statuses.length > 0 && !faulty) return [];
    const isBare = config.repository !== null && !config.repository.workTree;
    const cause = known.find(({ file }) => file === path)?.message ?? (faulty?.cause || "its guards are not installed");
    return [{ path, isBare, reason: isBare ? "it is bare" : cause }];
  });
}

export function unguardedFinding({ path, reason }: Unguarded): Finding {
  const fix = { ...remedy("See the ways forward", "gitguard doctor"), repository: path };
  return finding("hook-not-installed", "warning", { file: path }, `It is not guarded: ${reason}.`, fix);
}
