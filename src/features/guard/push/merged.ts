import type { Message } from "#core/base/failure.ts";
import { remedy } from "#core/base/remedy.ts";
import { plural } from "#core/base/text.ts";
import { excluding, hasCommit, revList } from "#core/git/log.ts";
import { HEADS } from "#core/git/names.ts";
import { type Merging, mergingOf } from "#model/history/merged.ts";
import type { Repo } from "#model/repo/repo.ts";
import { hasMark, type Mark } from "../outcome.ts";
import type { BranchUpdate, PushFacts } from "./facts.ts";

/** A push has no time for all of history, and whoever still pushes to a merged branch does so soon after. */
const DEPTH = 2000;
const MOST_BRANCHES = 5;

function freshName({ refs }: Repo, name: string): string {
  let number = 2;
  while (refs.hash(`${HEADS}${name}-${number}`) !== null) number++;
  return `${name}-${number}`;
}

function isMerged(repo: Repo, merging: Merging | undefined, tip: string, bases: string[]): boolean {
  if (merging === undefined) return false;
  if (merging.kind !== "contained") return "later" in merging && merging.later.length === 0;
  // A branch that was pushed before it had a commit of its own stands on the main line.
  return !revList(repo.machine, bases, "--first-parent", `-${DEPTH}`).includes(tip);
}

/** A long-lived branch is merged again and again, so each branch hears this only once. */
const markOf = (branch: string): Mark => [`branch.${branch}.gitguardmerged`, "true"];

export function mergedBranchWarnings(facts: PushFacts): { message: Message; mark: Mark }[] {
  const { repo } = facts;
  const { config, machine } = repo;
  const isTopic = ({ target, rewrites, oldHash, newHash }: BranchUpdate): boolean =>
    oldHash !== null && newHash !== null && !rewrites && repo.kindOf(target, facts.settingsOfRemote) === "topic";
  const topics = facts.updates.filter((update) => isTopic(update) && !hasMark(config, markOf(update.target)));
  if (topics.length === 0 || topics.length > MOST_BRANCHES || facts.mirrors) return [];
  return topics.flatMap(({ local, target, oldHash, newHash }) => {
    const base = repo.baseOf(local ?? target);
    if (!base || base.remote === ".") return [];
    const [oldTip, newTip] = [oldHash ?? "", newHash ?? ""];
    const hasBaseMoved = revList(machine, [base.tip, `^${oldTip}`], "-1").length > 0;
    if (!hasBaseMoved || !hasCommit(machine, oldTip)) return [];
    const later = revList(machine, [newTip, ...excluding([oldTip, base.tip])], "--no-merges");
    const [merging] =
      later.length > 0 ? mergingOf(repo, [{ tip: oldTip, earlier: [] }], { bases: [base.tip], depth: DEPTH }) : [];
    if (!isMerged(repo, merging, oldTip, [base.tip])) return [];
    const range = [`${oldTip.slice(0, 12)}..${newTip.slice(0, 12)}`, "--not", base.tip.slice(0, 12)];
    const message = {
      headline: `warning: ${facts.remote}/${target} has already been merged into ${base.label}`,
      details: [
        `Its pull request is probably closed, and will not take the ${plural(later.length, "commit")} that this adds.`,
      ],
      remedies: [
        remedy(
          "Go on with a fresh branch",
          ["git", "switch", "--no-track", "--create", freshName(repo, target), base.label],
          ["git", "cherry-pick", "--no-merges", ...range],
        ),
      ],
    };
    return { message, mark: markOf(target) };
  });
}
