import type { Entry } from "#core/config/model.ts";
import type { Context } from "../context.ts";
import { styled } from "../terminal/spans.ts";
import { where } from "./entries.ts";

/** One part of an answer, one reason for it, and the place of that reason. */
export interface Row {
  label: string;
  value: string;
  why: string;
  at: Pick<Entry, "file" | "line"> | null;
}

/** A long value, such as a URL, is not allowed to push every reason to the right. */
const WIDEST_ALIGNED = 20;

export function printRows(context: Context, rows: Row[]): void {
  const width = (texts: string[]): number =>
    Math.max(0, ...texts.map(({ length }) => length).filter((length) => length <= WIDEST_ALIGNED));
  const labels = width(rows.map(({ label }) => label));
  const values = width(rows.map(({ value }) => value));
  for (const { label, value, why, at } of rows)
    context.out.line(
      `  ${label.padEnd(labels)}  `,
      styled("bold", value.padEnd(values)),
      `   ${why}`,
      at ? where(context, at) : "",
    );
}

const WIDEST_COLUMN = 40;

/** Aligns every column but the last. */
export function printTable({ out }: Context, rows: string[][]): void {
  const widthOf = (column: number): number =>
    rows.reduce((widest, row) => Math.max(widest, Math.min(row[column]?.length ?? 0, WIDEST_COLUMN)), 0);
  const widths = (rows[0] ?? []).map((_, column) => widthOf(column));
  for (const row of rows)
    out.line(row.map((cell, column) => (column < row.length - 1 ? cell.padEnd(widths[column] ?? 0) : cell)).join("  "));
}
