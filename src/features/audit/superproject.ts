import type { Message } from "#core/base/failure.ts";
import { child, tilde } from "#core/base/paths.ts";
import { remedy } from "#core/base/remedy.ts";
import type { Command } from "#core/base/shell.ts";
import type { Resolution } from "#core/config/model.ts";
import { resolve } from "#core/config/resolve.ts";
import { standingIn } from "#core/git/find-repositories.ts";
import { NOT_ON_REMOTES, revList } from "#core/git/log.ts";
import { askGit } from "#core/git/run.ts";
import { repoOf } from "#model/repo/repo.ts";
import { Records, standingOf } from "./published.ts";

export function superprojectOf({ machine }: Resolution): string | null {
  return askGit(machine, ["rev-parse", "--show-superproject-working-tree"]) || null;
}

/** After a submodule's commits are rewritten, its superproject may point at old ones, which will never be pushed. */
export function stalePointer(config: Resolution, replacements: ReadonlyMap<string, string>): Message | null {
  const top = superprojectOf(config);
  const workTree = config.repository?.workTree;
  if (!top || !workTree) return null;
  const parent = resolve(standingIn(config.machine, top));
  const { machine } = parent;
  const repo = repoOf(parent);
  const path = workTree.slice(child(top, "").length);
  const pointerIn = (commit: string): string =>
    askGit(machine, ["rev-parse", "-q", "--verify", `${commit}:${path}`]) ?? "";
  const touching = revList(machine, ["HEAD"], ...NOT_ON_REMOTES, "--", `:(literal)${path}`);
  const stale = touching.filter((commit) => replacements.has(pointerIn(commit)));
  // An empty revision makes Git read the index.
  const pointers = [...stale, "HEAD", ""].map(pointerIn);
  const old = pointers.find((hash) => replacements.has(hash));
  if (!repo || !old) return null;

  const headline = `${tilde(machine, top)} still points at the old commit ${old.slice(0, 10)} of ${path}, which will never be pushed.`;
  const inParent = (...commands: Command[]): Message => ({
    headline,
    remedies: [{ ...remedy("Point it at the new one", ...commands), repository: top }],
  });
  const only = ["--only", "--", path];
  const [commit] = stale;
  if (!replacements.has(pointerIn("HEAD")) && !commit) return inParent(["git", "add", "--", path]);
  if (!commit || standingOf(new Records(repo, [commit]), commit) !== "local")
    return inParent(["git", "commit", "-m", `Update ${path}`, ...only]);
  // The commands below record whatever the submodule has checked out.
  const isCheckedOut = replacements.get(old) === askGit(config.machine, ["rev-parse", "HEAD"]);
  if (touching.length === 1 && isCheckedOut && commit === askGit(machine, ["rev-parse", "HEAD"]))
    return inParent(["git", "commit", "--amend", "--no-edit", ...only]);
  // An older commit takes a rebase, which is for the user to steer.
  const pairs = stale.map((hash) => `${hash.slice(0, 10)} should point at ${replacements.get(pointerIn(hash))}`);
  return { headline, details: ["Edit these commits there, with an interactive rebase:", ...pairs] };
}
