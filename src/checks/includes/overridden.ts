import { dirname, isAbsolute, location, tilde } from "../../base/paths.ts";
import type { Plan } from "../../changes/plan.ts";
import { beforeSection, includeLines, insertLines } from "../../config/edit.ts";
import { type Entry, entriesFor, type Include, isConditional, type Resolution } from "../../config/model.ts";
import { parseConfig } from "../../config/parse.ts";
import { resolveFile, resolveGlobal } from "../../config/resolve.ts";
import { outermost, removeIncludes } from "../../profiles/placement.ts";
import { type Check, type Finding, finding } from "../finding.ts";
import { describeInclude } from "./near-miss.ts";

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
  const lines = losers.flatMap(({ condition, entry, file, path }) => {
    if (file === target) return includeLines(condition, entry.value ?? "");
    // What was relative to the old file has to be spelt out.
    const folder = tilde(machine, dirname(machine.fs.realPath(file ?? "") ?? ""));
    const fixed = /^[~%]/.test(entry.value ?? "") || isAbsolute(machine, entry.value ?? "");
    return includeLines(
      condition?.replace(/^([\w/]+:)\.\//, (_, keyword) => `${keyword}${folder}/`) ?? null,
      fixed ? (entry.value ?? "") : tilde(machine, path),
    );
  });
  removeIncludes(plan, losers);
  const line = outermost(lastUnconditional(resolveGlobal(machine), keys) ?? beater).line ?? 0;
  plan.editConfig(target, (text) => {
    const next = parseConfig(text).sections.find((section) => section.line > line);
    return insertLines(text, next ? beforeSection(text, next) : text.length, lines);
  });
}

export const includeOverridden: Check = ({ config }) => {
  const { machine } = config;
  const losses = KEYS.flatMap((key) => {
    const entries = entriesFor(config, key).filter(({ scope }) => scope === "global");
    const [won, lost] = [entries.at(-1), entries.findLast(isConditional)];
    const include = lost?.via.find(({ condition }) => condition !== null);
    return won && include && won.value !== lost?.value ? [{ won, include }] : [];
  });
  if (!losses[0]) return [];
  const { won, include } = losses[0];
  const message = `${describeInclude(include)} (${location(machine, include)}) applies, but this ${won.key} is read later, and wins.`;
  const end = tilde(machine, outermost(won).file ?? "");
  const result: Finding = {
    ...finding("include-overridden", "warning", won, message, {
      label: `Move that include to the end of ${end}, or run`,
      command: "gitguard doctor --fix",
    }),
    repair: {
      title: `Move ${describeInclude(include)} below ${location(machine, won)}`,
      certain: true,
      apply: (plan) =>
        moveIncludesDown(
          plan,
          losses.map((loss) => loss.won.key),
        ),
    },
  };
  return [result];
};
