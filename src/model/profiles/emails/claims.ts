import { type Remedy, remedy } from "#core/base/remedy.ts";
import { operands } from "#core/base/shell.ts";
import { parseCondition } from "#core/config/conditions.ts";
import type { Resolution } from "#core/config/model.ts";
import { wildmatch } from "#core/config/wildmatch.ts";
import { profileAt } from "../stored/store.ts";

/** The profile whose remote rule covers one of these URLs. Rank is order, so the last one wins. */
export function claimantOf(config: Resolution, urls: string[]): string | null {
  const claims = config.includes.flatMap(({ condition, path }) => {
    const parsed = parseCondition(condition ?? "");
    const covers = parsed?.subject === "remote" && urls.some((url) => wildmatch(parsed.pattern, url));
    if (!covers) return [];
    return profileAt(config.machine, path) || [];
  });
  return claims.length > 0 && config.machine.git.has("hasconfig") ? (claims.at(-1) ?? null) : null;
}

export function hasRemoteRules({ includes }: Resolution): boolean {
  return includes.some(({ condition }) => parseCondition(condition ?? "")?.subject === "remote");
}

/** The profile that this repository would have if it had no remotes. */
export function profileByFolder(config: Resolution): string | null {
  const matched = config.includes.filter(
    ({ matched, condition }) => matched && /^(gitdir|worktree)/.test(condition ?? ""),
  );
  return matched.flatMap(({ path }) => profileAt(config.machine, path) ?? []).at(-1) ?? null;
}

export function pinRemedy(profile: string): Remedy {
  return remedy(`Pin the profile ${profile}`, ["gitguard", "profile", "use", ...operands(profile)]);
}
