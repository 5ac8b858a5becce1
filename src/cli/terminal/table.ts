import type { Output } from "./output.ts";

import { whole } from "./spans.ts";
import { widthOf } from "./wrap.ts";

const GAP = "  ";
const NARROWEST = 8;

/** A path keeps its end, and anything else its start. */
function shorten(text: string, width: number): string {
  if (widthOf(text) <= width) return text;
  const characters = [...text];
  const isPath = /^[~/]/.test(text);
  while (widthOf(characters.join("")) >= width) characters.splice(isPath ? 0 : -1, 1);
  return isPath ? `…${characters.join("")}` : `${characters.join("")}…`;
}

/** The first row is the heading. On a terminal the widest columns give way until it fits; in a pipe nothing is cut. */
export function printTable(out: Output, rows: string[][]): void {
  const cells = rows.map((row) => row.map((text) => out.safe(text)));
  const widths = (cells[0] ?? []).map((_, column) =>
    cells.reduce((most, row) => Math.max(most, widthOf(row[column] ?? "")), 0),
  );
  const room = out.stdout.columns - GAP.length * (widths.length - 1);
  while (widths.reduce((sum, width) => sum + width) > room && Math.max(...widths) > NARROWEST) {
    const widest = Math.max(...widths);
    widths[widths.lastIndexOf(widest)] = widest - 1;
  }
  for (const [i, row] of cells.entries()) {
    const padded = widths.map((width, column) => {
      const text = shorten(row[column] ?? "", width);
      return text + " ".repeat(width - widthOf(text));
    });
    const text = padded.join(GAP).trimEnd();
    out.line(whole(text, i === 0 ? "dim" : null));
  }
}
