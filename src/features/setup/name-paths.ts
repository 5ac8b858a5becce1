import { tilde } from "#core/base/paths.ts";
import { listed } from "#core/base/text.ts";
import type { Machine } from "#core/git/installation.ts";
import type { Surveyed } from "./survey.ts";

const MOST_NAMED = 3;

export function namePaths(machine: Machine, repositories: Surveyed[]): string {
  const names = repositories.slice(0, MOST_NAMED).map(({ path }) => tilde(machine, path));
  const more = repositories.length - names.length;
  return listed(more > 0 ? [...names, `${more} more`] : names);
}
