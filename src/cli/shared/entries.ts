import { location, tilde } from "#core/base/paths.ts";
import { hideSecretValue } from "#core/base/secrets.ts";
import { describeInclude, type Entry, type Include, type IncludeStep, type Resolution } from "#core/config/model.ts";
import { ruleOf } from "#model/profiles/rules/rules.ts";
import { profileAt } from "#model/profiles/stored/store.ts";
import type { Context } from "../context.ts";
import type { Output } from "../terminal/output.ts";
import { type Span, styled, whole } from "../terminal/spans.ts";

function visibleValue(out: Output, { key, value }: Entry): string | null {
  return value === null || out.reveal ? value : hideSecretValue(key, value);
}

export function valueText(out: Output, entry: Entry): string {
  const value = visibleValue(out, entry);
  return value === null ? "(no value: true)" : value || '""';
}

const stepJson = ({ condition, file, line }: IncludeStep): IncludeStep => ({ condition, file, line });

export function entryJson(out: Output, entry: Entry): object {
  const { key, scope, file, line, via } = entry;
  return { key, value: visibleValue(out, entry), scope, file, line, via: via.map(stepJson) };
}

export function includeJson(include: Include): object {
  const { path, matched, reason, missing } = include;
  return { ...stepJson(include), path, matched, reason: missing ? `${reason}, but the file does not exist` : reason };
}

export function where({ machine }: Context, at: Pick<Entry, "file" | "line">): Span {
  return whole(`   ${location(machine, at)}`, "dim");
}

/** Prints a value with its place, the includes that led there, and the values that it beat, nearest first. */
export function printValue(
  context: Context,
  label: string,
  value: string,
  entry: Entry | null,
  lost: Entry[],
  { lostAs = "overrides", shownAlready = [] as IncludeStep[] } = {},
): void {
  const { out } = context;
  const indent = " ".repeat(label.length + 4);
  out.line(`  ${label}  `, whole(value, "bold"), entry ? where(context, entry) : "");
  for (const step of entry?.via ?? [])
    if (!shownAlready.includes(step)) out.line(`${indent}via ${describeInclude(step)}`, where(context, step));
  for (const other of lost.toReversed()) {
    if (lostAs === "overrides" && other.value === entry?.value) continue;
    const key = entry && other.key !== entry.key ? `${other.key} ` : "";
    out.line(`${indent}${lostAs} ${key}${valueText(out, other)}   ${other.scope}`, where(context, other));
  }
}

/** A profile's remote rule is one include for each way to spell a URL. One stands for all: the matching one, if any does. */
function withRemoteRulesAsOne(config: Resolution, includes: Include[]): { include: Include; name: string }[] {
  const groups = new Map<unknown, { include: Include; name: string }>();
  for (const include of includes) {
    const rule = profileAt(config.machine, include.path) ? ruleOf(config, include) : null;
    const isRemote = rule?.kind === "remote";
    const key = isRemote ? `${include.path} ${rule.place}` : include;
    const first = groups.get(key)?.include;
    if (!first || (include.matched && !first.matched))
      groups.set(key, { include, name: isRemote ? `the remote rule ${rule.place}` : describeInclude(include) });
  }
  return [...groups.values()];
}

export function printIncludes(
  context: Context,
  config: Resolution,
  includes = config.includes,
  heading = "Includes, in the order that Git reads them:",
): void {
  const { out, machine } = context;
  out.line();
  out.line(includes.length ? heading : "There are no includes.");
  for (const { include, name } of withRemoteRulesAsOne(config, includes)) {
    const indent = "  ".repeat(include.entry.via.length + 1);
    const mark = include.matched ? styled("green", "matched    ") : styled("dim", "not matched");
    const ifMissing = include.missing ? " (missing)" : "";
    out.line(indent, mark, `  ${name} -> ${tilde(machine, include.path)}${ifMissing}`, where(context, include));
    out.line(`${indent}             ${include.reason}`);
  }
}
