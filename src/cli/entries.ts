import { location, tilde } from "../base/paths.ts";
import { hideSecretValue } from "../base/secrets.ts";
import { describeInclude } from "../checks/includes/near-miss.ts";
import type { Entry, Include, Step } from "../config/model.ts";
import type { Context } from "./context.ts";
import { type Output, type Span, styled } from "./output.ts";

function visibleValue(out: Output, { key, value }: Entry): string | null {
  return value === null || out.reveal ? value : hideSecretValue(key, value);
}

export function valueText(out: Output, entry: Entry): string {
  const value = visibleValue(out, entry);
  return value === null ? "(no value: true)" : value || '""';
}

const stepJson = ({ condition, file, line }: Step): Step => ({ condition, file, line });

export function entryJson(out: Output, entry: Entry): object {
  const { key, scope, file, line, via } = entry;
  return { key, value: visibleValue(out, entry), scope, file, line, via: via.map(stepJson) };
}

export function includeJson(include: Include): object {
  const { path, matched, reason, missing } = include;
  return { ...stepJson(include), path, matched, reason: missing ? `${reason}, but the file does not exist` : reason };
}

export function where({ machine }: Context, at: Pick<Entry, "file" | "line">): Span {
  return styled("dim", `   ${location(machine, at)}`);
}

/** A value with its place, the includes that led there, and the values that it beat, nearest first. */
export function printValue(
  context: Context,
  label: string,
  value: string,
  entry: Entry | null,
  lost: Entry[],
  lostAs = "overrides",
): void {
  const { out } = context;
  const indent = " ".repeat(label.length + 4);
  out.line(`  ${label}  `, styled("bold", value), entry ? where(context, entry) : "");
  for (const step of entry?.via ?? []) out.line(`${indent}via ${describeInclude(step)}`, where(context, step));
  for (const other of lost.toReversed()) {
    const key = entry && other.key !== entry.key ? `${other.key} ` : "";
    out.line(`${indent}${lostAs} ${key}${valueText(out, other)}   ${other.scope}`, where(context, other));
  }
}

export function printIncludes(
  context: Context,
  includes: Include[],
  heading = "Includes, in the order that Git reads them:",
): void {
  const { out, machine } = context;
  out.line();
  out.line(includes.length ? heading : "There are no includes.");
  for (const include of includes) {
    const indent = "  ".repeat(include.entry.via.length + 1);
    const mark = include.matched ? styled("green", "matched    ") : styled("dim", "not matched");
    const path = tilde(machine, include.path);
    out.line(
      indent,
      mark,
      `  ${describeInclude(include)} -> ${path}${include.missing ? " (missing)" : ""}`,
      where(context, include),
    );
    out.line(`${indent}             ${include.reason}`);
  }
}
