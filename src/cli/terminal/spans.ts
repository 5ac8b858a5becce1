const STYLES = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33, cyan: 36 };
export type Style = keyof typeof STYLES;

/** A run of text within a line. */
export interface Piece {
  text: string;
  style: Style | null;
  /** It is built without secrets and has to work as printed: a branch may well be named "token=expired". */
  exact?: boolean;
  /** It is never broken over two lines. */
  whole?: boolean;
  /** A warning, on the next line and in the same column. */
  below?: string;
}

export type Span = string | Piece;

export const styled = (style: Style, text: string): Piece => ({ style, text });

/** Marks a value, a path or a line of a file, which is never broken over two lines. */
export const whole = (text: string, style: Style | null = null): Piece => ({ style, text, whole: true });

/** Marks a command, or other text to paste. It ends its line. */
export const exact = (text: string, style: Style | null = null): Piece => ({ style, text, exact: true, whole: true });

export function coloured({ text, style }: Piece): string {
  return style && text ? `\x1b[${STYLES[style]}m${text}\x1b[0m` : text;
}
