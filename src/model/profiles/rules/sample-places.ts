import { child, dirname, tilde } from "#core/base/paths.ts";
import { folderGlob, parseCondition } from "#core/config/conditions.ts";
import type { ConfigFiles } from "#core/config/files.ts";
import type { Include, Resolution } from "#core/config/model.ts";
import { firstPassUrls, imagined, resolve, resolveIn } from "#core/config/resolve.ts";
import { standingIn } from "#core/git/find-repositories.ts";
import type { Machine } from "#core/git/installation.ts";
import { HEADS } from "#core/git/names.ts";
import type { Rule } from "./rules.ts";

/** A repository in which to try the config: a real one, or one made up to match a rule. */
export interface Place {
  folder: string;
  isReal?: boolean;
  gitDir?: string;
  url?: string;
  branch?: string;
}

export const ANYWHERE: Place = { folder: "/anywhere/<any>" };

/** A text that the glob matches. */
function instanceOf(glob: string): string {
  const globSyntax = /\\(.)|\[!?(.)[^\]]*\]|\*+|\?/gs;
  return glob
    .replace(/^\*+:\/\//, "https://")
    .replace(globSyntax, (match, escaped, member) => escaped ?? member ?? (match === "?" ? "x" : "<any>"));
}

/**
 * Returns `base`, changed just enough for the include's condition to hold, or null if Git does not know the condition.
 */
export function placeMatching(config: Resolution, { condition, file }: Include, base: Place): Place | null {
  const parsed = parseCondition(condition ?? "");
  if (!parsed) return null;
  if (parsed.subject === "remote") return { ...base, url: instanceOf(parsed.pattern) };
  if (parsed.subject === "branch") return { ...base, branch: instanceOf(parsed.pattern.replace(/\/$/, "/*")) };
  const glob = folderGlob(config, parsed.pattern, file) ?? "";
  const path = glob.startsWith("**/") ? child(dirname(base.folder), instanceOf(glob.slice(3))) : instanceOf(glob);
  if (parsed.subject === "worktree" || glob.endsWith("/**")) return { ...base, folder: path };
  return { ...base, folder: path.replace(/\/\.git$/, ""), gitDir: path };
}

export function placesUnder({ kind, place }: Rule): Place[] {
  if (kind === "folder") return [{ folder: child(place, "<any>") }];
  const [host, ...path] = place.split("/");
  const rest = place.endsWith(".git") ? path.join("/") : [...path, "<any>.git"].join("/");
  return [`git@${host}:`, `https://${host}/`, `ssh://git@${host}/`].map((start) => ({
    ...ANYWHERE,
    url: start + rest,
  }));
}

/** The settings in that place. For a made-up one, the list of problems may be incomplete. */
export function resolveAt(
  machine: Machine,
  files: ConfigFiles,
  { folder, isReal, gitDir, url, branch }: Place,
): Resolution {
  if (isReal) return resolve(standingIn(machine, folder), files.forRepository());
  const { repository } = imagined(gitDir ?? child(folder, ".git"), folder);
  const opened = { repository: repository && { ...repository, plainRefs: false }, refusal: null };
  const there = (GIT_CONFIG_PARAMETERS?: string): Machine => ({
    ...machine,
    env: { ...machine.env, GIT_CONFIG_PARAMETERS },
    git: { ...machine.git, headRef: () => HEADS + (branch ?? "<any>") },
  });
  const origin = url?.replaceAll("'", "");
  // The first pass reads the file of every remote rule. Places that differ only in their URL can share it.
  const urls = (): string[] => [
    ...files.remember(`URLs at ${JSON.stringify([folder, gitDir, branch])}`, () =>
      firstPassUrls(there(), files, opened),
    ),
    ...(origin ? [origin] : []),
  ];
  return resolveIn(there(origin && `'remote.origin.url=${origin}'`), files, opened, urls);
}

export function describePlace(machine: Machine, { folder, isReal, url, branch }: Place): string {
  if (isReal) return tilde(machine, folder);
  const parts = ["a repository"];
  if (folder !== ANYWHERE.folder) parts.push(`at ${tilde(machine, folder)}`);
  if (url) parts.push(`with the remote ${url}`);
  if (branch) parts.push(`on ${branch}`);
  return parts.join(" ");
}

/** Whether the include applies in a repository of which nothing is known but that it lies in one of these places. */
export function covers(config: Resolution, include: Include, places: Place[]): boolean {
  const isIt = (other: Include): boolean =>
    other.matched && other.condition === include.condition && other.path === include.path;
  return places.some((place) => resolveAt(config.machine, config.files, place).includes.some(isIt));
}
