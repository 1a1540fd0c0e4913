import { utf8, writeAll } from "../../../lib/encoding/bytes.ts";
import { jsonLine, printable } from "../../../lib/encoding/text.ts";
import { type ErrorReport, failed, type I2pError, messageOf } from "../../../lib/errors.ts";
import { advised, forCommand } from "../../advice.ts";

const STATUS = { refused: 1, input: 2, environment: 3 };
const STYLES = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33 };
export type Style = keyof typeof STYLES;

function paint(text: string, style: Style | undefined, stream: { isTerminal(): boolean }): string {
  return style && !Deno.noColor && stream.isTerminal()
    ? `\x1b[${STYLES[style]}m${text}\x1b[0m`
    : text;
}

/** What a command prints, for people or as JSON, and its exit status so far. */
export class Output {
  readonly json: boolean;
  status = 0;
  #pending = "";
  #progressShown = false;
  #progressAt = performance.now();
  #takeNote: ((text: string) => void) | null = null;

  constructor(json: boolean) {
    this.json = json;
  }

  /** The terminal's width, or null if the output goes elsewhere. */
  get columns(): number | null {
    if (!Deno.stdout.isTerminal()) return null;
    // A terminal that has not been given a size reports 0 columns.
    return Deno.consoleSize().columns || 80;
  }

  /** Prints the value as a line of JSON, or else calls `human` or prints it. */
  result(value: object, human: string | (() => void)): void {
    if (this.json) this.raw(`${jsonLine(value)}\n`);
    else if (typeof human === "string") this.line(human);
    else human();
  }

  /** Prints the text without escaping control characters. The caller must know that it is safe. */
  raw(text: string): void {
    this.#pending += text;
    if (this.#pending.length >= 65_536) this.flush();
  }

  line(text = "", style?: Style): void {
    this.raw(`${paint(printable(text), style, Deno.stdout)}\n`);
  }

  /** Aligned columns. The first row may be a heading. */
  table(rows: readonly (readonly string[])[], { heading = false, indent = "" } = {}): void {
    const widths: number[] = [];
    for (const row of rows) {
      row.forEach((cell, at) => widths[at] = Math.max(widths[at] ?? 0, cell.length));
    }
    for (const [index, row] of rows.entries()) {
      const text = row.map((cell, at) => at < row.length - 1 ? cell.padEnd(widths[at]) : cell).join(
        "  ",
      );
      this.line(indent + text.trimEnd(), heading && index === 0 ? "bold" : undefined);
    }
  }

  /** A line on standard error. */
  note(text: string, style?: Style): void {
    if (this.#takeNote) return this.#takeNote(printable(text));
    this.#toStderr(`${paint(printable(text), style, Deno.stderr)}\n`);
  }

  /** From now on, warnings and failures go to `take`, and not to standard error. */
  divertNotes(take: (text: string) => void): void {
    this.#takeNote = take;
  }

  /** Suggests a next step on standard error. It is left out with --json. */
  hint(text: string): void {
    if (!this.json) this.note(text, "dim");
  }

  warn(warning: string | ErrorReport): void {
    this.note(`warning: ${typeof warning === "string" ? warning : forCommand(warning)}`, "yellow");
  }

  /** Raises the exit status to what the error calls for. */
  raise(error: Pick<I2pError, "kind">): void {
    this.status = Math.max(this.status, STATUS[error.kind]);
  }

  /** Reports a failure. `fields` go on its line of JSON. */
  fail(error: I2pError, fields: object = {}): void {
    this.raise(error);
    if (this.json) this.#pending += `${jsonLine({ ...fields, error: advised(error) })}\n`;
    else this.note(`i2pbook: ${forCommand(error)}`, "red");
  }

  /** A line that rewrites itself on a terminal. Elsewhere it is printed every few seconds. */
  progress(text: string): void {
    const terminal = Deno.stderr.isTerminal();
    if (performance.now() - this.#progressAt < (terminal ? 200 : 2000)) return;
    this.#progressAt = performance.now();
    this.#toStderr(terminal ? printable(text) : `${printable(text)}\n`);
    this.#progressShown = terminal;
  }

  flush(): void {
    if (this.#progressShown) {
      this.#progressShown = false;
      this.#writeStderr("\r\x1b[K");
    }
    const text = this.#pending;
    this.#pending = "";
    try {
      if (text) writeAll(Deno.stdout, utf8(text));
    } catch (error) {
      // The reader has all that it wants, as with `i2pbook list | head`.
      if (error instanceof Deno.errors.BrokenPipe || error instanceof Deno.errors.ConnectionReset) {
        Deno.exit(this.status);
      }
      throw failed("output_failed", `the output cannot be written: ${messageOf(error)}`);
    }
  }

  #toStderr(text: string): void {
    this.flush();
    this.#writeStderr(text);
  }

  #writeStderr(text: string): void {
    try {
      writeAll(Deno.stderr, utf8(text));
    } catch {
      // Standard error itself has failed, so nothing can be reported. The command goes on.
    }
  }
}
