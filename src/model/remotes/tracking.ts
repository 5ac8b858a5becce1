import { withoutPrefix } from "#core/base/text.ts";
import { parseBoolean } from "#core/config/keys.ts";
import { type Resolution, valueFor, winner } from "#core/config/model.ts";
import { HEADS } from "#core/git/names.ts";

export const AUTO_SETUP_KEY = "branch.autoSetupMerge";

/** The value of branch.autoSetupMerge: "true", "false", "always", "inherit" or "simple". */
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

/** Under these two settings together, `checkout -b topic origin/dev` and then a plain `git push` updates dev. */
export function isRisky(config: Resolution): boolean {
  return tracksOtherNames(config) && pushMode(config) === "upstream";
}

export function targetName(remote: string, ref: string): string {
  const branch = withoutPrefix(ref, HEADS);
  if (branch === null) return `${ref} on ${remote}`;
  return remote === "." ? `the local ${branch}` : `${remote}/${branch}`;
}

/** The key that marks a branch whose push has been remarked on. */
export function notedKey(local: string): string {
  return `branch.${local}.gitguardnoted`;
}

/** The key that marks a branch as warned about, spelt as Git lists it. Git deletes the key with the branch. */
export function seenKey(local: string): string {
  return `branch.${local}.gitguardseen`;
}
