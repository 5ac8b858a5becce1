import { child } from "#core/base/paths.ts";
import { folderGlob, parseCondition } from "#core/config/conditions.ts";
import { type Entry, type Include, isConditional, type Resolution } from "#core/config/model.ts";
import { resolveFile } from "#core/config/resolve.ts";
import { profileAt } from "../stored/store.ts";
import { outranks, type Rule, ruleOf, sameRule } from "./rules.ts";
import { covers, placesUnder } from "./sample-places.ts";

export interface Neighbours {
  /** The index of the last entry that the rule has to come after. */
  floor: number;
  /** The includes that should win over the rule, whatever they set today. */
  narrower: Include[];
  /** The includes in `narrower` that set the same keys as the rule, and so have to come after it. */
  stronger: Include[];
  /** The includes that set the same keys as the rule, but never apply together with it. */
  unranked: Include[];
}

/** How an include ranks against a profile's rule. It is "unranked" if their order does not matter. */
type Rank = "weaker" | "stronger" | "unranked";

/** A hand-written rule is the weaker only if it covers all that ours does. Any other that may overlap keeps winning. */
function rankAgainst(config: Resolution, include: Include, name: string, rule: Rule): Rank {
  const owner = profileAt(config.machine, include.path);
  const theirs = ruleOf(config, include);
  if (owner !== null && theirs) {
    if (outranks(theirs, rule)) return "stronger";
    return outranks(rule, theirs) || (sameRule(theirs, rule) && owner !== name) ? "weaker" : "unranked";
  }
  const condition = parseCondition(include.condition ?? "");
  if (!condition || owner === name) return "unranked";
  const isFolder = condition.subject === "gitdir" || condition.subject === "worktree";
  if ((isFolder && rule.kind === "remote") || covers(config, include, placesUnder(rule))) return "weaker";
  if (!isFolder) return "stronger";
  const start = folderGlob(config, condition.pattern, include.file)?.replace(/[*?[\\].*/s, "") ?? "";
  const theirFolder = start.toLowerCase();
  const ourFolder = child(rule.place, "").toLowerCase();
  const mayOverlap = theirFolder.startsWith(ourFolder) || ourFolder.startsWith(theirFolder);
  return mayOverlap ? "stronger" : "unranked";
}

/** Git lets the last value win, so rank is nothing but order. */
export function neighbours(config: Resolution, name: string, rule: Rule, file: string): Neighbours {
  const keys = new Set(resolveFile(config, file).entries.map(({ key }) => key));
  keys.delete("include.path");
  const others = config.includes.filter(({ entry }) => entry.scope === "global" && !isConditional(entry));
  const ranks = new Map(others.map((include) => [include, rankAgainst(config, include, name, rule)]));
  const weaker = new Set(others.filter((include) => ranks.get(include) === "weaker").map(({ entry }) => entry));
  const keysOf = ({ path }: Include): string[] => resolveFile(config, path).entries.map(({ key }) => key);
  const competes = (include: Include): boolean => keysOf(include).some((key) => keys.has(key));
  const isBeatenHere = (include: Include, key: string): boolean => {
    const later = config.entries.slice(config.entries.indexOf(include.entry));
    const isPlain = (entry: Entry): boolean => entry.scope === "global" && !isConditional(entry);
    const isSetByWeaker = (entry: Entry): boolean =>
      others.some((other) => other.entry === entry && weaker.has(entry) && keysOf(other).includes(key));
    return later.some((entry) => (entry.key === key && isPlain(entry)) || isSetByWeaker(entry));
  };
  // Moving a hand-written rule that has no effect today would give it one.
  const hasToMove = (include: Include): boolean =>
    profileAt(config.machine, include.path)
      ? competes(include)
      : keysOf(include).some((key) => keys.has(key) && !isBeatenHere(include, key));
  const narrower = others.filter((include) => ranks.get(include) === "stronger");
  const stronger = narrower.filter(hasToMove);
  // A weaker rule that sets none of our keys is no reason to move one of the user's.
  const firstStronger = stronger[0] ? others.indexOf(stronger[0]) : others.length;
  const beaten = others.filter((other, i) => weaker.has(other.entry) && (i < firstStronger || competes(other)));
  const isFloor = (entry: Entry): boolean =>
    beaten.some((other) => other.entry === entry) ||
    (entry.scope === "global" && keys.has(entry.key) && !isConditional(entry));
  return {
    floor: config.entries.findLastIndex(isFloor),
    narrower,
    stronger,
    unranked: others.filter(
      (include) => include.condition !== null && ranks.get(include) === "unranked" && competes(include),
    ),
  };
}
