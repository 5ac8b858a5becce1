import { type Remedy, remedy } from "#core/base/remedy.ts";
import { type Command, operands } from "#core/base/shell.ts";
import { commandInProse } from "#core/base/spell-remedy.ts";
import { HEADS } from "#core/git/names.ts";
import { ruleFor } from "#model/policy/patterns.ts";
import { type Protection, placeOfRule } from "#model/policy/settings.ts";
import { unprotectCommand } from "#model/remotes/commands.ts";
import type { BranchUpdate, PushFacts } from "../facts.ts";
import { type Blocked, moveToNewBranch, namesClash, pushToNewBranch, seeRemoteCommits } from "../remedies.ts";
import { mayBeOnlyBehind } from "./lost-work.ts";
import type { Explanation, PushRule } from "./rule.ts";

// The rules for branches that are protected.

/** A throwaway repository takes its config with it, so there the setting goes into the global one, for this URL alone. */
export function unprotectHere(facts: PushFacts, name: string, against: Protection = "rewrite"): Command {
  if (facts.isThrowaway) return unprotectCommand(name, against, ["--remote", facts.intent.url, "--global"]);
  return unprotectCommand(name, against, facts.hasOtherRemotes ? ["--remote", facts.remote] : []);
}

export function stopProtecting({ target }: BranchUpdate, facts: PushFacts): Remedy {
  return remedy(`Stop protecting ${target}`, unprotectHere(facts, target));
}

export function isProtectedClause({ machine, facts, update }: Blocked): string {
  return `${update.target} is protected${placeOfRule(machine, facts.settings.protect, update.target)}`;
}

function explainRewrite(blocked: Blocked): Explanation {
  const rewritten = "You rewrote commits that were already pushed. A pull would bring the old ones back.";
  return {
    details: [
      `${isProtectedClause(blocked)}, and has commits that this push lacks.`,
      ...(blocked.background.droppedByUser > 0 ? [rewritten] : []),
    ],
    remedies: [seeRemoteCommits(blocked), ...pushToNewBranch(blocked)],
  };
}

function explainDeletion(blocked: Blocked): Explanation {
  const { facts, update } = blocked;
  const { target, oldHash } = update;
  const { unfetched } = blocked.background;
  const dropsCommits = update.loss.kind !== "nothing";
  if (!facts.mirrors)
    return { details: [`${isProtectedClause(blocked)}.`], remedies: dropsCommits ? [seeRemoteCommits(blocked)] : [] };
  const mayKeep = oldHash && !unfetched && !facts.repo.refs.list(HEADS).some((ref) => namesClash(ref, HEADS + target));
  return {
    details: [
      `${isProtectedClause(blocked)}, and a mirror push deletes every branch that you do not have.`,
      `If it is gone there already, "${commandInProse(blocked.machine, "git fetch --prune")}" ends this block.`,
    ],
    remedies: mayKeep ? [remedy("Keep it", ["git", "branch", ...operands(target, oldHash.slice(0, 12))])] : [],
  };
}

export const protectedDeletion: PushRule = {
  objects: ({ newHash, isProtected }) => newHash === null && isProtected,
  explain: explainDeletion,
  lift: stopProtecting,
};

export const protectedRewrite: PushRule = {
  objects: ({ rewrites, isProtected, resetsFork }) => rewrites && isProtected && !resetsFork,
  headline: (source, target) => `${source} would rewrite the history of ${target}`,
  explain: explainRewrite,
  lift: (update, facts) => (mayBeOnlyBehind(update) ? null : stopProtecting(update, facts)),
};

export const directPush: PushRule = {
  objects: ({ newHash, target, onlyCatchesUp }, { settings }) =>
    newHash !== null && !onlyCatchesUp && ruleFor(settings.noDirectPush, target) !== null,
  explain(blocked) {
    const { machine, facts, update } = blocked;
    const place = placeOfRule(machine, facts.settings.noDirectPush, update.target);
    return {
      details: [`${update.target} takes no direct push: gitguard.noDirectPush${place}.`],
      remedies: moveToNewBranch(blocked),
    };
  },
  lift: ({ target }, facts) => remedy("Always allow direct pushes", unprotectHere(facts, target, "push")),
  watches: (settings) => settings.noDirectPush,
};
