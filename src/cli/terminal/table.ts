import type { Output } from "./output.ts";
import { whole } from "./spans.ts";
import { widthOf } from "./wrap.ts";

const GAP = "  ";

/** Prints each row under its first cell, with the heading before each other one. Empty cells are left out. */
function printAsList(out: Output, headings: string[], rows: string[][]): void {
  for (const [name = "", ...cells] of rows) {
    const labelled = cells.flatMap((text, i) =>
      text === "" || text === "-" ? [] : `${headings[i + 1]?.toLowerCase()}: ${text}`,
    );
    out.line(whole(name, "bold"));
    if (labelled.length > 0) out.line(`    ${labelled.join("; ")}`);
  }
}

/** The first row is the heading. Nothing is cut: a table that is too wide for the terminal becomes a list. */
export function printTable(out: Output, rows: string[][]): void {
  const cells = rows.map((row) => row.map((text) => out.safe(text)));
  const [headings = [], ...body] = cells;
  const widths = headings.map((_, column) =>
    cells.reduce((most, row) => Math.max(most, widthOf(row[column] ?? "")), 0),
  );
  const tableWidth = widths.reduce((sum, width) => sum + GAP.length + width);
  if (tableWidth > out.stdout.columns) {
    printAsList(out, headings, body);
    return;
  }
  for (const [i, row] of cells.entries()) {
    const padded = row.map((text, column) => text + " ".repeat((widths[column] ?? 0) - widthOf(text)));
    out.line(whole(padded.join(GAP).trimEnd(), i === 0 ? "dim" : null));
  }
}
