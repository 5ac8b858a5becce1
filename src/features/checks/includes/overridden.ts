import { isInside, location, tilde } from "#core/base/paths.ts";
import { remedy } from "#core/base/remedy.ts";
import type { Plan } from "#core/changes/plan.ts";
import {
  describeInclude,
  type Entry,
  entriesFor,
  type Include,
  isConditional,
  type Resolution,
} from "#core/config/model.ts";
import { resolveFile, resolveGlobal } from "#core/config/resolve.ts";
import { moveIncludes, outermost } from "#model/profiles/rules/move-includes.ts";
import { outranks, ruleOf } from "#model/profiles/rules/rules.ts";
import { type Check, type Finding, finding, type Repair } from "../finding.ts";
import { headerOf } from "./near-miss.ts";

const KEYS = ["user.email", "user.name", "user.signingkey", "core.sshcommand"];

function lastUnconditional(config: Resolution, keys: string[]): Entry | undefined {
  return config.entries.findLast(
    (entry) => entry.scope === "global" && keys.includes(entry.key) && !isConditional(entry),
  );
}

/** Moves every includeIf that loses one of these keys to just below the line that beats it, keeping their order. */
function moveIncludesDown(plan: Plan, keys: string[]): void {
  const { machine } = plan;
  const config = resolveGlobal(machine);
  const beater = lastUnconditional(config, keys);
  const target = beater && outermost(beater).file;
  if (!beater || !target) return;
  const setsIdentity = ({ path }: Include): boolean =>
    resolveFile(config, path).entries.some(({ key }) => KEYS.includes(key));
  const early = config.includes.filter(
    ({ condition, entry }) =>
      condition !== null &&
      entry.scope === "global" &&
      !isConditional(entry) &&
      config.entries.indexOf(entry) < config.entries.indexOf(beater),
  );
  const losers = early.filter(setsIdentity);
  moveIncludes(plan, losers, target, (now) => lastUnconditional(now, keys) ?? beater);
}

/** Finds a matching rule that loses the email to a later, wider rule. */
export function widerRuleWins(config: Resolution): { narrow: Include; wide: Include; won: Entry } | null {
  const emails = entriesFor(config, "user.email").filter(({ scope }) => scope === "global");
  const won = emails.at(-1);
  const wide = won?.via.find(({ condition }) => condition !== null);
  if (!won || !wide) return null;
  const rules = emails
    .filter(({ value }) => value !== won.value)
    .flatMap(({ via }) => via.find(({ condition }) => condition !== null) ?? []);
  const narrow = rules.findLast((rule) => {
    const a = ruleOf(config, rule);
    const b = ruleOf(config, wide);
    return a?.kind === b?.kind && outranks(a, b);
  });
  return narrow ? { narrow, wide, won } : null;
}

export const includeOverriddenByWider: Check = ({ config }) => {
  const { machine } = config;
  const loss = widerRuleWins(config);
  if (!loss) return [];
  const { narrow, wide } = loss;
  const target = outermost(wide.entry).file ?? "";
  const message = `${describeInclude(narrow)} (${location(machine, narrow)}) applies, but this wider ${describeInclude(wide)} is read later, and wins.`;
  const base = finding(
    "include-overridden",
    "warning",
    headerOf(wide),
    message,
    remedy("Move the narrower one below it, or run", "gitguard doctor --fix"),
  );
  const apply: Repair["apply"] = (plan) => {
    const now = resolveGlobal(plan.machine);
    const rule = ruleOf(now, narrow);
    // Rules for folders inside it go along, or it would beat them in turn.
    const moving = now.includes.filter((include) => {
      const other = ruleOf(now, include);
      return rule && other?.kind === rule.kind && isInside(other.place, rule.place) && !isConditional(include.entry);
    });
    moveIncludes(
      plan,
      moving,
      target,
      (after) =>
        after.includes.findLast(({ condition, path }) => condition === wide.condition && path === wide.path)?.entry,
    );
  };
  return [
    {
      ...base,
      repair: {
        title: `Move ${describeInclude(narrow)} below ${location(machine, wide)}`,
        certain: true,
        apply,
        reaches: [narrow.path],
      },
    },
  ];
};

export const includeOverridden: Check = ({ config }) => {
  const { machine } = config;
  const losses = KEYS.flatMap((key) => {
    const entries = entriesFor(config, key).filter(({ scope }) => scope === "global");
    const won = entries.at(-1);
    const lost = entries.findLast(isConditional);
    const include = lost?.via.find(({ condition }) => condition !== null);
    return won && include && won.value !== lost?.value ? [{ won, include }] : [];
  });
  if (!losses[0]) return [];
  const { won, include } = losses[0];
  const message = `${describeInclude(include)} (${location(machine, include)}) applies, but this ${won.key} is read later, and wins.`;
  const end = tilde(machine, outermost(won).file ?? "");
  const result: Finding = {
    ...finding(
      "include-overridden",
      "warning",
      won,
      message,
      remedy(`Move that include to the end of ${end}, or run`, "gitguard doctor --fix"),
    ),
    repair: {
      title: `Move ${describeInclude(include)} below ${location(machine, won)}`,
      certain: true,
      reaches: [include.path],
      apply: (plan) =>
        moveIncludesDown(
          plan,
          losses.map((loss) => loss.won.key),
        ),
    },
  };
  return [result];
};
