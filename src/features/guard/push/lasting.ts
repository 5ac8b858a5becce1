import { type Remedy, remedy } from "#core/base/remedy.ts";
import type { Command } from "#core/base/shell.ts";
import {
  ALLOW_NEW_BRANCH_KEY,
  ALLOW_OTHER_REMOTES_KEY,
  ALLOW_OVERWRITE_KEY,
  type Protection,
} from "#model/policy/settings.ts";
import { allowCommand, unprotectCommand } from "#model/remotes/commands.ts";
import type { BranchUpdate, PushFacts } from "./facts.ts";
import {
  createsTypedBranch,
  EVERY_BRANCH,
  isHarmlessElsewhere,
  mirrorsOverOrigin,
  NO_BRANCH,
  type Objection,
  objectionsTo,
} from "./verdict.ts";

/** These two objections are to undoing what someone else did to the branch, and one setting lifts both. */
type Undoing = "overwrite" | "return";
const isUndoing = (objection: Objection): objection is Undoing => objection === "overwrite" || objection === "return";

export function allowOverwrite(pattern: string): Remedy {
  const what = pattern === EVERY_BRANCH ? "any branch" : pattern;
  const command = ["git", "config", "--local", "--add", ALLOW_OVERWRITE_KEY, pattern];
  return {
    ...remedy("Always allow that", command),
    discards: `what others have done on ${what}, on any remote, each time`,
  };
}

/** A throwaway repository takes its config with it, so there the setting goes into the global one, for this URL alone. */
export function unprotectHere(facts: PushFacts, name: string, against: Protection = "rewrite"): Command {
  if (facts.isThrowaway) return unprotectCommand(name, against, ["--remote", facts.intent.url, "--global"]);
  return unprotectCommand(name, against, facts.hasOtherRemotes ? ["--remote", facts.remote] : []);
}

/** Allows a pair of names. For a throwaway repository, the pair goes into the global config, for this URL alone. */
function allowHere({ isThrowaway, intent, remote }: PushFacts, local: string, branch: string): Command {
  return isThrowaway ? [...allowCommand(local, intent.url, branch), "--global"] : allowCommand(local, remote, branch);
}

/** The narrowest setting that ends one objection for good. */
function lifting(
  facts: PushFacts,
  { local, target }: BranchUpdate,
  objection: Exclude<Objection, Undoing | "behind">,
): [label: string, Command] {
  switch (objection) {
    case "mismatch":
      return ["Always allow this pair", allowHere(facts, local ?? "", target)];
    case "strict-upstream":
      return ["Always allow this pair", allowCommand(target, facts.remote, facts.upstreams.get(target)?.branch ?? "")];
    case "unnamed":
      return ["Always allow commits from no branch", allowHere(facts, NO_BRANCH, target)];
    case "direct":
      return ["Always allow direct pushes", unprotectHere(facts, target, "push")];
    case "deletion":
    case "rewrite":
    case "renamed":
      return [`Stop protecting ${target}`, unprotectHere(facts, target)];
  }
}

/** Ends all of the objections at once, so that the user is asked only once. */
export function lastingWays(facts: PushFacts, update: BranchUpdate): Remedy[] {
  const all = objectionsTo(update, facts);
  // No protection is lifted for a push that may never have been forced.
  const isInDoubt = (objection: Objection): boolean => objection === "rewrite" || objection === "overwrite";
  const mayBeOnlyBehind = all.includes("behind");
  const liftable = all.filter((objection) => objection !== "behind");
  const objections = mayBeOnlyBehind ? liftable.filter((objection) => !isInDoubt(objection)) : liftable;
  if (objections.length === 0) return [];
  const overwriting = allowOverwrite(mirrorsOverOrigin(facts) ? EVERY_BRANCH : update.target);
  const lifts = objections.flatMap((objection) => (isUndoing(objection) ? [] : [lifting(facts, update, objection)]));
  if (lifts.length === 0) return [overwriting];
  const commands = new Map(lifts.map(([, command]) => [JSON.stringify(command), command]));
  const narrowest = remedy(lifts[0]?.[0] ?? "", ...commands.values());
  if (objections.some(isUndoing))
    return [{ ...overwriting, commands: [...narrowest.commands, ...overwriting.commands] }];
  const isOnlyTheName = objections.join() === "mismatch" || objections.join() === "unnamed";
  const turnOn = (label: string, key: string): Remedy => remedy(label, ["git", "config", "--local", key, "true"]);
  // Each pull request of a contributor's, and each deployment, pairs other names.
  if (isOnlyTheName && isHarmlessElsewhere(update, facts))
    return [narrowest, turnOn("Always allow other names on such remotes", ALLOW_OTHER_REMOTES_KEY)];
  // Backups and stacking tools use a new name each time.
  const isNewName = objections.join() === "mismatch" && createsTypedBranch(update, facts) && !facts.isThrowaway;
  return isNewName ? [narrowest, turnOn("Always allow creating one", ALLOW_NEW_BRANCH_KEY)] : [narrowest];
}
