import type { Output } from "./output.ts";

const GAP = "  ";
const NARROWEST = 8;
const WIDE =
  /[\p{Script=Han}\p{Script=Hiragana}\p{Script=Katakana}\p{Script=Hangul}\p{Emoji_Presentation}\uff01-\uff60]/gu;

function widthOf(text: string): number {
  return /^[ -~]*$/.test(text)
    ? text.length
    : [...text.replace(/\p{M}/gu, "")].length + (text.match(WIDE)?.length ?? 0);
}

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
  const room =
    out.stdout.isTerminal && process.stdout.columns
      ? process.stdout.columns - GAP.length * (widths.length - 1)
      : Number.POSITIVE_INFINITY;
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
    out.line(i === 0 ? { style: "dim", text } : text);
  }
}
