import type { Piece } from "./spans.ts";

/** These two are loaded on first use: their Unicode patterns take V8 milliseconds to build. */
const stringWidth = (text: string): number =>
  (require("fast-string-width") as typeof import("fast-string-width")).default(text);
const wrapAnsi = (text: string, columns: number): string =>
  (require("fast-wrap-ansi") as typeof import("fast-wrap-ansi")).wrapAnsi(text, columns);

const ASCII_ONLY = /^[ -~]*$/;
const HANGING_INDENT = 2;
/** Stands for a space that is no place to break. No printed text holds it, since invalid bytes are escaped. */
const GLUE = "\udcff";
/** In prose, double quotes hold a command, a condition or a value. */
const QUOTED = /(?<=^|[\s(])"[^"]*"/g;
/** Matches a label and the gap behind it, after which a column starts. */
const LABELS = /^(gitguard: |( *\S+( \S+)? {2,})+)/;
/** Matches the prose before a closing command, which no full stop follows. */
const BEFORE_COMMAND = /^.*?\w: +(?=(git|gitguard) .*[^.]$)/;

export const widthOf = (text: string): number => (ASCII_ONLY.test(text) ? text.length : stringWidth(text));

const textOf = (pieces: Piece[]): string => pieces.map(({ text }) => text).join("");
const indentOf = (text: string): number => text.length - text.trimStart().length;
const spaces = (count: number): string => " ".repeat(count);

/** Returns the part of a line between two offsets of its text. */
function slice(pieces: Piece[], from: number, to = Number.POSITIVE_INFINITY): Piece[] {
  let start = 0;
  return pieces.flatMap((piece) => {
    const text = piece.text.slice(Math.max(0, from - start), Math.max(0, to - start));
    start += piece.text.length;
    return text ? [{ ...piece, text }] : [];
  });
}

/** Lays one line out in a terminal of this many columns. With infinitely many, it is only painted. */
export class Layout {
  constructor(
    private readonly columns: number,
    private readonly paint: (piece: Piece) => string,
  ) {}

  lines(pieces: Piece[]): string[] {
    const text = textOf(pieces);
    const last = pieces.at(-1);
    const isOneWholePiece = pieces.length === 1 && last?.whole;
    if (isOneWholePiece || (!last?.below && this.fits(text))) return [this.painted(pieces)];
    const commandAt = last?.exact ? text.length - last.text.length : BEFORE_COMMAND.exec(text)?.[0].length;
    return commandAt === undefined ? this.prose(pieces) : this.withCommand(pieces, commandAt);
  }

  private withCommand(pieces: Piece[], commandAt: number): string[] {
    const text = textOf(pieces);
    const label = text.slice(0, commandAt);
    const warning = pieces.at(-1)?.below;
    const warningAt = (column: number): Piece[] => [
      { text: spaces(column), style: null },
      { text: warning ?? "", style: "yellow" },
    ];
    const isBesideLabel = this.fits(text) && this.fits(textOf(warningAt(label.length)));
    if (isBesideLabel) return [this.painted(pieces), this.painted(warningAt(label.length))];
    const column = indentOf(text) + HANGING_INDENT;
    return [
      ...this.prose(slice(pieces, 0, label.trimEnd().length)),
      spaces(column) + this.painted(slice(pieces, commandAt)),
      ...(warning ? this.prose(warningAt(column)) : []),
    ];
  }

  private prose(pieces: Piece[]): string[] {
    const text = textOf(pieces);
    if (this.fits(text)) return [this.painted(pieces)];
    const labels = LABELS.exec(text)?.[0] ?? "";
    const hasColumn = labels !== "" && widthOf(labels) <= this.columns / 3;
    const start = hasColumn ? labels.length : indentOf(text);
    const indent = hasColumn ? widthOf(labels) : start + HANGING_INDENT;
    const room = this.columns - indent;
    const body = slice(pieces, start).map((piece) => this.paint({ ...piece, text: glued(piece, room) }));
    const [first, ...rest] = wrapAnsi(body.join(""), room).replaceAll(GLUE, " ").split("\n");
    return [this.painted(slice(pieces, 0, start)) + first, ...rest.map((line) => spaces(indent) + line)];
  }

  private fits(text: string): boolean {
    return this.columns === Number.POSITIVE_INFINITY || widthOf(text) <= this.columns;
  }

  private painted(pieces: Piece[]): string {
    return pieces.map(this.paint).join("");
  }
}

function glued({ text, whole }: Piece, room: number): string {
  const glue = (run: string): string => run.replaceAll(" ", GLUE);
  if (whole) return text.replace(/\S.*\S/, glue);
  return text.replace(QUOTED, (run) => (run.length <= room || run.startsWith('"git') ? glue(run) : run));
}
