import type { Message } from "#core/base/failure.ts";
import { type Remedy, safestFirst } from "#core/base/remedy.ts";
import { hideSecrets } from "#core/base/secrets.ts";
import { type Reader, spellRemedy } from "#core/base/spell-remedy.ts";
import { isPrintable, printable, UNPRINTABLE } from "#core/base/text.ts";
import { coloured, exact, type Piece, type Span, whole } from "./spans.ts";
import { Stream } from "./stream.ts";
import { Layout } from "./wrap.ts";

const PROGRESS_EVERY_MS = 250;

/** Everything that gitguard prints passes through here, where secrets are hidden, control characters escaped and lines wrapped. */
export class Output {
  json = false;
  reveal = false;
  reader: Reader | null = null;
  /** A hook script discards stderr, where Node prints its crashes, so verdicts then go to stdout. */
  complainsOnStdout = false;
  readonly stdout = new Stream(1);
  readonly stderr = new Stream(2);
  private progressAt = Date.now();
  private progressShown = false;

  /** Prints a line of results. Under --json it prints nothing. */
  line(...spans: Span[]): void {
    if (this.json) return;
    this.clearProgress();
    this.stdout.write(this.render(this.stdout, spans));
  }

  errorLine(...spans: Span[]): void {
    this.flush();
    const stream = this.complainsOnStdout ? this.stdout : this.stderr;
    stream.write(this.render(stream, spans));
    stream.flush();
  }

  /** Prints an error or a hook's verdict. */
  complain(message: Message): void {
    this.message({ ...message, headline: `gitguard: ${message.headline}` }, (...spans) => this.errorLine(...spans));
  }

  message({ headline, details = [], remedies = [], verbatim }: Message, print = this.line.bind(this)): void {
    print(headline);
    for (const detail of details) print(verbatim ? whole(`  ${detail}`) : `  ${detail}`);
    if (details.length > 0 && remedies.length > 0) print();
    this.remedies(remedies, print);
  }

  /** Returns the message as it would be printed, without colours. */
  plainLines(message: Message): string[] {
    const lines: string[] = [];
    const layout = new Layout(Number.POSITIVE_INFINITY, ({ text }) => text);
    this.message(message, (...spans) => lines.push(...layout.lines(this.safePieces(spans))));
    return lines;
  }

  remedies(remedies: Remedy[], print = this.line.bind(this)): void {
    const width = Math.max(...remedies.map(({ label }) => label.length));
    for (const item of safestFirst(remedies)) {
      const label = `${item.label}:`.padEnd(width + 1);
      const command = this.spell(item);
      const below = item.discards ? `This discards ${item.discards}.` : item.caveat;
      print(`  ${label}  `, { ...this.toPaste(command), below });
    }
  }

  /** Prints one line that ends in a command. */
  suggest(item: Remedy): void {
    this.line(`${item.label}:  `, this.toPaste(this.spell(item)));
  }

  /** Escaped for the terminal, a text would mean something else once pasted. cmd and config files have no escapes for it. */
  toPaste(text: string): Piece {
    if (isPrintable(text)) return exact(text, "cyan");
    return exact("(not shown: it holds a control character, so do this by hand)");
  }

  spell(item: Remedy): string {
    return spellRemedy(item, this.reader);
  }

  /** Arrays go out one item to a line, so that a long one is never held as a single string. */
  object(fields: Record<string, unknown>): void {
    let separator = "{\n";
    for (const [name, value] of Object.entries(fields)) {
      this.stdout.write(`${separator}  "${name}": `);
      separator = ",\n";
      if (!Array.isArray(value) || value.length === 0) this.stdout.write(this.stringify(value));
      else {
        for (const [i, item] of value.entries()) {
          const opening = i ? "," : "[";
          this.stdout.write(`${opening}\n    ${this.stringify(item)}`);
        }
        this.stdout.write("\n  ]");
      }
    }
    this.stdout.write("\n}\n");
  }

  /** Shows progress on a terminal only, and only once the work has taken a moment. */
  progress(describe: () => string): void {
    if (this.stderr.isTerminal && Date.now() - this.progressAt >= PROGRESS_EVERY_MS) this.showProgress(describe());
  }

  showProgress(text: string): void {
    if (!this.stderr.isTerminal) return;
    this.flush();
    this.stderr.write(`\r\x1b[K${text}`);
    this.stderr.flush();
    this.progressAt = Date.now();
    this.progressShown = true;
  }

  flush(): void {
    this.clearProgress();
    this.stdout.flush();
  }

  safe(text: string): string {
    return printable(this.reveal ? text : hideSecrets(text));
  }

  /** Escapes and wraps text that a prompt prints with `margin` columns of its own around it. */
  wrapped(text: string, margin: number): string {
    const layout = new Layout(this.stdout.columns - margin, (piece) => piece.text);
    return layout.lines(this.safePieces([text])).join("\n");
  }

  private clearProgress(): void {
    if (!this.progressShown) return;
    this.progressShown = false;
    this.stderr.write("\r\x1b[K");
    this.stderr.flush();
  }

  private stringify(value: unknown): string {
    const clean = (_: string, item: unknown): unknown => {
      if (typeof item !== "string") return item;
      const shown = this.reveal ? item : hideSecrets(item);
      return shown.toWellFormed();
    };
    // JSON escapes the classic controls, but not these.
    const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
    return JSON.stringify(value, clean).replace(UNPRINTABLE, (run) => [...run].map(escaped).join(""));
  }

  private safePieces(spans: Span[]): Piece[] {
    return spans.map((span) => {
      if (typeof span === "string") return { text: this.safe(span), style: null };
      const text = span.exact ? printable(span.text) : this.safe(span.text);
      return { ...span, text, below: span.below && this.safe(span.below) };
    });
  }

  private render(stream: Stream, spans: Span[]): string {
    const hasColour = stream.isTerminal && !process.env.NO_COLOR && process.env.TERM !== "dumb";
    const layout = new Layout(stream.columns, hasColour ? coloured : ({ text }) => text);
    return `${layout.lines(this.safePieces(spans)).join("\n")}\n`;
  }
}
